/* The layout of matrices, and what can be done to one without arithmetic. */
#include "matrix/matrix.h"

#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "kernel/rows.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the layout is little-endian");

uint32_t matrix_entry_bits(const struct field *field)
{
    const uint32_t p = field->characteristic;
    if (p == 2)
        return 1;
    return p <= UINT8_MAX ? 8 : p <= UINT16_MAX ? 16 : 32;
}

size_t matrix_column_unit(const struct field *field)
{
    return 64 / matrix_entry_bits(field);
}

size_t matrix_row_bytes(const struct field *field, size_t cols)
{
    /* Not by dividing by the unit, which takes as long as the rest of a small product's set-up. */
    const size_t bits = matrix_entry_bits(field);
    const size_t words = size_add(size_multiply(cols / 64, bits), divide_up(cols % 64 * bits, 64));

    return size_multiply(words, sizeof(uint64_t));
}

size_t matrix_bytes(const struct field *field, size_t rows, size_t cols)
{
    return size_multiply(size_multiply(matrix_row_bytes(field, cols), rows), field->degree);
}

struct matrix matrix_over(const struct field *field, size_t rows, size_t cols, void *data)
{
    const size_t row_bytes = matrix_row_bytes(field, cols);
    return (struct matrix){.field = field,
                           .rows = rows,
                           .cols = cols,
                           .row_stride = row_bytes,
                           .plane_stride = rows * row_bytes,
                           .data = data};
}

agdmm_status matrix_new(const struct field *field, size_t rows, size_t cols, struct matrix *matrix)
{
    *matrix = (struct matrix){0};

    /* An empty matrix gets a word too, so that its rows have an address. */
    const size_t bytes = size_max(matrix_bytes(field, rows, cols), sizeof(uint64_t));
    void *data = memory_block(bytes);
    if (!data)
        return FAIL_WITHIN(AGDMM_NO_MEMORY, "a %zu x %zu matrix over %s", rows, cols, field->name);
    *matrix = matrix_over(field, rows, cols, data);
    matrix->owned_bytes = bytes;
    return AGDMM_OK;
}

void matrix_free(struct matrix *matrix)
{
    if (matrix->owned_bytes != 0)
        memory_block_free(matrix->data, matrix->owned_bytes);
    *matrix = (struct matrix){0};
}

struct matrix matrix_view(const struct matrix *matrix, size_t row, size_t col, size_t rows,
                          size_t cols)
{
    struct matrix view = *matrix;
    view.owned_bytes = 0;
    view.rows = row < matrix->rows ? size_min(rows, matrix->rows - row) : 0;
    view.cols = col < matrix->cols ? size_min(cols, matrix->cols - col) : 0;
    if (!matrix_is_empty(&view))
        view.data = matrix_row(matrix, 0, row) + matrix_row_bytes(matrix->field, col);
    return view;
}

struct matrix matrix_planes(const struct matrix *matrix, uint32_t first, const struct field *field)
{
    struct matrix view = *matrix;
    view.owned_bytes = 0;
    view.field = field;
    view.data = matrix_row(matrix, first, 0);
    return view;
}

uint32_t matrix_get(const struct matrix *matrix, size_t row, size_t col)
{
    const struct field *field = matrix->field;
    const uint32_t bits = matrix_entry_bits(field);
    const uint64_t mask = (UINT64_C(1) << bits) - 1;

    uint32_t element = 0;
    for (uint32_t plane = field->degree; plane-- > 0;) {
        uint64_t word;
        memcpy(&word, matrix_row(matrix, plane, row) + col * bits / 64 * 8, sizeof word);
        element = element * field->characteristic + (uint32_t)(word >> col * bits % 64 & mask);
    }
    return element;
}

void matrix_set(struct matrix *matrix, size_t row, size_t col, uint32_t element)
{
    const struct field *field = matrix->field;
    const size_t entry_bytes = matrix_entry_bits(field) / 8;

    for (uint32_t plane = 0; plane < field->degree; plane++) {
        uint8_t *entries = matrix_row(matrix, plane, row);
        const uint32_t residue = element % field->characteristic;
        element /= field->characteristic;
        if (entry_bytes == 0)
            entries[col / 8] =
                (uint8_t)((entries[col / 8] & ~(1U << col % 8)) | residue << col % 8);
        else
            memcpy(entries + col * entry_bytes, &residue, entry_bytes);
    }
}

void matrix_zero(struct matrix *matrix)
{
    if (matrix_is_empty(matrix))
        return;
    const size_t row_bytes = matrix_row_bytes(matrix->field, matrix->cols);
    for (uint32_t plane = 0; plane < matrix->field->degree; plane++)
        for (size_t row = 0; row < matrix->rows; row++)
            memset(matrix_row(matrix, plane, row), 0, row_bytes);
}

void matrix_copy(struct matrix *to, const struct matrix *from)
{
    if (matrix_is_empty(to))
        return;
    const size_t row_bytes = matrix_row_bytes(to->field, to->cols);
    for (uint32_t plane = 0; plane < to->field->degree; plane++)
        for (size_t row = 0; row < to->rows; row++)
            memcpy(matrix_row(to, plane, row), matrix_row(from, plane, row), row_bytes);
}

bool matrix_equal(const struct matrix *a, const struct matrix *b)
{
    if (!field_equal(a->field, b->field) || a->rows != b->rows || a->cols != b->cols)
        return false;
    if (matrix_is_empty(a))
        return true;

    const size_t row_bytes = matrix_row_bytes(a->field, a->cols);
    for (uint32_t plane = 0; plane < a->field->degree; plane++)
        for (size_t row = 0; row < a->rows; row++)
            if (memcmp(matrix_row(a, plane, row), matrix_row(b, plane, row), row_bytes) != 0)
                return false;
    return true;
}

static bool padding_is_zero(const uint8_t *row, size_t used_bits)
{
    if (used_bits % 64 == 0)
        return true;
    uint64_t last;
    memcpy(&last, row + used_bits / 64 * 8, sizeof last);
    return last >> used_bits % 64 == 0;
}

bool matrix_is_valid(const struct matrix *matrix)
{
    if (matrix_is_empty(matrix))
        return true;

    const struct field *field = matrix->field;
    const struct row_kernels *kernels = row_kernels();
    const uint32_t bits = matrix_entry_bits(field);
    for (uint32_t plane = 0; plane < field->degree; plane++) {
        for (size_t row = 0; row < matrix->rows; row++) {
            const uint8_t *entries = matrix_row(matrix, plane, row);
            if (bits > 1 &&
                kernels->largest(entries, bits / 8, matrix->cols) >= field->characteristic)
                return false;
            if (!padding_is_zero(entries, matrix->cols * bits))
                return false;
        }
    }
    return true;
}
