/*
 * Kernels for primes below 2^16 on the instruction that multiplies pairs of signed 16-bit words
 * and adds them to 32-bit sums, for the x86 vectors of the including file. Entries are balanced,
 * so at most p / 2 in size, and the sums are reduced whenever one more step might overflow them.
 *
 * Above WORD_GREATEST_WHOLE that would be too often. An entry of A is then cut into the limbs
 * (low, high) of at most 2^7 in size, and meets the pair (b, 256 b mod p).
 */
#ifndef KERNEL_TEMPLATES_WORDS_INC
#define KERNEL_TEMPLATES_WORDS_INC

#include "base/sizes.h"
#include "kernel/templates/instructions.h"

typedef int16_t vector_i16 __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t vector_i32 __attribute__((vector_size(VECTOR_BYTES)));
typedef float vector_float __attribute__((vector_size(VECTOR_BYTES)));

enum {
    WORD_GREATEST_WHOLE = 8191,
    WORD_PAIRS = 8,                          /* in a step, for each row of A */
    WORD_ROWS = VECTOR_BYTES == 64 ? 12 : 6, /* of sums, two vectors each, in registers */
    WORD_COLS = VECTOR_BYTES / 2,
    WORD_TILE_COLS = 64
};

/*
 * A congruent number of size below p. Three roundings to 24 bits leave the quotient within
 * 1/2 + 3 |sum| / (2^24 p) of the truth. That is below 1, for |sum| < 2^31 if p > 768, and
 * |sum| <= depth p^2 / 2 with a depth of at most 4096 for the smaller primes.
 */
SPECIALIZED vector shrink_sums(vector sums, uint32_t prime, float inverse)
{
    const vector_float quotient = X86(cvtepi32_ps)(sums) * inverse;

    return (vector)((vector_u32)sums - (vector_u32)X86(cvtps_epi32)(quotient) * prime);
}

/* Reduced residues in 16 bits. The order undoes that of unpacklo and unpackhi. */
SPECIALIZED vector reduce_to_words(vector low, vector high, uint32_t prime, float inverse)
{
    low = shrink_sums(low, prime, inverse);
    high = shrink_sums(high, prime, inverse);
    return X86(packus_epi32)(X86(min_epu32)(low, (vector)((vector_u32)low + prime)),
                             X86(min_epu32)(high, (vector)((vector_u32)high + prime)));
}

SPECIALIZED bool word_has_limbs(uint32_t prime)
{
    return prime > WORD_GREATEST_WHOLE;
}

SPECIALIZED __m256i balance_step(__m256i entries, uint32_t prime)
{
    const __m256i half = _mm256_set1_epi16((short)(prime / 2));
    const __m256i small = _mm256_cmpeq_epi16(_mm256_min_epu16(entries, half), entries);

    return _mm256_sub_epi16(entries, _mm256_andnot_si256(small, _mm256_set1_epi16((short)prime)));
}

/* The eight pairs that one step of a row of A becomes. */
SPECIALIZED __m256i word_step_of_a(const uint8_t *row, size_t step, uint32_t prime)
{
    if (prime < 256)
        return balance_step(_mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)(row + 16 * step))),
                            prime);
    if (!word_has_limbs(prime))
        return balance_step(_mm256_loadu_si256((const void *)(row + 32 * step)), prime);

    const __m256i words = _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)(row + 16 * step)));
    const __m256i whole = _mm256_srai_epi32(_mm256_slli_epi32(balance_step(words, prime), 16), 16);
    const __m256i low = _mm256_srai_epi32(_mm256_slli_epi32(whole, 24), 24);

    return _mm256_blend_epi16(low, _mm256_slli_epi32(_mm256_sub_epi32(whole, low), 8), 0xaa);
}

/* A is packed as [tile][step][row][pair]. */
static void words_pack_a(const struct block *block, size_t row, const uint8_t *stored,
                         size_t stride)
{
    const uint32_t prime = block->prime;
    const size_t steps = block->steps;
    __m256i *a = (__m256i *)block->a + row * steps;

    for (size_t step = 0; step < steps; step++)
        for (size_t i = 0; i < WORD_ROWS; i++)
            *a++ = word_step_of_a(stored + i * stride, step, prime);
}

SPECIALIZED vector word_load(const uint8_t *row, size_t col, uint32_t prime)
{
    if (prime >= 256)
        return vector_load(row + 2 * col);
#if VECTOR_BYTES == 64
    return _mm512_cvtepu8_epi16(_mm256_loadu_si256((const void *)(row + col)));
#else
    return _mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)(row + col)));
#endif
}

SPECIALIZED void word_store(uint8_t *row, size_t col, vector words, uint32_t prime)
{
    typedef uint8_t half_vector __attribute__((vector_size(VECTOR_BYTES / 2)));
    const half_vector bytes = __builtin_convertvector((vector_u16)words, half_vector);

    if (prime >= 256)
        vector_store(row + 2 * col, words);
    else
        memcpy(row + col, &bytes, sizeof bytes);
}

SPECIALIZED vector word_balance(vector entries, uint32_t prime)
{
    const vector_u16 large = (vector_u16)((vector_u16)entries > (uint16_t)(prime / 2));

    return (vector)((vector_u16)entries - (large & (uint16_t)prime));
}

SPECIALIZED vector word_times_256(vector entries, uint32_t prime, float inverse)
{
    const vector zero = {0};

    return reduce_to_words(X86(slli_epi32)(X86(unpacklo_epi16)(entries, zero), 8),
                           X86(slli_epi32)(X86(unpackhi_epi16)(entries, zero), 8), prime, inverse);
}

/* B is packed as [WORD_COLS columns][step][pair][two vectors]. */
static void words_pack_b(const struct block *block, size_t step, const uint8_t *stored,
                         size_t stride)
{
    const uint32_t prime = block->prime;
    const float inverse = 1 / (float)prime;
    const bool limbs = word_has_limbs(prime);

    for (size_t col = 0; col < block->cols; col += WORD_COLS) {
        vector *b = (vector *)block->b + (col / WORD_COLS * block->steps + step) * 2 * WORD_PAIRS;

        for (size_t pair = 0; pair < WORD_PAIRS; pair++) {
            const uint8_t *row = stored + (limbs ? pair : 2 * pair) * stride;
            vector first = word_load(row, col, prime);
            vector second =
                limbs ? word_times_256(first, prime, inverse) : word_load(row + stride, col, prime);

            first = word_balance(first, prime);
            second = word_balance(second, prime);
            *b++ = X86(unpacklo_epi16)(first, second);
            *b++ = X86(unpackhi_epi16)(first, second);
        }
    }
}

/* The steps that a sum of size below p is certain to survive: 7 at the least. */
static size_t word_safe_steps(uint32_t prime)
{
    const uint32_t greatest_of_a = word_has_limbs(prime) ? 128 : prime / 2;

    return (INT32_MAX - prime) / (2 * WORD_PAIRS * greatest_of_a * (prime / 2));
}

SPECIALIZED void word_add_step(vector sums[WORD_ROWS][2], const int32_t *a, const vector *b)
{
    _Pragma("GCC unroll 2") for (size_t pair = 0; pair < WORD_PAIRS; pair++)
    {
        const vector left = b[2 * pair];
        const vector right = b[2 * pair + 1];

        __builtin_prefetch(a + 512 + pair * WORD_ROWS);
        UNROLLED
        for (size_t i = 0; i < WORD_ROWS; i++) {
            const vector entries = X86(set1_epi32)(a[i * WORD_PAIRS + pair]);
            sums[i][0] = add_word_pairs(sums[i][0], entries, left);
            sums[i][1] = add_word_pairs(sums[i][1], entries, right);
        }
    }
}

/* Not inlined, so that the sums have all the registers to themselves. */
__attribute__((noinline)) static void word_add_steps(vector totals[WORD_ROWS][2], const int32_t *a,
                                                     const vector *b, size_t steps)
{
    vector sums[WORD_ROWS][2];

    UNROLLED
    for (size_t i = 0; i < WORD_ROWS; i++) {
        sums[i][0] = totals[i][0];
        sums[i][1] = totals[i][1];
    }
    for (; steps > 0; steps--, a += WORD_ROWS * WORD_PAIRS, b += 2 * WORD_PAIRS)
        word_add_step(sums, a, b);
    UNROLLED
    for (size_t i = 0; i < WORD_ROWS; i++) {
        totals[i][0] = sums[i][0];
        totals[i][1] = sums[i][1];
    }
}

static void words_multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const uint32_t prime = block->prime;
    const float inverse = 1 / (float)prime;
    const size_t steps = block->steps;
    const size_t safe_steps = word_safe_steps(prime);
    const size_t cols = size_min(WORD_TILE_COLS, block->cols - col);
    const size_t tile_stride = WORD_TILE_COLS * stored_bits(prime) / 8;
    const int32_t *a = (const int32_t *)block->a + row * steps * WORD_PAIRS;

    for (size_t j = 0; j < cols; j += WORD_COLS) {
        const vector *b = (vector *)block->b + (col + j) / WORD_COLS * steps * 2 * WORD_PAIRS;
        vector sums[WORD_ROWS][2];

        for (size_t step = 0; step < steps; step += safe_steps) {
            UNROLLED
            for (size_t i = 0; i < WORD_ROWS; i++) {
                sums[i][0] = step > 0 ? shrink_sums(sums[i][0], prime, inverse) : (vector){0};
                sums[i][1] = step > 0 ? shrink_sums(sums[i][1], prime, inverse) : (vector){0};
            }
            word_add_steps(sums, a + step * WORD_ROWS * WORD_PAIRS, b + step * 2 * WORD_PAIRS,
                           size_min(safe_steps, steps - step));
        }
        for (size_t i = 0; i < WORD_ROWS; i++)
            word_store(tile + i * tile_stride, j,
                       reduce_to_words(sums[i][0], sums[i][1], prime, inverse), prime);
    }
}

/* `limbs` is 1 for primes up to WORD_GREATEST_WHOLE and 2 above. */
#define WORD_KERNEL(kernel_name, kernel_family, least, greatest, limbs)                            \
    {                                                                                              \
        .name = (kernel_name), .family = (kernel_family), .least_prime = (least),                  \
        .greatest_prime = (greatest), .row_step = WORD_ROWS,                                       \
        .depth_step = 2 * WORD_PAIRS / (limbs), .col_step = WORD_COLS, .tile_rows = WORD_ROWS,     \
        .tile_cols = WORD_TILE_COLS, .block_rows = 2052, .block_depth = 2048 / (limbs),            \
        .block_cols = 256, .sweep_cols = 2 * VECTOR_BYTES, .a_step_bytes = 4 * WORD_PAIRS,         \
        .b_step_bytes = 2 * WORD_PAIRS * VECTOR_BYTES, .pack_a = words_pack_a,                     \
        .pack_b = words_pack_b, .multiply = words_multiply,                                        \
    }

#endif
