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
 *
 * In a job with the exchange between peers it also places stripes and hands out windows.
 * scheduler/exchange/exchange.h has that policy.
 */
#ifndef SCHEDULER_SCHEDULER_H
#define SCHEDULER_SCHEDULER_H

#include "code/decoder.h"
#include "job/spec/spec.h"

#define SCHEDULER_NO_SLOT UINT32_MAX
#define SCHEDULER_EVERY_WORKER UINT32_MAX
#define SCHEDULER_NO_SHARE UINT32_MAX /* in ACTION_IGNORE, for a task that nobody holds */

#define SCHEDULER_HEARTBEAT_SECONDS 0.25 /* how often it expects to hear from a worker */
#define SCHEDULER_EARLY_SECONDS 0.001    /* a call this early still counts as at the deadline */

struct scheduler;

/* {0} is a job without the exchange. */
struct exchange_options {
    uint32_t stripes;
    uint32_t windows;
    uint32_t peers;   /* that are expected */
    bool locals_wait; /* local workers are started only if no peer comes */
};

struct scheduler_options {
    const struct code *code;
    enum finish finish;
    uint32_t retries;
    uint32_t local_workers; /* it asks for these by ACTION_SPAWN, and for a few replacements */
    uint32_t slots;         /* may be fewer than the local workers, if memory is short */
    uint32_t processors;    /* that the local workers share; 0 if they do not compete */
    bool listening;         /* remote workers may join, so having none is no failure */
    struct exchange_options exchange;
};

/* What a worker can hold for its peers in one round. {0} takes no part in the exchange. */
struct peer_room {
    uint32_t stripes;
    uint32_t results;
};

/* Each kind, with the fields that it uses. */
enum report_kind {
    REPORT_SPAWNED,      /* worker: the answer to ACTION_SPAWN; it has not joined yet */
    REPORT_SPAWN_FAILED, /* the answer to ACTION_SPAWN if no process could be started */
    REPORT_JOINED,       /* worker, local, room */
    REPORT_LEFT,         /* worker: for a local one, it has been reaped, perhaps before joining */
    REPORT_ALIVE,        /* worker */
    REPORT_PROGRESS,     /* worker */
    REPORT_PREPARED,     /* slot: the answer to ACTION_PREPARE */
    REPORT_BEGAN,        /* worker, task */
    REPORT_RESULT,       /* worker, task */
    REPORT_GAVE_UP,    /* worker, task, reason: cancelled, failed or dropped; the worker is free */
    REPORT_RESTORED,   /* share: a result from a checkpoint, before any other report */
    REPORT_REJECTED,   /* share: after ACTION_FINISH, its result proved wrong; the job goes on */
    REPORT_NEXT_ROUND, /* with_peers: after ACTION_FINISH, the same workers start afresh */

    /* Of the exchange. REPORT_BEGAN and REPORT_GAVE_UP apply to its tasks too. */
    REPORT_HELD,    /* worker, task: it has the whole stripe */
    REPORT_REDUCED, /* worker, task: the window has arrived */
    REPORT_WAITS    /* worker, source, for_result, unreachable: a peer does not deliver */
};

struct scheduler_report {
    enum report_kind kind;
    uint32_t worker;
    uint32_t task;
    uint32_t share;
    uint32_t slot;
    uint32_t source;
    struct peer_room room;
    bool local;
    bool with_peers;
    bool for_result;
    bool unreachable;
    const char *reason; /* optional; must last until scheduler_next has no more actions */
};

enum action_kind {
    ACTION_SPAWN,   /* start a local worker */
    ACTION_PREPARE, /* share, slot: encode it there. One is under way at a time */
    ACTION_ASSIGN,  /* task, worker, share, slot (SCHEDULER_NO_SLOT if remote), with_peers */
    ACTION_ACCEPT,  /* task, worker, share, slot, rank, useful, with_peers: see below */
    ACTION_IGNORE,  /* task, worker, share: a late or second result */
    ACTION_LOSE,    /* task, worker, share, reason, gave_up: the task is lost; log it */
    ACTION_CANCEL,  /* task, worker, share */
    ACTION_EVICT,   /* worker, reason, ban: kill or dismiss it, then report that it left */
    ACTION_FINISH, /* rank, with_peers: AB is determined. Stop any encoding; cancellations follow */
    ACTION_FAIL,   /* reason: the remaining shares or workers cannot determine AB */

    /* Of the exchange. */
    ACTION_HOLD,     /* task, worker, item: send it this stripe */
    ACTION_ANNOUNCE, /* task, worker, item: tell the mappers that it holds the stripe */
    ACTION_DECODING, /* rank: the results now in the decoder are those for the next windows */
    ACTION_REDUCE,   /* task, worker, item: have it decode this window */
    ACTION_WRITE,    /* task, worker, item, useful: write the window if it is useful */
    ACTION_DROP,     /* task, worker, item: cancel a stripe or a window */
    ACTION_WITHDRAW, /* worker, share, rank, reason: the result that it keeps no longer counts */
    ACTION_SERVE     /* worker (or SCHEDULER_EVERY_WORKER), reason: the tracker serves it now */
};

/*
 * `with_peers` on a task means that its worker gathers the share from peers and keeps the result.
 * Any other useful result is the driver's to copy. On ACTION_FINISH it means that every window is
 * written; without it, the driver has all the results, and decodes them itself.
 */
struct scheduler_action {
    enum action_kind kind;
    uint32_t task;
    uint32_t worker;
    uint32_t share;
    uint32_t slot;
    uint32_t item;
    uint32_t rank;
    bool with_peers;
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
 * After REPORT_REDUCED it is ACTION_WRITE.
 */
agdmm_status scheduler_report(struct scheduler *scheduler, double now,
                              struct scheduler_report report);

/* Gives the next action, if there is one. Call until there is none, after any report or wait. */
bool scheduler_next(struct scheduler *scheduler, double now, struct scheduler_action *action);

/* When to call scheduler_next again if nothing is reported; may be INFINITY. */
double scheduler_deadline(const struct scheduler *scheduler);

/* The time since the last progress, if every worker with a task is stuck or frozen; else 0. */
double scheduler_stalled_seconds(const struct scheduler *scheduler);

enum worker_condition {
    CONDITION_WELL,
    CONDITION_UNKNOWN, /* it owes an answer, and has not been seen to advance lately */
    CONDITION_STALLED  /* it is quiet, or worse */
};

enum worker_condition scheduler_condition(const struct scheduler *scheduler, uint32_t number);

/*
 * Holds exactly the useful results that were accepted or restored, and not rejected or withdrawn.
 * Ask again after any report: it is brought up to date by this call.
 */
const struct decoder *scheduler_decoder(const struct scheduler *scheduler);

#endif
