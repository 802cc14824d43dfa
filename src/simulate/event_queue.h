/* Future events on a virtual clock: the earliest first, and ties in the order they were added. */
#ifndef SIMULATE_EVENT_QUEUE_H
#define SIMULATE_EVENT_QUEUE_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

struct queued_event {
    double time;
    uint64_t order; /* the queue sets it */
    uint32_t kind;
    uint32_t worker;
    uint32_t task;
};

/* {0} is empty. */
struct event_queue {
    struct queued_event *heap;
    size_t count;
    size_t capacity;
    uint64_t added;
};

agdmm_status event_queue_add(struct event_queue *queue, struct queued_event event);

/* INFINITY if it is empty. */
double event_queue_next_time(const struct event_queue *queue);

/* The queue is not empty. */
struct queued_event event_queue_take(struct event_queue *queue);

void event_queue_free(struct event_queue *queue);

#endif
