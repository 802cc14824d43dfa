/*
 * Decides who computes which share, and when a job has won or lost. It does no I/O and reads no
 * clock: a driver tells it what happened, and carries out the actions that it asks for.
 *
 * Who gets what. An idle worker gets the first of these that there is:
 *   1. an unused share that the results and the tasks on time still need, in the code's order;
 *   2. a lost share, or else an overdue one, if the others, unused ones included, cannot end the
 *      job. A share is issued again at most `retries` times;
 *   3. a task queued at a remote worker and not begun, at no retry, unless it will begin
 *      before it could be sent again;
 *   4. a spare: an unused share that would raise the rank of the results. After the first result,
 *      spares are held back from local workers that share `processors`, and from remote ones
 *      while another waits for its share; 1 gives them the same shares as soon as a task lags.
 * Only shares of kind 1 are encoded ahead (one) or queued at a remote worker that has begun its
 * first task. Workers that have delivered come first, the fastest first, and a share's last retry
 * waits for one. After n >= 2 failures in a row a worker sits out 2^n results, unless no other
 * advances.
 *
 * Time. T is the median time of the last 31 results. A task lags after 1.25 T, and is overdue
 * after 1.5 T, though not within the jitter: 1 s, or 0.25 s for each running local worker on a
 * processor if that is more. The grace P is the jitter, or twice the longest recent wait that
 * ended in progress if that is more. A worker that has not advanced for P is quiet, and its task
 * overdue; after 3 P it is stuck. It is frozen when it has been silent for 10 P, or has answered
 * without advancing for both 10 P and 2 T (30 P before any result). All this is checked twenty
 * times in T, or in the time since anything last happened if that is longer, and no worker is
 * judged on less than four such intervals. Time that the driver spends beyond its deadline counts
 * as one heartbeat.
 *
 * Eviction happens only while the tasks on time cannot end the job. A frozen worker goes then.
 * If the code can spare its share, a quiet local worker goes when an idle one lacks a slot, and a
 * stuck one when no worker is in form. A worker that advances is never evicted, however slowly it
 * does; but its task is cancelled for its slot, if the share can be spared or repeated, once
 * another local worker could have done it four times. If every worker is slow, only the driver's
 * own time-out ends the wait, since nothing tells that from a long product.
 *
 * Local workers are replaced while shares wait for them: of W, at most 2 W + 2 between results.
 * The job fails when the shares that are left cannot end it, or no worker is left and none can
 * come.
 */
#ifndef SCHEDULER_SCHEDULER_H
#define SCHEDULER_SCHEDULER_H

#include "code/decoder.h"
#include "job/spec/spec.h"

#define SCHEDULER_NO_SLOT UINT32_MAX
#define SCHEDULER_NO_SHARE UINT32_MAX /* in ACTION_IGNORE, for a task that nobody holds */

#define SCHEDULER_HEARTBEAT_SECONDS 0.25 /* how often it expects to hear from a worker */
#define SCHEDULER_EARLY_SECONDS 0.001    /* a call this long before the deadline meets it */

struct scheduler;

struct scheduler_options {
    const struct code *code;
    enum finish finish;
    uint32_t retries;
    uint32_t local_workers; /* it asks for these by ACTION_SPAWN, and for a few replacements */
    uint32_t slots;         /* may be fewer than the local workers, if memory is short */
    uint32_t processors;    /* that the local workers share; 0 if they do not compete */
    bool listening;         /* remote workers may join, so having none is no failure */
};

/* Each kind, with the fields that it uses. */
enum report_kind {
    REPORT_SPAWNED,      /* worker: the answer to ACTION_SPAWN; it has not joined yet */
    REPORT_SPAWN_FAILED, /* the other answer */
    REPORT_JOINED,       /* worker, local */
    REPORT_LEFT,         /* worker: for a local one, it has been reaped, perhaps before joining */
    REPORT_ALIVE,        /* worker */
    REPORT_PROGRESS,     /* worker */
    REPORT_PREPARED,     /* slot: the answer to ACTION_PREPARE */
    REPORT_BEGAN,        /* worker, task */
    REPORT_RESULT,       /* worker, task */
    REPORT_GAVE_UP,  /* worker, task, reason: cancelled, failed or dropped; the worker is free */
    REPORT_RESTORED, /* share: a result from a checkpoint, before any other report */
    REPORT_REJECTED  /* share: after ACTION_FINISH, its result proved wrong; the job goes on */
};

struct scheduler_report {
    enum report_kind kind;
    uint32_t worker;
    uint32_t task;
    uint32_t share;
    uint32_t slot;
    bool local;
    const char *reason; /* optional; must last until scheduler_next has no more actions */
};

enum action_kind {
    ACTION_SPAWN,   /* start a local worker */
    ACTION_PREPARE, /* share, slot: encode it there. One is under way at a time */
    ACTION_ASSIGN,  /* task, worker, share, slot (SCHEDULER_NO_SLOT for a remote worker) */
    ACTION_ACCEPT,  /* task, worker, share, slot, rank, useful: copy the result if it is useful */
    ACTION_IGNORE,  /* task, worker, share: a late or second result */
    ACTION_LOSE,    /* task, worker, share, reason, gave_up: for the log */
    ACTION_CANCEL,  /* task, worker, share */
    ACTION_EVICT,   /* worker, reason, ban: kill or dismiss it, then report that it left */
    ACTION_FINISH,  /* rank: AB is determined. Cancels follow, and a preparation is void */
    ACTION_FAIL     /* reason: they never will */
};

struct scheduler_action {
    enum action_kind kind;
    uint32_t task;
    uint32_t worker;
    uint32_t share;
    uint32_t slot;
    uint32_t rank;
    bool useful;
    bool ban;
    bool gave_up;       /* the loss comes from REPORT_GAVE_UP, and has its reason */
    const char *reason; /* valid until the next call */
};

agdmm_status scheduler_new(const struct scheduler_options *options, struct scheduler **scheduler);
void scheduler_free(struct scheduler *scheduler);

/*
 * `now` is in seconds and stands still while the driver is paused. The ACTION_ACCEPT or
 * ACTION_IGNORE for a result is the next action after its report, so comes before its slot's reuse.
 */
agdmm_status scheduler_report(struct scheduler *scheduler, double now,
                              struct scheduler_report report);

/* Gives the next action, if there is one. Call until there is none, after any report or wait. */
bool scheduler_next(struct scheduler *scheduler, double now, struct scheduler_action *action);

/* When to call scheduler_next again if nothing is reported; may be INFINITY. */
double scheduler_deadline(const struct scheduler *scheduler);

/* If every worker that has a task is stuck or frozen, the time since any of them advanced; else 0.
 */
double scheduler_stalled_seconds(const struct scheduler *scheduler);

/*
 * Holds exactly the useful results that were accepted or restored, and not rejected.
 * Ask again after any report: it is brought up to date by this call.
 */
const struct decoder *scheduler_decoder(const struct scheduler *scheduler);

#endif
