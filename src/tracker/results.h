/* The results that a tracker holds, in memory and, once checkpointing is on, on disk. */
#ifndef TRACKER_RESULTS_H
#define TRACKER_RESULTS_H

#include "tracker/run.h"

/* Both arrays are indexed by share. {0} is safe to free. */
struct results {
    struct run *run;
    struct matrix *matrices; /* `field` is NULL where there is no result */
    uint32_t *workers;       /* who computed each; JOB_NO_WORKER if it was restored */
    enum {
        SAVING_NOT_YET,
        SAVING_ON,
        SAVING_OFF
    } saving;
};

agdmm_status results_init(struct results *results, struct run *run);
void results_free(struct results *results);

bool results_has(const struct results *results, uint32_t share);

/* Takes the matrix if it owns its memory, leaving {0}, and copies it if it is a view. */
agdmm_status results_keep(struct results *results, uint32_t share, uint32_t worker,
                          struct matrix *result);

/* Forgets a wrong result, on disk too. */
void results_reject(struct results *results, uint32_t share);

/* Whether an earlier run of the job left a checkpoint. */
bool results_are_saved(const struct results *results);
void results_discard_saved(const struct results *results);

/* For a resumed job: fails if an operand is not what the checkpoint was made from. */
agdmm_status results_check_operands(struct results *results);

/* Makes a new matrix from the checkpoint. A damaged result is noted, deleted and left out. */
bool results_restore(struct results *results, uint32_t share, struct matrix *result);

/* Saves a result if checkpointing is on. Trouble with the disk turns it off, with a note. */
void results_save(struct results *results, uint32_t share, const struct matrix *result);

/* Turns checkpointing on when its time has come, and saves the results already held. */
void results_review_saving(struct results *results);

#endif
