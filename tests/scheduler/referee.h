/*
 * Holds the scheduler to its contract. The referee sees only what a driver sees, the reports and
 * the actions, and keeps books of its own.
 */
#ifndef SCHEDULER_REFEREE_H
#define SCHEDULER_REFEREE_H

#include "scheduler/scheduler.h"

enum {
    MOST_WORKERS = 256,
    MOST_SHARES = 64,
    MOST_SLOTS = 80,
    MOST_TASKS = 2048
};

struct worker_record {
    bool present;
    bool local;
    bool joined;
    bool evicted;
    uint32_t held;
};

struct task_record {
    uint32_t worker;
    uint32_t share;
    uint32_t slot;
    bool held;
    bool counted_on; /* neither cancelled nor lost */
    bool began;
};

struct share_record {
    uint32_t issues;
    uint32_t failures; /* tasks that were begun and lost, and rejected results */
    uint32_t running;
    bool received;
    bool useful;
};

struct referee {
    struct scheduler_options options;
    struct decoder *results;
    struct decoder *scratch;
    struct worker_record workers[MOST_WORKERS];
    struct share_record shares[MOST_SHARES];
    struct task_record tasks[MOST_TASKS];
    uint32_t slot_share[MOST_SLOTS];
    bool slot_held[MOST_SLOTS];
    uint32_t preparing_slot;
    uint32_t preparing_share;
    uint32_t received;
    bool verdict_due;
    bool result_was_held;
    uint32_t result_task;
    bool finished;
    bool failed;

    uint32_t actions[ACTION_FAIL + 1]; /* how many of each kind */
    uint32_t repeats;                  /* issues of a share that was running or had failed */
    uint32_t bans;
    const char *violation; /* the first rule that was broken, or NULL */
};

void referee_start(struct referee *referee, const struct scheduler_options *options);
void referee_stop(struct referee *referee);

void referee_report(struct referee *referee, struct scheduler_report report);
void referee_action(struct referee *referee, const struct scheduler_action *action);

/* The scheduler has no more actions for now. */
void referee_rest(struct referee *referee, const struct scheduler *scheduler);

void referee_require(struct referee *referee, bool holds, const char *rule);

#endif
