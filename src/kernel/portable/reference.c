/*
 * The plainest kernel that keeps the contract, for every prime. It also takes the products that
 * are too small to be worth loading OpenBLAS for. Packed operands are rows of 32-bit entries.
 */
#include "kernel/families.h"
#include "kernel/stored.h"

enum {
    DEPTH_STEP = 8,
    TILE_COLS = 64
};

static void pack_a(const struct block *block, size_t row, const uint8_t *stored, size_t stride)
{
    const size_t depth = block->steps * DEPTH_STEP;
    uint32_t *a = (uint32_t *)block->a + row * depth;

    (void)stride;
    for (size_t inner = 0; inner < depth; inner++)
        a[inner] = stored_get(stored, stored_bits(block->prime), inner);
}

static void pack_b(const struct block *block, size_t step, const uint8_t *stored, size_t stride)
{
    uint32_t *b = (uint32_t *)block->b + step * DEPTH_STEP * block->cols;

    for (size_t inner = 0; inner < DEPTH_STEP; inner++, stored += stride)
        for (size_t col = 0; col < block->cols; col++)
            *b++ = stored_get(stored, stored_bits(block->prime), col);
}

/* A product is below 2^62. Its halves are summed apart, so 2^32 of them fit. */
static void multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const uint64_t prime = block->prime;
    const size_t depth = block->steps * DEPTH_STEP;
    const uint32_t *a = (const uint32_t *)block->a + row * depth;
    const uint32_t *b = (const uint32_t *)block->b + col;
    uint64_t low[TILE_COLS] = {0};
    uint64_t high[TILE_COLS] = {0};

    for (size_t inner = 0; inner < depth; inner++, b += block->cols) {
        for (size_t j = 0; j < TILE_COLS; j++) {
            const uint64_t product = (uint64_t)a[inner] * b[j];
            low[j] += product & UINT32_MAX;
            high[j] += product >> 32;
        }
    }
    for (size_t j = 0; j < TILE_COLS; j++) {
        const uint64_t sum = ((high[j] % prime << 32) + low[j]) % prime;
        stored_set(tile, stored_bits(block->prime), j, (uint32_t)sum);
    }
}

const struct kernel reference_kernel = {
    .name = "reference",
    .family = CPU_REFERENCE,
    .least_prime = 2,
    .greatest_prime = INT32_MAX,
    .row_step = 1,
    .depth_step = DEPTH_STEP,
    .col_step = TILE_COLS,
    .tile_rows = 1,
    .tile_cols = TILE_COLS,
    .block_rows = 256,
    .block_depth = 512,
    .block_cols = TILE_COLS,
    .sweep_cols = TILE_COLS,
    .a_step_bytes = DEPTH_STEP * sizeof(uint32_t),
    .b_step_bytes = DEPTH_STEP * sizeof(uint32_t) * TILE_COLS,
    .pack_a = pack_a,
    .pack_b = pack_b,
    .multiply = multiply,
};
