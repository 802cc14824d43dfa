#include "base/threads/parallel_try.h"

#include <stdatomic.h>
#include <stdio.h>

#include "base/threads/parallel.h"

struct fallible_loop {
    parallel_step *step;
    void *context;
    atomic_bool failed;
    agdmm_status status;
    char message[ERROR_MESSAGE_SIZE];
};

static void take_step(void *context, size_t index, uint32_t thread)
{
    struct fallible_loop *loop = context;
    const agdmm_status status = loop->failed ? AGDMM_OK : loop->step(loop->context, index, thread);

    if (status != AGDMM_OK && !atomic_exchange(&loop->failed, true)) {
        loop->status = status;
        snprintf(loop->message, sizeof loop->message, "%s", error_message());
    }
}

agdmm_status parallel_try(uint32_t threads, size_t count, parallel_step *step, void *context)
{
    struct fallible_loop loop = {.step = step, .context = context};

    parallel_for(threads, count, take_step, &loop);
    return loop.failed ? FAIL(loop.status, "%s", loop.message) : AGDMM_OK;
}
