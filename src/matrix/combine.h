/* Linear combinations of matrices: all of the arithmetic in encoding and decoding. */
#ifndef MATRIX_COMBINE_H
#define MATRIX_COMBINE_H

#include "matrix/matrix.h"

/*
 * Overwrites outputs[i], padding included, with the sum of coefficients[i * source_count + j]
 * times sources[j]. Shapes may differ: a source is cropped, or extended by zeros, to fit each
 * output. A source whose coefficients are all zero is not read. No output overlaps a source,
 * and there are at most 32768 sources.
 */
agdmm_status matrix_combine(struct matrix *outputs, size_t output_count,
                            const uint32_t *coefficients, const struct matrix *sources,
                            size_t source_count, uint32_t threads);

/* Adds `term` to a matrix of the same shape, which it does not overlap. */
void matrix_add(struct matrix *sum, const struct matrix *term);

/*
 * For planning: about how long one thread takes to add a general multiple of such a matrix to one
 * output. Each further output of the same call takes about a quarter of that.
 */
double combine_seconds(const struct field *field, size_t rows, size_t cols);

#endif
