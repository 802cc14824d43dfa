/*
 * What a job keeps so that a resumed run need not compute it again: the results of a single round,
 * or the finished tiles of several. A `directory` of NULL has no checkpoint and cannot be given
 * one.
 */
#ifndef JOB_STATE_CHECKPOINT_H
#define JOB_STATE_CHECKPOINT_H

#include "base/path.h"
#include "job/state/binding.h"

/* Ties the checkpoint to this job, or refuses if it is tied to another. Comes before all else. */
agdmm_status checkpoint_bind(const char *directory, const struct bound_job *job);

/* Whether it has been bound. */
bool checkpoint_exists(const char *directory);

agdmm_status checkpoint_save(const char *directory, uint32_t share, const struct matrix *result);

bool checkpoint_has(const char *directory, uint32_t share);

/* Fills `result`, which has the canonical layout. Fails, saying why, if the saved one is damaged.
 */
agdmm_status checkpoint_load(const char *directory, uint32_t share, struct matrix *result);

void checkpoint_discard(const char *directory, uint32_t share);

/* The path of the file of tiles: where an earlier run put it, or else in the scratch directory. */
agdmm_status checkpoint_place_tiles(const char *directory, const char *id, const char *scratch,
                                    struct path *path);

/* The disk space that the tiles take already. */
size_t checkpoint_tile_bytes(const char *directory);

/* Removes the tiles too. */
agdmm_status checkpoint_discard_all(const char *directory);

#endif
