/* A product in several rounds, which is built tile by tile in a scratch file. */
#ifndef TRACKER_TILES_H
#define TRACKER_TILES_H

#include "tracker/round.h"

/*
 * Opens the file and runs the rounds of every tile that an earlier run has not finished. The file
 * outlives the run only if the job `is_resumable`. Close the store even if this fails.
 */
agdmm_status tiles_compute(struct round_work *work, bool is_resumable, struct store *product);

/* Checks the file against the operands as a whole. If it is wrong, the checkpoint is discarded. */
agdmm_status tiles_verify(struct run *run, const struct store *product);

#endif
