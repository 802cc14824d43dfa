/* A job as one HTML page, which runs no script and loads nothing. */
#ifndef JOB_REPORT_REPORT_H
#define JOB_REPORT_REPORT_H

#include "job/state/summary.h"

void job_report_write(const struct job_summary *summary, FILE *page);

/* Into a file, whole or not at all. "-" is standard output. */
agdmm_status job_report_save(const struct job_summary *summary, const char *path);

#endif
