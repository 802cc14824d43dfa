/* One look over the workers, which gathers all that a decision of the scheduler needs. */
#ifndef SCHEDULER_SURVEY_H
#define SCHEDULER_SURVEY_H

#include "scheduler/state.h"

/* Who is offered a task first, from worst to best. */
enum trust {
    TRUST_BACKED_OFF,
    TRUST_DOUBTFUL, /* its last task failed, or it is not healthy */
    TRUST_UNTRIED,
    TRUST_PROVEN /* it has delivered a result */
};

/* The best worker of some kind. `worker` is NULL if there is none. */
struct worker_choice {
    struct scheduler_worker *worker;
    enum trust trust;
};

/* A worker counts as on time if it is healthy, and its task, if it has one, is on time. */
struct survey {
    struct worker_choice idle_local;
    struct worker_choice idle_remote;
    struct worker_choice idle_peer;      /* remote too, and would gather its share */
    struct worker_choice has_room;       /* remote, on time, and multiplying its only task */
    struct scheduler_worker *has_queued; /* whose second task has the longest to wait */
    struct scheduler_worker *frozen;
    enum trust best; /* of the workers on time */
    uint32_t on_time;
    uint32_t busy_on_time;
    uint32_t locals_on_time;
    uint32_t available; /* workers that are not backed off, and advance however slowly */
    uint32_t locals;    /* not evicted */
    uint32_t starting;
    uint32_t gatherers;       /* workers that would gather their next share from peers */
    uint32_t receiving;       /* remote workers that are on time, and wait for their share */
    uint32_t slots_returning; /* held by tasks that were cancelled or lost a moment ago */
    uint32_t slots_lost;      /* held by evicted workers that do not exit */
    double fastest_local;     /* the shortest latest task of a local worker; 0 if none has one */
};

struct survey survey_take(struct scheduler *scheduler);

#endif
