/* Gives a scheme without a code the number of tasks, and the split, with which it does best. */
#ifndef SIMULATE_RIVALS_H
#define SIMULATE_RIVALS_H

#include "simulate/forecast.h"

enum {
    RIVAL_SMALL_TASKS_PER_WORKER = 4
};

/* Each code that is asked for is the caller's to free. */
struct rival {
    const char *scheme; /* "uncoded" or "replicated" */
    uint32_t retries;
    struct code **best;       /* of all numbers of tasks; may be NULL */
    struct code **best_small; /* of those with small tasks; may be NULL */
};

/* Tries from a task for every other worker to 32 for each, on seeds that no forecast uses. */
agdmm_status rival_choose(const struct forecast_setting *setting, const struct rival *rival);

#endif
