/*
 * Preloaded into a tracker, stops a process at an exact moment, however quick the job is.
 *
 *   PAUSE_AT           texts, one a line. The tracker stops just after it logs an event that
 *                      contains the first, then after one that contains the second, and so on.
 *   PAUSE_BEFORE_EXEC  a path. The first child to call execve makes that file and stops instead.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <jansson.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static _Atomic size_t passed; /* the length of the lines that have had their pause */
static atomic_bool pause_is_due;

/* The length of the next moment if these bytes contain it, and else 0. */
static size_t match_moment(const void *bytes, size_t size)
{
    const char *moments = getenv("PAUSE_AT");
    const size_t length = moments ? strcspn(moments + passed, "\n") : 0;

    return length > 0 && memmem(bytes, size, moments + passed, length) ? length : 0;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
ssize_t write(int file, const void *bytes, size_t size)
{
    const ssize_t written = syscall(SYS_write, file, bytes, size);
    const size_t length = match_moment(bytes, size);

    if (length > 0) {
        passed += length + (getenv("PAUSE_AT")[passed + length] == '\n');
        raise(SIGSTOP);
        pause_is_due = false;
    }
    return written;
}

/* The event loop makes a line with json_dumps, and wakes the thread that writes it with sem_post.
 */
char *json_dumps(const json_t *json, size_t flags)
{
    char *(*real)(const json_t *, size_t) = dlsym(RTLD_NEXT, "json_dumps");
    char *text = real(json, flags);

    pause_is_due = text && strstr(text, "\"event\"") && match_moment(text, strlen(text)) > 0;
    return text;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int sem_post(sem_t *semaphore)
{
    int (*real)(sem_t *) = dlsym(RTLD_NEXT, "sem_post");
    const int result = real(semaphore);

    while (pause_is_due)
        usleep(100);
    return result;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int execve(const char *program, char *const arguments[], char *const environment[])
{
    const char *marker = getenv("PAUSE_BEFORE_EXEC");

    if (marker && open(marker, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600) >= 0)
        kill(getpid(), SIGSTOP);
    return (int)syscall(SYS_execve, program, arguments, environment);
}
