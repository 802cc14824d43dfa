/* Runs one job from its operands to its verified product. */
#ifndef TRACKER_TRACKER_H
#define TRACKER_TRACKER_H

#include <stdatomic.h>

#include "job/state/journal.h"
#include "job/state/summary.h"

struct tracker;

/* Called on the thread that runs the job, after each event is in the journal. */
typedef void tracker_observer(void *context, const struct job_event *event,
                              struct job_progress progress);

/* {0} runs a job that nobody watches. */
struct tracker_hooks {
    tracker_observer *observe;
    void *context;
    /* Once true, the job ends as `killed`. Reading, decoding and writing first run to their end. */
    const atomic_bool *cancel;
};

/* The tracker borrows all of these. */
struct tracker_request {
    const struct job_spec *spec;   /* it needs no output */
    const struct matrix *operands; /* A and B in place of the spec's, or NULL */
    const char *resumed_directory; /* of an earlier run, whose tiles need no new room; or NULL */
};

/*
 * Does all that can show the request to be bad, and no heavy work: opens the operands and the
 * output, plans the code and the rounds, checks the disks and binds the sockets.
 */
agdmm_status tracker_new(const struct tracker_request *request, struct tracker **tracker);
void tracker_free(struct tracker *tracker);

/* Runs the job, once. However it ends, the journal says so, and no worker process is left. */
agdmm_status tracker_run(struct tracker *tracker, struct journal *journal,
                         const struct tracker_hooks *hooks);

/* After a run that succeeded, hands AB to the caller, in memory. Retain its field before
 * tracker_free. */
agdmm_status tracker_take_product(struct tracker *tracker, struct matrix *product);

/*
 * For another thread that is about to end the process: logs the job's end, after which the
 * journal never changes. Returns false, and does nothing, if the job is not running.
 */
bool tracker_abandon(struct tracker *tracker, enum job_state state, const char *reason);

#endif
