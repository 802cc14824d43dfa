/*
 * Jobs as another process sees them. `jobs_dir` is the user's choice, or NULL for the default, and
 * `id` is any word that job_lookup takes. A tracker never calls these on its own job: see
 * job_lock_state.
 */
#ifndef JOB_STATE_CONTROL_H
#define JOB_STATE_CONTROL_H

#include "job/state/summary.h"

/* A new summary of the job as it is now. */
agdmm_status job_inspect(const char *jobs_dir, const char *id, struct job_summary **summary);

/* Replaces *summary by a new one, once the job's tracker has gone or else after `seconds`. */
agdmm_status job_wait(double seconds, struct job_summary **summary);

/* Sends the signal to the job's tracker, waits for it to go, and gives a new summary. */
agdmm_status job_kill(const char *jobs_dir, const char *id, int signal_number,
                      struct job_summary **summary);

struct job_list {
    struct job_summary **jobs; /* oldest first */
    size_t count;
    json_t *problems; /* why each directory that is left out could not be read or removed */
};

/* The caller frees the list whatever the outcome, as for job_prune. */
agdmm_status job_list_read(const char *jobs_dir, struct job_list *list);
void job_list_free(struct job_list *list);

/* An array of summaries. NULL if memory ran out. */
json_t *job_list_json(const struct job_list *list);

struct prune_request {
    double older_than_seconds; /* since the job was last heard of */
    bool dry_run;
};

/* Removes the directories of old jobs, but never a running one's, and lists those jobs. */
agdmm_status job_prune(const char *jobs_dir, struct prune_request request, struct job_list *list);

#endif
