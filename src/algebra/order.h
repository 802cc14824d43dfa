/* The multiplicative order of a matrix. */
#ifndef ALGEBRA_ORDER_H
#define ALGEBRA_ORDER_H

#include "algebra/arithmetic.h"

enum {
    ORDER_MATRICES = 5 /* of the operand's size that are held at once, that one included */
};

/*
 * The least positive k with A^k = I. A matrix that is not square, or singular, is bad input. If k
 * is above the limit, this returns AGDMM_FAILED. The time grows with the root of the lesser of the
 * two.
 */
agdmm_status matrix_order(const struct matrix *matrix, uint64_t limit,
                          const struct algebra_options *options, uint64_t *order);

#endif
