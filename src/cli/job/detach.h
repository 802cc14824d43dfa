/* Moves a job into the background, but only once it is known to be sound. */
#ifndef CLI_JOB_DETACH_H
#define CLI_JOB_DETACH_H

#include <stdbool.h>

#include "base/error.h"

/*
 * Forks, and returns only in the child. The parent exits with status 0 at detach_finish, or with
 * the child's status if the child ends before that. Call while the process has one thread.
 */
agdmm_status detach_begin(int *parent);

/* Leaves the terminal. From now on stdout and stderr go to "messages.log" in the directory. */
agdmm_status detach_finish(int parent, const char *directory, bool keep_input);

#endif
