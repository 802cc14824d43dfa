/*
 * What is known about a job: a fold over its events. The tracker's closing words, `status` from
 * another shell and the report all read this, so they cannot disagree.
 */
#ifndef JOB_STATE_SUMMARY_H
#define JOB_STATE_SUMMARY_H

#include <stdio.h>

#include "base/error.h"
#include "job/state/event.h"

enum task_outcome {
    TASK_OPEN,  /* no answer so far */
    TASK_USED,  /* its result raised the rank */
    TASK_SPARE, /* its result came in time, but added nothing */
    TASK_LATE,
    TASK_LOST,
    TASK_CANCELLED,
    TASK_BEHIND, /* still open when AB became determined */
    TASK_REJECTED,
    TASK_OUTCOME_COUNT
};

/* Times are seconds into the run, and negative for what has not happened. */
struct task_record {
    uint32_t number;
    uint32_t share;
    uint32_t worker;
    enum task_outcome outcome;
    double assigned;
    double began;
    double ended;
    const char *reason; /* why it was lost, or NULL */
};

enum worker_standing {
    WORKER_IDLE,   /* it answered its last task, or had none */
    WORKER_BUSY,   /* the job waits for it, or was waiting when it ended without a product */
    WORKER_BEHIND, /* the job went on without its last task: that was cancelled, or AB determined */
    WORKER_LOST,   /* it left while the job still had use for it */
    WORKER_WRONG   /* a result of its was rejected */
};

struct worker_record {
    uint32_t number;
    enum worker_standing standing;
    bool local;
    const char *host;   /* NULL if it never joined */
    const char *kernel; /* or NULL */
    const char *reason; /* why it left, or NULL */
    const char *served; /* why the tracker serves it in a job with peers, or NULL */
    bool stalled;       /* when it was last looked at; whatever its standing */
    double well_until;  /* its last result or recovery */
    uint32_t results;
    uint32_t stripes;
    uint32_t windows;
    uint32_t open_tasks;
    double joined;
    double left;
};

/* A stretch of the tracker's own time: a phase, the encoding of a share, or a stripe or a window.
 */
struct time_span {
    double start;
    double end; /* negative while it lasts */
    enum job_phase phase;
    uint32_t item; /* the share, stripe or window */
    uint32_t worker;
};

struct rank_step {
    double time;
    uint32_t rank;
};

/* The rounds of a run. Records of old rounds give way to totals, so that memory stays bounded. */
struct round_records {
    uint64_t done;     /* in this run */
    uint64_t restored; /* spared by an earlier run's tiles */
    double first_began;
    double last_ended;
    size_t first_task; /* of the round under way, among the records */
    uint32_t received_before;

    double folded_until;
    uint32_t folded_tasks[TASK_OUTCOME_COUNT];
    double folded_seconds[PHASE_WRITE + 1];
    double folded_encode_seconds;
};

/* The exchange between peers. */
struct exchange_records {
    uint64_t stripes;
    uint64_t windows;
    uint64_t stripes_before; /* the round under way */
    uint64_t windows_before;
    uint64_t bytes;         /* of the shares and results that peers had to give each other */
    double scatter_seconds; /* in which a stripe was on its way */
    double scattered_until;
    uint32_t redone; /* rounds */
};

/* One run of a job, from an EVENT_START on. It owns all that it points to. */
struct job_summary {
    struct job_summary *earlier; /* the run that this one resumed, or NULL */
    char *directory;             /* NULL if the job has none */
    json_t *start;               /* the details of EVENT_START and EVENT_PLAN, or NULL */
    json_t *plan;
    json_t *notes;
    json_t *texts; /* keeps the strings of the records alive */

    enum job_state state;
    enum job_phase phase;
    const char *error;
    double time;       /* of the last event */
    double determined; /* when the results last came to determine AB, or negative */
    uint32_t received;
    uint32_t restored;
    uint32_t rejected;
    uint32_t rank;
    uint64_t bytes_sent;
    uint64_t bytes_received;
    struct round_records rounds;
    struct exchange_records exchange;

    struct task_record *tasks;
    size_t task_count;
    size_t task_capacity;
    struct worker_record *workers; /* in order of number */
    size_t worker_count;
    size_t worker_capacity;
    struct rank_step *steps;
    size_t step_count;
    size_t step_capacity;
    struct span_list {
        struct time_span *spans;
        size_t count;
        size_t capacity;
    } phases, encodings, transfers; /* stripes are of PHASE_MAP, and windows of PHASE_DECODE */
};

struct job_progress {
    enum job_phase phase;
    uint64_t rounds; /* 1 in a job that fits in memory */
    uint64_t rounds_finished;
    double expected_end; /* of the last round, in seconds into the run; 0 if there is just one */
    uint32_t received;   /* in this round */
    uint32_t rank;
    uint32_t needed;  /* at best; 0 until the job is planned */
    uint32_t workers; /* that have joined and not left */
    uint32_t stripes; /* of a round; 0 without the exchange */
    uint32_t stripes_sent;
    uint32_t windows;
    uint32_t windows_written;
    double seconds;
};

/* `directory` may be NULL. */
agdmm_status job_summary_new(const char *directory, struct job_summary **summary);
void job_summary_free(struct job_summary *summary);

/* Takes any event in any order, since a log may be damaged. Fails only for lack of memory. */
agdmm_status job_summary_add(struct job_summary *summary, const struct job_event *event);

struct job_progress job_summary_progress(const struct job_summary *summary);

/* Where the worker of this number stands among the summary's, or would. */
size_t job_summary_worker_index(const struct job_summary *summary, uint32_t number);

/* How long the run took, or has taken so far. */
double job_summary_seconds(const struct job_summary *summary);
double job_summary_phase_seconds(const struct job_summary *summary, enum job_phase phase);
double job_summary_encode_seconds(const struct job_summary *summary);
uint32_t job_summary_tasks(const struct job_summary *summary, enum task_outcome outcome);
uint32_t job_summary_issued(const struct job_summary *summary);
size_t job_summary_workers(const struct job_summary *summary, enum worker_standing standing);

/* Groups of workers that cut across the standings. */
typedef bool worker_test(const struct worker_record *worker);
worker_test worker_is_stalled, worker_was_not_needed, worker_is_served;
size_t job_summary_count_workers(const struct job_summary *summary, worker_test *test);

/* Whether its worker stalled, and never answered it. */
bool job_summary_task_stalled(const struct job_summary *summary, const struct task_record *task);

/* Whether peers decode: as planned while the job runs, and afterwards if they did. */
bool job_summary_has_peers(const struct job_summary *summary);

/* In calendar seconds: when this run began, and when the first one did. */
double job_summary_started(const struct job_summary *summary);
double job_summary_submitted(const struct job_summary *summary);

/* What EVENT_START or EVENT_PLAN gave under a key such as "id" or "code"; else NULL, or "". */
json_t *job_summary_detail(const struct job_summary *summary, const char *key);
const char *job_summary_text(const struct job_summary *summary, const char *key);

/* What lists call the job: its name, or else the file name of its output. */
const char *job_summary_label(const struct job_summary *summary);

/* The object that submit and status print. NULL if memory ran out. */
json_t *job_summary_json(const struct job_summary *summary);

/* The same for people, as labelled lines of printable text. */
typedef void job_fact_visitor(void *context, const char *label, const char *text);
void job_summary_facts(const struct job_summary *summary, job_fact_visitor *visit, void *context);

/* A visitor that prints on a FILE. It takes any text. */
job_fact_visitor job_fact_print;

/* The facts under a heading. It leaves out the notes, and the error of a failed job. */
void job_summary_print(const struct job_summary *summary, FILE *stream);

#endif
