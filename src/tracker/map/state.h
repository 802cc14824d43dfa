/* The inside of the map stage, shared by its loop, its events and its actions. */
#ifndef TRACKER_MAP_STATE_H
#define TRACKER_MAP_STATE_H

#include "base/clock.h"
#include "scheduler/scheduler.h"
#include "tracker/launch/processes.h"
#include "tracker/launch/remote.h"
#include "tracker/map/exchange.h"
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
    uint32_t version; /* of the protocol */
    bool stalled;     /* as the log has it */
};

/* The remote workers that have too little memory for the plan. */
struct sizing {
    size_t small_workers;
    double changed; /* when their number last did */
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
    struct map_exchange exchange;
    struct sizing sizing;

    struct map_worker *workers; /* by number */
    size_t worker_capacity;
    uint32_t present;

    struct active_clock clock; /* gives the scheduler its `now` */
    double last_review;
    bool has_run;
    bool locals_stopped; /* and the scheduler does not know it yet */
    bool determined;
    bool decoded;                     /* by peers */
    bool stall_noted;                 /* since the latest result */
    char trouble[ERROR_MESSAGE_SIZE]; /* the latest thing that went wrong with a worker */
};

static inline uint32_t map_planned_workers(const struct run *run)
{
    return run->plan.local_workers + run->spec->remote_workers;
}

/* events.c: what happened, on its way to the scheduler. */

agdmm_status map_report(struct map *map, struct scheduler_report what);

/* Reports a result or a window, to which the scheduler's next action is always the answer. */
agdmm_status map_report_with_verdict(struct map *map, enum report_kind kind,
                                     const struct hub_event *event,
                                     struct scheduler_action *verdict);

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
 * worker's result is in its slot. A remote worker's is in the event, or stays with the worker.
 */
agdmm_status map_take_result(struct map *map, struct hub_event *event);

/* attendance.c: who has stalled. */

/* Logs each worker that has stalled or recovered. */
void attendance_review(struct map *map);

/* For a worker that is evicted for it. */
void attendance_mark_stalled(struct map *map, uint32_t worker);

/* After the last round: waits a moment for those who owe an answer. The others have stalled. */
agdmm_status attendance_close(struct map *map);

/* sizing.c */

/* Turns away the workers that are too small, or fails for the sake of a plan that suits them. */
agdmm_status sizing_review(struct map *map);

/* map.c */

/* Waits at most so long for one event, and handles it. */
agdmm_status map_wait(struct map *map, double seconds, enum hub_event_kind *kind);

#endif
