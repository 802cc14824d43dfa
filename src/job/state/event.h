/*
 * What happens in a job. The tracker appends these to the job's log, and every status, summary
 * and report is a fold over them.
 */
#ifndef JOB_STATE_EVENT_H
#define JOB_STATE_EVENT_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "base/json.h"

enum job_state {
    JOB_RUNNING,
    JOB_DONE,
    JOB_FAILED,
    JOB_KILLED,
    JOB_INTERRUPTED
};

enum job_phase {
    PHASE_READ,
    PHASE_MAP,
    PHASE_DECODE,
    PHASE_VERIFY,
    PHASE_WRITE
};

/* Each kind, with the fields that it uses. */
enum job_event_kind {
    EVENT_START,   /* detail: a tracker took the job, for the first time or to resume it */
    EVENT_PLAN,    /* detail: field, modulus, shape, code, kernel, workers, needed, output, rounds,
  exchange. After a second one, the run starts afresh */
    EVENT_PHASE,   /* phase: it begins, and the one before ends */
    EVENT_NOTE,    /* text: for the user */
    EVENT_JOIN,    /* worker, text (its host), detail: local, pid, kernel, threads */
    EVENT_LEAVE,   /* worker, text (why) */
    EVENT_ENCODE,  /* share, seconds: the tracker's time on it, which ended now */
    EVENT_ASSIGN,  /* task, worker, share, bytes, with_peers */
    EVENT_BEGIN,   /* task, worker, share: the worker has the share and is multiplying */
    EVENT_RESULT,  /* task, worker, share, bytes, seconds, rank (with it), useful, with_peers */
    EVENT_LATE,    /* task, worker, share, bytes, seconds: a result that no longer counts */
    EVENT_LOST,    /* task, worker, share, text (why) */
    EVENT_CANCEL,  /* task, worker, share */
    EVENT_RESTORE, /* share, rank: a result from the checkpoint */
    EVENT_DETERMINED, /* rank */
    EVENT_REJECT,     /* worker (JOB_NO_WORKER if restored), share, rank (without it) */
    EVENT_ROUND,      /* round: it begins, in a job that has several */
    EVENT_ROUND_DONE, /* round: its product has passed its check, and is in its tile */
    EVENT_TILES,      /* rounds: so many are spared by the tiles that an earlier run finished */
    EVENT_STALL,      /* worker: it has stopped advancing, or answering */
    EVENT_RECOVER,    /* worker: it is well again */
    EVENT_STRIPE,     /* worker, item, bytes, seconds: it holds the stripe, which took so long */
    EVENT_WINDOW,     /* worker, item, bytes, seconds: the window that it decoded has arrived */
    EVENT_SERVE,      /* worker, text (why): the tracker serves it, not its peers */
    EVENT_USE,        /* share, rank: its result is among those that decode after a withdrawal */
    EVENT_WITHDRAW,   /* worker, share, rank (without it), text (why): a kept result is given up */
    EVENT_REDO,       /* the peers' product was wrong, and the round starts again without them */
    EVENT_END         /* state, text (the error, if any). JOB_DONE implies a verified product */
};

#define JOB_NO_WORKER UINT32_MAX

/* `text` and `detail` are borrowed. */
struct job_event {
    enum job_event_kind kind;
    enum job_phase phase;
    enum job_state state;
    uint32_t task;
    uint32_t worker;
    uint32_t share;
    uint32_t item; /* a stripe or a window */
    uint32_t rank;
    bool with_peers; /* the share comes from peers, and the result stays with its worker */
    bool useful;     /* it raised the rank */
    double time;     /* seconds since the last EVENT_START; the log sets it */
    uint64_t round;
    uint64_t rounds;
    uint64_t bytes;
    double seconds;
    const char *text;
    json_t *detail;
};

/* The words of the log and of the programs' JSON. */
const char *job_state_name(enum job_state state);
const char *job_phase_name(enum job_phase phase);

/* Each sets the error for a job that ends early in this way, and returns its status. */
agdmm_status job_stopped_on_request(void);
agdmm_status job_timed_out(double limit_seconds);

/* The event as a record of the log. NULL if memory ran out. */
json_t *job_event_to_json(const struct job_event *event);

/* False for what is not an event of this release. The event borrows from the record. */
bool job_event_from_json(json_t *record, struct job_event *event);

#endif
