/* What the stages of a running job share: its plan, its operands, and the way to its journal. */
#ifndef TRACKER_RUN_H
#define TRACKER_RUN_H

#include <pthread.h>

#include "tracker/tracker.h"

struct run {
    const struct job_spec *spec;
    const struct field *field; /* retained */
    struct shape shape;
    struct plan plan;
    struct shape share_shape; /* of one share's product */
    struct matrix operands[2];
    uint32_t processors;
    double began; /* on clock_seconds */

    struct tracker_hooks hooks;
    pthread_mutex_t journal_lock;
    struct journal *journal;
    bool running; /* the journal is open to events */
};

void run_open(struct run *run, struct journal *journal);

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

/* A window of a share of the run's operands. `context` is the run, as a hub_encoder's may be. */
agdmm_status run_encode(void *context, uint32_t share, enum side side, size_t row, size_t col,
                        struct matrix *window);

#endif
