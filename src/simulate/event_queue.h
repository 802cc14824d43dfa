/* Things that will happen on a virtual clock, earliest first, and in order of entry if they tie. */
#ifndef SIMULATE_EVENT_QUEUE_H
#define SIMULATE_EVENT_QUEUE_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

struct appointment {
    double time;
    uint64_t order; /* the agenda sets it */
    uint32_t kind;
    uint32_t worker;
    uint32_t task;
};

/* {0} is empty. */
struct agenda {
    struct appointment *heap;
    size_t count;
    size_t capacity;
    uint64_t entered;
};

agdmm_status agenda_add(struct agenda *agenda, struct appointment appointment);

/* INFINITY if it is empty. */
double agenda_next_time(const struct agenda *agenda);

/* The agenda is not empty. */
struct appointment agenda_take(struct agenda *agenda);

void agenda_free(struct agenda *agenda);

#endif
