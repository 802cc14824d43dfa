/*
 * Decides who computes which share, and when a job has won or lost. It does no I/O and reads no
 * clock: a driver tells it what happened, and carries out the actions that it asks for.
 */
#ifndef TRACKER_SCHEDULER_H
#define TRACKER_SCHEDULER_H

#include "code/decoder.h"
#include "job/spec.h"

#define SCHEDULER_NO_SLOT UINT32_MAX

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

/* Each kind, with the members that it uses. */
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
    REPORT_GAVE_UP,      /* worker, task: cancelled, failed or dropped; the worker is free */
    REPORT_RESTORED,     /* share: a result from a checkpoint, before any other report */
    REPORT_REJECTED      /* share: after ACTION_FINISH, its result proved wrong; the job goes on */
};

struct scheduler_report {
    enum report_kind kind;
    uint32_t worker;
    uint32_t task;
    uint32_t share;
    uint32_t slot;
    bool local;
};

enum action_kind {
    ACTION_SPAWN,   /* start a local worker */
    ACTION_PREPARE, /* share, slot: encode it there. One is under way at a time */
    ACTION_ASSIGN,  /* task, worker, share, slot (SCHEDULER_NO_SLOT for a remote worker) */
    ACTION_ACCEPT,  /* task, worker, share, slot, rank, useful: copy the result if it is useful */
    ACTION_IGNORE,  /* task, worker, share: a late or second result */
    ACTION_LOSE,    /* task, worker, share, reason: for the record */
    ACTION_CANCEL,  /* task, worker, share */
    ACTION_EVICT,   /* worker, reason, ban: kill or dismiss it, then report that it left */
    ACTION_FINISH,  /* the results determine AB */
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

/* Holds exactly the useful results that were accepted or restored, and not rejected. */
const struct decoder *scheduler_decoder(const struct scheduler *scheduler);

#endif
