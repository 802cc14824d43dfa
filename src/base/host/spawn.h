/*
 * Starts programs from a process that may be somebody else's. Neither of the usual ways will do.
 * fork runs the process's pthread_atfork handlers, and that of OpenBLAS hangs while another thread
 * multiplies. posix_spawn waits for the exec: for ever, if the child is stopped before it.
 */
#ifndef BASE_HOST_SPAWN_H
#define BASE_HOST_SPAWN_H

#include <stdbool.h>
#include <sys/types.h>

#include "base/error.h"

enum spawn_stream {
    SPAWN_INHERIT,
    SPAWN_DEV_NULL,
    SPAWN_STDERR
};

struct spawn {
    const char *program;
    char *const *arguments; /* from argv[0] to a NULL */

    /*
     * Changes to the caller's environment, up to a NULL: "NAME=VALUE" sets a variable, and "NAME"
     * removes it.
     */
    const char *const *settings;

    int descriptor;       /* one of the caller's, for the child */
    int child_descriptor; /* where the child finds it */
    enum spawn_stream input;
    enum spawn_stream output;
    enum spawn_stream errors;

    /*
     * A child in the caller's process group ignores the signals that the caller ignores, and is
     * killed when the calling thread ends. One in a group apart does neither.
     */
    bool apart;
    pid_t group; /* the group apart to join, or 0 to lead a new one */
};

/* The caller's environment with such settings. Its texts are lent; release it with free(). */
const char **spawn_environment(const char *const *settings);

/* Never waits for the child. If that cannot run the program it exits with 127, as a shell does. */
agdmm_status spawn_start(const struct spawn *spawn, pid_t *pid);

#endif
