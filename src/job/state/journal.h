/*
 * A job's directory, as its one tracker holds it: the resolved manifest, the event log, and a
 * lock whose release tells other processes that the tracker is gone.
 */
#ifndef JOB_STATE_JOURNAL_H
#define JOB_STATE_JOURNAL_H

#include "base/threads/background.h"
#include "job/spec/spec.h"
#include "job/state/event.h"

struct journal;
struct job_summary;

/*
 * Makes a directory under a new id, saves the spec and logs EVENT_START. If the user named no
 * jobs directory and the default one is unusable, the journal lives in memory, and journal_trouble
 * says so.
 */
agdmm_status journal_create(const struct job_spec *spec, struct journal **journal);

/* Takes over an unfinished job, gives its saved spec and logs EVENT_START. */
agdmm_status journal_resume(const char *jobs_dir, const char *id, struct journal **journal,
                            struct job_spec **spec);

void journal_close(struct journal *journal);

const char *journal_id(const struct journal *journal);

/* NULL for a journal in memory. */
const char *journal_path(const struct journal *journal);

/* Saves the spec again with the field and the planner's choices, so that resuming repeats them. */
agdmm_status journal_save_plan(struct journal *journal, const struct job_spec *spec,
                               const struct plan *plan);

/*
 * Appends an event and folds it into the summary. A log that cannot be written does not stop
 * the job: the summary goes on in memory, and journal_trouble says what went wrong.
 */
void journal_record(struct journal *journal, struct job_event event);
const char *journal_trouble(const struct journal *journal);

/*
 * Has the log written on that thread, after whatever else is queued there; only EVENT_END is still
 * written at once. NULL ends this, once the thread's queue is empty.
 */
void journal_defer_writes(struct journal *journal, struct background *background);

const struct job_summary *journal_summary(const struct journal *journal);

#endif
