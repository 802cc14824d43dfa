/* Carries out the scheduler's actions on real processes, slots and sockets. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "matrix/compact.h"
#include "tracker/map/state.h"

static agdmm_status start_local_worker(struct map *map, uint32_t *worker)
{
    TRY(hub_expect_local(map->hub, worker));
    TRY(map_add_worker(map, *worker, true));
    return processes_spawn(map->processes, *worker, arena_descriptor(map->arena));
}

static agdmm_status spawn(struct map *map)
{
    const struct run *run = map->run;
    const uint32_t present = map->present;
    uint32_t worker = 0;

    if (!map->arena)
        TRY(arena_new(run->field, run->share_shape, run->plan.slots, &map->arena));
    if (start_local_worker(map, &worker) == AGDMM_OK)
        return map_report(map, (struct scheduler_report){.kind = REPORT_SPAWNED, .worker = worker});

    if (map->present > present) {
        map->workers[worker].presence = WORKER_ABSENT;
        map->present = present;
        hub_dismiss(map->hub, worker, "it could not be started", false);
    }
    if (!map->trouble[0])
        run_note(map->run, "the job has fewer local workers than planned: %s", error_message());
    snprintf(map->trouble, sizeof map->trouble, "%s", error_message());
    return map_report(map, (struct scheduler_report){.kind = REPORT_SPAWN_FAILED});
}

static void add_injections(struct map *map, uint32_t worker, struct hub_task *task)
{
    const struct injections *injections = &map->run->spec->injections;
    const struct plan *plan = &map->run->plan;
    const double fraction =
        1.0 / (double)split_products(plan->code->split) / (double)rounds_count(plan->rounds);

    task->least_seconds = delay_seconds(&injections->delay, worker, map_planned_workers(map->run),
                                        map->workers[worker].tasks_given++, fraction);

    if (isinf(task->least_seconds) || number_list_has(&injections->stall, worker)) {
        task->fault = INJECT_STALL;
        task->least_seconds = 0;
    } else if (number_list_has(&injections->crash, worker)) {
        task->fault = INJECT_CRASH;
    } else if (number_list_has(&injections->corrupt, worker)) {
        task->fault = INJECT_CORRUPT;
    }
}

static struct job_event task_event(enum job_event_kind kind, const struct scheduler_action *action)
{
    return (struct job_event){.kind = kind,
                              .task = action->task,
                              .worker = action->worker,
                              .share = action->share,
                              .with_peers = action->with_peers};
}

/* What a matrix takes on its way to or from this worker. */
static size_t bytes_for(const struct map *map, uint32_t worker, size_t rows, size_t cols)
{
    const bool is_compact = worker < map->worker_capacity && map->workers[worker].version >= 2;

    return (is_compact ? compact_bytes : matrix_bytes)(map->run->field, rows, cols);
}

static agdmm_status make_result(void *results, struct store *store)
{
    return results_make_store(results, store);
}

static agdmm_status assign(struct map *map, const struct scheduler_action *action)
{
    struct run *run = map->run;
    const struct shape share = run->share_shape;
    struct hub_task task = {.task = action->task, .share = action->share, .slot = action->slot};
    struct job_event event = task_event(EVENT_ASSIGN, action);

    if (map->exchange.is_reducing)
        TRY(run_begin_phase(run, PHASE_MAP));
    map->exchange.is_reducing = false;
    add_injections(map, action->worker, &task);
    event.bytes = bytes_for(map, action->worker, share.rows, share.inner) +
                  bytes_for(map, action->worker, share.inner, share.cols);
    run_record(run, event);
    if (action->with_peers)
        return exchange_assign(map, action->worker, &task);

    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        task.factors[side] = encoder_share(run->encoder, action->share, side);
    task.reader = run->plan.rounds.streamed ? run->disk : NULL;
    task.make_result = make_result;
    task.context = map->results;
    return hub_assign(map->hub, action->worker, &task);
}

static void record_result(struct map *map, const struct scheduler_action *verdict, double seconds)
{
    struct run *run = map->run;
    struct job_event event =
        task_event(verdict->kind == ACTION_ACCEPT ? EVENT_RESULT : EVENT_LATE, verdict);

    event.bytes = bytes_for(map, verdict->worker, run->share_shape.rows, run->share_shape.cols);
    event.seconds = seconds;
    event.rank = verdict->rank;
    event.useful = verdict->useful;
    run_record(run, event);
}

static agdmm_status accept_result(struct map *map, const struct scheduler_action *verdict,
                                  struct store *uploaded)
{
    if (verdict->with_peers)
        map->exchange.keepers[verdict->share] =
            hub_source(map->hub, verdict->worker, verdict->task);
    if (verdict->with_peers || !verdict->useful)
        return AGDMM_OK;

    if (verdict->slot == SCHEDULER_NO_SLOT) {
        results_keep(map->results, verdict->share, verdict->worker, uploaded);
    } else {
        const struct matrix in_slot = arena_slot(map->arena, verdict->slot).result;
        TRY(results_keep_copy(map->results, verdict->share, verdict->worker, &in_slot));
    }
    saver_add(map->saver, map->results, verdict->share);
    return AGDMM_OK;
}

agdmm_status map_take_result(struct map *map, struct hub_event *event)
{
    struct scheduler_action verdict;

    TRY(map_report_with_verdict(map, REPORT_RESULT, event, &verdict));
    if (verdict.kind == ACTION_ACCEPT)
        TRY(accept_result(map, &verdict, &event->result));
    record_result(map, &verdict, event->seconds);
    map->stall_noted = false;
    return AGDMM_OK;
}

static void record_loss(struct map *map, const struct scheduler_action *action)
{
    struct job_event event = task_event(EVENT_LOST, action);

    event.text = action->reason;
    if (action->gave_up)
        snprintf(map->trouble, sizeof map->trouble, "share %" PRIu32 ": %s", action->share,
                 action->reason);
    run_record(map->run, event);
}

static agdmm_status evict(struct map *map, const struct scheduler_action *action)
{
    struct phrase ending;

    if (!action->ban)
        attendance_mark_stalled(map, action->worker);
    map_kill_if_local(map, action->worker, &ending);
    return map_remove_worker(map, action->worker, action->reason, action->ban);
}

static agdmm_status act(struct map *map, const struct scheduler_action *action)
{
    switch (action->kind) {
    case ACTION_SPAWN:
        return spawn(map);
    case ACTION_PREPARE:
        map->preparation =
            (struct preparation){.under_way = true, .share = action->share, .slot = action->slot};
        break;
    case ACTION_ASSIGN:
        return assign(map, action);
    case ACTION_LOSE:
        record_loss(map, action);
        break;
    case ACTION_CANCEL:
        hub_cancel(map->hub, action->worker, action->task);
        run_record(map->run, task_event(EVENT_CANCEL, action));
        break;
    case ACTION_EVICT:
        return evict(map, action);
    case ACTION_FINISH:
        map->determined = true;
        map->decoded = action->with_peers;
        if (!map->decoded)
            run_record(map->run, (struct job_event){.kind = EVENT_DETERMINED,
                                                    .rank = decoder_rank(map_decoder(map))});
        break;
    case ACTION_FAIL:
        if (map->trouble[0])
            return FAIL(AGDMM_FAILED, "%s (the last fault: %s)", action->reason, map->trouble);
        return FAIL(AGDMM_FAILED, "%s", action->reason);
    default:
        return exchange_act(map, action);
    }
    return AGDMM_OK;
}

agdmm_status map_act(struct map *map)
{
    struct scheduler_action action;

    while (scheduler_next(map->scheduler, map->clock.seconds, &action)) {
        TRY(act(map, &action));
        if (action.kind == ACTION_SPAWN)
            TRY(run_check(map->run));
    }
    return AGDMM_OK;
}
