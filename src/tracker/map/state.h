/* The inside of the map stage, shared by its loop, its events and its actions. */
#ifndef TRACKER_MAP_STATE_H
#define TRACKER_MAP_STATE_H

#include "base/clock.h"
#include "scheduler/scheduler.h"
#include "tracker/launch/processes.h"
#include "tracker/launch/remote.h"
#include "tracker/map/map.h"
#include "tracker/map/preparation.h"
#include "transport/hub/hub.h"

struct map_worker {
    enum {
        WORKER_ABSENT,
        WORKER_LOCAL,
        WORKER_REMOTE
    } presence;
    uint32_t tasks_given;
};

struct map {
    struct run *run;
    struct results *results;
    struct saver *saver;
    struct scheduler *scheduler;
    struct hub *hub;
    struct arena *arena;
    struct processes *processes;
    struct remote remote;
    struct preparation preparation;

    struct map_worker *workers; /* by number */
    size_t worker_capacity;
    uint32_t present;

    struct active_clock clock; /* gives the scheduler its `now` */
    double last_review;
    bool has_run;
    bool locals_stopped; /* and the scheduler does not know it yet */
    bool determined;
    bool stall_noted;                 /* since the latest result */
    char trouble[ERROR_MESSAGE_SIZE]; /* the latest thing that went wrong with a worker */
};

static inline uint32_t map_planned_workers(const struct run *run)
{
    return run->plan.local_workers + run->spec->remote_workers;
}

/* events.c: what happened, on its way to the scheduler. */

agdmm_status map_report(struct map *map, struct scheduler_report what);

/* Reports an event, carries out the actions that follow, and frees its result. */
agdmm_status map_handle(struct map *map, struct hub_event *event);

agdmm_status map_add_worker(struct map *map, uint32_t worker, bool local);

/* A local worker must have been reaped: until then it could still write to its slot. */
agdmm_status map_remove_worker(struct map *map, uint32_t worker, const char *reason, bool ban);

/* Removes a worker that left through a fault of its own. */
agdmm_status map_lose_worker(struct map *map, uint32_t worker, const char *reason);

bool map_kill_if_local(struct map *map, uint32_t worker, struct phrase *ending);

/* actions.c: what the scheduler decides, on its way to the workers. */

/* Carries out every action that the scheduler has. */
agdmm_status map_act(struct map *map);

/*
 * Reports a finished task, and keeps or drops its result as the scheduler decides. A local
 * worker's result is in its slot. A remote worker's is in `uploaded`, which may be taken.
 */
agdmm_status map_take_result(struct map *map, uint32_t worker, uint32_t task, double seconds,
                             struct matrix *uploaded);

#endif
