#include "transport/headroom.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "base/sizes.h"
#include "plan/buffers.h"

enum {
    MOST_THREADS = BUFFER_MOST_IO_THREADS + 1, /* one more reaps closed sockets */
    CONTEXT_FILES = 16,
    CONTEXT_BYTES = 16 << 20
};

agdmm_status headroom_for_files(size_t count)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return AGDMM_OK;

    /* The highest descriptors are the likeliest to be free. */
    const int allowed = (int)size_min(limit.rlim_cur, INT_MAX);
    for (int descriptor = allowed - 1; descriptor >= 0 && count > 0; descriptor--) {
        if (fcntl(descriptor, F_GETFD) < 0)
            count--;
    }
    if (count > 0)
        return FAIL(AGDMM_FAILED,
                    "the limit of %d open files is too low; raise it (ulimit -n) or use fewer "
                    "workers",
                    allowed);
    return AGDMM_OK;
}

agdmm_status headroom_no_thread(int code)
{
    errno = code;
    error_set_errno("cannot start a thread");
    return FAIL(AGDMM_FAILED,
                "%s; raise the limits on processes (ulimit -u) and memory (ulimit -v), or use "
                "fewer workers",
                error_message());
}

static void *wait_for_lock(void *lock)
{
    pthread_mutex_lock(lock);
    pthread_mutex_unlock(lock);
    return NULL;
}

static agdmm_status headroom_for_memory(void)
{
    void *trial =
        mmap(NULL, CONTEXT_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial == MAP_FAILED)
        return FAIL_ERRNO(AGDMM_NO_MEMORY, "no room for ZeroMQ's buffers");

    munmap(trial, CONTEXT_BYTES);
    return AGDMM_OK;
}

/* No single limit says whether a thread can start: cgroups and the address space have a say too. */
agdmm_status headroom_for_context(size_t io_threads)
{
    pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_t threads[MOST_THREADS];
    size_t started = 0;
    int code = 0;

    TRY(headroom_for_files(CONTEXT_FILES + 2 * (io_threads - 1)));

    pthread_mutex_lock(&lock);
    while (started < size_min(io_threads + 1, MOST_THREADS) && code == 0) {
        code = pthread_create(&threads[started], NULL, wait_for_lock, &lock);
        started += code == 0;
    }
    const agdmm_status status = code == 0 ? headroom_for_memory() : headroom_no_thread(code);
    pthread_mutex_unlock(&lock);

    while (started > 0)
        pthread_join(threads[--started], NULL);
    return status;
}
