/*
 * Watches over a running job from a second thread. It shows progress on a terminal, and sees that
 * a signal or the time limit ends the process promptly, whatever the job's thread is doing.
 */
#ifndef CLI_JOB_WATCH_H
#define CLI_JOB_WATCH_H

#include "tracker/tracker.h"

/* Prints how a job ended. */
typedef agdmm_status watch_epilogue(const void *context);

/* There is one watch, since there is one set of signal handlers. 0 seconds sets no limit. */
agdmm_status watch_start(double timeout_seconds);

/* From now on the watch logs the job's end and calls `epilogue` before it ends the process. */
struct tracker_hooks watch_job(struct tracker *tracker, watch_epilogue *epilogue,
                               const void *context);

/* Does not return if the watch has begun to end the process. */
void watch_stop(void);

#endif
