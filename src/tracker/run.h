/* What the stages of a running job share: its plan, its operands, and the way to its journal. */
#ifndef TRACKER_RUN_H
#define TRACKER_RUN_H

#include <pthread.h>

#include "codec/grid.h"
#include "codec/verify.h"
#include "store/disk/piece_file.h"
#include "tracker/tracker.h"

struct run {
    const struct job_spec *spec;
    const struct field *field; /* retained */
    struct budget budget;
    struct cluster cluster; /* that the plan is for */
    struct plan plan;
    struct plan next_plan;    /* with a code once the map stage has stopped for its sake */
    struct shape share_shape; /* of one share's product */
    struct store operands[2];
    struct store factors[2]; /* the windows of the operands that the round multiplies */
    struct encoder *encoder; /* of the factors; NULL before the first round */
    struct store product;    /* borrowed: where the round's product goes */
    uint32_t processors;
    double began; /* on clock_seconds */

    struct tracker_hooks hooks;
    pthread_mutex_t journal_lock;
    struct journal *journal;
    struct background *disk; /* does the disk work of the event loop */
    bool running;            /* the journal is open to events */
};

void run_open(struct run *run, struct journal *journal);

/* Between these two, events are logged on the disk thread. The second waits for that thread. */
void run_begin_deferring(struct run *run);
void run_end_deferring(struct run *run);

/* Logs the event and tells the observer. Returns false if the job has already ended. */
bool run_record(struct run *run, struct job_event event);

/* As run_record, from any thread, and without the observer. */
bool run_record_quietly(struct run *run, struct job_event event);

/* Tells the user something that does not stop the job. */
void run_note(struct run *run, const char *format, ...) PRINTF_LIKE(2);

/* Fails if the job was cancelled or is out of time. */
agdmm_status run_check(const struct run *run);

/* Checks the run, and then logs the start of a phase. */
agdmm_status run_begin_phase(struct run *run, enum job_phase phase);

static inline bool run_has_rounds(const struct run *run)
{
    return rounds_count(run->plan.rounds) > 1;
}

static inline bool run_has_peers(const struct run *run)
{
    return layout_exists(&run->plan.layout);
}

/* Of a product's blocks. */
struct grid run_product_grid(const struct run *run);

/* How a streamed round cuts its product, and its results. */
struct piece_cut run_piece_cut(const struct run *run);

struct job_progress run_progress(struct run *run);

/* The threads that work on stores. */
uint32_t run_threads(const struct run *run);

struct verify_options run_verify_options(const struct run *run);

#endif
