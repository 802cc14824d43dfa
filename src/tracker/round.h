/* One round: an ordinary coded job, from its factors to a product that has passed its check. */
#ifndef TRACKER_ROUND_H
#define TRACKER_ROUND_H

#include "store/disk/streamed_round.h"
#include "tracker/map/map.h"

/* What rounds use, one after the other. */
struct round_work {
    struct run *run;
    struct round_buffers buffers; /* the plan decides which of these two is used */
    struct streamed_round streamed;
    struct results results;
    struct saver saver;
    struct map *map;
    bool distrusts_peers; /* their product was wrong, and the culprit was not found */
};

/* Sets up all but the map, for the run's plan. */
agdmm_status round_work_init(struct round_work *work, struct run *run);
void round_work_free(struct round_work *work);

/* Reads the round's factors, and makes the run's encoder give their shares. */
agdmm_status round_begin(struct round_work *work, size_t round);

/* Maps, decodes and checks, until the run's product is right. */
agdmm_status round_compute(struct round_work *work, size_t round);

/* Adds that product to its tile of C, and readies the workers for the next round. */
agdmm_status round_end(struct round_work *work, size_t round, const struct store *c);

/* Instead, after the only round: hands its product over. */
struct store round_take_product(struct round_work *work);

#endif
