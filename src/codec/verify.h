/* Freivalds' test of a product. */
#ifndef CODEC_VERIFY_H
#define CODEC_VERIFY_H

#include "matrix/multiply/multiply.h"
#include "store/store.h"

/* {0} is one thread that nobody watches, with any amount of memory. */
struct verify_options {
    struct multiply_options work;
    size_t vector_bytes; /* for each of four matrices of vectors; too little costs passes over A */
    bool is_preliminary; /* a full test follows, so a wrong product may pass once in 2^20 */
};

/*
 * Sets *correct to whether C = AB. A right product always passes. A wrong one passes with
 * probability below 2^-40, over fresh vectors from the operating system's randomness. C may hold
 * bytes from outside: one that is not valid is wrong.
 */
agdmm_status store_verify(const struct store *a, const struct store *b, const struct store *c,
                          const struct verify_options *options, bool *correct);

/* The same for matrices in memory. */
agdmm_status matrix_verify(const struct matrix *a, const struct matrix *b, const struct matrix *c,
                           const struct multiply_options *options, bool *correct);

/* How many random vectors that takes: the least r with q^r > 2^40, or else q^r >= 2^20. */
uint32_t verify_probe_count(const struct field *field, bool is_preliminary);

#endif
