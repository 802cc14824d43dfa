#include "tracker/launch/launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/sizes.h"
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
    NAP_MICROSECONDS = 2000,
    SETTINGS = 2,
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

struct shell {
    const char *script;
    char **environment;
    pid_t group; /* 0 to lead a new one */
    int pipe_end;
    int pipe_descriptor; /* where the shell finds it */
};

static int arrange_files(posix_spawn_file_actions_t *files, const struct shell *shell)
{
    int code = posix_spawn_file_actions_adddup2(files, shell->pipe_end, shell->pipe_descriptor);

    if (shell->pipe_descriptor == STDIN_FILENO) {
        /* Whoever reads the tracker's output must not have to wait for the guard. */
        for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO && code == 0; stream++)
            code = posix_spawn_file_actions_addopen(files, stream, "/dev/null", O_WRONLY, 0);
        return code;
    }
    if (code == 0)
        code = posix_spawn_file_actions_addopen(files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    return code ? code : posix_spawn_file_actions_adddup2(files, STDERR_FILENO, STDOUT_FILENO);
}

static void arrange_signals(posix_spawnattr_t *attributes, pid_t group)
{
    sigset_t signals;

    sigemptyset(&signals);
    posix_spawnattr_setsigmask(attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(attributes, &signals);
    posix_spawnattr_setpgroup(attributes, group);
    posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                             POSIX_SPAWN_SETPGROUP);
}

/* Closes the shell's end of the pipe. */
static agdmm_status start_shell(const struct shell *shell, pid_t *pid)
{
    char *const arguments[] = {"sh", "-c", (char *)shell->script, NULL};
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;

    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    arrange_signals(&attributes, shell->group);
    int code = arrange_files(&files, shell);
    if (code == 0)
        code = posix_spawn(pid, "/bin/sh", &files, &attributes, arguments, shell->environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    close(shell->pipe_end);

    errno = code;
    return code == 0 ? AGDMM_OK : FAIL_ERRNO(AGDMM_FAILED, "cannot start the launcher");
}

static agdmm_status start_group(struct launcher *launcher, const char *command, char **environment)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot start the launcher");
    launcher->leash = ends[1];
    TRY(start_shell(&(struct shell){GUARD, environ, 0, ends[0], STDIN_FILENO}, &launcher->guard));

    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot start the launcher");
    launcher->presence = ends[0];
    const struct shell shell = {command, environment, launcher->guard, ends[1],
                                PRESENCE_DESCRIPTOR};
    return start_shell(&shell, &launcher->shell);
}

static bool is_our_setting(const char *entry)
{
    static const char *const names[] = {"AGDMM_CONNECT=", "AGDMM_KEY=", "AGDMM_INSECURE="};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strncmp(entry, names[i], strlen(names[i])) == 0)
            return true;
    }
    return false;
}

/* The caller's environment, with these settings in place of any that it has. */
static char **environment_with(char *connect, char *security)
{
    size_t count = 0;

    while (environ[count])
        count++;
    char **environment = memory_array(count + SETTINGS + 1, sizeof *environment);
    if (!environment)
        return NULL;

    char **next = environment;
    *next++ = connect;
    *next++ = security;
    for (size_t i = 0; i < count; i++) {
        if (!is_our_setting(environ[i]))
            *next++ = environ[i];
    }
    return environment;
}

static agdmm_status launch(struct launcher *launcher, const char *command, const char *endpoint,
                           const struct key *key)
{
    char connect[sizeof "AGDMM_CONNECT=" + sizeof(struct endpoint_text)];
    char security[sizeof "AGDMM_KEY=" + KEY_TEXT_SIZE] = "AGDMM_INSECURE=1";

    snprintf(connect, sizeof connect, "AGDMM_CONNECT=%s", endpoint);
    if (key)
        key_to_text(key, stpcpy(security, "AGDMM_KEY="));

    char **environment = environment_with(connect, security);
    const agdmm_status status =
        environment ? start_group(launcher, command, environment) : AGDMM_NO_MEMORY;
    explicit_bzero(security, sizeof security);
    free(environment);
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
