/* A job's progress, on one line of the terminal that each refresh overwrites. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "job/state/summary.h"

/* Whether stderr is a terminal that can show the line, with this process in its foreground. */
bool progress_can_be_shown(void);

/* Leaves out details until the line fits: one that wrapped could not be overwritten. */
void progress_draw(struct job_progress progress);

/* Clears the line, if one is drawn. Call it before printing anything else. */
void progress_erase(void);

#endif
