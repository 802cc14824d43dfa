#include "tracker/map/map.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "tracker/map/state.h"

/* How often the loop looks at what makes no event: processes, the launcher, a cancellation. */
static const double REVIEW_SECONDS = 0.05;

/* A longer turn of the loop means that the tracker was paused, which is no worker's fault. */
static const double LONGEST_TURN_SECONDS = 0.5;

/* How many local workers can compute side by side; 0 if they sleep through an injected delay. */
static uint32_t workers_at_once(const struct run *run)
{
    const struct delay_model *delay = &run->spec->injections.delay;

    if (delay->task_seconds > 0 || delay->product_seconds > 0)
        return 0;
    return (uint32_t)size_max(run->processors / size_max(run->spec->threads, 1), 1);
}

static agdmm_status map_init(struct map *map)
{
    struct run *run = map->run;
    const struct job_spec *spec = run->spec;

    TRY(remote_find_key(&map->remote, spec));

    const struct hub_options hub_options = {
        .field = run->field,
        .share_shape = run->share_shape,
        .slots = run->plan.slots,
        .listen = spec->listen,
        .key = map->remote.key,
    };
    TRY(hub_new(&hub_options, &map->hub));
    if (run->plan.local_workers > 0)
        TRY(processes_new(hub_local_endpoint(map->hub), spec->threads, &map->processes));

    const struct scheduler_options scheduler_options = {
        .code = run->plan.code,
        .finish = spec->finish,
        .retries = spec->retries,
        .local_workers = run->plan.local_workers,
        .slots = run->plan.slots,
        .processors = workers_at_once(run),
        .listening = spec->listen != NULL,
    };
    return scheduler_new(&scheduler_options, &map->scheduler);
}

agdmm_status map_new(struct run *run, struct results *results, struct saver *saver,
                     struct map **map)
{
    struct map *made = memory_array(1, sizeof *made);

    if (!made)
        return AGDMM_NO_MEMORY;
    made->run = run;
    made->results = results;
    made->saver = saver;

    const agdmm_status status = map_init(made);
    if (status == AGDMM_OK)
        *map = made;
    else
        map_free(made);
    return status;
}

void map_free(struct map *map)
{
    if (!map)
        return;
    processes_free(map->processes);
    hub_free(map->hub);
    remote_close(&map->remote);
    arena_free(map->arena);
    scheduler_free(map->scheduler);
    free(map->workers);
    free(map);
}

const struct decoder *map_decoder(const struct map *map)
{
    return scheduler_decoder(map->scheduler);
}

static agdmm_status prepare(struct map *map)
{
    struct preparation *preparation = &map->preparation;

    TRY(preparation_advance(preparation, map->run, map->arena));
    if (preparation->under_way)
        return AGDMM_OK;

    run_record(map->run, (struct job_event){.kind = EVENT_ENCODE,
                                            .share = preparation->share,
                                            .seconds = preparation->seconds});
    TRY(map_report(map,
                   (struct scheduler_report){.kind = REPORT_PREPARED, .slot = preparation->slot}));
    return map_act(map);
}

static void note_stall(struct map *map)
{
    const double seconds = scheduler_stalled_seconds(map->scheduler);

    if (seconds == 0 || map->stall_noted)
        return;
    map->stall_noted = true;
    run_note(map->run,
             "no worker has made progress for %.0f s; check whether they are suspended, swapping "
             "or cut off. The job goes on, and gives up on those that stay stalled",
             seconds);
}

static agdmm_status review(struct map *map)
{
    uint32_t worker;
    struct phrase ending;

    map->last_review = map->clock.seconds;
    while (map->processes && processes_reap(map->processes, &worker, &ending))
        TRY(map_lose_worker(map, worker, ending.text));
    TRY(map_act(map));
    note_stall(map);
    saver_review(map->saver, map->results);
    return remote_review(&map->remote, map->run, map->present, map->clock.seconds);
}

static agdmm_status take_turn(struct map *map)
{
    const double until_deadline = fmax(scheduler_deadline(map->scheduler) - map->clock.seconds, 0);
    const double wait = map->preparation.under_way ? 0 : fmin(until_deadline, REVIEW_SECONDS);
    struct hub_event event = {0};

    TRY(run_check(map->run));
    TRY(hub_wait(map->hub, wait, &event));
    active_clock_advance(&map->clock, clock_seconds(), LONGEST_TURN_SECONDS);

    TRY(map_handle(map, &event));
    /* Events come first: each is quick, and some free a worker or end the job. */
    if (!map->determined && map->preparation.under_way && event.kind != HUB_PROGRESS &&
        event.kind != HUB_ALIVE)
        TRY(prepare(map));
    if (!map->determined && map->clock.seconds - map->last_review >= REVIEW_SECONDS)
        TRY(review(map));
    return AGDMM_OK;
}

static void note_ineffective_delay(struct run *run)
{
    struct delay_text note;

    if (delay_misses_workers(&run->spec->injections.delay, map_planned_workers(run), &note))
        run_note(run, "%s", note.text);
}

static agdmm_status run_loop(struct map *map)
{
    struct run *run = map->run;

    saver_review(map->saver, map->results);
    map->determined = false;
    active_clock_skip(&map->clock, clock_seconds());
    TRY(map_act(map));
    if (!map->determined && run->spec->listen && !map->remote.endpoint)
        TRY(remote_invite(&map->remote, run, hub_remote_endpoint(map->hub)));
    while (!map->determined)
        TRY(take_turn(map));
    map->preparation.under_way = false;
    return AGDMM_OK;
}

agdmm_status map_run(struct map *map)
{
    struct run *run = map->run;

    TRY(run_begin_phase(run, PHASE_MAP));
    if (!map->has_run)
        note_ineffective_delay(run);
    map->has_run = true;
    if (run->plan.slots > 0 && !map->arena)
        TRY(arena_new(run->field, run->share_shape, run->plan.slots, &map->arena));

    run_begin_deferring(run);
    const agdmm_status status = run_loop(map);
    run_end_deferring(run);
    saver_note_trouble(map->saver);
    return status;
}

void map_stop_local_workers(struct map *map)
{
    if (map->processes)
        processes_kill_all(map->processes);
    arena_free(map->arena);
    map->arena = NULL;
    map->locals_stopped = true;
}

agdmm_status map_next_round(struct map *map)
{
    results_drop_all(map->results);
    return map_report(map, (struct scheduler_report){.kind = REPORT_NEXT_ROUND});
}

static agdmm_status restore_share(struct map *map, uint32_t share, struct matrix *result)
{
    const uint32_t old_rank = decoder_rank(map_decoder(map));

    TRY(map_report(map, (struct scheduler_report){.kind = REPORT_RESTORED, .share = share}));

    const uint32_t rank = decoder_rank(map_decoder(map));
    run_record(map->run, (struct job_event){.kind = EVENT_RESTORE, .share = share, .rank = rank});
    return rank > old_rank ? results_keep(map->results, share, JOB_NO_WORKER, result) : AGDMM_OK;
}

agdmm_status map_restore(struct map *map)
{
    agdmm_status status = AGDMM_OK;

    for (uint32_t share = 0; share < map->run->plan.code->shares && status == AGDMM_OK; share++) {
        struct matrix result = {0};
        if (saver_restore(map->saver, share, &result))
            status = restore_share(map, share, &result);
        matrix_free(&result);
    }
    return status;
}

agdmm_status map_reject(struct map *map, uint32_t share)
{
    /* Only now does the scheduler need to know that the local workers were stopped. */
    for (uint32_t worker = 0; map->locals_stopped && worker < map->worker_capacity; worker++)
        if (map->workers[worker].presence == WORKER_LOCAL)
            TRY(map_remove_worker(map, worker, "stopped for decoding", false));
    map->locals_stopped = false;

    saver_discard(map->saver, share);
    results_drop(map->results, share);
    TRY(map_report(map, (struct scheduler_report){.kind = REPORT_REJECTED, .share = share}));
    run_record(map->run, (struct job_event){.kind = EVENT_REJECT,
                                            .worker = map->results->workers[share],
                                            .share = share,
                                            .rank = decoder_rank(map_decoder(map))});
    return AGDMM_OK;
}
