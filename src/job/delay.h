/* Straggler models: seeded service times, the same in a real job and in a simulated one. */
#ifndef JOB_DELAY_H
#define JOB_DELAY_H

#include <stdint.h>

#include "base/error.h"

/* Plain data. {0} delays nothing. */
struct delay_model {
    uint64_t seed;
};

/* From the text after "delay=". */
agdmm_status delay_parse(const char *text, struct delay_model *model);

/*
 * The least time that a worker takes over its nth task, which is `fraction` of the whole
 * product's work. INFINITY for a dead worker. `workers` is how many the job began with.
 */
double delay_seconds(const struct delay_model *model, uint32_t worker, uint32_t workers,
                     uint32_t nth, double fraction);

#endif
