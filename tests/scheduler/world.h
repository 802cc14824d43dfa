/* Workers with faults and a driver for them, on a virtual clock, under the eye of the referee. */
#ifndef SCHEDULER_WORLD_H
#define SCHEDULER_WORLD_H

#include "scheduler/referee.h"

enum fault {
    FAULT_NONE,
    FAULT_NO_PROCESS, /* cannot be spawned */
    FAULT_STILLBORN,  /* dies before it joins */
    FAULT_NO_JOIN,    /* lives, and never joins */
    FAULT_CRASH,      /* from here on, the fault strikes half-way through a task */
    FAULT_FREEZE,     /* silent */
    FAULT_STALL,      /* sends heartbeats, and never advances */
    FAULT_CRAWL,      /* advances a hundred times more slowly */
    FAULT_ENDLESS,    /* reports progress for ever, and ignores a cancel */
    FAULT_GIVE_UP,    /* on every task, at once */
    FAULT_LIE,
    FAULT_COUNT
};

struct character {
    enum fault fault;
    uint32_t good_tasks; /* before the fault shows */
    double recovers;     /* seconds after a freeze or a stall; 0 for never */
    double joins;        /* seconds after its spawning, or after the start if it is remote */
    double slowness;     /* 0 is as 1 */
};

/* Remote workers have the first numbers. Zero is the absence of each fault. */
struct scenario {
    struct scheduler_options options;
    uint32_t remote_workers;
    struct character characters[MOST_WORKERS];
    double task_seconds;
    double jitter; /* each task is longer by up to this fraction */
    double transfer_seconds;
    double prepare_seconds;
    double reap_seconds;
    double heartbeat_seconds; /* 0 is as 0.25 */
    double pause_at;          /* the driver stops, though its clock does not */
    double pause_seconds;
    double echo_chance; /* that an old report arrives again after a new one */
    uint64_t dropped;   /* sets of shares */
    uint64_t restored;
    uint64_t restored_wrong;
    bool kills_at_finish; /* the driver kills the local workers before it decodes */
    uint64_t seed;
    bool trace; /* prints every report and action */
};

struct ending {
    struct referee referee;
    double seconds;
    char reason[512]; /* of ACTION_FAIL */
};

/* Runs the job to a checked product, a failure or a broken rule. Valid until the next call. */
const struct ending *world_run(const struct scenario *scenario);

/* Lasts as long as the process. `shares` may be 0 for an uncoded job. */
const struct code *world_code(const char *scheme, const char *curve, uint32_t order,
                              const char *split, uint32_t shares);

#endif
