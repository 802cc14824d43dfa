/* The inverse of a square matrix. */
#ifndef ALGEBRA_INVERSE_H
#define ALGEBRA_INVERSE_H

#include "algebra/arithmetic.h"

enum {
    INVERSE_WORKING_MATRICES = 2 /* of the operand's size, beside it and its inverse */
};

/* A singular matrix is bad input. */
agdmm_status matrix_invert(const struct matrix *matrix, const struct algebra_options *options,
                           struct matrix *inverse);

agdmm_status matrix_is_singular(const struct matrix *matrix, const struct algebra_options *options,
                                bool *singular);

#endif
