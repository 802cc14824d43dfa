/*
 * Preloaded into a tracker, stops it just after it logs the first event that contains the text in
 * PAUSE_AT. A test can then strike at an exact moment, however quick the job is.
 */
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
ssize_t write(int file, const void *bytes, size_t size)
{
    static bool paused;
    const ssize_t written = syscall(SYS_write, file, bytes, size);
    const char *text = getenv("PAUSE_AT");

    if (text && memmem(bytes, size, text, strlen(text)) && !paused) {
        paused = true;
        raise(SIGSTOP);
    }
    return written;
}
