/*
 * The scheduler's private state. scheduler.c applies reports to it, monitor.c finds late tasks and
 * stopped workers, and dispatch.c decides what to do next. scheduler.h defines the terms.
 */
#ifndef SCHEDULER_STATE_H
#define SCHEDULER_STATE_H

#include "base/clock.h"
#include "base/recent.h"
#include "scheduler/exchange/exchange.h"
#include "scheduler/scheduler.h"
#include "scheduler/share_table.h"

#define SCHEDULER_LEAST_GRACE_SECONDS (4 * SCHEDULER_HEARTBEAT_SECONDS)

enum {
    TASKS_PER_WORKER = BUFFER_SHARES_PER_WORKER
};

struct held_task {
    uint32_t number;
    uint32_t share;
    uint32_t slot;
    enum share_state state; /* SHARE_LOST once cancelled or lost, though it is still held */
    bool with_peers;
    bool began;
    bool recalled; /* cancelled by scheduler_recall */
    bool outdated; /* it is of an earlier round, so its result is useless */
};

enum worker_state {
    WORKER_STARTING,
    WORKER_JOINED,
    WORKER_EVICTED
};

/* Follows the time since a worker made progress or, if it is idle, was heard from. */
enum health {
    HEALTH_GOOD,
    HEALTH_QUIET,
    HEALTH_STUCK,
    HEALTH_FROZEN
};

/* A worker, from its spawning or joining until it has left. */
struct scheduler_worker {
    uint32_t number;
    enum worker_state state;
    enum health health;
    bool local;
    bool replace_freely; /* the driver kills it after ACTION_FINISH, which is no failure */
    uint32_t task_count;
    struct held_task tasks[TASKS_PER_WORKER];
    uint32_t failures;         /* tasks in a row that it gave up or was too slow for */
    uint32_t backed_off_until; /* it gets no task until the job has this many results */
    double last_duration;      /* of its latest result; 0 if it has none */
    double last_transfer;      /* how long it last waited for a share, with nothing to multiply */
    double turn_began;         /* when tasks[0] came to be first */
    double heard;              /* when it last sent anything */
    double advanced;           /* when it last made progress */
    double showed_progress;    /* when it last reported that, which a new task does not count as */
    struct peer peer;
};

/* The scheduler's own clock, and what it has learnt of the workers' speed. */
struct timing {
    struct active_clock clock; /* read from the driver's `now`; the times below are on it */
    double last_check;         /* when monitor_check_workers last ran */
    double last_turn;          /* when a task or a worker last started or ended */
    double recent_gap;         /* the longest recent wait that ended in progress */
    double grace;              /* at the last check */
    double longest_interval;   /* between checks, for the exchange; may be INFINITY */
    struct recent durations;   /* of results; their median is the typical time */
};

/* The one share that is encoded, or being encoded, for the next local worker. */
struct staged_share {
    uint32_t share; /* SCHEDULER_NO_SHARE if there is none */
    uint32_t slot;
    bool ready;
};

enum scheduler_phase {
    SCHEDULER_RUNNING,
    SCHEDULER_FINISHED,
    SCHEDULER_FAILED
};

struct scheduler {
    struct scheduler_options options;
    enum scheduler_phase phase;
    struct share_table *shares;
    struct timing timing;
    struct exchange exchange;
    bool up_to_date; /* nothing has happened since dispatch last found nothing to do */

    struct scheduler_worker *workers; /* in order of number */
    size_t worker_count;
    size_t worker_capacity;

    uint32_t first_spawns; /* of the initial local workers, those still to ask for */
    uint32_t free_spawns;  /* replacements that do not count: see replace_freely */
    uint32_t replacements; /* since the latest result */
    uint32_t unanswered_spawns;
    bool spawn_failed; /* and no local worker has left since */

    uint32_t *free_slots; /* a stack, so that few slots are ever touched */
    uint32_t free_slot_count;
    struct staged_share staged;

    uint32_t next_task;
    uint32_t results;
    uint32_t *authors; /* by share: the worker whose result was accepted, and who may keep it */

    struct scheduler_action *actions; /* decided, and not yet given out */
    size_t action_count;
    size_t action_capacity;
    char failure[400];
};

/* scheduler.c */

void scheduler_emit(struct scheduler *scheduler, struct scheduler_action action);

/* The answer to a result goes before whatever else is waiting. */
void scheduler_emit_first(struct scheduler *scheduler, struct scheduler_action action);

/* NULL if it has left. */
struct scheduler_worker *scheduler_find_worker(const struct scheduler *scheduler, uint32_t number);

/* Both cancel a task. A recall is no fault of the task's, so it costs its share no retry. */
void scheduler_cancel(struct scheduler *scheduler, struct scheduler_worker *worker,
                      struct held_task *task);
void scheduler_recall(struct scheduler *scheduler, struct scheduler_worker *worker,
                      struct held_task *task);

void scheduler_evict(struct scheduler *scheduler, struct scheduler_worker *worker,
                     const char *reason, bool ban);

/* monitor.c */

/* Moves the scheduler's clock on. Every call from the driver begins with this. */
void monitor_set_time(struct scheduler *scheduler, double now);

/* Restarts a worker's timers, for a new first task or a new state. */
void monitor_begin_turn(struct scheduler *scheduler, struct scheduler_worker *worker);
void monitor_note_progress(struct scheduler *scheduler, struct scheduler_worker *worker);
void monitor_note_result(struct scheduler *scheduler, struct scheduler_worker *worker);

/* If it is time to, sets every worker's health and every task's state. */
void monitor_check_workers(struct scheduler *scheduler);

/* dispatch.c */

/* Takes one decision and emits its actions, or emits nothing if there is nothing to do. */
void dispatch(struct scheduler *scheduler);

/* Ends the round, and cancels all that is under way. */
void dispatch_finish(struct scheduler *scheduler, bool with_peers);

#endif
