/*
 * The kernel for primes below 256 on VNNI, for the x86 vectors of the including file. vpdpbusd adds
 * four products of an unsigned byte of A and a signed byte of B to each 32-bit sum. A product is
 * below 2^15 in size, so the sums of a block are far from overflowing.
 */
#ifndef KERNEL_TEMPLATES_QUADS_INC
#define KERNEL_TEMPLATES_QUADS_INC

#include "kernel/templates/words.inc"

enum {
    QUAD_ROWS = 6,
    QUAD_COLS = VECTOR_BYTES,                  /* whose sums take four vectors in each row */
    QUAD_VECTORS = VECTOR_BYTES == 64 ? 4 : 2, /* of those, in registers at once */
    QUAD_PASSES = 4 / QUAD_VECTORS,
    QUAD_TILE_COLS = 64,
    QUADS = 4, /* groups of four entries in a step */
    QUAD_DEPTH = 4 * QUADS
};

/* A is packed as [tile][step][row][entry]. */
static void quads_pack_a(const struct block *block, size_t row, const uint8_t *stored,
                         size_t stride)
{
    const size_t depth = block->steps * QUAD_DEPTH;
    uint8_t *a = (uint8_t *)block->a + row * depth;

    for (size_t inner = 0; inner < depth; inner += QUAD_DEPTH) {
        UNROLLED
        for (size_t i = 0; i < QUAD_ROWS; i++, a += QUAD_DEPTH)
            memcpy(a, stored + i * stride + inner, QUAD_DEPTH);
    }
}

SPECIALIZED vector quad_balance(vector entries, uint32_t prime)
{
    const vector_u8 large = (vector_u8)((vector_u8)entries > (uint8_t)(prime / 2));

    return (vector)((vector_u8)entries - (large & (uint8_t)prime));
}

/* Where a pass over these columns finds its step of B, which is [quad][vector]. */
SPECIALIZED vector *quad_step_of_b(const struct block *block, size_t col, size_t pass, size_t step)
{
    const size_t strip = col / QUAD_COLS * QUAD_PASSES + pass;

    return (vector *)block->b + (strip * block->steps + step) * QUADS * QUAD_VECTORS;
}

/* The columns are in the order that unpacking gives. */
static void quads_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                         size_t stride)
{
    const struct block local = *block; /* which the stores cannot change */

    for (size_t col = 0; col < local.cols; col += QUAD_COLS) {
        for (size_t quad = 0; quad < QUADS; quad++) {
            vector rows[4];

            UNROLLED
            for (size_t i = 0; i < 4; i++)
                rows[i] =
                    quad_balance(vector_load(stored + (4 * quad + i) * stride + col), local.prime);

            const vector low01 = X86(unpacklo_epi8)(rows[0], rows[1]);
            const vector low23 = X86(unpacklo_epi8)(rows[2], rows[3]);
            const vector high01 = X86(unpackhi_epi8)(rows[0], rows[1]);
            const vector high23 = X86(unpackhi_epi8)(rows[2], rows[3]);
            const vector quads[4] = {
                X86(unpacklo_epi16)(low01, low23), X86(unpackhi_epi16)(low01, low23),
                X86(unpacklo_epi16)(high01, high23), X86(unpackhi_epi16)(high01, high23)};

            UNROLLED
            for (size_t i = 0; i < 4; i++)
                quad_step_of_b(&local, col, i / QUAD_VECTORS,
                               step)[quad * QUAD_VECTORS + i % QUAD_VECTORS] = quads[i];
        }
    }
}

/* Leaves QUAD_VECTORS / 2 vectors of reduced 16-bit residues in each row of `words`. */
SPECIALIZED void quad_pass(const struct block *block, const int32_t *a, const vector *b,
                           vector words[QUAD_ROWS][2], size_t pass)
{
    const uint32_t prime = block->prime;
    const float inverse = 1 / (float)prime;
    vector sums[QUAD_ROWS][QUAD_VECTORS];

    UNROLLED
    for (size_t i = 0; i < QUAD_ROWS; i++) {
        UNROLLED
        for (size_t j = 0; j < QUAD_VECTORS; j++)
            sums[i][j] = (vector){0};
    }
    for (size_t step = 0; step < block->steps; step++, a += QUAD_ROWS * QUADS) {
        __builtin_prefetch(a + 256);
        __builtin_prefetch(a + 272);
        UNROLLED
        for (size_t quad = 0; quad < QUADS; quad++, b += QUAD_VECTORS) {
            UNROLLED
            for (size_t i = 0; i < QUAD_ROWS; i++) {
                const vector entries = X86(set1_epi32)(a[i * QUADS + quad]);
                UNROLLED
                for (size_t j = 0; j < QUAD_VECTORS; j++)
                    sums[i][j] = add_byte_quads(sums[i][j], entries, b[j]);
            }
        }
    }
    UNROLLED
    for (size_t i = 0; i < QUAD_ROWS; i++) {
        UNROLLED
        for (size_t j = 0; j < QUAD_VECTORS; j += 2)
            words[i][pass + j / 2] = reduce_to_words(sums[i][j], sums[i][j + 1], prime, inverse);
    }
}

static void quads_multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const int32_t *a = (const int32_t *)block->a + row * block->steps * QUADS;

    for (size_t j = 0; j < size_min(QUAD_TILE_COLS, block->cols - col); j += QUAD_COLS) {
        vector words[QUAD_ROWS][2];

        for (size_t pass = 0; pass < QUAD_PASSES; pass++)
            quad_pass(block, a, quad_step_of_b(block, col + j, pass, 0), words, pass);
        UNROLLED
        for (size_t i = 0; i < QUAD_ROWS; i++)
            vector_store(tile + i * QUAD_TILE_COLS + j,
                         X86(packus_epi16)(words[i][0], words[i][1]));
    }
}

#define QUAD_KERNEL(kernel_name, kernel_family)                                                    \
    {                                                                                              \
        .name = (kernel_name), .family = (kernel_family), .least_prime = 3,                        \
        .greatest_prime = UINT8_MAX, .row_step = QUAD_ROWS, .depth_step = QUAD_DEPTH,              \
        .col_step = QUAD_COLS, .tile_rows = QUAD_ROWS, .tile_cols = QUAD_TILE_COLS,                \
        .block_rows = 2052, .block_depth = 2048, .block_cols = 512, .sweep_cols = 256,             \
        .a_step_bytes = QUAD_DEPTH, .b_step_bytes = QUAD_DEPTH * QUAD_COLS,                        \
        .pack_a = quads_pack_a, .pack_b = quads_pack_b, .multiply = quads_multiply,                \
    }

#endif
