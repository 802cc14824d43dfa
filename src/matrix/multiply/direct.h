/*
 * Carries out the schedule of a direct kernel, a block of C at a time. Over GF(p^k) each product of
 * the field's formula is a call of the kernel, on sums of planes that stay in the cache.
 */
#ifndef MATRIX_MULTIPLY_DIRECT_H
#define MATRIX_MULTIPLY_DIRECT_H

#include "matrix/multiply/multiply.h"
#include "matrix/multiply/schedule.h"

/* As matrix_multiply, for the schedule's shape. Only `cancel` and `progress` are used. */
agdmm_status direct_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                             const struct schedule *schedule,
                             const struct multiply_options *options);

/* The memory that it takes. */
size_t direct_scratch_bytes(const struct schedule *schedule, const struct field *field);

#endif
