/*
 * Kernels for GF(5) and GF(7) by the method of the Four Russians, for the vectors of the including
 * file. A table holds all combinations of two rows of B, with two entries to a byte, and the
 * matching pair of entries in a row of A says which one to add. Each step builds as many tables as
 * fit the first-level cache, and then runs down a tall tile.
 *
 * A nibble has room for a sum of three residues of 5, or two of 7. Each such group is then added
 * to two vectors of bytes, once as it is and once shifted down by a nibble. Nothing is masked, and
 * the bytes overflow. But the four nibbles of a 16-bit lane leave
 *
 *     plain:    low byte  n0 + 16 n1     high byte  n2 + 16 n3
 *     shifted:  low byte  n1 + 16 n2     high byte  n3
 *
 * modulo 256, from which their four sums follow as long as each is below 256.
 */
#ifndef KERNEL_TEMPLATES_NIBBLES_INC
#define KERNEL_TEMPLATES_NIBBLES_INC

#include "base/sizes.h"
#include "kernel/templates/vector.h"

enum {
    NIBBLE_ENTRY_BYTES = 64,
    NIBBLE_VECTORS = NIBBLE_ENTRY_BYTES / VECTOR_BYTES,
    NIBBLE_COLS = 2 * NIBBLE_ENTRY_BYTES, /* the first half in the low nibbles */
    NIBBLE_ROW_STEP = 16,
    NIBBLE_TILE_ROWS = 2048
};

/* The tables of a step take 25 KiB. */
#define NIBBLE_TABLES(p) ((size_t)((p) == 5 ? 16 : 8))
#define NIBBLE_GROUP(p) ((size_t)15 / ((p)-1))

/* A byte of the packed A is an offset into a table, in units of so many bytes. */
#define NIBBLE_UNIT(p) ((size_t)((p) == 5 ? 8 : 16))

/* Sums that are folded after so many steps stay below 256: 30 + 3 * 64, and 45 + 4 * 48. */
#define NIBBLE_SAFE_STEPS(p) ((size_t)((p) == 5 ? 3 : 4))

/* With room for any offset that a byte holds, so that no unreduced entry reads outside. */
#define NIBBLE_ROOM(p) (NIBBLE_TABLES(p) * (p) * (p)*NIBBLE_ENTRY_BYTES + 257 * 64)

/* Sums as the comment at the top describes them, or apart: of the low and of the high nibbles. */
struct nibble_sums {
    vector_u8 plain;
    vector_u8 shifted;
};

/* A is packed as [step][row][table]. The entries of a pair are NIBBLE_TABLES columns apart. */
SPECIALIZED void nibble_pack_a(const struct block *block, size_t row, const uint8_t *stored,
                               size_t stride, uint32_t prime)
{
    const size_t count = NIBBLE_TABLES(prime);
    const size_t steps = block->steps;
    const size_t rows = block->rows;
    uint8_t *a = (uint8_t *)block->a + row * count;

    for (size_t step = 0; step < steps; step++, stored += 2 * count, a += rows * count) {
        UNROLLED
        for (size_t i = 0; i < NIBBLE_ROW_STEP; i++) {
            UNROLLED
            for (size_t table = 0; table < count; table += sizeof(uint64_t)) {
                uint64_t first;
                uint64_t second;

                memcpy(&first, stored + i * stride + table, sizeof first);
                memcpy(&second, stored + i * stride + count + table, sizeof second);
                first = (first + prime * second) * (NIBBLE_ENTRY_BYTES / NIBBLE_UNIT(prime));
                memcpy(a + i * count + table, &first, sizeof first);
            }
        }
    }
}

/* B is packed as [tile][row][vector]. */
SPECIALIZED void nibble_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                               size_t stride, uint32_t prime)
{
    const size_t depth = 2 * NIBBLE_TABLES(prime);

    for (size_t tile = 0; tile < block->cols / NIBBLE_COLS; tile++) {
        vector *b = (vector *)block->b + (tile * block->steps + step) * depth * NIBBLE_VECTORS;
        const uint8_t *low = stored + tile * NIBBLE_COLS;

        for (size_t row = 0; row < depth; row++, low += stride) {
            UNROLLED
            for (size_t at = 0; at < NIBBLE_ENTRY_BYTES; at += VECTOR_BYTES)
                *b++ = vector_load(low + at) |
                       (vector)((vector_u16)vector_load(low + NIBBLE_ENTRY_BYTES + at) << 4);
        }
    }
}

/* Adding 8 - p sets the top bit of just those nibbles that have reached the prime. */
SPECIALIZED vector nibble_add(vector a, vector b, uint32_t prime)
{
    const vector_u16 sum = (vector_u16)a + (vector_u16)b;
    const vector_u16 reached = (sum + (uint16_t)(0x1111 * (8 - prime))) >> 3 & 0x1111;

    return (vector)(sum - reached * (uint16_t)prime);
}

SPECIALIZED void nibble_build(vector *restrict tables, const vector *restrict b, uint32_t prime)
{
    const size_t count = NIBBLE_TABLES(prime);

    for (size_t table = 0; table < count; table++) {
        for (size_t i = 0; i < NIBBLE_VECTORS; i++) {
            vector *entry = tables + table * prime * prime * NIBBLE_VECTORS + i;
            const vector first = b[table * NIBBLE_VECTORS + i];
            const vector second = b[(count + table) * NIBBLE_VECTORS + i];
            vector line[7] = {{0}};

            UNROLLED
            for (size_t x = 1; x < prime; x++)
                line[x] = nibble_add(line[x - 1], first, prime);
            for (size_t y = 0; y < prime; y++) {
                UNROLLED
                for (size_t x = 0; x < prime; x++, entry += NIBBLE_VECTORS) {
                    *entry = line[x];
                    line[x] = nibble_add(line[x], second, prime);
                }
            }
        }
    }
}

SPECIALIZED vector_u8 times_16(vector_u8 bytes)
{
    return (vector_u8)((vector_u16)bytes << 4) & 0xf0;
}

/* What the high byte of each lane of `low` leaves in the low byte when it is shifted down. */
SPECIALIZED vector_u8 spill_of(vector_u8 low)
{
    return (vector_u8)((vector_u16)low >> 4 & 0x00f0);
}

/* A congruent byte: at most 30 for the prime 5, and 45 for 7. */
SPECIALIZED vector_u8 nibble_fold(vector_u8 sums, uint32_t prime)
{
    const vector_u8 sixteens = (vector_u8)((vector_u16)sums >> 4) & 15;

    return (sums & 15) + (prime == 5 ? sixteens : sixteens + sixteens);
}

/* Gives the folded sums of the low nibbles, and those of the high ones in *high. */
SPECIALIZED vector_u8 nibble_separate(struct nibble_sums sums, vector_u8 *high, uint32_t prime)
{
    const vector_u8 whole_high = sums.shifted - spill_of(sums.plain);

    *high = nibble_fold(whole_high, prime);
    return nibble_fold(sums.plain - times_16(whole_high), prime);
}

SPECIALIZED struct nibble_sums nibble_shrink(struct nibble_sums sums, uint32_t prime)
{
    vector_u8 high;
    const vector_u8 low = nibble_separate(sums, &high, prime);

    return (struct nibble_sums){low + times_16(high), high + spill_of(low)};
}

SPECIALIZED void nibble_look_up(struct nibble_sums *restrict row, const uint8_t *restrict tables,
                                const uint8_t *offsets, bool shrink, uint32_t prime)
{
    const size_t count = NIBBLE_TABLES(prime);
    struct nibble_sums sums[NIBBLE_VECTORS];
    vector_u8 group[NIBBLE_VECTORS];

    UNROLLED
    for (size_t i = 0; i < NIBBLE_VECTORS; i++)
        sums[i] = row[i];
    UNROLLED
    for (size_t table = 0; table < count; table++) {
        const vector *entry = (const vector *)(tables + table * prime * prime * NIBBLE_ENTRY_BYTES +
                                               byte_of_word(offsets, table) * NIBBLE_UNIT(prime));
        const size_t place = table % NIBBLE_GROUP(prime);

        UNROLLED
        for (size_t i = 0; i < NIBBLE_VECTORS; i++) {
            group[i] = place == 0 ? (vector_u8)entry[i] : group[i] + (vector_u8)entry[i];
            if (place + 1 == NIBBLE_GROUP(prime) || table + 1 == count) {
                sums[i].plain += group[i];
                sums[i].shifted += (vector_u8)((vector_u16)group[i] >> 4);
            }
        }
    }
    UNROLLED
    for (size_t i = 0; i < NIBBLE_VECTORS; i++)
        row[i] = shrink ? nibble_shrink(sums[i], prime) : sums[i];
}

/* In the workspace, a tile's sums follow the tables. */
SPECIALIZED struct nibble_sums *nibble_tile(const struct block *block, uint32_t prime)
{
    return (struct nibble_sums *)((uint8_t *)block->workspace + NIBBLE_ROOM(prime));
}

SPECIALIZED void nibble_run_down(const struct block *block, const uint8_t *a, size_t rows,
                                 bool shrink, uint32_t prime)
{
    const size_t step_bytes = block->rows * NIBBLE_TABLES(prime);
    const uint8_t *tables = block->workspace;
    struct nibble_sums *sums = nibble_tile(block, prime);

    for (size_t i = 0; i < rows; i++, a += NIBBLE_TABLES(prime)) {
        __builtin_prefetch(a + step_bytes, 0, 2);
        nibble_look_up(sums + i * NIBBLE_VECTORS, tables, a, shrink, prime);
    }
}

SPECIALIZED void nibble_accumulate(const struct block *block, size_t row, size_t col,
                                   uint32_t prime)
{
    const size_t rows = size_min(NIBBLE_TILE_ROWS, block->rows - row);
    const size_t count = NIBBLE_TABLES(prime);
    const size_t step_vectors = 2 * count * NIBBLE_VECTORS;
    const vector *b = (vector *)block->b + col / NIBBLE_COLS * block->steps * step_vectors;

    memset(nibble_tile(block, prime), 0, rows * NIBBLE_COLS);
    for (size_t step = 0; step < block->steps; step++) {
        const uint8_t *a = (const uint8_t *)block->a + (step * block->rows + row) * count;

        nibble_build(block->workspace, b + step * step_vectors, prime);
        if ((step + 1) % NIBBLE_SAFE_STEPS(prime) == 0)
            nibble_run_down(block, a, rows, true, prime);
        else
            nibble_run_down(block, a, rows, false, prime);
    }
}

/* A second fold leaves at most 15 for the prime 5, and 17 for 7: less than four times either. */
SPECIALIZED vector nibble_reduce(vector_u8 folded, uint32_t prime)
{
    vector_u8 entries = nibble_fold(folded, prime);

    entries -= (vector_u8)(entries >= (uint8_t)(2 * prime)) & (uint8_t)(2 * prime);
    entries -= (vector_u8)(entries >= (uint8_t)prime) & (uint8_t)prime;
    return (vector)entries;
}

SPECIALIZED void nibble_read_out(const struct block *block, size_t row, uint8_t *tile,
                                 uint32_t prime)
{
    const struct nibble_sums *sums =
        nibble_tile(block, prime) + row % NIBBLE_TILE_ROWS * NIBBLE_VECTORS;

    for (size_t i = 0; i < NIBBLE_ROW_STEP; i++, tile += NIBBLE_COLS) {
        for (size_t at = 0; at < NIBBLE_ENTRY_BYTES; at += VECTOR_BYTES) {
            vector_u8 high;
            const vector_u8 low = nibble_separate(*sums++, &high, prime);

            vector_store(tile + at, nibble_reduce(low, prime));
            vector_store(tile + NIBBLE_ENTRY_BYTES + at, nibble_reduce(high, prime));
        }
    }
}

/* The compiler makes a copy of each loop for each prime. */
#define FOR_FIVE_OR_SEVEN(function, block, ...)                                                    \
    ((block)->prime == 5 ? function(block, __VA_ARGS__, 5) : function(block, __VA_ARGS__, 7))

static void nibbles_pack_a(const struct block *block, size_t row, const uint8_t *stored,
                           size_t stride)
{
    FOR_FIVE_OR_SEVEN(nibble_pack_a, block, row, stored, stride);
}

static void nibbles_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                           size_t stride)
{
    FOR_FIVE_OR_SEVEN(nibble_pack_b, block, step, stored, stride);
}

static void nibbles_accumulate(const struct block *block, size_t row, size_t col)
{
    FOR_FIVE_OR_SEVEN(nibble_accumulate, block, row, col);
}

static void nibbles_multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    (void)col;
    FOR_FIVE_OR_SEVEN(nibble_read_out, block, row, tile);
}

#define NIBBLE_KERNEL(kernel_name, kernel_family, p)                                               \
    {                                                                                              \
        .name = (kernel_name), .family = (kernel_family), .is_not_inherited = VECTOR_BYTES == 16,  \
        .least_prime = (p), .greatest_prime = (p), .row_step = NIBBLE_ROW_STEP,                    \
        .depth_step = 2 * NIBBLE_TABLES(p), .col_step = NIBBLE_COLS,                               \
        .tile_rows = NIBBLE_TILE_ROWS, .tile_cols = NIBBLE_COLS, .block_rows = NIBBLE_TILE_ROWS,   \
        .block_depth = 4096, .block_cols = 512, .sweep_cols = NIBBLE_COLS,                         \
        .a_step_bytes = NIBBLE_TABLES(p),                                                          \
        .b_step_bytes = 2 * NIBBLE_TABLES(p) * NIBBLE_ENTRY_BYTES,                                 \
        .workspace_bytes = NIBBLE_ROOM(p), .workspace_row_bytes = NIBBLE_COLS,                     \
        .pack_a = nibbles_pack_a, .pack_b = nibbles_pack_b, .accumulate = nibbles_accumulate,      \
        .multiply = nibbles_multiply,                                                              \
    }

#endif
