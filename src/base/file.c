#include "base/file.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/sizes.h"

enum {
    HEAD_BYTES = 4096,
    COPY_BYTES = 1 << 20
};

FILE *file_open_in(const char *directory, const char *name)
{
    char path[PATH_MAX];

    if (snprintf(path, sizeof path, "%s/%s", directory, name) < PATH_MAX)
        return fopen(path, "re");
    errno = ENAMETOOLONG;
    return NULL;
}

static size_t number_in(char *text, unsigned skipped)
{
    size_t number = SIZE_MAX;

    for (unsigned i = 0; i <= skipped; i++) {
        text += strspn(text, " \t");
        if (!isdigit((unsigned char)*text))
            return SIZE_MAX;
        number = strtoul(text, &text, 10);
    }
    return number;
}

size_t file_number(const char *directory, const char *name, const char *key, unsigned skipped)
{
    FILE *file = file_open_in(directory, name);
    char line[256];
    bool found = false;

    if (!file)
        return SIZE_MAX;
    while (!found && fgets(line, sizeof line, file))
        found = strncmp(line, key, strlen(key)) == 0;
    fclose(file);
    return found ? number_in(line + strlen(key), skipped) : SIZE_MAX;
}

static bool write_all(int descriptor, const uint8_t *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(descriptor, bytes + done, size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

/* The signal masks of the calling thread before it blocked those of a failed write. */
struct held_signals {
    sigset_t blocked;
    sigset_t pending;
};

static void hold_signals(struct held_signals *before)
{
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    sigaddset(&signals, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &signals, &before->blocked);
    sigpending(&before->pending);
}

/* Discards the signal that came with errno, unless the host had that one pending already. */
static void release_signals(const struct held_signals *before, bool failed)
{
    const int failure = errno;
    const int raised = failure == EPIPE ? SIGPIPE : SIGXFSZ;

    if (failed && (failure == EPIPE || failure == EFBIG) &&
        !sigismember(&before->pending, raised)) {
        sigset_t signals;
        sigemptyset(&signals);
        sigaddset(&signals, raised);
        sigtimedwait(&signals, NULL, &(struct timespec){0});
    }
    pthread_sigmask(SIG_SETMASK, &before->blocked, NULL);
    errno = failure;
}

bool file_write(int descriptor, const void *bytes, size_t size)
{
    struct held_signals before;

    hold_signals(&before);
    const bool written = write_all(descriptor, bytes, size);
    release_signals(&before, !written);
    return written;
}

/* `buffer` has COPY_BYTES. */
static bool copy_range(int to, int from, size_t start, size_t end, uint8_t *buffer)
{
    if (lseek(to, (off_t)start, SEEK_SET) < 0)
        return false;
    while (start < end) {
        const ssize_t count = pread(from, buffer, size_min(COPY_BYTES, end - start), (off_t)start);
        if (count < 0 && errno == EINTR)
            continue;
        if (count == 0)
            errno = EIO;
        if (count <= 0 || !write_all(to, buffer, (size_t)count))
            return false;
        start += (size_t)count;
    }
    return true;
}

static bool reserve(int descriptor, size_t size)
{
    return fallocate(descriptor, FALLOC_FL_KEEP_SIZE, 0, (off_t)size) == 0 ||
           (errno != ENOSPC && errno != EDQUOT && errno != EFBIG);
}

/* Each step is on the disk before the next starts, so a power cut cannot reorder them. */
static bool sync_data(int descriptor)
{
    return fdatasync(descriptor) == 0 || errno == EINVAL;
}

bool file_overwrite(int to, int from, size_t size)
{
    const size_t head = size_min(size, HEAD_BYTES);
    uint8_t *buffer = calloc(1, COPY_BYTES);
    struct held_signals before;

    if (!buffer)
        return false;
    hold_signals(&before);
    const bool copied = reserve(to, size) && lseek(to, 0, SEEK_SET) == 0 &&
                        write_all(to, buffer, head) && sync_data(to) &&
                        ftruncate(to, (off_t)size) == 0 &&
                        copy_range(to, from, head, size, buffer) && sync_data(to) &&
                        copy_range(to, from, 0, head, buffer) && sync_data(to);
    release_signals(&before, !copied);
    free(buffer);
    return copied;
}
