/*
 * The kernel of tables.inc for GF(3), on the two-bit form. A byte of A is the four digits of one
 * index. Two vectors of B are sliced by exchanging every other bit, which mixes their columns, and
 * the same exchange puts the columns of the product back in order.
 */
#ifndef KERNEL_TEMPLATES_TWO_BITS_INC
#define KERNEL_TEMPLATES_TWO_BITS_INC

#include "kernel/templates/tables.inc"

/* Reads each byte as four digits in base 4, and gives it the value of those digits in base 3. */
SPECIALIZED vector two_bit_indices(vector bytes)
{
    const vector_u16 pairs = (vector_u16)bytes - ((vector_u16)bytes >> 2 & 0x3333);

    return (vector)(pairs - (pairs >> 4 & 0x0f0f) * (16 - 9));
}

static void two_bits_pack_a(const struct block *whole, size_t row, const uint8_t *stored,
                            size_t stride)
{
    const struct block block = *whole; /* which the stores cannot change */
    const size_t count = TABLE_COUNT(3);

    for (size_t step = 0; step < block.steps; step++, stored += count) {
        uint8_t all[TABLE_ROW_STEP * TABLE_MOST_COUNT];

        UNROLLED
        for (size_t i = 0; i < TABLE_ROW_STEP; i++)
            memcpy(all + i * count, stored + i * stride, count);
        UNROLLED
        for (size_t at = 0; at < TABLE_ROW_STEP * count; at += VECTOR_BYTES)
            vector_store(all + at, two_bit_indices(vector_load(all + at)));
        table_store_offsets(table_step_of_a(&block, row, step, 3), all, 3);
    }
}

/* Exchanges the odd bits of the first vector with the even bits of the second. */
SPECIALIZED void exchange_bits(vector pair[2])
{
    const vector_u32 differing = ((vector_u32)pair[0] >> 1 ^ (vector_u32)pair[1]) & 0x55555555;

    pair[0] ^= (vector)(differing << 1);
    pair[1] ^= (vector)differing;
}

/* tables.inc takes the digits of an index from rows that are TABLE_COUNT apart. */
static void two_bits_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                            size_t stride)
{
    const size_t depth = TABLE_DEPTH(3);

    for (size_t tile = 0; tile < block->cols / TABLE_COLS(3); tile++, stored += 2 * VECTOR_BYTES) {
        vector *b = (vector *)block->b + (tile * block->steps + step) * depth * 2;

        UNROLLED
        for (size_t row = 0; row < depth; row++) {
            const size_t place = row % TABLE_DIGITS(3) * TABLE_COUNT(3) + row / TABLE_DIGITS(3);
            vector pair[2] = {vector_load(stored + row * stride),
                              vector_load(stored + row * stride + VECTOR_BYTES)};

            exchange_bits(pair);
            b[2 * place] = pair[0] | pair[1];
            b[2 * place + 1] = pair[1];
        }
    }
}

static void two_bits_multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const vector *sums = table_sums(block, 3) + row % TABLE_TILE_ROWS * 2;

    (void)col;
    for (size_t i = 0; i < 2 * TABLE_ROW_STEP; i += 2) {
        vector pair[2] = {sums[i] ^ sums[i + 1], sums[i + 1]};

        exchange_bits(pair);
        vector_store(tile + i * VECTOR_BYTES, pair[0]);
        vector_store(tile + (i + 1) * VECTOR_BYTES, pair[1]);
    }
}

#define TWO_BIT_KERNEL(kernel_name, kernel_family)                                                 \
    {                                                                                              \
        .name = (kernel_name), .family = (kernel_family), .takes_two_bits = true, TABLE_SIZES(3),  \
        .block_cols = 1024, .pack_a = two_bits_pack_a, .pack_b = two_bits_pack_b,                  \
        .multiply = two_bits_multiply,                                                             \
    }

#endif
