/*
 * Seeded random matrices. Manifests name operands by their seed, so the sequence of draws made
 * here is a stored format, and must not change.
 */
#include <string.h>

#include "base/sizes.h"
#include "matrix/matrix.h"

enum {
    PIECE_WORDS = 1024
};

/*
 * One 64-bit draw gives several residues, as the leading base-p digits of a fraction. Lemire's
 * rejection of a few fractions makes them exactly uniform; p^size < 2^58 keeps it rare.
 */
struct draw_batch {
    uint32_t p;
    size_t size;
    uint64_t outcomes;
    uint64_t reject_below;
};

static struct draw_batch batch_for(uint32_t p)
{
    struct draw_batch batch = {.p = p, .outcomes = 1};
    for (; batch.outcomes < (UINT64_C(1) << 58) / p; batch.size++)
        batch.outcomes *= p;
    batch.reject_below = -batch.outcomes % batch.outcomes;
    return batch;
}

static inline void draw_residues(struct random *random, struct draw_batch batch, uint8_t *row,
                                 size_t cols, size_t entry_bytes)
{
    for (size_t col = 0; col < cols;) {
        uint64_t fraction = random_next(random);
        if (fraction * batch.outcomes < batch.reject_below)
            continue;
        for (const size_t end = size_min(cols, col + batch.size); col < end; col++) {
            const __uint128_t scaled = (__uint128_t)fraction * batch.p;
            const uint32_t residue = (uint32_t)(scaled >> 64);
            memcpy(row + col * entry_bytes, &residue, entry_bytes);
            fraction = (uint64_t)scaled;
        }
    }
}

static void draw_bits(struct random *random, uint8_t *row, size_t cols)
{
    for (size_t col = 0; col < cols; col += 64) {
        uint64_t word = random_next(random);
        if (cols - col < 64)
            word &= (UINT64_C(1) << (cols - col)) - 1;
        memcpy(row + col / 8, &word, sizeof word);
    }
}

static void draw_row(struct random *random, struct draw_batch batch, uint32_t bits, uint8_t *row,
                     size_t cols)
{
    if (bits == 1)
        draw_bits(random, row, cols);
    else if (bits == 8)
        draw_residues(random, batch, row, cols, 1);
    else if (bits == 16)
        draw_residues(random, batch, row, cols, 2);
    else
        draw_residues(random, batch, row, cols, 4);
}

void matrix_draw(struct matrix *matrix, struct random *random)
{
    if (matrix_is_empty(matrix))
        return;

    const struct field *field = matrix->field;
    const size_t last_word = matrix_row_bytes(field, matrix->cols) - sizeof(uint64_t);
    const struct draw_batch batch = batch_for(field->characteristic);

    for (size_t row = 0; row < matrix->rows; row++) {
        for (uint32_t plane = 0; plane < field->degree; plane++) {
            uint8_t *entries = matrix_row(matrix, plane, row);
            memset(entries + last_word, 0, sizeof(uint64_t));
            draw_row(random, batch, matrix_entry_bits(field), entries, matrix->cols);
        }
    }
}

/* A row is drawn in pieces of whole batches and whole words, which leaves the sequence the same. */
static void draw_window_row(struct matrix *window, uint8_t *entries, size_t col, size_t cols,
                            struct random *random)
{
    const struct field *field = window->field;
    const struct draw_batch batch = batch_for(field->characteristic);
    const size_t step = PIECE_WORDS / batch.size * batch.size * matrix_column_unit(field);
    uint64_t piece[PIECE_WORDS];

    for (size_t first = 0; first < cols; first += step) {
        const size_t count = size_min(cols - first, step);
        const size_t start = size_max(first, col);
        const size_t end = size_min(first + count, col + window->cols);

        piece[matrix_row_bytes(field, count) / sizeof *piece - 1] = 0;
        draw_row(random, batch, matrix_entry_bits(field), (uint8_t *)piece, count);
        if (start < end)
            memcpy(entries + matrix_row_bytes(field, start - col),
                   (const uint8_t *)piece + matrix_row_bytes(field, start - first),
                   matrix_row_bytes(field, end - start));
    }
}

void matrix_draw_window(struct matrix *window, size_t col, size_t cols, struct random *random)
{
    if (window->cols == cols) {
        matrix_draw(window, random);
        return;
    }
    for (size_t row = 0; row < window->rows; row++)
        for (uint32_t plane = 0; plane < window->field->degree; plane++)
            draw_window_row(window, matrix_row(window, plane, row), col, cols, random);
}

void matrix_randomize(struct matrix *matrix, uint64_t seed)
{
    struct random random = random_seeded(seed);
    matrix_draw(matrix, &random);
}
