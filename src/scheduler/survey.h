/* One look over the workers, which gathers all that a decision of the scheduler needs. */
#ifndef SCHEDULER_SURVEY_H
#define SCHEDULER_SURVEY_H

#include "scheduler/state.h"

/* Who is offered a task first, from worst to best. */
enum standing {
    STANDING_BENCHED,
    STANDING_DOUBTFUL,
    STANDING_UNTRIED,
    STANDING_PROVEN
};

/* The best worker of some kind. `worker` is NULL if there is none. */
struct pick {
    struct scheduler_worker *worker;
    enum standing standing;
};

/* A worker is in form if it is healthy, and starting, idle or on time. */
struct survey {
    struct pick idle_local;
    struct pick idle_remote;
    struct pick has_room;                /* remote, on time, and multiplying its only task */
    struct scheduler_worker *has_queued; /* whose second task has the longest to wait */
    struct scheduler_worker *frozen;
    enum standing best; /* of the workers in form */
    uint32_t in_form;
    uint32_t busy_in_form;
    uint32_t locals_in_form;
    uint32_t able;   /* workers that are not benched, and advance however slowly */
    uint32_t locals; /* not evicted */
    uint32_t starting;
    uint32_t receiving;      /* remote workers that are on time, and wait for their share */
    uint32_t slots_due;      /* from tasks that were cancelled or lost a moment ago */
    uint32_t slots_stranded; /* with evicted workers that are never reaped */
    double fastest_local;    /* the shortest latest task of a local worker; 0 if none has one */
};

struct survey survey_take(struct scheduler *scheduler);

#endif
