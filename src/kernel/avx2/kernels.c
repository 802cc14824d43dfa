/*
 * The kernels for AVX2. Primes up to 61 use vpmaddubsw, which multiplies unsigned bytes of A by
 * signed bytes of B and adds them in pairs. The sums have 16 bits, and are reduced whenever one
 * more step might overflow them.
 */
#define VECTOR_BYTES 32

#include "kernel/templates/direct_bits.inc"
#include "kernel/templates/nibbles.inc"
#include "kernel/templates/sums.inc"
#include "kernel/templates/tables.inc"
#include "kernel/templates/two_bits.inc"
#include "kernel/templates/words.inc"

enum {
    BYTE_ROWS = 6, /* of sums, two vectors each, in registers */
    BYTE_COLS = 32,
    BYTE_TILE_COLS = 64,
    BYTE_PAIRS = 8, /* in a step */
    BYTE_DEPTH = 2 * BYTE_PAIRS
};

void avx2_add(const struct addition *addition)
{
    add_rows(addition);
}

/* A is packed as [tile][step][row][pair], each pair twice: only 32 bits broadcast for free. */
static void bytes_pack_a(const struct block *block, size_t row, const uint8_t *stored,
                         size_t stride)
{
    const size_t steps = block->steps;
    vector *a = (vector *)block->a + row * steps;

    for (size_t step = 0; step < steps; step++, stored += BYTE_DEPTH) {
        for (size_t i = 0; i < BYTE_ROWS; i++) {
            const vector pairs =
                _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)(stored + i * stride)));
            *a++ = pairs | _mm256_slli_epi32(pairs, 16);
        }
    }
}

SPECIALIZED vector load_balanced(const uint8_t *stored, uint32_t prime)
{
    const vector entries = vector_load(stored);
    const vector large = _mm256_cmpgt_epi8(entries, _mm256_set1_epi8((char)(prime / 2)));

    return _mm256_sub_epi8(entries, large & _mm256_set1_epi8((char)prime));
}

/* B is packed as [BYTE_COLS columns][step][pair][two vectors]. */
static void bytes_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                         size_t stride)
{
    const uint32_t prime = block->prime;

    for (size_t col = 0; col < block->cols; col += BYTE_COLS) {
        vector *b = (vector *)block->b + (col / BYTE_COLS * block->steps + step) * BYTE_DEPTH;

        for (size_t inner = 0; inner < BYTE_DEPTH; inner += 2) {
            const vector first = load_balanced(stored + inner * stride + col, prime);
            const vector second = load_balanced(stored + (inner + 1) * stride + col, prime);

            *b++ = _mm256_unpacklo_epi8(first, second);
            *b++ = _mm256_unpackhi_epi8(first, second);
        }
    }
}

/*
 * A congruent number of size below p. The inverse is 2^15 / p rounded, so off by less than 1/2,
 * which moves the quotient of a 16-bit number by less than 1/2; rounding it adds another 1/2.
 */
SPECIALIZED vector shrink_words(vector sums, vector prime, vector inverse)
{
    return _mm256_sub_epi16(sums, _mm256_mullo_epi16(_mm256_mulhrs_epi16(sums, inverse), prime));
}

SPECIALIZED void byte_add_step(vector sums[BYTE_ROWS][2], const int32_t *a, const vector *b)
{
    for (size_t pair = 0; pair < BYTE_PAIRS; pair++) {
        __builtin_prefetch(a + 512 + pair * BYTE_ROWS);
        UNROLLED
        for (size_t i = 0; i < BYTE_ROWS; i++) {
            const vector entries = _mm256_set1_epi32(a[i * BYTE_PAIRS + pair]);
            sums[i][0] = add_byte_pairs(sums[i][0], entries, b[2 * pair]);
            sums[i][1] = add_byte_pairs(sums[i][1], entries, b[2 * pair + 1]);
        }
    }
}

/* A step adds at most 16 (p - 1) (p - 1) / 2 to a sum of size below p: 28800 + 60 for p = 61. */
static void multiply_columns(const struct block *block, const int32_t *a, const vector *b,
                             uint8_t *tile)
{
    const uint32_t p = block->prime;
    const size_t safe_steps = (INT16_MAX - p) / (BYTE_PAIRS * (p - 1) * (p - 1));
    const vector prime = _mm256_set1_epi16((short)p);
    const vector inverse = _mm256_set1_epi16((short)((32768 + p / 2) / p));
    vector sums[BYTE_ROWS][2];

    UNROLLED
    for (size_t i = 0; i < BYTE_ROWS; i++)
        sums[i][0] = sums[i][1] = (vector){0};

    for (size_t left = block->steps; left > 0;) {
        const size_t steps = size_min(left, safe_steps);

        for (size_t step = 0; step < steps; step++, a += BYTE_ROWS * BYTE_PAIRS, b += BYTE_DEPTH)
            byte_add_step(sums, a, b);
        UNROLLED
        for (size_t i = 0; i < BYTE_ROWS; i++) {
            sums[i][0] = shrink_words(sums[i][0], prime, inverse);
            sums[i][1] = shrink_words(sums[i][1], prime, inverse);
        }
        left -= steps;
    }

    UNROLLED
    for (size_t i = 0; i < BYTE_ROWS; i++) {
        const vector small = _mm256_packs_epi16(sums[i][0], sums[i][1]);
        const vector raised = _mm256_add_epi8(small, _mm256_set1_epi8((char)p));

        vector_store(tile + i * BYTE_TILE_COLS, _mm256_min_epu8(small, raised));
    }
}

static void bytes_multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const int32_t *a = (const int32_t *)block->a + row * block->steps * BYTE_PAIRS;
    const vector *b = (const vector *)block->b + col / BYTE_COLS * block->steps * BYTE_DEPTH;

    for (size_t j = 0; j < size_min(BYTE_TILE_COLS, block->cols - col); j += BYTE_COLS)
        multiply_columns(block, a, b + j / BYTE_COLS * block->steps * BYTE_DEPTH, tile + j);
}

static const struct kernel bytes = {
    .name = "avx2-bytes",
    .family = CPU_AVX2,
    .least_prime = 3,
    .greatest_prime = 61,
    .row_step = BYTE_ROWS,
    .depth_step = BYTE_DEPTH,
    .col_step = BYTE_COLS,
    .tile_rows = BYTE_ROWS,
    .tile_cols = BYTE_TILE_COLS,
    .block_rows = 2052,
    .block_depth = 2048,
    .block_cols = 256,
    .sweep_cols = 128,
    .a_step_bytes = 2 * BYTE_DEPTH,
    .b_step_bytes = BYTE_DEPTH * BYTE_COLS,
    .pack_a = bytes_pack_a,
    .pack_b = bytes_pack_b,
    .multiply = bytes_multiply,
};

static const struct kernel tables[] = {
    TABLE_KERNEL("avx2-tables", CPU_AVX2, 2),
    TABLE_KERNEL("avx2-tables", CPU_AVX2, 3),
};

static const struct kernel two_bits = TWO_BIT_KERNEL("avx2-two-bits", CPU_AVX2);

static const struct kernel nibbles[] = {
    NIBBLE_KERNEL("avx2-nibbles", CPU_AVX2, 5),
    NIBBLE_KERNEL("avx2-nibbles", CPU_AVX2, 7),
};

static const struct kernel words = WORD_KERNEL("avx2-words", CPU_AVX2, 3, WORD_GREATEST_WHOLE, 1);
static const struct kernel limbs =
    WORD_KERNEL("avx2-limbs", CPU_AVX2, WORD_GREATEST_WHOLE + 1, UINT16_MAX, 2);

static const struct kernel direct_bits[] = {DIRECT_BIT_KERNELS("avx2", CPU_AVX2)};

const struct kernel *const avx2_kernels[] = {
    &tables[0],
    &tables[1],
    &two_bits,
    &nibbles[0],
    &nibbles[1],
    &bytes,
    &words,
    &limbs,
    &avx2_doubles[0],
    &avx2_doubles[1],
    &direct_bits[0],
    &direct_bits[1],
    &direct_bits[2],
    &avx2_direct_rows[0],
    &avx2_direct_rows[1],
    &avx2_direct_rows[2],
    &avx2_direct_rows[3],
    &avx2_direct_rows[4],
    &avx2_direct_dots[0],
    &avx2_direct_dots[1],
    &avx2_direct_dots[2],
    &avx2_direct_dots[3],
    &avx2_direct_dots[4],
    NULL,
};
