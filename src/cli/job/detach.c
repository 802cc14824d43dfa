#include "cli/job/detach.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static _Noreturn void await_child(pid_t child, int from_child)
{
    char ready;
    ssize_t count;
    int wait_status = 0;

    while ((count = read(from_child, &ready, 1)) < 0 && errno == EINTR)
        continue;
    if (count == 1)
        _exit(0);
    while (waitpid(child, &wait_status, 0) < 0 && errno == EINTR)
        continue;
    _exit(WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 1);
}

agdmm_status detach_begin(int *parent)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot detach");

    const pid_t child = fork();
    if (child < 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot detach");
    if (child > 0) {
        close(ends[1]);
        await_child(child, ends[0]);
    }
    close(ends[0]);
    *parent = ends[1];
    return AGDMM_OK;
}

static agdmm_status redirect(int stream, const char *path, int flags)
{
    const int file = open(path, flags | O_CLOEXEC, 0600);

    if (file < 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot open %s", path);
    dup2(file, stream);
    close(file);
    return AGDMM_OK;
}

agdmm_status detach_finish(int parent, const char *directory, bool keep_input)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/messages.log", directory);
    if (!keep_input)
        TRY(redirect(STDIN_FILENO, "/dev/null", O_RDONLY));
    TRY(redirect(STDOUT_FILENO, path, O_WRONLY | O_CREAT | O_APPEND));
    dup2(STDOUT_FILENO, STDERR_FILENO);
    setsid();

    const ssize_t written = write(parent, "", 1);
    close(parent);
    return written == 1 ? AGDMM_OK : FAIL_ERRNO(AGDMM_FAILED, "cannot detach");
}
