/* The kernels for primes above 2^16 on AVX2, in the doubles of lanes.h. */
#define VECTOR_BYTES 32

#include "kernel/avx2/lanes.h"

enum {
    LINES = 6, /* rows of A, or their limbs, with two vectors of sums each, in registers */
    STEP = 8,  /* of depth and of columns */
    TILE_COLS = 64
};

/* A is packed as [tile][step][line][entry]. */
SPECIALIZED void pack_a_in(const struct block *block, size_t row, const uint8_t *stored,
                           size_t stride, enum lane_form form)
{
    const struct modulus modulus = modulus_of(block->prime, form);
    const size_t limbs = limb_count(form);
    const size_t rows = LINES / limbs;
    const size_t steps = block->steps;
    vector *a = (vector *)block->a + row * limbs * steps * 2;

    for (size_t step = 0; step < steps; step++, stored += VECTOR_BYTES) {
        UNROLLED
        for (size_t i = 0; i < rows; i++, a += 2 * limbs) {
            vector group[2];

            load_group(group, stored + i * stride, NULL, modulus.value, form);
            prepare(a, 2, group[0], &modulus, form);
            prepare(a + 1, 2, group[1], &modulus, form);
        }
    }
}

/* B is packed as [STEP columns][row][two vectors]. */
static void pack_b(const struct block *whole, size_t step, const uint8_t *stored, size_t stride)
{
    const struct block block = *whole; /* which the stores cannot change */

    for (size_t col = 0; col < block.cols; col += STEP, stored += VECTOR_BYTES) {
        vector *b = (vector *)block.b + (col / STEP * block.steps + step) * STEP * 2;

        UNROLLED
        for (size_t i = 0; i < STEP; i++)
            load_group(b + 2 * i, stored + i * stride, NULL, block.prime, DOUBLES);
    }
}

/* Not inlined, so that the sums have all the registers to themselves. */
__attribute__((noinline)) static void add_steps(vector totals[LINES][2], const double *a,
                                                const vector *b, size_t steps)
{
    vector sums[LINES][2];

    UNROLLED
    for (size_t i = 0; i < 2 * LINES; i++)
        sums[i / 2][i % 2] = totals[i / 2][i % 2];
    for (; steps > 0; steps--, a += LINES * STEP) {
        _Pragma("GCC unroll 2") for (size_t inner = 0; inner < STEP; inner++, b += 2)
        {
            const vector left = b[0];
            const vector right = b[1];

            __builtin_prefetch(a + 256 + inner * LINES);
            UNROLLED
            for (size_t i = 0; i < LINES; i++) {
                const vector copies = (vector)_mm256_set1_pd(a[i * STEP + inner]);

                sums[i][0] = add_double_products(sums[i][0], copies, left);
                sums[i][1] = add_double_products(sums[i][1], copies, right);
            }
        }
    }
    UNROLLED
    for (size_t i = 0; i < 2 * LINES; i++)
        totals[i / 2][i % 2] = sums[i / 2][i % 2];
}

SPECIALIZED void multiply_in(const struct block *block, size_t row, size_t col, uint8_t *tile,
                             enum lane_form form)
{
    const struct modulus modulus = modulus_of(block->prime, form);
    const size_t steps = block->steps;
    const size_t safe_steps = safe_terms(block->prime, form) / STEP;
    const size_t cols = size_min(TILE_COLS, block->cols - col);
    const double *a = (const double *)block->a + row * limb_count(form) * steps * STEP;

    for (size_t j = 0; j < cols; j += STEP) {
        const vector *b = (const vector *)block->b + (col + j) * steps * 2;
        vector sums[LINES][2];

        for (size_t step = 0; step < steps; step += safe_steps) {
            UNROLLED
            for (size_t i = 0; i < 2 * LINES; i++)
                sums[i / 2][i % 2] =
                    step > 0 ? shrink(sums[i / 2][i % 2], &modulus, form) : (vector){0};
            add_steps(sums, a + step * LINES * STEP, b + step * STEP * 2,
                      size_min(safe_steps, steps - step));
        }

        const size_t rows = LINES / limb_count(form);
        UNROLLED
        for (size_t i = 0; i < rows; i++)
            vector_store(tile + (i * TILE_COLS + j) * sizeof(uint32_t),
                         finish_row(sums + i * limb_count(form), &modulus, form));
    }
}

static void pack_a(const struct block *block, size_t row, const uint8_t *stored, size_t stride)
{
    if (block->prime <= LANES_GREATEST_DOUBLE)
        pack_a_in(block, row, stored, stride, DOUBLES);
    else
        pack_a_in(block, row, stored, stride, DOUBLE_LIMBS);
}

static void multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    if (block->prime <= LANES_GREATEST_DOUBLE)
        multiply_in(block, row, col, tile, DOUBLES);
    else
        multiply_in(block, row, col, tile, DOUBLE_LIMBS);
}

#define DOUBLE_KERNEL(kernel_name, least, greatest, limbs)                                         \
    {                                                                                              \
        .name = (kernel_name), .family = CPU_AVX2, .least_prime = (least),                         \
        .greatest_prime = (greatest), .row_step = LINES / (limbs), .depth_step = STEP,             \
        .col_step = STEP, .tile_rows = LINES / (limbs), .tile_cols = TILE_COLS,                    \
        .block_rows = 1026 / (limbs), .block_depth = 512, .block_cols = 256,                       \
        .sweep_cols = TILE_COLS, .a_step_bytes = sizeof(double) * STEP * (limbs),                  \
        .b_step_bytes = sizeof(double) * STEP * STEP, .pack_a = pack_a, .pack_b = pack_b,          \
        .multiply = multiply,                                                                      \
    }

const struct kernel avx2_doubles[] = {
    DOUBLE_KERNEL("avx2-doubles", UINT16_MAX + 1, LANES_GREATEST_DOUBLE, 1),
    DOUBLE_KERNEL("avx2-double-limbs", LANES_GREATEST_DOUBLE + 1, INT32_MAX, 2),
};
