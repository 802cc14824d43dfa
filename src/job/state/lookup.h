/* Finds the job that a user means by an id, a name or the word "latest". */
#ifndef JOB_STATE_LOOKUP_H
#define JOB_STATE_LOOKUP_H

#include "job/state/directory.h"

#define JOB_LATEST "latest"

/*
 * `given` is as for jobs_dir_find. `word` is one of:
 *
 *   a whole id          that job
 *   "latest"            the job that was submitted last
 *   a job's label       the last one submitted with it; see job_summary_label
 *   the start of an id  that job, if there is only one
 *
 * A word that is the label of one job and starts the id of another is refused.
 */
agdmm_status job_lookup(const char *given, const char *word, struct job_id *id,
                        struct path *directory);

#endif
