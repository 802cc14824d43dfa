/*
 * Preloaded into a tracker, stops a process at an exact moment, however quick the job is.
 *
 *   PAUSE_AT           texts, one a line. The tracker stops just after it logs an event that
 *                      contains the first, then after one that contains the second, and so on.
 *   PAUSE_BEFORE_EXEC  a path. The first child to call execve makes that file and stops instead.
 */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
ssize_t write(int file, const void *bytes, size_t size)
{
    static size_t passed; /* the length of the lines that have had their pause */
    const ssize_t written = syscall(SYS_write, file, bytes, size);
    const char *moments = getenv("PAUSE_AT");
    const size_t length = moments ? strcspn(moments + passed, "\n") : 0;

    if (length > 0 && memmem(bytes, size, moments + passed, length)) {
        passed += length + strspn(moments + passed + length, "\n");
        raise(SIGSTOP);
    }
    return written;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int execve(const char *program, char *const arguments[], char *const environment[])
{
    const char *marker = getenv("PAUSE_BEFORE_EXEC");

    if (marker && open(marker, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600) >= 0)
        kill(getpid(), SIGSTOP);
    return (int)syscall(SYS_execve, program, arguments, environment);
}
