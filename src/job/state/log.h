/*
 * The event log: one JSON object a line, only ever appended to. A record that a crash or a full
 * disk cut short costs that record alone. See agdmm-job(1).
 */
#ifndef JOB_STATE_LOG_H
#define JOB_STATE_LOG_H

#include "job/state/summary.h"

/* Stated by each EVENT_START. New kinds and new members need no new version. */
enum {
    LOG_VERSION = 1
};

/* Lines wait in a queue, so that one thread can add them and another write them. */
struct log_writer;

/* Opens or makes the log of a job's directory. */
agdmm_status log_open(const char *directory, struct log_writer **writer);

/* Drops the lines that still wait. Takes NULL. */
void log_close(struct log_writer *writer);

/* Touches no disk. */
agdmm_status log_add(struct log_writer *writer, const struct job_event *event);

/* Writes up to `most` of the waiting lines. A line that cannot be written is lost. */
agdmm_status log_write(struct log_writer *writer, size_t most);

/* Folds a log into the summary, passing over damaged lines. Fails if it holds no job. */
agdmm_status log_fold(FILE *stream, struct job_summary *summary);

/* A new summary of the log in a job's directory. Without an end there, it says JOB_RUNNING. */
agdmm_status log_read(const char *directory, struct job_summary **summary);

#endif
