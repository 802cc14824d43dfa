/*
 * The compact form of a matrix, for files and the wire: each digit takes ceil(log2 p) bits, the
 * first column in the lowest ones. Planes and rows follow each other as in the canonical layout,
 * but a row is padded only to a whole byte.
 */
#ifndef MATRIX_COMPACT_H
#define MATRIX_COMPACT_H

#include "matrix/matrix.h"

enum {
    COMPACT_SLACK_BYTES = 8 /* after the form, which these functions may read or overwrite */
};

/* SIZE_MAX if it overflows. */
size_t compact_bytes(const struct field *field, size_t rows, size_t cols);

/* Whether the compact form of such rows is their canonical layout. */
bool compact_is_canonical(const struct field *field, size_t cols);

void matrix_compact(const struct matrix *matrix, uint8_t *bytes);

/*
 * Fills `into` from the compact form of a `rows` x `cols` matrix, from its entry (row, col) on.
 * The window follows the rule for views. Bytes from outside need matrix_is_valid afterwards.
 */
void matrix_expand(const uint8_t *bytes, size_t rows, size_t cols, size_t row, size_t col,
                   struct matrix *into);

#endif
