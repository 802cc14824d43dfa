/*
 * Kernels for GF(2), GF(3) and GF(7) by the method of the Four Russians, for the vectors of the
 * including file. A table holds all combinations of a few rows of B, and the matching entries of a
 * row of A, read as digits, say which one to add. Each step builds as many tables as fit the
 * first-level cache, and then runs down a tall tile.
 *
 * Odd primes are bit-sliced: a vector holds one bit of many entries. GF(3) has a short circuit of
 * its own. A sum modulo 7 is a three-bit sum whose carry comes round again. The carry out of one
 * addition is kept as the carry into the next, so an addition is three full adders, and nothing
 * ever overflows. That beats nibbles.inc only with AVX-512, where an adder is two instructions.
 */
#ifndef KERNEL_TEMPLATES_TABLES_INC
#define KERNEL_TEMPLATES_TABLES_INC

#include "base/sizes.h"
#include "kernel/templates/vector.h"

enum {
    VECTOR_BITS = 8 * VECTOR_BYTES,
    TABLE_MOST_VECTORS = 4,
    TABLE_MOST_COUNT = 8,
    TABLE_ROW_STEP = 16,
    TABLE_TILE_ROWS = 2048
};

/* NOLINTBEGIN(bugprone-branch-clone): two columns of the table below may be equal. */
#define BY_PRIME(p, for_2, for_3, for_7) ((p) == 2 ? (for_2) : (p) == 3 ? (for_3) : (for_7))
#define BY_WIDTH(for_16, for_32, for_64)                                                           \
    (VECTOR_BYTES == 16 ? (for_16) : VECTOR_BYTES == 32 ? (for_32) : (for_64))
/* NOLINTEND(bugprone-branch-clone) */
#define SIZE_BY_PRIME(...) ((size_t)BY_PRIME(__VA_ARGS__))

/*
 * The parameters. BY_WIDTH gives one for vectors of 16, 32 and 64 bytes.
 *
 *   DIGITS        the rows of B that a table combines
 *   ENTRIES       in a table: p^DIGITS
 *   VECTORS       in an entry: one for each bit of an element, or over GF(2) one cache line
 *   COLS          the columns of B in an entry
 *   COUNT         the tables of a step, which take 41 KiB at the most
 *   CARRIES       the vectors that the sum for a row of the tile has beyond an entry's
 *   ROWS_AT_ONCE  how many such sums the registers hold
 *
 * The last two are the members of those names in struct kernel.
 */
/* clang-format off */
/*                                              GF(2)              GF(3)              GF(7)      */
#define TABLE_DIGITS(p)       SIZE_BY_PRIME(p,  6,                 4,                 2)
#define TABLE_ENTRIES(p)      SIZE_BY_PRIME(p,  64,                81,                49)
#define TABLE_VECTORS(p)      SIZE_BY_PRIME(p,  BY_WIDTH(4, 2, 1), 2,                 3)
#define TABLE_COLS(p)         SIZE_BY_PRIME(p,  512,               VECTOR_BITS,       VECTOR_BITS)
#define TABLE_COUNT(p)        SIZE_BY_PRIME(p,  8,                 BY_WIDTH(8, 8, 4), 4)
#define TABLE_CARRIES(p)      SIZE_BY_PRIME(p,  0,                 0,                 1)
#define TABLE_ROWS_AT_ONCE(p) SIZE_BY_PRIME(p,  BY_WIDTH(2, 4, 4), BY_WIDTH(2, 2, 4), 2)
#define TABLE_BLOCK_DEPTH(p)  SIZE_BY_PRIME(p,  171 * 48,          4096,              4096)
#define TABLE_BLOCK_COLS(p)   SIZE_BY_PRIME(p,  2048,              512,               512)
/* clang-format on */

#define TABLE_DEPTH(p) (TABLE_COUNT(p) * TABLE_DIGITS(p))
#define TABLE_A_BYTES(p) (TABLE_COUNT(p) * ((p) == 2 ? 1 : sizeof(uint16_t)))
#define TABLE_SUM_VECTORS(p) (TABLE_VECTORS(p) + TABLE_CARRIES(p))

/* In vectors: room for any index that a byte holds, so that no unreduced entry reads outside. */
#define TABLE_ROOM(p) ((TABLE_COUNT(p) * TABLE_ENTRIES(p) + 256) * TABLE_VECTORS(p))

/* Where one step of the rows from `row` on lies in the packed A, which is [step][row][table]. */
SPECIALIZED uint8_t *table_step_of_a(const struct block *block, size_t row, size_t step,
                                     uint32_t prime)
{
    return (uint8_t *)block->a + (step * block->rows + row) * TABLE_A_BYTES(prime);
}

/* For an odd prime, an index becomes its entry's offset in bytes, which needs no shift later. */
SPECIALIZED void table_store_offsets(uint8_t *a, const uint8_t *indices, uint32_t prime)
{
    for (size_t i = 0; i < TABLE_ROW_STEP * TABLE_COUNT(prime); i++)
        ((uint16_t *)a)[i] = (uint16_t)(indices[i] * TABLE_VECTORS(prime) * VECTOR_BYTES);
}

/*
 * The digits of an index are TABLE_COUNT columns apart, so that arithmetic on one word makes a
 * step's indices at once. Bits stay as they are.
 */
SPECIALIZED void table_pack_a(const struct block *whole, size_t row, const uint8_t *stored,
                              size_t stride, uint32_t prime)
{
    const struct block block = *whole; /* which the stores cannot change */
    const size_t count = TABLE_COUNT(prime);
    const size_t step_bytes = TABLE_DEPTH(prime) * stored_bits(prime) / 8;

    for (size_t step = 0; step < block.steps; step++, stored += step_bytes) {
        uint8_t *a = table_step_of_a(&block, row, step, prime);
        uint8_t all[TABLE_ROW_STEP * TABLE_MOST_COUNT];

        UNROLLED
        for (size_t i = 0; i < TABLE_ROW_STEP; i++) {
            uint64_t indices = 0;

            if (prime == 2) {
                uint32_t low;
                uint16_t high;
                memcpy(&low, stored + i * stride, sizeof low);
                memcpy(&high, stored + i * stride + sizeof low, sizeof high);
                indices = low | (uint64_t)high << 32;
            } else {
                UNROLLED
                for (size_t digit = TABLE_DIGITS(prime); digit > 0; digit--) {
                    uint64_t digits = 0;
                    memcpy(&digits, stored + i * stride + (digit - 1) * count, count);
                    indices = indices * prime + digits;
                }
            }
            memcpy((prime == 2 ? a : all) + i * count, &indices, count);
        }
        if (prime != 2)
            table_store_offsets(a, all, prime);
    }
}

/* B is packed as [tile][row][vector]. */
SPECIALIZED void table_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                              size_t stride, uint32_t prime)
{
    const size_t vectors = TABLE_VECTORS(prime);
    const size_t depth = TABLE_DEPTH(prime);

    for (size_t tile = 0; tile < block->cols / TABLE_COLS(prime); tile++) {
        vector *b = (vector *)block->b + (tile * block->steps + step) * depth * vectors;
        const uint8_t *from = stored + tile * TABLE_COLS(prime) * stored_bits(prime) / 8;

        for (size_t row = 0; row < depth; row++, b += vectors, from += stride) {
            if (prime == 2) {
                memcpy(b, from, vectors * VECTOR_BYTES);
                continue;
            }
            for (size_t part = 0; part < 8; part++) {
                vector entries = vector_load(from + part * VECTOR_BYTES);

                if (prime == 3)
                    entries |= (vector)((vector_u16)entries >> 1);
                UNROLLED
                for (unsigned bit = 0; bit < vectors; bit++)
                    vector_to_bits((uint8_t *)&b[bit] + part * VECTOR_BYTES / 8, entries, bit);
            }
        }
    }
}

/* For 7 the sum's last vector is the pending carry. */
SPECIALIZED void table_add(vector *sum, const vector *term, uint32_t prime)
{
    const size_t vectors = TABLE_VECTORS(prime);

    if (prime == 3) {
        vector_add_trits(sum, term);
        return;
    }
    UNROLLED
    for (size_t i = 0; i < vectors; i++) {
        if (prime == 2)
            sum[i] = vector_here(sum[i] ^ term[i]);
        else
            sum[i] = vector_full_add(sum[i], term[i], &sum[vectors]);
    }
}

/*
 * Makes the entries that are `apart` vectors from one to the next, by adding the row again and
 * again. A sum of two three-bit numbers is at most 14, so its carry comes round only once.
 */
SPECIALIZED void table_add_multiples(vector *entry, size_t apart, const vector *row, uint32_t prime)
{
    const size_t vectors = TABLE_VECTORS(prime);
    vector sum[TABLE_MOST_VECTORS + 1];

    UNROLLED
    for (size_t i = 0; i < vectors; i++)
        sum[i] = entry[i];
    UNROLLED
    for (size_t multiple = 1; multiple < prime; multiple++) {
        sum[vectors] = (vector){0};
        table_add(sum, row, prime);
        UNROLLED
        for (size_t i = 0; i < vectors; i++) {
            const vector carry = sum[vectors];

            sum[vectors] &= sum[i];
            entry[multiple * apart + i] = sum[i] ^= carry;
        }
    }
}

SPECIALIZED void table_build(vector *restrict tables, const vector *restrict b, uint32_t prime)
{
    const size_t vectors = TABLE_VECTORS(prime);
    const size_t digits = TABLE_DIGITS(prime);

    for (size_t table = 0; table < TABLE_COUNT(prime); table++) {
        vector *entries = tables + table * TABLE_ENTRIES(prime) * vectors;
        size_t weight = 1;

        UNROLLED
        for (size_t i = 0; i < vectors; i++)
            entries[i] = (vector){0};
        UNROLLED
        for (size_t digit = 0; digit < digits; digit++) {
            const size_t row =
                prime == 2 ? table * digits + digit : digit * TABLE_COUNT(prime) + table;
            for (size_t index = 0; index < weight; index++)
                table_add_multiples(entries + index * vectors, weight * vectors, b + row * vectors,
                                    prime);
            weight *= prime;
        }
    }
}

/* Where the entry for a row of A starts in a table, in bytes. */
SPECIALIZED size_t table_offset(const uint8_t *indices, size_t table, uint32_t prime)
{
    uint64_t bits;

    if (prime != 2)
        return ((const uint16_t *)indices)[table];
    memcpy(&bits, indices, sizeof bits);
    return (bits >> table * TABLE_DIGITS(2) & (TABLE_ENTRIES(2) - 1)) * 64;
}

/* Several rows at once, because each adder waits for the carry of the one before it. */
SPECIALIZED void table_look_up(vector *restrict sums, const vector *restrict tables,
                               const uint8_t *indices, uint32_t prime)
{
    const size_t sum_vectors = TABLE_SUM_VECTORS(prime);
    const size_t count = TABLE_COUNT(prime);
    const size_t rows = TABLE_ROWS_AT_ONCE(prime);
    vector sum[TABLE_ROW_STEP][TABLE_MOST_VECTORS + 1];

    UNROLLED
    for (size_t row = 0; row < rows; row++) {
        UNROLLED
        for (size_t i = 0; i < sum_vectors; i++)
            sum[row][i] = sums[row * sum_vectors + i];
    }
    UNROLLED
    for (size_t table = 0; table < count; table++) {
        const uint8_t *entries =
            (const uint8_t *)(tables + table * TABLE_ENTRIES(prime) * TABLE_VECTORS(prime));

        UNROLLED
        for (size_t row = 0; row < rows; row++) {
            const size_t offset = table_offset(indices + row * TABLE_A_BYTES(prime), table, prime);
            table_add(sum[row], (const vector *)(entries + offset), prime);
        }
    }
    UNROLLED
    for (size_t row = 0; row < rows; row++) {
        UNROLLED
        for (size_t i = 0; i < sum_vectors; i++)
            sums[row * sum_vectors + i] = sum[row][i];
    }
}

/* With its carry a sum modulo 7 is at most 8. */
SPECIALIZED void table_unslice(uint8_t *stored, const vector *sum, uint32_t prime)
{
    const size_t vectors = TABLE_VECTORS(prime);

    for (size_t part = 0; part < 8; part++) {
        const uint8_t *bits = (const uint8_t *)sum + part * VECTOR_BYTES / 8;

        if (prime == 3) {
            const vector_u8 negated =
                vector_from_bits(bits) + vector_from_bits(bits + VECTOR_BYTES);
            vector_store(stored + part * VECTOR_BYTES, (vector)-negated);
            continue;
        }

        vector_u8 entries = vector_from_bits(bits + vectors * VECTOR_BYTES) & 1;
        UNROLLED
        for (size_t bit = 0; bit < vectors; bit++)
            entries += vector_from_bits(bits + bit * VECTOR_BYTES) & (uint8_t)(1 << bit);
        entries -= (vector_u8)(entries >= (uint8_t)prime) & (uint8_t)prime;
        vector_store(stored + part * VECTOR_BYTES, (vector)entries);
    }
}

/* In the workspace, a tile's sums follow the tables. */
SPECIALIZED vector *table_sums(const struct block *block, uint32_t prime)
{
    return (vector *)block->workspace + TABLE_ROOM(prime);
}

SPECIALIZED void table_accumulate(const struct block *block, size_t row, size_t col, uint32_t prime)
{
    const size_t rows = size_min(TABLE_TILE_ROWS, block->rows - row);
    const size_t row_bytes = TABLE_A_BYTES(prime);
    const size_t sum_vectors = TABLE_SUM_VECTORS(prime);
    const size_t step_vectors = TABLE_DEPTH(prime) * TABLE_VECTORS(prime);
    const vector *b = (vector *)block->b + col / TABLE_COLS(prime) * block->steps * step_vectors;
    vector *tables = block->workspace;
    vector *sums = table_sums(block, prime);

    memset(sums, 0, rows * sum_vectors * VECTOR_BYTES);
    for (size_t step = 0; step < block->steps; step++) {
        const size_t step_bytes = block->rows * row_bytes;
        const uint8_t *a = table_step_of_a(block, row, step, prime);

        table_build(tables, b + step * step_vectors, prime);
        for (size_t i = 0; i < rows; i += TABLE_ROWS_AT_ONCE(prime)) {
            if (prime != 3)
                __builtin_prefetch(a + step_bytes + i * row_bytes, 0, 2);
            table_look_up(sums + i * sum_vectors, tables, a + i * row_bytes, prime);
        }
    }
}

SPECIALIZED void table_read_out(const struct block *block, size_t row, uint8_t *tile,
                                uint32_t prime)
{
    const size_t sum_vectors = TABLE_SUM_VECTORS(prime);
    const vector *sums = table_sums(block, prime) + row % TABLE_TILE_ROWS * sum_vectors;

    if (prime == 2)
        memcpy(tile, sums, TABLE_ROW_STEP * sum_vectors * VECTOR_BYTES);
    else
        for (size_t i = 0; i < TABLE_ROW_STEP; i++)
            table_unslice(tile + i * TABLE_COLS(prime), sums + i * sum_vectors, prime);
}

/* The compiler makes a copy of each loop for each prime. */
#define FOR_THE_PRIME(function, block, ...)                                                        \
    ((block)->prime == 2                        ? function(block, __VA_ARGS__, 2)                  \
     : (block)->prime == 3 || VECTOR_BYTES < 64 ? function(block, __VA_ARGS__, 3)                  \
                                                : function(block, __VA_ARGS__, 7))

static void tables_pack_a(const struct block *block, size_t row, const uint8_t *stored,
                          size_t stride)
{
    FOR_THE_PRIME(table_pack_a, block, row, stored, stride);
}

static void tables_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                          size_t stride)
{
    FOR_THE_PRIME(table_pack_b, block, step, stored, stride);
}

static void tables_accumulate(const struct block *block, size_t row, size_t col)
{
    FOR_THE_PRIME(table_accumulate, block, row, col);
}

static void tables_multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    (void)col;
    FOR_THE_PRIME(table_read_out, block, row, tile);
}

#define TABLE_SIZES(p)                                                                             \
    .is_not_inherited = VECTOR_BYTES == 16, .least_prime = (p), .greatest_prime = (p),             \
    .row_step = TABLE_ROW_STEP, .depth_step = TABLE_DEPTH(p), .col_step = TABLE_COLS(p),           \
    .tile_rows = TABLE_TILE_ROWS, .tile_cols = TABLE_COLS(p), .block_rows = TABLE_TILE_ROWS,       \
    .block_depth = TABLE_BLOCK_DEPTH(p), .sweep_cols = TABLE_COLS(p),                              \
    .a_step_bytes = TABLE_A_BYTES(p),                                                              \
    .b_step_bytes = TABLE_DEPTH(p) * TABLE_VECTORS(p) * VECTOR_BYTES,                              \
    .workspace_bytes = TABLE_ROOM(p) * VECTOR_BYTES,                                               \
    .workspace_row_bytes = TABLE_SUM_VECTORS(p) * VECTOR_BYTES, .accumulate = tables_accumulate

#define TABLE_KERNEL(kernel_name, kernel_family, p)                                                \
    {                                                                                              \
        .name = (kernel_name), .family = (kernel_family), TABLE_SIZES(p),                          \
        .block_cols = TABLE_BLOCK_COLS(p), .pack_a = tables_pack_a, .pack_b = tables_pack_b,       \
        .multiply = tables_multiply,                                                               \
    }

#endif
