/*
 * Transposes each plane by square tiles. A tile is copied into the cache, its words are transposed
 * within their little squares, and those squares change places on the way out.
 */
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "kernel/rows.h"
#include "matrix/matrix.h"

struct transpose_tile {
    const struct row_kernels *kernels;
    size_t side; /* in entries */
    uint64_t *words;
};

static void transpose_tile(const struct transpose_tile *tile, const struct matrix *from,
                           struct matrix *to, uint32_t plane)
{
    const size_t unit = matrix_column_unit(from->field);
    const size_t from_bytes = matrix_row_bytes(from->field, from->cols);
    const size_t squares_down = divide_up(from->rows, unit);
    const size_t stride = round_up(from_bytes, 64) / sizeof(uint64_t);

    /* A cache line more between the bands of squares keeps them out of each other's cache sets. */
    const size_t band = unit * stride + 8;

    for (size_t square = 0; square < squares_down; square++) {
        uint64_t *words = tile->words + square * band;
        for (size_t i = 0; i < unit; i++) {
            const size_t row = square * unit + i;
            if (row < from->rows)
                memcpy(words + i * stride, matrix_row(from, plane, row), from_bytes);
            else
                memset(words + i * stride, 0, from_bytes);
        }
        tile->kernels->transpose_squares(words, stride, matrix_entry_bits(from->field));
    }

    for (size_t row = 0; row < to->rows; row++) {
        const uint64_t *words = tile->words + row % unit * stride + row / unit;
        uint8_t *out = matrix_row(to, plane, row);
        for (size_t square = 0; square < squares_down; square++)
            memcpy(out + square * sizeof *words, words + square * band, sizeof *words);
    }
}

static void transpose_plane(const struct transpose_tile *tile, const struct matrix *matrix,
                            struct matrix *transpose, uint32_t plane)
{
    for (size_t col = 0; col < matrix->cols; col += tile->side) {
        for (size_t row = 0; row < matrix->rows; row += tile->side) {
            const struct matrix from = matrix_view(matrix, row, col, tile->side, tile->side);
            struct matrix to = matrix_view(transpose, col, row, tile->side, tile->side);
            transpose_tile(tile, &from, &to, plane);
        }
    }
}

agdmm_status matrix_transpose_into(struct matrix *to, const struct matrix *from)
{
    const struct field *field = from->field;
    if (matrix_is_empty(from))
        return AGDMM_OK;

    /* At most 256 KiB, with rows of several cache lines. */
    const uint32_t bits = matrix_entry_bits(field);
    struct transpose_tile tile = {.kernels = row_kernels(),
                                  .side = bits == 1   ? 1024
                                          : bits == 8 ? 512
                                                      : 256};
    const size_t unit = matrix_column_unit(field);
    const size_t bytes = divide_up(size_min(tile.side, from->rows), unit) *
                         (unit * matrix_row_bytes(field, tile.side) + 64);
    tile.words = memory_block(bytes);
    if (!tile.words)
        return AGDMM_NO_MEMORY;

    for (uint32_t plane = 0; plane < field->degree; plane++)
        transpose_plane(&tile, from, to, plane);
    memory_block_free(tile.words, bytes);
    return AGDMM_OK;
}

agdmm_status matrix_transpose(const struct matrix *matrix, struct matrix *transpose)
{
    TRY(matrix_new(matrix->field, matrix->cols, matrix->rows, transpose));
    const agdmm_status status = matrix_transpose_into(transpose, matrix);
    if (status != AGDMM_OK)
        matrix_free(transpose);
    return status;
}
