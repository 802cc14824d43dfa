#include "simulate/event_queue.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "base/memory.h"

static bool earlier(const struct appointment *a, const struct appointment *b)
{
    return a->time < b->time || (a->time == b->time && a->order < b->order);
}

agdmm_status agenda_add(struct agenda *agenda, struct appointment appointment)
{
    struct appointment *heap =
        memory_grow(agenda->heap, &agenda->capacity, agenda->count + 1, sizeof *heap);
    if (!heap)
        return AGDMM_NO_MEMORY;
    agenda->heap = heap;
    appointment.order = agenda->entered++;

    size_t place = agenda->count++;
    for (; place > 0 && earlier(&appointment, &heap[(place - 1) / 2]); place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = appointment;
    return AGDMM_OK;
}

double agenda_next_time(const struct agenda *agenda)
{
    return agenda->count > 0 ? agenda->heap[0].time : INFINITY;
}

struct appointment agenda_take(struct agenda *agenda)
{
    struct appointment *heap = agenda->heap;
    const struct appointment first = heap[0];
    const struct appointment last = heap[--agenda->count];
    size_t place = 0;

    for (size_t child = 1; child < agenda->count; child = 2 * place + 1) {
        child += child + 1 < agenda->count && earlier(&heap[child + 1], &heap[child]);
        if (!earlier(&heap[child], &last))
            break;
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = last;
    return first;
}

void agenda_free(struct agenda *agenda)
{
    free(agenda->heap);
    *agenda = (struct agenda){0};
}
