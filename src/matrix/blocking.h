/*
 * The loops around a kernel: products of two sums of windows over a prime field, each added to
 * several windows of the result. Sums are taken a few rows at a time on the way into the kernel's
 * packed form, and each tile goes to all its targets while it is in the cache.
 */
#ifndef MATRIX_BLOCKING_H
#define MATRIX_BLOCKING_H

#include "matrix/multiply.h"
#include "matrix/schedule.h"
#include "matrix/strassen.h"

/* A multiple of a window of a plane. Beyond `rows` and `bytes` it reads as 0 and is not written. */
struct term {
    uint8_t *data;
    size_t rows;
    size_t bytes;
    uint32_t factor;
    bool fresh;  /* a target that holds nothing yet, and is overwritten */
    bool cached; /* a target that an earlier product of the batch has too */
};

struct sum {
    size_t stride;
    size_t count;
    struct term terms[FIELD_MAX_DEGREE * STRASSEN_MAX_PARTS];
};

/* Each term of `c` gains its multiple of (sum of `a`) (sum of `b`). */
struct leaf_product {
    struct sum a;
    struct sum b;
    struct sum c;
};

/* Products that are made side by side, tile by tile, so that C is fetched once for all of them. */
struct batch {
    uint32_t prime;
    struct extent extent; /* multiples of the kernel's steps, and no more rows than a block */
    size_t count;         /* at most the schedule's batch_size */
    struct leaf_product *products;
};

/* The scratch memory of one thread: a multiple of 64 bytes. */
size_t blocking_scratch_bytes(const struct schedule *schedule, uint32_t prime);

/* Returns false, with the targets half written, if it was cancelled. */
bool blocking_multiply(const struct schedule *schedule, const struct batch *batch, uint8_t *scratch,
                       const struct multiply_options *options);

#endif
