/*
 * Packed matrices. A matrix over GF(p^k) is k planes over GF(p): plane i holds the coefficients
 * of x^i. An entry of a plane is a reduced residue in 1 bit (p = 2, the first column in the lowest
 * bit) or in 8, 16 or 32 bits, little-endian. Rows are padded with zeros to whole 64-bit words.
 *
 * In the canonical layout rows and planes follow each other without gaps. It is the same in
 * memory, in shared memory, on the wire and on disk.
 */
#ifndef MATRIX_MATRIX_H
#define MATRIX_MATRIX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/random.h"
#include "field/field.h"
#include "matrix/shape.h"

/* Passed by value. {0} is safe to free. The field must outlive the matrix. */
struct matrix {
    const struct field *field;
    size_t rows;
    size_t cols;
    size_t row_stride;   /* bytes */
    size_t plane_stride; /* bytes */
    uint8_t *data;       /* aligned to 8 bytes */
    size_t owned_bytes;  /* 0 in a view */
};

/* 1, 8, 16 or 32. */
uint32_t matrix_entry_bits(const struct field *field);

/* The entries in a 64-bit word. Views cut columns at multiples of this. */
size_t matrix_column_unit(const struct field *field);

/* The bytes in one row of one plane, padding included. */
size_t matrix_row_bytes(const struct field *field, size_t cols);

/* The size of the canonical layout, or SIZE_MAX if that overflows. */
size_t matrix_bytes(const struct field *field, size_t rows, size_t cols);

/* A zero matrix in the canonical layout. */
agdmm_status matrix_new(const struct field *field, size_t rows, size_t cols, struct matrix *matrix);
void matrix_free(struct matrix *matrix);

/* A view of the caller's memory, in the canonical layout. */
struct matrix matrix_over(const struct field *field, size_t rows, size_t cols, void *data);

/*
 * A view of a window, clipped to the matrix, and so perhaps empty. `col` is a multiple of the
 * column unit; so is `cols`, unless the window reaches the last column.
 */
struct matrix matrix_view(const struct matrix *matrix, size_t row, size_t col, size_t rows,
                          size_t cols);

/* The planes from `first` on, as a view over `field`, which has the same characteristic. */
struct matrix matrix_planes(const struct matrix *matrix, uint32_t first, const struct field *field);

static inline uint8_t *matrix_row(const struct matrix *matrix, uint32_t plane, size_t row)
{
    return matrix->data + plane * matrix->plane_stride + row * matrix->row_stride;
}

static inline bool matrix_is_empty(const struct matrix *matrix)
{
    return matrix->rows == 0 || matrix->cols == 0;
}

uint32_t matrix_get(const struct matrix *matrix, size_t row, size_t col);
void matrix_set(struct matrix *matrix, size_t row, size_t col, uint32_t element);

/*
 * Move `count` element numbers of `width` bytes (1, 2 or 4; any alignment) into or out of a row,
 * near memory speed. `col` and `count` follow the rule for views. Numbers are below the order.
 */
void matrix_pack_row(struct matrix *matrix, size_t row, size_t col, size_t count,
                     const void *elements, size_t width);
void matrix_unpack_row(const struct matrix *matrix, size_t row, size_t col, size_t count,
                       void *elements, size_t width);

void matrix_zero(struct matrix *matrix);

/* Between matrices of one shape. */
void matrix_copy(struct matrix *to, const struct matrix *from);

bool matrix_equal(const struct matrix *a, const struct matrix *b);

/* Whether every residue is reduced and all padding is zero: the test for bytes from outside. */
bool matrix_is_valid(const struct matrix *matrix);

/* Uniform entries. One seed gives one matrix on every machine and in every release. */
void matrix_randomize(struct matrix *matrix, uint64_t seed);

/* The same, from a generator of the caller's. */
void matrix_draw(struct matrix *matrix, struct random *random);

/* Draws the rows of a matrix with `cols` columns, and keeps only the window from `col` on. */
void matrix_draw_window(struct matrix *window, size_t col, size_t cols, struct random *random);

/* Makes a new matrix. */
agdmm_status matrix_transpose(const struct matrix *matrix, struct matrix *transpose);

/* Overwrites a matrix or a view of the transposed shape, which does not overlap `from`. */
agdmm_status matrix_transpose_into(struct matrix *to, const struct matrix *from);

#endif
