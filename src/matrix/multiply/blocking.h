/*
 * The loops around a kernel, for one batch. Sums are taken a few rows at a time on the way into the
 * kernel's packed form, and tiles go to all their targets while they are in the cache.
 */
#ifndef MATRIX_MULTIPLY_BLOCKING_H
#define MATRIX_MULTIPLY_BLOCKING_H

#include "matrix/multiply/batch.h"
#include "matrix/multiply/multiply.h"

/* The scratch memory of one thread: a multiple of 64 bytes. */
size_t blocking_scratch_bytes(const struct schedule *schedule, uint32_t prime);

/* Returns false, with the targets half written, if it was cancelled. */
bool blocking_multiply(const struct schedule *schedule, const struct batch *batch, uint8_t *scratch,
                       const struct multiply_options *options);

#endif
