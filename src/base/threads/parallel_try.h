/* A parallel loop whose steps can fail. */
#ifndef BASE_THREADS_PARALLEL_TRY_H
#define BASE_THREADS_PARALLEL_TRY_H

#include "base/error.h"

/* `thread` is below the number of threads asked for, and can select scratch memory. */
typedef agdmm_status parallel_step(void *context, size_t index, uint32_t thread);

/* As parallel_for, but the first failure ends the loop, and the caller gets it with its message. */
agdmm_status parallel_try(uint32_t threads, size_t count, parallel_step *step, void *context);

#endif
