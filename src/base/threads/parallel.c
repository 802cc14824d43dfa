#include "base/threads/parallel.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/sizes.h"

struct loop {
    parallel_body *body;
    void *context;
    size_t count;
    atomic_size_t next_index;
    atomic_uint next_thread;
};

static void take_turns(struct loop *loop, uint32_t thread)
{
    for (size_t index = loop->next_index++; index < loop->count; index = loop->next_index++)
        loop->body(loop->context, index, thread);
}

static void *help(void *argument)
{
    struct loop *loop = argument;

    take_turns(loop, loop->next_thread++);
    return NULL;
}

void parallel_for(uint32_t threads, size_t count, parallel_body *body, void *context)
{
    struct loop loop = {.body = body, .context = context, .count = count, .next_thread = 1};
    const size_t wanted = size_min(threads, count);
    pthread_t *helpers = wanted > 1 ? calloc(wanted - 1, sizeof *helpers) : NULL;
    size_t started = 0;

    while (helpers && started < wanted - 1 &&
           pthread_create(&helpers[started], NULL, help, &loop) == 0)
        started++;
    take_turns(&loop, 0);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    free(helpers);
}
