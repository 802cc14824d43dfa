/* Freivalds' test of a product. */
#ifndef CODEC_VERIFY_H
#define CODEC_VERIFY_H

#include "matrix/multiply/multiply.h"

/*
 * Sets *correct to whether C = AB. A right product always passes. A wrong one passes with
 * probability below 2^-40, over fresh vectors from the operating system's randomness.
 */
agdmm_status matrix_verify(const struct matrix *a, const struct matrix *b, const struct matrix *c,
                           const struct multiply_options *options, bool *correct);

/* How many random vectors that takes: the least r with q^r > 2^40. */
uint32_t verify_probe_count(const struct field *field);

#endif
