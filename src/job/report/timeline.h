/* One run of a job as a picture: the rank, the tracker and each worker, over one time axis. */
#ifndef JOB_REPORT_TIMELINE_H
#define JOB_REPORT_TIMELINE_H

#include "job/state/summary.h"

/* The picture, in SVG, and its legend. Their classes are styled by the report. */
void timeline_write(const struct job_summary *run, FILE *page);

/* Opens an item of a legend. */
void timeline_write_key(FILE *page, const char *style, const char *words);

/* How long a worker spent on a task once it had begun, as far as the log can tell. */
double timeline_task_seconds(const struct job_summary *run, const struct task_record *task);

#endif
