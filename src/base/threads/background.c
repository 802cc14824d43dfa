#include "base/threads/background.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

struct queued_call {
    struct queued_call *next;
    background_call *call;
    _Alignas(max_align_t) uint8_t argument[];
};

struct background {
    pthread_t thread;
    bool has_thread;
    sem_t work; /* counts the calls that wait, and one more at the end */

    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t emptied;
    struct queued_call *first; /* stays in the queue while it runs */
    struct queued_call *last;
};

/* NULL at the end. */
static struct queued_call *await_call(struct background *background)
{
    while (sem_wait(&background->work) != 0)
        continue;
    pthread_mutex_lock(&background->lock);
    struct queued_call *queued = background->first;
    pthread_mutex_unlock(&background->lock);
    return queued;
}

static void *serve(void *context)
{
    struct background *background = context;

    for (struct queued_call *queued; (queued = await_call(background)); free(queued)) {
        queued->call(queued->argument);
        pthread_mutex_lock(&background->lock);
        background->first = queued->next;
        if (!background->first)
            pthread_cond_broadcast(&background->emptied);
        pthread_mutex_unlock(&background->lock);
    }
    return NULL;
}

agdmm_status background_new(struct background **background)
{
    struct background *made = *background = memory_array(1, sizeof *made);

    if (!made)
        return AGDMM_NO_MEMORY;
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->emptied, NULL);
    sem_init(&made->work, 0, 0);
    made->has_thread = pthread_create(&made->thread, NULL, serve, made) == 0;
    return AGDMM_OK;
}

void background_free(struct background *background)
{
    if (!background)
        return;
    sem_post(&background->work);
    if (background->has_thread)
        pthread_join(background->thread, NULL);
    sem_destroy(&background->work);
    pthread_cond_destroy(&background->emptied);
    pthread_mutex_destroy(&background->lock);
    free(background);
}

void background_add(struct background *background, background_call *call, const void *argument,
                    size_t argument_bytes)
{
    struct queued_call *queued =
        background->has_thread ? malloc(sizeof *queued + argument_bytes) : NULL;

    if (!queued) {
        background_wait(background);
        call(argument);
        return;
    }
    queued->next = NULL;
    queued->call = call;
    memcpy(queued->argument, argument, argument_bytes);

    pthread_mutex_lock(&background->lock);
    if (background->first)
        background->last->next = queued;
    else
        background->first = queued;
    background->last = queued;
    pthread_mutex_unlock(&background->lock);
    sem_post(&background->work);
}

void background_wait(struct background *background)
{
    pthread_mutex_lock(&background->lock);
    while (background->first)
        pthread_cond_wait(&background->emptied, &background->lock);
    pthread_mutex_unlock(&background->lock);
}
