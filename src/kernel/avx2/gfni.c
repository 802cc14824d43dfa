/*
 * The kernels for processors with GFNI and AVX-VNNI on 256 bits. Over GF(2), vgf2p8affineqb
 * multiplies 8 x 8 bit matrices, four at once: one square of A, in every lane, by four of B.
 */
#define VECTOR_BYTES 32
#define WITH_VNNI

#include "kernel/templates/quads.inc"
#include "kernel/templates/words.inc"

enum {
    GROUPS = 6, /* of eight rows, with two vectors of sums each, in registers */
    TILE_ROWS = 8 * GROUPS,
    TILE_COLS = 256, /* eight rows of which are eight vectors of squares */
    PASSES = 4,      /* over a tile, each for two of those vectors */
    SQUARES = 16,    /* along the depth of a step */
    DEPTH_STEP = 8 * SQUARES,

    /*
     * In each half of eight vectors, a byte's place has seven bits. In rows they are (row, byte),
     * and in squares (byte, row). A round of interleaving rotates them by one.
     */
    TO_SQUARES = 3,
    TO_ROWS = 4
};

SPECIALIZED void interleave(vector vectors[8], size_t rounds)
{
    UNROLLED
    for (size_t round = 0; round < rounds; round++) {
        vector mixed[8];

        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            mixed[2 * i] = _mm256_unpacklo_epi8(vectors[i], vectors[i + 4]);
            mixed[2 * i + 1] = _mm256_unpackhi_epi8(vectors[i], vectors[i + 4]);
        }
        UNROLLED
        for (size_t i = 0; i < 8; i++)
            vectors[i] = mixed[i];
    }
}

/* A is packed as [tile][step][two squares][group][square]. A vector holds two groups. */
static void pack_a(const struct block *block, size_t row, const uint8_t *stored, size_t stride)
{
    const size_t steps = block->steps;
    vector *a = (vector *)block->a + row / 2 * steps;

    for (size_t step = 0; step < steps; step++, stored += SQUARES, a += TILE_ROWS / 2) {
        for (size_t group = 0; group < GROUPS; group += 2) {
            const uint8_t *upper = stored + 8 * group * stride;
            vector squares[8];

            UNROLLED
            for (size_t i = 0; i < 8; i++)
                squares[i] = _mm256_loadu2_m128i((const void *)(upper + (i + 8) * stride),
                                                 (const void *)(upper + i * stride));
            interleave(squares, TO_SQUARES);
            UNROLLED
            for (size_t i = 0; i < 8; i++)
                a[(i * GROUPS + group) / 2] = squares[i];
        }
    }
}

/* Where a pass over these columns finds its step of B, which is [eight rows][two vectors]. */
SPECIALIZED vector *step_of_b(const struct block *block, size_t col, size_t pass, size_t step)
{
    return (vector *)block->b +
           ((col / TILE_COLS * PASSES + pass) * block->steps + step) * 2 * SQUARES;
}

/*
 * The instruction wants a square's columns as bytes, the last first, and makes them itself from
 * the rows, the last first.
 */
static void pack_b(const struct block *block, size_t step, const uint8_t *stored, size_t stride)
{
    const struct block local = *block; /* which the stores cannot change */
    const vector antidiagonal = _mm256_set1_epi64x(0x0102040810204080);

    for (size_t col = 0; col < local.cols; col += TILE_COLS) {
        for (size_t square = 0; square < SQUARES; square++) {
            vector squares[8];

            UNROLLED
            for (size_t i = 0; i < 8; i++)
                squares[i] = vector_load(stored + (8 * square + 7 - i) * stride + col / 8);
            interleave(squares, TO_SQUARES);
            UNROLLED
            for (size_t i = 0; i < 8; i++)
                step_of_b(&local, col, i / 2, step)[2 * square + i % 2] =
                    _mm256_gf2p8affine_epi64_epi8(antidiagonal, squares[i], 0);
        }
    }
}

/* Leaves squares of the product in two of every eight vectors. */
static void multiply_squares(vector *squares, const long long *a, const vector *b, size_t steps)
{
    vector sums[GROUPS][2];

    UNROLLED
    for (size_t group = 0; group < GROUPS; group++)
        sums[group][0] = sums[group][1] = (vector){0};

    for (size_t left = steps * SQUARES / 2; left > 0; left--, a += 2 * GROUPS) {
        UNROLLED
        for (size_t square = 0; square < 2; square++, b += 2) {
            __builtin_prefetch(a + 256 + square * GROUPS);
            UNROLLED
            for (size_t group = 0; group < GROUPS; group++) {
                const vector copies = _mm256_set1_epi64x(a[2 * group + square]);

                sums[group][0] = add_square_products(sums[group][0], copies, b[0]);
                sums[group][1] = add_square_products(sums[group][1], copies, b[1]);
            }
        }
    }

    UNROLLED
    for (size_t group = 0; group < GROUPS; group++) {
        squares[8 * group] = sums[group][0];
        squares[8 * group + 1] = sums[group][1];
    }
}

static void multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const long long *a = (const long long *)block->a + 2 * row * block->steps;
    vector *rows = (vector *)tile;

    for (size_t pass = 0; pass < PASSES; pass++)
        multiply_squares(rows + 2 * pass, a, step_of_b(block, col, pass, 0), block->steps);
    for (size_t group = 0; group < GROUPS; group++)
        interleave(rows + 8 * group, TO_ROWS);
}

static const struct kernel bits = {
    .name = "avx2-gfni",
    .family = CPU_AVX2_GFNI,
    .least_prime = 2,
    .greatest_prime = 2,
    .row_step = TILE_ROWS,
    .depth_step = DEPTH_STEP,
    .col_step = TILE_COLS,
    .tile_rows = TILE_ROWS,
    .tile_cols = TILE_COLS,
    .block_rows = 86 * TILE_ROWS,
    .block_depth = 8192,
    .block_cols = 1024,
    .sweep_cols = 512,
    .a_step_bytes = DEPTH_STEP / 8,
    .b_step_bytes = DEPTH_STEP * TILE_COLS / 8,
    .pack_a = pack_a,
    .pack_b = pack_b,
    .multiply = multiply,
};

static const struct kernel quads = QUAD_KERNEL("avx2-vnni", CPU_AVX2_GFNI);
static const struct kernel words =
    WORD_KERNEL("avx2-vnni-words", CPU_AVX2_GFNI, 256, WORD_GREATEST_WHOLE, 1);
static const struct kernel limbs =
    WORD_KERNEL("avx2-vnni-limbs", CPU_AVX2_GFNI, WORD_GREATEST_WHOLE + 1, UINT16_MAX, 2);

const struct kernel *const avx2_gfni_kernels[] = {&bits, &quads, &words, &limbs, NULL};
