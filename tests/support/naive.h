/*
 * Schoolbook arithmetic and random cases for the tests. The arithmetic shares nothing with src/:
 * it reads a field's characteristic and modulus, and a matrix's bytes. Whatever cannot be done
 * fails the test. Release matrices with matrix_free() and fields with field_release().
 */
#ifndef TESTS_SUPPORT_NAIVE_H
#define TESTS_SUPPORT_NAIVE_H

#include "matrix/matrix.h"

uint32_t naive_add(const struct field *field, uint32_t a, uint32_t b);
uint32_t naive_multiply(const struct field *field, uint32_t a, uint32_t b);

uint32_t naive_get(const struct matrix *matrix, size_t row, size_t col);
void naive_set(struct matrix *matrix, size_t row, size_t col, uint32_t element);

struct matrix naive_product(const struct matrix *a, const struct matrix *b);

/* Fails the test at the first entry that differs, or if `actual` has anything in its padding. */
void assert_same_matrix(const struct matrix *actual, const struct matrix *expected);

/* Fails the test unless C = AB. */
void assert_product(const struct matrix *c, const struct matrix *a, const struct matrix *b);

/* With Conway's modulus. */
const struct field *test_field(uint32_t order);

/* One of some forty fields of every kind, a few of them with other moduli than Conway's. */
const struct field *test_random_field(struct random *random);

/* From 0 to `most`, and often 0, 1, or next to a multiple of 8 or 64. */
size_t test_random_size(struct random *random, size_t most);

/* Mostly uniform; at times sparse, or crowded with the largest element to provoke overflow. */
struct matrix test_random_matrix(struct random *random, const struct field *field, size_t rows,
                                 size_t cols);

/* Every entry is `element`. */
struct matrix test_constant_matrix(const struct field *field, size_t rows, size_t cols,
                                   uint32_t element);

/* Random bytes, padding included: for outputs, which must be overwritten. */
struct matrix test_noise_matrix(struct random *random, const struct field *field, size_t rows,
                                size_t cols);

#endif
