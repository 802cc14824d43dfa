/* One round: an ordinary coded job, from factors in memory to a product that has passed its check.
 */
#ifndef TRACKER_ROUND_H
#define TRACKER_ROUND_H

#include "tracker/map/map.h"

/* What rounds use, one after the other. */
struct round_work {
    struct run *run;
    struct round_buffers buffers;
    struct results results;
    struct saver saver;
    struct map *map;
};

/* Reads the round's factors, and makes the run's encoder give their shares. */
agdmm_status round_begin(struct round_work *work, size_t round);

/* Maps, decodes and checks, until the product in the buffers is right. */
agdmm_status round_compute(struct round_work *work, size_t round);

#endif
