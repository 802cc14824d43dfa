/*
 * Arithmetic modulo an odd prime in the lanes of AVX2. One factor of each
 * product is loaded as it is stored. The other is prepared in a buffer, and may be cut into a low
 * and a high limb there, which then have sums of their own.
 *
 *   form          primes    lanes                    a product is at most
 *   BYTES         < 2^8     pairs of words, in 32    250 * 250
 *   WORDS         < 2^13    the same                 p/2 * p/2
 *   WORD_LIMBS    < 2^16    the same                 p/2 * 2^7
 *   DOUBLES       < 2^24    doubles                  p * p/2
 *   DOUBLE_LIMBS  < 2^31    doubles                  p * 2^15
 *
 * A group of entries is what two vectors of sums hold: 16, or with doubles 8. Nothing depends on
 * the rounding mode.
 */
#ifndef KERNEL_AVX2_LANES_H
#define KERNEL_AVX2_LANES_H

#include "base/sizes.h"
#include "kernel/templates/instructions.h"

enum lane_form {
    BYTES,
    WORDS,
    WORD_LIMBS,
    DOUBLES,
    DOUBLE_LIMBS
};

enum {
    LANES_GREATEST_WORD = (1 << 13) - 1,
    LANES_GREATEST_DOUBLE = (1 << 24) - 1,
    LANES_MOST_TERMS = 2048,
    TO_NEAREST = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC
};

/* The prime and its inverse in every lane, as integers and floats or both as doubles. */
struct modulus {
    uint32_t value;
    vector prime;
    vector inverse;
};

SPECIALIZED bool in_doubles(enum lane_form form)
{
    return form >= DOUBLES;
}

SPECIALIZED size_t limb_count(enum lane_form form)
{
    return form == WORD_LIMBS || form == DOUBLE_LIMBS ? 2 : 1;
}

SPECIALIZED size_t entry_bytes(enum lane_form form)
{
    return form == BYTES ? 1 : in_doubles(form) ? 4 : 2;
}

SPECIALIZED size_t group_entries(enum lane_form form)
{
    return in_doubles(form) ? 8 : 16;
}

/* The vectors that a group takes once it is loaded. */
SPECIALIZED size_t group_vectors(enum lane_form form)
{
    return in_doubles(form) ? 2 : 1;
}

SPECIALIZED struct modulus modulus_of(uint32_t prime, enum lane_form form)
{
    if (in_doubles(form))
        return (struct modulus){prime, (vector)_mm256_set1_pd(prime),
                                (vector)_mm256_set1_pd(1.0 / prime)};
    return (struct modulus){prime, _mm256_set1_epi32((int)prime),
                            (vector)_mm256_set1_ps(1 / (float)prime)};
}

/* The products that a sum of size below p is certain to survive: 64 at the least. */
SPECIALIZED size_t safe_terms(uint32_t prime, enum lane_form form)
{
    const uint64_t p = prime;
    const uint64_t room = (in_doubles(form) ? 1ULL << 53 : INT32_MAX) - 2 * p;
    const uint64_t greatest = form == WORDS        ? p / 2 * (p / 2)
                              : form == WORD_LIMBS ? p / 2 << 7
                              : form == DOUBLES    ? p * (p / 2)
                                                   : p << 15;

    return form == BYTES ? LANES_MOST_TERMS : size_min(room / greatest / 16 * 16, LANES_MOST_TERMS);
}

/* For the first so many bytes of a group, which are whole 64-bit words. */
SPECIALIZED vector group_mask(size_t bytes)
{
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x((long long)bytes),
                              _mm256_setr_epi64x(0, 8, 16, 24));
}

SPECIALIZED vector balance_words(vector entries, uint32_t prime)
{
    const vector lowered = _mm256_sub_epi16(entries, _mm256_set1_epi16((short)prime));
    const vector half = _mm256_set1_epi16((short)(prime / 2));

    return _mm256_blendv_epi8(lowered, entries,
                              _mm256_cmpeq_epi16(_mm256_min_epu16(entries, half), entries));
}

/* `mask` is NULL for a whole group. */
SPECIALIZED void load_group(vector *group, const uint8_t *stored, const vector *mask,
                            uint32_t prime, enum lane_form form)
{
    const void *from = stored;

    if (form == BYTES) {
        group[0] = _mm256_cvtepu8_epi16(
            mask ? _mm_maskload_epi64(from, _mm256_castsi256_si128(*mask)) : _mm_loadu_si128(from));
    } else if (!in_doubles(form)) {
        group[0] = balance_words(
            mask ? _mm256_maskload_epi64(from, *mask) : _mm256_loadu_si256(from), prime);
    } else if (mask) {
        const vector entries = _mm256_maskload_epi64(from, *mask);

        group[0] = (vector)_mm256_cvtepi32_pd(_mm256_castsi256_si128(entries));
        group[1] = (vector)_mm256_cvtepi32_pd(_mm256_extracti128_si256(entries, 1));
    } else {
        group[0] = (vector)_mm256_cvtepi32_pd(_mm_loadu_si128(from));
        group[1] = (vector)_mm256_cvtepi32_pd(_mm_loadu_si128((const void *)(stored + 16)));
    }
}

/*
 * A congruent number of size below p. In floats, three roundings leave the quotient within
 * 3 |sum| / (2^23 p) of the truth. That is below 1/2 for any sum if p > 1536, and for the smaller
 * primes because a sum has at most LANES_MOST_TERMS terms.
 */
SPECIALIZED vector shrink(vector sums, const struct modulus *modulus, enum lane_form form)
{
    if (in_doubles(form)) {
        const __m256d quotient =
            _mm256_round_pd((__m256d)sums * (__m256d)modulus->inverse, TO_NEAREST);
        return (vector)_mm256_fnmadd_pd(quotient, (__m256d)modulus->prime, (__m256d)sums);
    }

    const __m256 quotient =
        _mm256_round_ps(_mm256_cvtepi32_ps(sums) * (__m256)modulus->inverse, TO_NEAREST);
    return _mm256_sub_epi32(sums,
                            _mm256_mullo_epi32(_mm256_cvttps_epi32(quotient), modulus->prime));
}

/* Writes a loaded vector as the prepared factor: to limbs[0], and to limbs[apart] if it has two. */
SPECIALIZED void prepare(vector *limbs, size_t apart, vector loaded, const struct modulus *modulus,
                         enum lane_form form)
{
    if (in_doubles(form)) {
        const __m256d prime = (__m256d)modulus->prime;
        const __m256d large = _mm256_cmp_pd((__m256d)loaded, prime / 2, _CMP_GT_OQ);
        const __m256d whole = (__m256d)loaded - _mm256_and_pd(large, prime);
        const __m256d high = _mm256_round_pd(whole * 0x1p-16, TO_NEAREST);

        limbs[0] = form == DOUBLES ? (vector)whole : (vector)(whole - high * 0x1p16);
        if (form == DOUBLE_LIMBS)
            limbs[apart] = (vector)high;
    } else if (form == WORD_LIMBS) {
        limbs[0] = _mm256_srai_epi16(_mm256_slli_epi16(loaded, 8), 8);
        limbs[apart] =
            _mm256_sub_epi16(_mm256_srai_epi16(loaded, 8), _mm256_srai_epi16(limbs[0], 8));
    } else {
        limbs[0] = loaded;
    }
}

SPECIALIZED vector add_products(vector sums, vector a, vector b, enum lane_form form)
{
    if (in_doubles(form))
        return add_double_products(sums, a, b);
    return add_word_pairs(sums, a, b);
}

/* The sum that those of two limbs stand for. It is as small as a product of limbs. */
SPECIALIZED vector join_limbs(vector low, vector high, const struct modulus *modulus,
                              enum lane_form form)
{
    low = shrink(low, modulus, form);
    high = shrink(high, modulus, form);
    if (in_doubles(form))
        return (vector)((__m256d)low + (__m256d)high * 0x1p16);
    return _mm256_add_epi32(low, _mm256_slli_epi32(high, 8));
}

/* The stored form of a group's sums. With words, their order is that of unpacklo and unpackhi. */
SPECIALIZED vector finish_group(vector first, vector second, const struct modulus *modulus,
                                enum lane_form form)
{
    const vector prime = _mm256_set1_epi32((int)modulus->value);

    first = shrink(first, modulus, form);
    second = shrink(second, modulus, form);
    if (in_doubles(form)) {
        const vector entries = _mm256_set_m128i(_mm256_cvttpd_epi32((__m256d)second),
                                                _mm256_cvttpd_epi32((__m256d)first));
        return _mm256_min_epu32(entries, _mm256_add_epi32(entries, prime));
    }

    const vector words =
        _mm256_packus_epi32(_mm256_min_epu32(first, _mm256_add_epi32(first, prime)),
                            _mm256_min_epu32(second, _mm256_add_epi32(second, prime)));
    if (form == BYTES)
        return _mm256_permute4x64_epi64(_mm256_packus_epi16(words, words), 0x08);
    return words;
}

/* The same from the sums of a row's limbs. */
SPECIALIZED vector finish_row(vector limbs[][2], const struct modulus *modulus, enum lane_form form)
{
    if (limb_count(form) == 1)
        return finish_group(limbs[0][0], limbs[0][1], modulus, form);
    return finish_group(join_limbs(limbs[0][0], limbs[1][0], modulus, form),
                        join_limbs(limbs[0][1], limbs[1][1], modulus, form), modulus, form);
}

/* Calls function(product, form) with the form of its prime, as a constant. */
#define FOR_THE_FORM(function, product)                                                            \
    ((product)->prime <= UINT8_MAX               ? function(*(product), BYTES)                     \
     : (product)->prime <= LANES_GREATEST_WORD   ? function(*(product), WORDS)                     \
     : (product)->prime <= UINT16_MAX            ? function(*(product), WORD_LIMBS)                \
     : (product)->prime <= LANES_GREATEST_DOUBLE ? function(*(product), DOUBLES)                   \
                                                 : function(*(product), DOUBLE_LIMBS))

/* One kernel for each form, since their costs differ. SIZES(group, limbs) gives their sizes. */
#define LANE_KERNEL(kernel_name, function, least, greatest, ...)                                   \
    {                                                                                              \
        .name = (kernel_name), .family = CPU_AVX2, .least_prime = (least),                         \
        .greatest_prime = (greatest), .multiply_directly = (function), __VA_ARGS__                 \
    }

#define LANE_KERNELS(name, function, SIZES)                                                        \
    {                                                                                              \
        LANE_KERNEL(name, function, 3, UINT8_MAX, SIZES(16, 1)),                                   \
            LANE_KERNEL(name, function, UINT8_MAX + 1, LANES_GREATEST_WORD, SIZES(16, 1)),         \
            LANE_KERNEL(name, function, LANES_GREATEST_WORD + 1, UINT16_MAX, SIZES(16, 2)),        \
            LANE_KERNEL(name, function, UINT16_MAX + 1, LANES_GREATEST_DOUBLE, SIZES(8, 1)),       \
            LANE_KERNEL(name, function, LANES_GREATEST_DOUBLE + 1, INT32_MAX, SIZES(8, 2)),        \
    }

#endif
