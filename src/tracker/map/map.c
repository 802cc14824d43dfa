#include "tracker/map/map.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "tracker/map/state.h"

/* How often the loop looks at what makes no event: processes, the launcher, a cancellation. */
static const double REVIEW_SECONDS = 0.05;

/* And at the disk thread, while that has windows to write. */
static const double BACKLOG_SECONDS = 0.002;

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

static struct hub_options hub_options_of(const struct map *map)
{
    const struct run *run = map->run;

    return (struct hub_options){
        .field = run->field,
        .share_shape = run->share_shape,
        .slots = run->plan.slots,
        .listen = run->spec->listen,
        .key = map->remote.key,
        .processors = run->processors,
        .budget_bytes = budget_buffer_bytes(run->budget.memory_bytes),
        .layout = run->plan.layout,
    };
}

static agdmm_status start_scheduler(struct map *map)
{
    struct run *run = map->run;
    const struct job_spec *spec = run->spec;
    struct scheduler_options options = {
        .code = run->plan.code,
        .finish = spec->finish,
        .retries = spec->retries,
        .local_workers = run->plan.local_workers,
        .slots = run->plan.slots,
        .processors = workers_at_once(run),
        .listening = spec->listen != NULL,
    };

    if (run_has_peers(run))
        options.exchange = (struct exchange_options){.stripes = layout_stripes(&run->plan.layout),
                                                     .windows = layout_windows(&run->plan.layout),
                                                     .peers = run->plan.layout.workers,
                                                     .locals_wait = !spec->has_workers};
    if (run->plan.local_workers > 0)
        TRY(processes_new(hub_local_endpoint(map->hub), spec->threads, map->run->plan.spare_bytes,
                          &map->processes));
    return scheduler_new(&options, &map->scheduler);
}

static agdmm_status map_init(struct map *map)
{
    TRY(remote_find_key(&map->remote, map->run->spec));

    const struct hub_options options = hub_options_of(map);
    TRY(hub_new(&options, &map->hub));
    return start_scheduler(map);
}

void map_forget_plan(struct map *map)
{
    processes_free(map->processes);
    hub_dismiss_all(map->hub);
    arena_free(map->arena);
    scheduler_free(map->scheduler);
    exchange_close(&map->exchange);
    free(map->workers);
    *map = (struct map){.run = map->run,
                        .results = map->results,
                        .saver = map->saver,
                        .hub = map->hub,
                        .remote = map->remote,
                        .clock = map->clock,
                        .has_run = map->has_run};
}

agdmm_status map_adopt_plan(struct map *map)
{
    const struct hub_options options = hub_options_of(map);

    TRY(hub_change_job(map->hub, &options));
    return start_scheduler(map);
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
    exchange_close(&map->exchange);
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
    attendance_review(map);
    TRY(sizing_review(map));
    saver_review(map->saver, map->results);
    return remote_review(&map->remote, map->run, map->present, map->clock.seconds);
}

agdmm_status map_wait(struct map *map, double seconds, enum hub_event_kind *kind)
{
    struct hub_event event = {0};

    TRY(run_check(map->run));
    TRY(exchange_review(map));
    TRY(hub_wait(map->hub, map->exchange.backlog > 0 ? fmin(seconds, BACKLOG_SECONDS) : seconds,
                 &event));
    active_clock_advance(&map->clock, clock_seconds(), LONGEST_TURN_SECONDS);
    *kind = event.kind;
    return map_handle(map, &event);
}

static agdmm_status take_turn(struct map *map)
{
    const double until_deadline = fmax(scheduler_deadline(map->scheduler) - map->clock.seconds, 0);
    enum hub_event_kind kind;

    TRY(map_wait(map, map->preparation.under_way ? 0 : fmin(until_deadline, REVIEW_SECONDS),
                 &kind));

    /* Events come first: each is quick, and some free a worker or end the job. */
    if (!map->determined && map->preparation.under_way && kind != HUB_PROGRESS && kind != HUB_ALIVE)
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

static agdmm_status run_loop(struct map *map, bool last)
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
    return last ? attendance_close(map) : AGDMM_OK;
}

agdmm_status map_run(struct map *map, bool last)
{
    struct run *run = map->run;

    TRY(run_begin_phase(run, PHASE_MAP));
    if (!map->has_run)
        note_ineffective_delay(run);
    map->has_run = true;
    TRY(exchange_open(map));

    run_begin_deferring(run);
    const agdmm_status status = run_loop(map, last);
    run_end_deferring(run);
    saver_note_trouble(map->saver);
    return status == AGDMM_OK ? exchange_review(map) : status;
}

bool map_has_decoded(const struct map *map)
{
    return map->decoded;
}

void map_stop_local_workers(struct map *map)
{
    if (map->processes)
        processes_kill_all(map->processes);
    arena_free(map->arena);
    map->arena = NULL;
    map->locals_stopped = true;
}

/* Only a job that goes on needs the scheduler to know that the local workers were stopped. */
static agdmm_status report_stopped_locals(struct map *map)
{
    for (uint32_t worker = 0; map->locals_stopped && worker < map->worker_capacity; worker++)
        if (map->workers[worker].presence == WORKER_LOCAL)
            TRY(map_remove_worker(map, worker, "stopped for decoding", false));
    map->locals_stopped = false;
    return AGDMM_OK;
}

agdmm_status map_next_round(struct map *map, bool with_peers)
{
    TRY(report_stopped_locals(map));
    results_drop_all(map->results);
    exchange_forget_round(&map->exchange);
    hub_next_round(map->hub);
    return map_report(
        map, (struct scheduler_report){.kind = REPORT_NEXT_ROUND, .with_peers = with_peers});
}

static agdmm_status restore_share(struct map *map, uint32_t share, struct matrix *result)
{
    const uint32_t old_rank = decoder_rank(map_decoder(map));

    TRY(map_report(map, (struct scheduler_report){.kind = REPORT_RESTORED, .share = share}));

    const uint32_t rank = decoder_rank(map_decoder(map));
    run_record(map->run, (struct job_event){.kind = EVENT_RESTORE, .share = share, .rank = rank});
    if (rank > old_rank) {
        struct store store = store_adopt(result);
        results_keep(map->results, share, JOB_NO_WORKER, &store);
    }
    return AGDMM_OK;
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
    TRY(report_stopped_locals(map));
    saver_discard(map->saver, share);
    results_drop(map->results, share);
    TRY(map_report(map, (struct scheduler_report){.kind = REPORT_REJECTED, .share = share}));
    run_record(map->run, (struct job_event){.kind = EVENT_REJECT,
                                            .worker = map->results->workers[share],
                                            .share = share,
                                            .rank = decoder_rank(map_decoder(map))});
    return AGDMM_OK;
}
