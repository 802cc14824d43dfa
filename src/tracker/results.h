/*
 * The results that a tracker holds for the round under way: in memory or, if the round is streamed,
 * in the regions of a scratch file.
 */
#ifndef TRACKER_RESULTS_H
#define TRACKER_RESULTS_H

#include "tracker/run.h"

/* Both arrays are indexed by share. {0} is safe to free. */
struct results {
    const struct run *run;
    uint32_t shares;
    struct store *stores; /* {0} where there is no result, or a peer keeps it */
    uint32_t *workers;    /* who computed each; JOB_NO_WORKER if it was restored */

    struct store file; /* made when it is first needed */
    struct result_region *regions;
    size_t region_count;
};

agdmm_status results_init(struct results *results, const struct run *run);

/* After every store that it made is closed. */
void results_free(struct results *results);

/* Makes a store for one result, which is the caller's to keep or close. */
agdmm_status results_make_store(struct results *results, struct store *store);

/* Takes a store over, and leaves {0} in its place. */
void results_keep(struct results *results, uint32_t share, uint32_t worker, struct store *result);

/* The same for a copy of a matrix. */
agdmm_status results_keep_copy(struct results *results, uint32_t share, uint32_t worker,
                               const struct matrix *result);

void results_drop(struct results *results, uint32_t share);
void results_drop_all(struct results *results);

#endif
