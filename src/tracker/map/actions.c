/* Carries out the scheduler's actions on real processes, slots and sockets. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "tracker/map/state.h"

static agdmm_status start_local_worker(struct map *map, uint32_t *worker)
{
    TRY(hub_expect_local(map->hub, worker));
    TRY(map_add_worker(map, *worker, true));
    return processes_spawn(map->processes, *worker, arena_descriptor(map->arena));
}

static agdmm_status spawn(struct map *map)
{
    const uint32_t present = map->present;
    uint32_t worker = 0;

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
    const struct split split = map->run->plan.code->split;

    task->least_seconds =
        delay_seconds(&injections->delay, worker, map_planned_workers(map->run),
                      map->workers[worker].tasks_given++, 1.0 / split.m / split.p / split.n);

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
    return (struct job_event){
        .kind = kind, .task = action->task, .worker = action->worker, .share = action->share};
}

static agdmm_status assign(struct map *map, const struct scheduler_action *action)
{
    struct run *run = map->run;
    struct hub_task task = {.task = action->task, .share = action->share, .slot = action->slot};
    struct job_event event = task_event(EVENT_ASSIGN, action);

    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        task.factors[side] = encoder_share(run->encoder, action->share, side);
    add_injections(map, action->worker, &task);
    event.bytes = matrix_bytes(run->field, run->share_shape.rows, run->share_shape.inner) +
                  matrix_bytes(run->field, run->share_shape.inner, run->share_shape.cols);
    run_record(run, event);
    return hub_assign(map->hub, action->worker, &task);
}

static void record_result(struct map *map, const struct scheduler_action *verdict, double seconds)
{
    struct run *run = map->run;
    struct job_event event =
        task_event(verdict->kind == ACTION_ACCEPT ? EVENT_RESULT : EVENT_LATE, verdict);

    event.bytes = matrix_bytes(run->field, run->share_shape.rows, run->share_shape.cols);
    event.seconds = seconds;
    event.rank = verdict->rank;
    event.useful = verdict->useful;
    run_record(run, event);
}

static agdmm_status accept_result(struct map *map, const struct scheduler_action *verdict,
                                  struct matrix *uploaded)
{
    struct matrix in_slot = {0};
    struct matrix *result = uploaded;

    if (verdict->slot != SCHEDULER_NO_SLOT) {
        in_slot = arena_slot(map->arena, verdict->slot).result;
        result = &in_slot;
    }
    if (!verdict->useful)
        return AGDMM_OK;
    TRY(results_keep(map->results, verdict->share, verdict->worker, result));
    saver_add(map->saver, map->results, verdict->share);
    return AGDMM_OK;
}

agdmm_status map_take_result(struct map *map, uint32_t worker, uint32_t task, double seconds,
                             struct matrix *uploaded)
{
    const struct scheduler_report report = {.kind = REPORT_RESULT, .worker = worker, .task = task};
    struct scheduler_action verdict;

    /* The scheduler's next action after this report is always ACTION_ACCEPT or ACTION_IGNORE. */
    TRY(map_report(map, report));
    if (!scheduler_next(map->scheduler, map->clock.seconds, &verdict))
        return FAIL(AGDMM_FAILED, "the scheduler gave no verdict on task %" PRIu32, task);
    if (verdict.kind == ACTION_ACCEPT)
        TRY(accept_result(map, &verdict, uploaded));
    record_result(map, &verdict, seconds);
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
    case ACTION_ACCEPT:
    case ACTION_IGNORE: /* map_take_result has taken these */
        return FAIL(AGDMM_FAILED,
                    "the scheduler gave a verdict on task %" PRIu32 " without a result",
                    action->task);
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
        run_record(map->run, (struct job_event){.kind = EVENT_DETERMINED,
                                                .rank = decoder_rank(map_decoder(map))});
        break;
    case ACTION_FAIL:
        if (map->trouble[0])
            return FAIL(AGDMM_FAILED, "%s (the last fault: %s)", action->reason, map->trouble);
        return FAIL(AGDMM_FAILED, "%s", action->reason);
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
