/* The results that a tracker holds for the round under way. */
#ifndef TRACKER_RESULTS_H
#define TRACKER_RESULTS_H

#include "store/store.h"

/* Both arrays are indexed by share. {0} is safe to free. */
struct results {
    uint32_t shares;
    struct store *stores; /* in memory; {0} where there is no result */
    uint32_t *workers;    /* who computed each; JOB_NO_WORKER if it was restored */
};

agdmm_status results_init(struct results *results, uint32_t shares);
void results_free(struct results *results);

/* Takes the matrix if it owns its memory, leaving {0}, and copies it if it is a view. */
agdmm_status results_keep(struct results *results, uint32_t share, uint32_t worker,
                          struct matrix *result);

void results_drop(struct results *results, uint32_t share);
void results_drop_all(struct results *results);

#endif
