/*
 * Runs the user's --launch command, which starts remote workers through Slurm, mpirun or ssh.
 * The command and all that it starts form one process group, which never outlives the tracker.
 */
#ifndef TRACKER_LAUNCH_LAUNCHER_H
#define TRACKER_LAUNCH_LAUNCHER_H

#include <stdbool.h>

#include "base/error.h"

struct key;
struct launcher;

/*
 * Gives `command` to /bin/sh with AGDMM_CONNECT and AGDMM_KEY in its environment, or, if `key` is
 * NULL, AGDMM_INSECURE. It reads nothing, and all its output goes to stderr. The launcher's
 * processes are children of the caller, who must reap only its own children by their ids.
 */
agdmm_status launcher_start(const char *command, const char *endpoint, const struct key *key,
                            struct launcher **launcher);

/* Whether the command has ended, and then its status as from waitpid. Does not block. */
bool launcher_ended(struct launcher *launcher, int *wait_status);

/*
 * Call after hub_free. Gives the command a moment to end by itself, then ends its whole group,
 * within a few seconds at worst, and frees the launcher. Takes NULL.
 */
void launcher_stop(struct launcher *launcher);

#endif
