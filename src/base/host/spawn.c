#include "base/host/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "base/memory.h"

enum {
    CANNOT_RUN = 127,
    STACK_BYTES = 64 << 10
};

struct child {
    const struct spawn *spawn;
    const char **environment;
};

/* clearenv leaves a NULL for the environment. */
static size_t count_entries(const char *const *entries)
{
    size_t count = 0;

    while (entries && entries[count])
        count++;
    return count;
}

static bool is_changed(const char *entry, const char *const *settings)
{
    const size_t length = strcspn(entry, "=");

    for (; settings && *settings; settings++) {
        if (strcspn(*settings, "=") == length && strncmp(*settings, entry, length) == 0)
            return true;
    }
    return false;
}

const char **spawn_environment(const char *const *settings)
{
    const char *const *inherited = (const char *const *)environ;
    const size_t inherited_count = count_entries(inherited);
    const size_t setting_count = count_entries(settings);
    const char **environment =
        memory_array(inherited_count + setting_count + 1, sizeof *environment);
    size_t count = 0;

    if (!environment)
        return NULL;
    for (size_t i = 0; i < setting_count; i++) {
        if (strchr(settings[i], '='))
            environment[count++] = settings[i];
    }
    for (size_t i = 0; i < inherited_count; i++) {
        if (!is_changed(inherited[i], settings))
            environment[count++] = inherited[i];
    }
    return environment;
}

/* Closing first makes room, even at the limit on open files. */
static bool arrange_stream(int stream, enum spawn_stream kind)
{
    if (kind == SPAWN_INHERIT || (kind == SPAWN_STDERR && dup2(STDERR_FILENO, stream) >= 0))
        return true;

    close(stream);
    const int null = open("/dev/null", O_RDWR);
    return null == stream || (null >= 0 && dup2(null, stream) >= 0);
}

static bool arrange_files(const struct spawn *spawn)
{
    return dup2(spawn->descriptor, spawn->child_descriptor) >= 0 &&
           fcntl(spawn->child_descriptor, F_SETFD, 0) == 0 &&
           arrange_stream(STDIN_FILENO, spawn->input) &&
           arrange_stream(STDOUT_FILENO, spawn->output) &&
           arrange_stream(STDERR_FILENO, spawn->errors);
}

/* The child starts with all signals blocked, so that no handler of the parent's runs in it. */
static void arrange_signals(bool keep_ignored)
{
    const struct sigaction by_default = {.sa_handler = SIG_DFL};
    sigset_t none;

    for (int number = 1; number < NSIG; number++) {
        struct sigaction old;
        if (sigaction(number, NULL, &old) == 0 && !(keep_ignored && old.sa_handler == SIG_IGN))
            sigaction(number, &by_default, NULL);
    }
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

/* Runs in the child of a process with threads, so it must take no lock and no memory. */
static int run_child(void *argument)
{
    const struct child *child = argument;
    const struct spawn *spawn = child->spawn;

    if (!spawn->apart)
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    else if (setpgid(0, spawn->group) != 0)
        return CANNOT_RUN;

    arrange_signals(!spawn->apart);
    if (arrange_files(spawn))
        execve(spawn->program, spawn->arguments, (char *const *)child->environment);
    return CANNOT_RUN;
}

/* Without CLONE_VM this is a fork that runs no handlers. The child has a copy of the stack. */
static agdmm_status clone_child(struct child *child, uint8_t *stack, pid_t *pid)
{
    const struct spawn *spawn = child->spawn;
    sigset_t all;
    sigset_t usual;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    const pid_t started = clone(run_child, stack + STACK_BYTES, SIGCHLD, child);
    const int failure = errno;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    errno = failure;
    if (started < 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot start %s", spawn->program);

    /* Both sides do this, so that the child is in its group before either goes on. */
    if (spawn->apart)
        setpgid(started, spawn->group);
    *pid = started;
    return AGDMM_OK;
}

agdmm_status spawn_start(const struct spawn *spawn, pid_t *pid)
{
    struct child child = {spawn, spawn_environment(spawn->settings)};
    uint8_t *stack = memory_array(1, STACK_BYTES);
    const agdmm_status status =
        child.environment && stack ? clone_child(&child, stack, pid) : AGDMM_NO_MEMORY;

    free(stack);
    free(child.environment);
    return status;
}
