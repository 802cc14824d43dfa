/*
 * The kernel for GF(2) on AVX-512 with GFNI. vgf2p8affineqb multiplies 8 x 8 bit matrices, eight
 * at once: here one square of A, in every lane, by the eight squares of 64 columns of B.
 */
#define VECTOR_BYTES 64

#include "base/sizes.h"
#include "kernel/templates/vector.h"

enum {
    GROUPS = 8, /* of eight rows, with two vectors of sums each, in registers */
    TILE_ROWS = 8 * GROUPS,
    COL_STEP = 128,
    TILE_COLS = 512,
    DEPTH_STEP = 64,
    STEP_VECTORS = 16 /* of B */
};

/* Each round exchanges the off-diagonal quarters of the squares of its size. */
SPECIALIZED void transpose_words(vector words[8])
{
    const vector lanes = {0, 1, 2, 3, 4, 5, 6, 7};

    UNROLLED
    for (int size = 1; size < 8; size *= 2) {
        const vector first = lanes + ((8 - size) & ((lanes & size) != 0));

        UNROLLED
        for (int i = 0; i < 8; i++) {
            if (i & size)
                continue;
            const vector upper = words[i];
            words[i] = _mm512_permutex2var_epi64(upper, first, words[i + size]);
            words[i + size] = _mm512_permutex2var_epi64(upper, first + size, words[i + size]);
        }
    }
}

/* Turns a word of each of eight rows into eight squares, or back. */
SPECIALIZED vector transpose_bytes(vector words)
{
    const vector lanes = {0, 1, 2, 3, 4, 5, 6, 7};

    return _mm512_permutexvar_epi8(lanes * 0x0101010101010101 + 0x3830282018100800, words);
}

/* The squares of up to eight words of eight rows. */
SPECIALIZED void load_squares(vector squares[8], const uint8_t *stored, ptrdiff_t stride,
                              size_t words)
{
    const __mmask8 mask = (__mmask8)((1U << words) - 1);

    UNROLLED
    for (int i = 0; i < 8; i++)
        squares[i] = _mm512_maskz_loadu_epi64(mask, stored + i * stride);
    transpose_words(squares);
    UNROLLED
    for (size_t i = 0; i < 8; i++)
        squares[i] = transpose_bytes(squares[i]);
}

/* A is packed as [tile][step][group][square]. */
static void pack_a(const struct block *block, size_t row, const uint8_t *stored, size_t stride)
{
    const size_t steps = block->steps;
    vector *a = (vector *)block->a + row / 8 * steps;

    for (size_t group = 0; group < GROUPS; group++, stored += 8 * stride) {
        for (size_t step = 0; step < steps; step += 8) {
            const size_t words = size_min(8, steps - step);
            vector squares[8];

            load_squares(squares, stored + 8 * step, (ptrdiff_t)stride, words);
            UNROLLED
            for (size_t i = 0; i < 8; i++)
                if (i < words)
                    a[(step + i) * GROUPS + group] = squares[i];
        }
    }
}

/*
 * B is packed as [COL_STEP columns][step][eight rows][two vectors]. The instruction wants a
 * square's columns as bytes, the last first, and makes them itself from the rows, the last first.
 */
static void pack_b(const struct block *block, size_t step, const uint8_t *stored, size_t stride)
{
    const vector antidiagonal = _mm512_set1_epi64(0x0102040810204080);
    const size_t steps = block->steps;

    for (size_t col = 0; col < block->cols; col += TILE_COLS) {
        const size_t words = size_min(TILE_COLS, block->cols - col) / 64;
        vector *b = (vector *)block->b + (col / COL_STEP * steps + step) * STEP_VECTORS;

        for (size_t row = 0; row < DEPTH_STEP; row += 8, b += 2) {
            vector squares[8];

            load_squares(squares, stored + (row + 7) * stride + col / 8, -(ptrdiff_t)stride, words);
            UNROLLED
            for (size_t i = 0; i < 8; i++)
                if (i < words)
                    b[i / 2 * steps * STEP_VECTORS + i % 2] =
                        _mm512_gf2p8affine_epi64_epi8(antidiagonal, squares[i], 0);
        }
    }
}

/* Two products at a time, because one instruction adds three vectors. */
SPECIALIZED vector add_products(vector sum, vector a0, vector b0, vector a1, vector b1)
{
    return _mm512_ternarylogic_epi64(sum, _mm512_gf2p8affine_epi64_epi8(a0, b0, 0),
                                     _mm512_gf2p8affine_epi64_epi8(a1, b1, 0), 0x96);
}

/* Leaves COL_STEP columns of the product, as squares, in two of every eight vectors. */
static void multiply_squares(vector *squares, const long long *a, const vector *b, size_t steps)
{
    vector sums[GROUPS][2];

    UNROLLED
    for (size_t group = 0; group < GROUPS; group++)
        sums[group][0] = sums[group][1] = (vector){0};

    for (; steps > 0; steps--, a += 8 * GROUPS) {
        for (size_t square = 0; square < 8; square += 2, b += 4) {
            __builtin_prefetch(a + 8 * (4 * GROUPS + square));
            __builtin_prefetch(a + 8 * (4 * GROUPS + square + 1));
            UNROLLED
            for (size_t group = 0; group < GROUPS; group++) {
                const vector a0 = _mm512_set1_epi64(a[8 * group + square]);
                const vector a1 = _mm512_set1_epi64(a[8 * group + square + 1]);

                sums[group][0] = add_products(sums[group][0], a0, b[0], a1, b[2]);
                sums[group][1] = add_products(sums[group][1], a0, b[1], a1, b[3]);
            }
        }
    }

    UNROLLED
    for (size_t group = 0; group < GROUPS; group++) {
        squares[8 * group] = transpose_bytes(sums[group][0]);
        squares[8 * group + 1] = transpose_bytes(sums[group][1]);
    }
}

static void multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const size_t steps = block->steps;
    const size_t parts = size_min(TILE_COLS, block->cols - col) / COL_STEP;
    const long long *a = (const long long *)block->a + row * steps;
    const vector *b = (const vector *)block->b + col / COL_STEP * steps * STEP_VECTORS;
    vector *rows = (vector *)tile;

    for (size_t part = 0; part < parts; part++)
        multiply_squares(rows + 2 * part, a, b + part * steps * STEP_VECTORS, steps);
    for (size_t group = 0; group < GROUPS; group++)
        transpose_words(rows + 8 * group);
}

static const struct kernel bits = {
    .name = "avx512-gfni",
    .family = CPU_AVX512_GFNI,
    .least_prime = 2,
    .greatest_prime = 2,
    .row_step = TILE_ROWS,
    .depth_step = DEPTH_STEP,
    .col_step = COL_STEP,
    .tile_rows = TILE_ROWS,
    .tile_cols = TILE_COLS,
    .block_rows = 4096,
    .block_depth = 8192,
    .block_cols = 1024,
    .sweep_cols = 512,
    .a_step_bytes = DEPTH_STEP / 8,
    .b_step_bytes = STEP_VECTORS * sizeof(vector),
    .pack_a = pack_a,
    .pack_b = pack_b,
    .multiply = multiply,
};

const struct kernel *const avx512_gfni_kernels[] = {&bits, &vbmi_kernel, &ifma_kernel,
                                                    &ifma_limb_kernel, NULL};
