/*
 * The kernel for GF(5) and GF(7) on AVX-512 with VBMI. vpermb looks 64 bytes up in a table of 64.
 * A byte is a pair of entries from a column of B, and the table holds the dot products of all
 * pairs with one pair from a row of A. The residues are summed in bytes.
 */
#define VECTOR_BYTES 64

#include "base/sizes.h"
#include "kernel/templates/instructions.h"

enum {
    ROWS = 6, /* of sums, four vectors each, in registers */
    VECTORS = 4,
    TILE_COLS = VECTORS * VECTOR_BYTES,
    PAIRS = 8, /* in a step; the entries of a pair are this far apart */
    DEPTH_STEP = 2 * PAIRS,

    /* The pair (x, y) has the number x + 8 y, and selects table number (x + 8 y). */
    TABLES = 64
};

/* The workspace. It holds zeros before a thread's first tile, and the same tables ever after. */
struct dot_products {
    vector tables[TABLES];
    uint32_t prime;
};

/* A is packed as [tile][step][row][pair]. The mask keeps even unreduced entries within bounds. */
static void pack_a(const struct block *block, size_t row, const uint8_t *stored, size_t stride)
{
    const size_t steps = block->steps;
    __m128i *a = (__m128i *)block->a + row * steps;

    for (size_t step = 0; step < steps; step++, stored += DEPTH_STEP) {
        UNROLLED
        for (size_t i = 0; i < ROWS; i++) {
            const __m128i entries = _mm_loadu_si128((const void *)(stored + i * stride));
            const __m128i pairs = _mm_unpacklo_epi8(entries, _mm_srli_si128(entries, PAIRS));
            const __m128i numbers = _mm_maddubs_epi16(pairs, _mm_set1_epi16(0x0801));

            *a++ = _mm_slli_epi16(numbers & _mm_set1_epi16(TABLES - 1), 6);
        }
    }
}

/* B is packed as [tile][step][pair][vector]. */
static void pack_b(const struct block *block, size_t step, const uint8_t *stored, size_t stride)
{
    for (size_t col = 0; col < block->cols; col += TILE_COLS) {
        vector *b = (vector *)block->b + (col / TILE_COLS * block->steps + step) * PAIRS * VECTORS;

        for (size_t pair = 0; pair < PAIRS; pair++) {
            const uint8_t *x = stored + pair * stride + col;
            const uint8_t *y = x + PAIRS * stride;

            UNROLLED
            for (size_t at = 0; at < TILE_COLS; at += VECTOR_BYTES)
                *b++ = vector_load(x + at) | _mm512_slli_epi16(vector_load(y + at), 3);
        }
    }
}

static void make_tables(struct dot_products *products, uint32_t prime)
{
    uint8_t *entry = (uint8_t *)products->tables;

    for (uint32_t a = 0; a < TABLES; a++)
        for (uint32_t b = 0; b < VECTOR_BYTES; b++)
            *entry++ = (uint8_t)((a % 8 * (b % 8) + a / 8 * (b / 8)) % prime);
    products->prime = prime;
}

/* Subtracts `multiple` from the bytes that reach it. */
SPECIALIZED vector take_off(vector sums, uint32_t multiple)
{
    return _mm512_min_epu8(sums, _mm512_sub_epi8(sums, _mm512_set1_epi8((char)multiple)));
}

SPECIALIZED void add_step(vector sums[ROWS][VECTORS], const uint8_t *tables, const uint16_t *a,
                          const vector *b)
{
    for (size_t pair = 0; pair < PAIRS; pair++, b += VECTORS) {
        __builtin_prefetch(a + 512 + pair * ROWS);
        UNROLLED
        for (size_t i = 0; i < ROWS; i++) {
            const vector table = *(const vector *)(tables + a[i * PAIRS + pair]);

            UNROLLED
            for (size_t j = 0; j < VECTORS; j++)
                sums[i][j] = add_looked_up(sums[i][j], b[j], table);
        }
    }
}

/*
 * `bound` is 96 rounded to a multiple of the prime. A step adds at most 8 (p - 1), and sums below
 * the bound survive three steps for p = 7 (97 + 144) and five for p = 5 (94 + 160).
 */
static void multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const uint32_t prime = block->prime;
    const uint32_t bound = prime == 5 ? 95 : 98;
    const size_t safe_steps = prime == 5 ? 5 : 3;
    const uint16_t *a = (const uint16_t *)block->a + row * block->steps * PAIRS;
    const vector *b = (const vector *)block->b + col / TILE_COLS * block->steps * PAIRS * VECTORS;
    struct dot_products *products = block->workspace;
    vector sums[ROWS][VECTORS];

    if (products->prime != prime)
        make_tables(products, prime);
    UNROLLED
    for (size_t i = 0; i < ROWS; i++)
        sums[i][0] = sums[i][1] = sums[i][2] = sums[i][3] = (vector){0};

    for (size_t left = block->steps; left > 0;) {
        const size_t steps = size_min(left, safe_steps);

        for (size_t step = 0; step < steps; step++, a += ROWS * PAIRS, b += PAIRS * VECTORS)
            add_step(sums, (const uint8_t *)products->tables, a, b);
        UNROLLED
        for (size_t i = 0; i < ROWS; i++) {
            UNROLLED
            for (size_t j = 0; j < VECTORS; j++)
                sums[i][j] = take_off(take_off(sums[i][j], bound), bound);
        }
        left -= steps;
    }

    /* The pair (1, 8 mod p) times the pair numbered n is n mod p, for any n below 64. */
    const vector residues = products->tables[1 + 8 * (8 % prime)];
    UNROLLED
    for (size_t i = 0; i < ROWS; i++) {
        UNROLLED
        for (size_t j = 0; j < VECTORS; j++)
            vector_store(tile + i * TILE_COLS + j * VECTOR_BYTES,
                         _mm512_permutexvar_epi8(take_off(sums[i][j], 35), residues));
    }
}

const struct kernel vbmi_kernel = {
    .name = "avx512-vbmi",
    .family = CPU_AVX512_GFNI,
    .least_prime = 5,
    .greatest_prime = 7,
    .row_step = ROWS,
    .depth_step = DEPTH_STEP,
    .col_step = TILE_COLS,
    .tile_rows = ROWS,
    .tile_cols = TILE_COLS,
    .block_rows = 2052,
    .block_depth = 2048,
    .block_cols = 512,
    .sweep_cols = 512,
    .a_step_bytes = PAIRS * sizeof(uint16_t),
    .b_step_bytes = PAIRS * TILE_COLS,
    .workspace_bytes = sizeof(struct dot_products),
    .pack_a = pack_a,
    .pack_b = pack_b,
    .multiply = multiply,
};
