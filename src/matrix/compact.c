#include "matrix/compact.h"

#include <string.h>

#include "base/sizes.h"

static uint32_t digit_bits(const struct field *field)
{
    return 32 - (uint32_t)__builtin_clz(field->characteristic - 1);
}

static size_t compact_row_bytes(const struct field *field, size_t cols)
{
    return divide_up(size_multiply(cols, digit_bits(field)), 8);
}

size_t compact_bytes(const struct field *field, size_t rows, size_t cols)
{
    return size_multiply(size_multiply(compact_row_bytes(field, cols), rows), field->degree);
}

static uint64_t low_bits(uint32_t count)
{
    return (UINT64_C(1) << count) - 1;
}

static uint64_t load_word(const uint8_t *bytes)
{
    uint64_t word;

    memcpy(&word, bytes, sizeof word);
    return word;
}

/*
 * The digits of a stored word are brought together in up to three steps, which close the gaps
 * within pairs of bytes, within pairs of 16-bit lanes, and between the two halves.
 */
struct digit_spacing {
    uint32_t word_bits; /* that the digits of one stored word take together */
    uint64_t stays[3];  /* in each step, the lower digits of each pair of lanes */
    uint32_t gap[3];    /* and how far the upper ones move */
};

static struct digit_spacing spacing_of(const struct field *field)
{
    static const uint64_t lane_pairs[] = {UINT64_C(0x0001000100010001), UINT64_C(0x100000001), 1};
    struct digit_spacing spacing = {.word_bits = digit_bits(field)};

    for (uint32_t step = 0, lane = 8; step < 3; step++, lane *= 2) {
        spacing.stays[step] = UINT64_MAX;
        if (lane < matrix_entry_bits(field))
            continue;
        spacing.stays[step] = lane_pairs[step] * low_bits(spacing.word_bits);
        spacing.gap[step] = lane - spacing.word_bits;
        spacing.word_bits *= 2;
    }
    return spacing;
}

static uint64_t close_gaps(const struct digit_spacing *spacing, uint64_t word, size_t step)
{
    return (word & spacing->stays[step]) | (word & ~spacing->stays[step]) >> spacing->gap[step];
}

static uint64_t open_gaps(const struct digit_spacing *spacing, uint64_t word, size_t step)
{
    return (word & spacing->stays[step]) | (word & ~spacing->stays[step]) << spacing->gap[step];
}

static void compact_row(struct digit_spacing spacing, const uint8_t *stored, size_t words,
                        uint8_t *bytes)
{
    uint64_t pending = 0; /* the bits of the last byte, if that is not full */

    for (size_t i = 0, bit = 0; i < words; i++, bit += spacing.word_bits) {
        uint64_t word = load_word(stored + 8 * i);
        word = close_gaps(&spacing, close_gaps(&spacing, close_gaps(&spacing, word, 0), 1), 2);

        const __uint128_t joined = (__uint128_t)word << bit % 8 | pending;
        memcpy(bytes + bit / 8, &(uint64_t){(uint64_t)joined}, sizeof word);
        pending = (uint64_t)(joined >> ((bit % 8 + spacing.word_bits) & ~(size_t)7));
        if (bit % 8 + spacing.word_bits > 64)
            bytes[bit / 8 + 8] = (uint8_t)pending;
    }
}

static void expand_row(struct digit_spacing spacing, const uint8_t *bytes, size_t bit, size_t words,
                       uint8_t *stored)
{
    for (size_t i = 0; i < words; i++, bit += spacing.word_bits) {
        uint64_t word = load_word(bytes + bit / 8) >> bit % 8;
        if (bit % 8 + spacing.word_bits > 64)
            word |= (uint64_t)bytes[bit / 8 + 8] << (64 - bit % 8);

        word &= low_bits(spacing.word_bits);
        word = open_gaps(&spacing, open_gaps(&spacing, open_gaps(&spacing, word, 2), 1), 0);
        memcpy(stored + 8 * i, &word, sizeof word);
    }
}

/* Over GF(2), GF(251) and GF(65521), for instance, only the padding differs. */
static bool is_stored_compactly(const struct field *field)
{
    return digit_bits(field) == matrix_entry_bits(field);
}

bool compact_is_canonical(const struct field *field, size_t cols)
{
    return is_stored_compactly(field) &&
           compact_row_bytes(field, cols) == matrix_row_bytes(field, cols);
}

void matrix_compact(const struct matrix *matrix, uint8_t *bytes)
{
    const struct field *field = matrix->field;
    const size_t row_bytes = compact_row_bytes(field, matrix->cols);
    const size_t words = matrix_row_bytes(field, matrix->cols) / 8;
    const bool is_copy = is_stored_compactly(field);
    const struct digit_spacing spacing = spacing_of(field);

    for (uint32_t plane = 0; plane < field->degree; plane++) {
        for (size_t row = 0; row < matrix->rows; row++, bytes += row_bytes) {
            if (is_copy)
                memcpy(bytes, matrix_row(matrix, plane, row), row_bytes);
            else
                compact_row(spacing, matrix_row(matrix, plane, row), words, bytes);
        }
    }
}

void matrix_expand(const uint8_t *bytes, size_t rows, size_t cols, size_t row, size_t col,
                   struct matrix *into)
{
    const struct field *field = into->field;
    const size_t row_bytes = compact_row_bytes(field, cols);
    const size_t first_bit = col * digit_bits(field);
    const size_t words = matrix_row_bytes(field, into->cols) / 8;
    const uint32_t last_bits = (uint32_t)(into->cols * matrix_entry_bits(field) % 64);
    const bool is_copy = is_stored_compactly(field);
    const struct digit_spacing spacing = spacing_of(field);

    for (uint32_t plane = 0; plane < field->degree; plane++) {
        for (size_t i = 0; i < into->rows; i++) {
            const uint8_t *from = bytes + (plane * rows + row + i) * row_bytes;
            uint8_t *to = matrix_row(into, plane, i);
            if (is_copy)
                memcpy(to, from + first_bit / 8, 8 * words);
            else
                expand_row(spacing, from, first_bit, words, to);

            /* The last word has run into the next row. */
            if (last_bits > 0) {
                const uint64_t last = load_word(to + 8 * (words - 1)) & low_bits(last_bits);
                memcpy(to + 8 * (words - 1), &last, sizeof last);
            }
        }
    }
}
