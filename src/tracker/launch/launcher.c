#include "tracker/launch/launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/host/spawn.h"
#include "base/memory.h"
#include "transport/endpoint.h"
#include "transport/key.h"

/*
 * The guard leads the group. Its input ends only when the tracker dies, however that happens, and
 * then it ends the group. Being a shell, it holds none of the tracker's memory or sockets.
 */
static const char GUARD[] = "trap '' HUP INT TERM TTIN TTOU; read -r line; "
                            "kill -s TERM 0; kill -s CONT 0; sleep 3; kill -s KILL 0";

static const double GRACE_SECONDS = 1;
static const double TERMINATION_SECONDS = 3;

enum {
    READING_END = 0,
    WRITING_END = 1,
    NAP_MICROSECONDS = 2000,
    PRESENCE_DESCRIPTOR = 9 /* the highest that a shell script can name */
};

struct launcher {
    pid_t guard; /* not reaped before the end, so the group's number cannot be reused */
    pid_t shell;
    bool ended;
    int wait_status;
    int leash;    /* the other end is the guard's input */
    int presence; /* the command and its offspring inherit the other end */
};

/*
 * Runs a script in the launcher's group, with the end `shell_end` of a new pipe as its descriptor
 * spawn.child_descriptor. The other end goes to `our_end`.
 */
static agdmm_status start_shell(struct spawn spawn, const char *script, int shell_end, int *our_end,
                                pid_t *pid)
{
    char *const arguments[] = {"sh", "-c", (char *)script, NULL};
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot start the launcher");
    *our_end = ends[1 - shell_end];

    spawn.program = "/bin/sh";
    spawn.arguments = arguments;
    spawn.descriptor = ends[shell_end];
    spawn.apart = true;
    const agdmm_status status = spawn_start(&spawn, pid);
    close(ends[shell_end]);
    return status == AGDMM_OK ? AGDMM_OK : FAIL_WITHIN(status, "cannot start the launcher");
}

static agdmm_status start_group(struct launcher *launcher, const char *command,
                                const char *const *settings)
{
    /* Whoever reads the tracker's output must not have to wait for the guard. */
    const struct spawn guard = {
        .child_descriptor = STDIN_FILENO,
        .output = SPAWN_DEV_NULL,
        .errors = SPAWN_DEV_NULL,
    };
    TRY(start_shell(guard, GUARD, READING_END, &launcher->leash, &launcher->guard));

    const struct spawn shell = {
        .settings = settings,
        .child_descriptor = PRESENCE_DESCRIPTOR,
        .input = SPAWN_DEV_NULL,
        .output = SPAWN_STDERR,
        .group = launcher->guard,
    };
    return start_shell(shell, command, WRITING_END, &launcher->presence, &launcher->shell);
}

static agdmm_status launch(struct launcher *launcher, const char *command, const char *endpoint,
                           const struct key *key)
{
    char connect[sizeof "AGDMM_CONNECT=" + sizeof(struct endpoint_text)];
    char security[sizeof "AGDMM_KEY=" + KEY_TEXT_SIZE] = "AGDMM_INSECURE=1";

    snprintf(connect, sizeof connect, "AGDMM_CONNECT=%s", endpoint);
    if (key)
        key_to_text(key, stpcpy(security, "AGDMM_KEY="));

    const char *const settings[] = {connect, security, key ? "AGDMM_INSECURE" : "AGDMM_KEY", NULL};
    const agdmm_status status = start_group(launcher, command, settings);
    explicit_bzero(security, sizeof security);
    return status;
}

agdmm_status launcher_start(const char *command, const char *endpoint, const struct key *key,
                            struct launcher **launcher)
{
    struct launcher *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    *made = (struct launcher){.leash = -1, .presence = -1};
    const agdmm_status status = launch(made, command, endpoint, key);
    if (status == AGDMM_OK)
        *launcher = made;
    else
        launcher_stop(made);
    return status;
}

bool launcher_ended(struct launcher *launcher, int *wait_status)
{
    if (!launcher->ended)
        launcher->ended = waitpid(launcher->shell, &launcher->wait_status, WNOHANG) != 0;
    if (wait_status)
        *wait_status = launcher->wait_status;
    return launcher->ended;
}

/* Waits for the command, and for whatever it left running in the background. */
static bool all_end_within(struct launcher *launcher, double seconds)
{
    const double deadline = clock_seconds() + seconds;
    struct pollfd presence = {.fd = launcher->presence};

    while (!launcher_ended(launcher, NULL) || poll(&presence, 1, 0) <= 0) {
        if (clock_seconds() >= deadline)
            return false;
        usleep(NAP_MICROSECONDS);
    }
    return true;
}

static void reap(pid_t pid)
{
    while (waitpid(pid, NULL, 0) < 0 && errno == EINTR)
        continue;
}

void launcher_stop(struct launcher *launcher)
{
    if (!launcher)
        return;

    if (launcher->shell > 0 && !all_end_within(launcher, GRACE_SECONDS)) {
        killpg(launcher->guard, SIGTERM);
        killpg(launcher->guard, SIGCONT);
        all_end_within(launcher, TERMINATION_SECONDS);
    }
    if (launcher->guard > 0) {
        killpg(launcher->guard, SIGKILL);
        reap(launcher->guard);
    }

    /* The command may have left the group. */
    if (launcher->shell > 0 && !launcher->ended) {
        kill(launcher->shell, SIGKILL);
        reap(launcher->shell);
    }
    if (launcher->leash >= 0)
        close(launcher->leash);
    if (launcher->presence >= 0)
        close(launcher->presence);
    free(launcher);
}
