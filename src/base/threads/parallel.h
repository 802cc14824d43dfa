/* Runs a loop on several threads. */
#ifndef BASE_THREADS_PARALLEL_H
#define BASE_THREADS_PARALLEL_H

#include <stddef.h>
#include <stdint.h>

enum {
    PARALLEL_MAX_THREADS = 1024
};

/* `thread` is below the number of threads asked for, and can select scratch memory. */
typedef void parallel_body(void *context, size_t index, uint32_t thread);

/*
 * Calls `body` once for each index below `count`, and returns when all calls have. The caller is
 * thread 0, and takes over the work of any thread that the system refuses to start.
 */
void parallel_for(uint32_t threads, size_t count, parallel_body *body, void *context);

#endif
