/*
 * Sums, products and powers of whole matrices. In this folder, operands have one field and shapes
 * that fit, and the last argument gets a new matrix, or {0} after a failure.
 */
#ifndef ALGEBRA_ARITHMETIC_H
#define ALGEBRA_ARITHMETIC_H

#include "matrix/multiply/multiply.h"

struct algebra_options {
    struct multiply_options work;
    bool verifies; /* every product, by Freivalds' test */
};

agdmm_status matrix_identity(const struct field *field, size_t size, struct matrix *identity);
bool matrix_is_identity(const struct matrix *matrix);

agdmm_status matrix_duplicate(const struct matrix *matrix, struct matrix *copy);

/* The sum of weights[i] times terms[i], for one term or more. */
agdmm_status matrix_weighted_sum(const uint32_t *weights, const struct matrix *terms, size_t count,
                                 struct matrix *sum);

agdmm_status matrix_product(const struct matrix *a, const struct matrix *b,
                            const struct algebra_options *options, struct matrix *product);

agdmm_status matrix_power(const struct matrix *base, uint64_t exponent,
                          const struct algebra_options *options, struct matrix *power);

/* Frees `matrix` and puts the product AB in its place. It may be A or B. */
agdmm_status matrix_replace_by_product(struct matrix *matrix, const struct matrix *a,
                                       const struct matrix *b,
                                       const struct algebra_options *options);

/* If the options ask for verification, fails unless C = AB. */
agdmm_status matrix_confirm_product(const struct matrix *a, const struct matrix *b,
                                    const struct matrix *c, const struct algebra_options *options);

/* Ends a function that makes a matrix: frees it if the status is a failure, and returns that. */
agdmm_status matrix_keep_if(agdmm_status status, struct matrix *matrix);

#endif
