/* Tells a worker that has stalled from one that was merely not needed. */
#include "tracker/map/state.h"

/* A worker that is well answers a cancellation at once, and sends a heartbeat within this time. */
static const double ANSWER_SECONDS = 1.2 * SCHEDULER_HEARTBEAT_SECONDS;

static void set_stalled(struct map *map, uint32_t worker, bool stalled)
{
    if (map->workers[worker].stalled != stalled)
        run_record(map->run, (struct job_event){.kind = stalled ? EVENT_STALL : EVENT_RECOVER,
                                                .worker = worker});
    map->workers[worker].stalled = stalled;
}

void attendance_mark_stalled(struct map *map, uint32_t worker)
{
    set_stalled(map, worker, true);
}

/* Returns how many are not known to be well or stalled. */
static size_t review_workers(struct map *map, bool unknown_is_stalled)
{
    size_t unknown = 0;

    for (uint32_t worker = 0; worker < map->worker_capacity; worker++) {
        if (map->workers[worker].presence == WORKER_ABSENT)
            continue;

        const enum worker_condition condition = scheduler_condition(map->scheduler, worker);
        if (condition != CONDITION_UNKNOWN || unknown_is_stalled)
            set_stalled(map, worker, condition != CONDITION_WELL);
        unknown += condition == CONDITION_UNKNOWN && !map->workers[worker].stalled;
    }
    return unknown;
}

void attendance_review(struct map *map)
{
    review_workers(map, false);
}

/* While answers keep coming, the rest may only be waiting for a processor. */
agdmm_status attendance_close(struct map *map)
{
    size_t unknown = review_workers(map, false);
    double deadline = map->clock.seconds + ANSWER_SECONDS;

    while (unknown > 0 && map->clock.seconds < deadline) {
        enum hub_event_kind kind;
        TRY(map_wait(map, deadline - map->clock.seconds, &kind));

        const size_t still_unknown = review_workers(map, false);
        if (still_unknown < unknown)
            deadline = map->clock.seconds + ANSWER_SECONDS;
        unknown = still_unknown;
    }
    if (unknown > 0)
        review_workers(map, true);
    return AGDMM_OK;
}
