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

/*
 * Does all that can show the request to be bad, and no heavy work: opens the operands and the
 * output, plans the code and binds the sockets. If `operands` is not NULL, it holds A and B in
 * place of the spec's. The spec needs no output. The tracker borrows both arguments.
 */
agdmm_status tracker_new(const struct job_spec *spec, const struct matrix *operands,
                         struct tracker **tracker);
void tracker_free(struct tracker *tracker);

/* Runs the job, once. However it ends, the journal says so, and no worker process is left. */
agdmm_status tracker_run(struct tracker *tracker, struct journal *journal,
                         const struct tracker_hooks *hooks);

/* After a run that succeeded, hands AB to the caller. Retain its field before tracker_free. */
struct matrix tracker_take_product(struct tracker *tracker);

/*
 * For another thread that is about to end the process: logs the job's end, after which the
 * journal never changes. Returns false, and does nothing, if the job is not running.
 */
bool tracker_abandon(struct tracker *tracker, enum job_state state, const char *reason);

#endif
