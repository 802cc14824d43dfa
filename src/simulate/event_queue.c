#include "simulate/event_queue.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "base/memory.h"

static bool earlier(const struct queued_event *a, const struct queued_event *b)
{
    return a->time < b->time || (a->time == b->time && a->order < b->order);
}

agdmm_status event_queue_add(struct event_queue *queue, struct queued_event event)
{
    struct queued_event *heap =
        memory_grow(queue->heap, &queue->capacity, queue->count + 1, sizeof *heap);
    if (!heap)
        return AGDMM_NO_MEMORY;
    queue->heap = heap;
    event.order = queue->added++;

    size_t position = queue->count++;
    for (; position > 0 && earlier(&event, &heap[(position - 1) / 2]);
         position = (position - 1) / 2)
        heap[position] = heap[(position - 1) / 2];
    heap[position] = event;
    return AGDMM_OK;
}

double event_queue_next_time(const struct event_queue *queue)
{
    return queue->count > 0 ? queue->heap[0].time : INFINITY;
}

struct queued_event event_queue_take(struct event_queue *queue)
{
    struct queued_event *heap = queue->heap;
    const struct queued_event first = heap[0];
    const struct queued_event last = heap[--queue->count];
    size_t position = 0;

    for (size_t child = 1; child < queue->count; child = 2 * position + 1) {
        child += child + 1 < queue->count && earlier(&heap[child + 1], &heap[child]);
        if (!earlier(&heap[child], &last))
            break;
        heap[position] = heap[child];
        position = child;
    }
    heap[position] = last;
    return first;
}

void event_queue_free(struct event_queue *queue)
{
    free(queue->heap);
    *queue = (struct event_queue){0};
}
