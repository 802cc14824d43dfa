/*
 * Results kept in a job's directory, so that a resumed job need not compute them again. A
 * `directory` of NULL has no checkpoint and cannot be given one.
 */
#ifndef JOB_STATE_CHECKPOINT_H
#define JOB_STATE_CHECKPOINT_H

#include "code/code.h"
#include "matrix/matrix.h"

/*
 * Ties the directory's checkpoint to these operands and this code, by checksum. Refuses if it is
 * already tied to others. Comes before any save or load.
 */
agdmm_status checkpoint_bind(const char *directory, const struct code *code, const struct matrix *a,
                             const struct matrix *b);

/* Whether it has been bound. */
bool checkpoint_exists(const char *directory);

/* `result` has the canonical layout. */
agdmm_status checkpoint_save(const char *directory, uint32_t share, const struct matrix *result);

bool checkpoint_has(const char *directory, uint32_t share);

/* Fills `result`, which has the right shape. Fails, saying why, if the saved one is damaged. */
agdmm_status checkpoint_load(const char *directory, uint32_t share, struct matrix *result);

void checkpoint_discard(const char *directory, uint32_t share);
void checkpoint_discard_all(const char *directory);

#endif
