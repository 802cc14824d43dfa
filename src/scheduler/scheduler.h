/*
 * Decides which worker computes which share, and when a job has succeeded or failed. It does no
 * I/O and reads no clock: a driver reports what happened, and carries out the actions it is given.
 *
 * A share is one coded pair of blocks to multiply. A task is one attempt at a share by one worker.
 * A slot is shared memory for the share and the result of one local worker's task.
 *
 * Which share an idle worker gets, in order of preference:
 *
 *   1. needed   an unused share, if the results and the tasks on time do not suffice without it
 *   2. retry    a lost share, or else an overdue one, if all other shares together do not suffice.
 *               A share is issued again at most `retries` times
 *   3. stolen   a task that is queued at a remote worker, unless that worker will begin it sooner
 *               than it could be sent again. This does not count as a retry
 *   4. spare    an unused share that would raise the rank of the results
 *
 * Spares must not slow the needed shares. So after the first result they are held back from local
 * workers that share `processors`, and from remote workers while another waits for its share.
 * Only needed shares are encoded ahead (one at a time) or queued behind a remote worker's task.
 *
 * Workers that have delivered a result are served first, the fastest first, and a share's last
 * retry waits for one of them. After n >= 2 failures in a row a worker backs off: it gets no task
 * until the job has 2^n more results, unless no other worker is making progress.
 *
 * Stragglers are measured against three times:
 *
 *   T  typical   the median time of the last 31 results
 *   J  jitter    1 s, or 0.25 s for each running local worker on a processor if that is more
 *   G  grace     J, or twice the longest recent gap between signs of progress if that is more
 *
 *   a task is    lagging   after 1.25 T
 *                overdue   after both 1.5 T and J, or as soon as its worker is quiet
 *   a worker is  quiet     after G without progress
 *                stuck     after 3 G without progress
 *                frozen    after 10 G of silence, or after both 10 G and 2 T of heartbeats without
 *                          progress (30 G before the first result)
 *
 * A worker is interrupted only while the tasks on time do not suffice:
 *
 *   frozen        is evicted
 *   stuck, local  is evicted if no worker is on time and the code can spare its share
 *   quiet, local  is evicted if an idle worker needs its slot and the code can spare its share
 *   slow, local   has its task cancelled if an idle worker needs its slot, another could have done
 *                 the task four times by now, and the share can be spared or retried
 *
 * A worker that makes progress is never evicted. If all workers are slow, that cannot be told from
 * a long product, and only the driver's time limit ends the wait.
 *
 * Local workers that are lost are replaced while shares wait for them: with W workers, at most
 * 2 W + 2 times between two results. The job fails when the remaining shares cannot determine AB,
 * or when no worker is left and none can come.
 */
#ifndef SCHEDULER_SCHEDULER_H
#define SCHEDULER_SCHEDULER_H

#include "code/decoder.h"
#include "job/spec/spec.h"

#define SCHEDULER_NO_SLOT UINT32_MAX
#define SCHEDULER_NO_SHARE UINT32_MAX /* in ACTION_IGNORE, for a task that nobody holds */

#define SCHEDULER_HEARTBEAT_SECONDS 0.25 /* how often it expects to hear from a worker */
#define SCHEDULER_EARLY_SECONDS 0.001    /* a call this early still counts as at the deadline */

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
    REPORT_SPAWN_FAILED, /* the answer to ACTION_SPAWN if no process could be started */
    REPORT_JOINED,       /* worker, local */
    REPORT_LEFT,         /* worker: for a local one, it has been reaped, perhaps before joining */
    REPORT_ALIVE,        /* worker */
    REPORT_PROGRESS,     /* worker */
    REPORT_PREPARED,     /* slot: the answer to ACTION_PREPARE */
    REPORT_BEGAN,        /* worker, task */
    REPORT_RESULT,       /* worker, task */
    REPORT_GAVE_UP,   /* worker, task, reason: cancelled, failed or dropped; the worker is free */
    REPORT_RESTORED,  /* share: a result from a checkpoint, before any other report */
    REPORT_REJECTED,  /* share: after ACTION_FINISH, its result proved wrong; the job goes on */
    REPORT_NEXT_ROUND /* after ACTION_FINISH: the same workers start afresh, on other operands */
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
    ACTION_LOSE,    /* task, worker, share, reason, gave_up: the task is lost; log it */
    ACTION_CANCEL,  /* task, worker, share */
    ACTION_EVICT,   /* worker, reason, ban: kill or dismiss it, then report that it left */
    ACTION_FINISH,  /* rank: AB is determined. Stop any encoding; cancellations follow */
    ACTION_FAIL     /* reason: the remaining shares or workers cannot determine AB */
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
 * `now` is in seconds and stands still while the driver is paused. After REPORT_RESULT the next
 * action is its ACTION_ACCEPT or ACTION_IGNORE, so the result is read before its slot is reused.
 */
agdmm_status scheduler_report(struct scheduler *scheduler, double now,
                              struct scheduler_report report);

/* Gives the next action, if there is one. Call until there is none, after any report or wait. */
bool scheduler_next(struct scheduler *scheduler, double now, struct scheduler_action *action);

/* When to call scheduler_next again if nothing is reported; may be INFINITY. */
double scheduler_deadline(const struct scheduler *scheduler);

/* The time since the last progress, if every worker with a task is stuck or frozen; else 0. */
double scheduler_stalled_seconds(const struct scheduler *scheduler);

/*
 * Holds exactly the useful results that were accepted or restored, and not rejected.
 * Ask again after any report: it is brought up to date by this call.
 */
const struct decoder *scheduler_decoder(const struct scheduler *scheduler);

#endif
