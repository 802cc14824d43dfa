/*
 * The kernels for primes above 2^16 on AVX-512 with IFMA. vpmadd52luq adds the low 52 bits of a
 * product to a 64-bit sum, which is all of the product if p < 2^26. For larger primes an entry of
 * A is cut into two limbs of 16 bits, and meets the pair (b, 2^16 b mod p). A block has 1024
 * products for each sum, which therefore stays below 2^62.
 */
#define VECTOR_BYTES 64

#include "kernel/templates/instructions.h"

enum {
    ROWS = 6, /* of sums, four vectors each, in registers */
    VECTORS = 4,
    TILE_COLS = 8 * VECTORS,
    TERMS = 8, /* entries or limbs in a step */
    BLOCK_TERMS = 1024,
    GREATEST_WHOLE = (1 << 26) - 1,
    LIMB_BITS = 16
};

/* The quotient is below 2^46 and has 51 good bits, so rounded it is off by less than 1. */
SPECIALIZED vector reduce(vector sums, uint32_t prime, double inverse)
{
    const vector quotient = _mm512_cvtpd_epi64(_mm512_cvtepi64_pd(sums) * inverse);
    const vector rest = sums - quotient * prime;

    return _mm512_min_epu64(rest, rest + prime);
}

SPECIALIZED vector load_entries(const uint8_t *stored)
{
    return _mm512_cvtepu32_epi64(_mm256_loadu_si256((const void *)stored));
}

/* A is packed as [tile][step][row][term]. */
static void pack_a(const struct block *block, size_t row, const uint8_t *stored, size_t stride)
{
    const bool limbs = block->prime > GREATEST_WHOLE;
    const size_t steps = block->steps;
    vector *a = (vector *)block->a + row * steps;

    for (size_t step = 0; step < steps; step++, stored += TERMS * (limbs ? 2 : 4)) {
        for (size_t i = 0; i < ROWS; i++) {
            if (limbs)
                *a++ = _mm512_cvtepu16_epi64(_mm_loadu_si128((const void *)(stored + i * stride)));
            else
                *a++ = load_entries(stored + i * stride);
        }
    }
}

/* B is packed as [tile][step][term][vector]. */
static void pack_b(const struct block *block, size_t step, const uint8_t *stored, size_t stride)
{
    const uint32_t prime = block->prime;
    const double inverse = 1.0 / prime;
    const bool limbs = prime > GREATEST_WHOLE;

    for (size_t col = 0; col < block->cols; col += TILE_COLS) {
        vector *b = (vector *)block->b + (col / TILE_COLS * block->steps + step) * TERMS * VECTORS;

        for (size_t term = 0; term < TERMS; term++) {
            const uint8_t *row = stored + (limbs ? term / 2 : term) * stride + 4 * col;

            for (size_t j = 0; j < VECTORS; j++) {
                const vector entries = load_entries(row + 32 * j);

                if (limbs && term % 2 == 1)
                    *b++ = reduce(entries << LIMB_BITS, prime, inverse);
                else
                    *b++ = entries;
            }
        }
    }
}

SPECIALIZED void add_step(vector sums[ROWS][VECTORS], const long long *a, const vector *b)
{
    for (size_t term = 0; term < TERMS; term++, b += VECTORS) {
        __builtin_prefetch(a + 256 + term * ROWS);
        UNROLLED
        for (size_t i = 0; i < ROWS; i++) {
            const vector entries = _mm512_set1_epi64(a[i * TERMS + term]);

            UNROLLED
            for (size_t j = 0; j < VECTORS; j++)
                sums[i][j] = add_low_products(sums[i][j], entries, b[j]);
        }
    }
}

static void multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const uint32_t prime = block->prime;
    const double inverse = 1.0 / prime;
    const long long *a = (const long long *)block->a + row * block->steps * TERMS;
    const vector *b = (const vector *)block->b + col / TILE_COLS * block->steps * TERMS * VECTORS;
    __m256i *entries = (__m256i *)tile;
    vector sums[ROWS][VECTORS];

    UNROLLED
    for (size_t i = 0; i < ROWS; i++)
        sums[i][0] = sums[i][1] = sums[i][2] = sums[i][3] = (vector){0};
    for (size_t step = 0; step < block->steps; step++, a += ROWS * TERMS, b += TERMS * VECTORS)
        add_step(sums, a, b);
    UNROLLED
    for (size_t i = 0; i < ROWS; i++) {
        UNROLLED
        for (size_t j = 0; j < VECTORS; j++)
            *entries++ = _mm512_cvtepi64_epi32(reduce(sums[i][j], prime, inverse));
    }
}

#define IFMA_KERNEL(kernel_name, least, greatest, limbs)                                           \
    {                                                                                              \
        .name = (kernel_name), .family = CPU_AVX512_GFNI, .least_prime = (least),                  \
        .greatest_prime = (greatest), .row_step = ROWS, .depth_step = TERMS / (limbs),             \
        .col_step = TILE_COLS, .tile_rows = ROWS, .tile_cols = TILE_COLS, .block_rows = 1026,      \
        .block_depth = BLOCK_TERMS / (limbs), .block_cols = 128, .sweep_cols = 64,                 \
        .a_step_bytes = sizeof(vector), .b_step_bytes = sizeof(vector) * TERMS * VECTORS,          \
        .pack_a = pack_a, .pack_b = pack_b, .multiply = multiply,                                  \
    }

const struct kernel ifma_kernel = IFMA_KERNEL("avx512-ifma", UINT16_MAX + 1, GREATEST_WHOLE, 1);
const struct kernel ifma_limb_kernel =
    IFMA_KERNEL("avx512-ifma-limbs", GREATEST_WHOLE + 1, INT32_MAX, 2);
