#include "field/axpy_avx2.h"

#ifdef HAVE_AVX2
#include "base/host/intrinsics.h"
#include "base/specialized.h"

#ifdef EMULATE_INTRINSICS
#define AVX2
#else
#define AVX2 __attribute__((target("avx2,fma")))
#endif
#define UNROLLED _Pragma("GCC unroll 6")

enum {
    LANES = 8,
    MIN_COUNT = 32,
    MAX_ODD_DEGREE = 6 /* the work grows as its square; beyond this, logarithms are quicker */
};

typedef uint32_t elements __attribute__((vector_size(32), aligned(4), may_alias));

/* Brings x < 2p below p: if x < p, the difference wraps around and is the larger. */
SPECIALIZED AVX2 elements reduce_once(elements x, uint32_t p)
{
    return (elements)_mm256_min_epu32((__m256i)x, (__m256i)(x - p));
}

/* Shoup's product, as in arithmetic.c. */
static AVX2 void prime_axpy(uint32_t p, elements *y, uint32_t factor, const elements *x,
                            size_t vectors)
{
    const __m256i ratio = _mm256_set1_epi64x((long long)(((uint64_t)factor << 32) / p));
    for (size_t i = 0; i < vectors; i++) {
        const __m256i even = _mm256_mul_epu32((__m256i)x[i], ratio);
        const __m256i odd = _mm256_mul_epu32(_mm256_srli_epi64((__m256i)x[i], 32), ratio);
        const elements quotient =
            (elements)_mm256_blend_epi32(_mm256_srli_epi64(even, 32), odd, 0xaa);
        y[i] = reduce_once(y[i] + reduce_once(x[i] * factor - quotient * p, p), p);
    }
}

/* The product is linear in the bits of x, and one permutation looks up three of them. */
SPECIALIZED AVX2 void binary_axpy(const struct field *field, elements *y, uint32_t factor,
                                  const elements *x, size_t vectors, uint32_t table_count)
{
    const uint16_t *multiples = field->exp + field->log[factor];
    elements tables[(FIELD_MAX_DEGREE + 2) / 3] = {{0}};
    const elements index = {0, 1, 2, 3, 4, 5, 6, 7};
    for (uint32_t bit = 0; bit < field->degree; bit++)
        tables[bit / 3] ^= -(index >> bit % 3 & 1) & multiples[field->log[1U << bit]];

    for (size_t i = 0; i < vectors; i++) {
        elements sum = y[i];
        UNROLLED
        for (uint32_t t = 0; t < table_count; t++)
            sum ^=
                (elements)_mm256_permutevar8x32_epi32((__m256i)tables[t], (__m256i)(x[i] >> 3 * t));
        y[i] = sum;
    }
}

/* floor(x / p), for whole numbers x < 2^20: half a unit outweighs both roundings. */
SPECIALIZED AVX2 __m256 quotient_of(__m256 x, float inverse)
{
    return _mm256_floor_ps((x + 0.5F) * inverse);
}

/*
 * Multiplies the digits of x by the factor's matrix over GF(p), in floats. No sum exceeds
 * q + k p^2 < 2^20, so all of them are exact.
 */
SPECIALIZED AVX2 void odd_axpy(const struct field *field, elements *y, uint32_t factor,
                               const elements *x, size_t vectors, uint32_t degree)
{
    const float p = (float)field->characteristic;
    const float inverse = 1 / p;
    float matrix[MAX_ODD_DEGREE][MAX_ODD_DEGREE];
    for (uint32_t col = 0; col < degree; col++) {
        for (uint32_t row = 0, rest = factor; row < degree; row++, rest /= field->characteristic)
            matrix[row][col] = (float)(rest % field->characteristic);
        factor = field_multiply(field, factor, field->characteristic);
    }

    for (size_t i = 0; i < vectors; i++) {
        __m256 digits[MAX_ODD_DEGREE];
        __m256 rest = _mm256_cvtepi32_ps((__m256i)x[i]);
        UNROLLED
        for (uint32_t col = 0; col < degree; col++) {
            const __m256 higher = quotient_of(rest, inverse);
            digits[col] = rest - higher * p;
            rest = higher;
        }

        /* What is left of y is congruent to its next digit, and so can stand for it. */
        rest = _mm256_cvtepi32_ps((__m256i)y[i]);
        __m256 number = _mm256_setzero_ps();
        float weight = 1;
        UNROLLED
        for (uint32_t row = 0; row < degree; row++) {
            __m256 sum = rest;
            UNROLLED
            for (uint32_t col = 0; col < degree; col++)
                sum = _mm256_fmadd_ps(digits[col], _mm256_set1_ps(matrix[row][col]), sum);
            number += (sum - quotient_of(sum, inverse) * p) * weight;
            weight *= p;
            rest = quotient_of(rest, inverse);
        }
        y[i] = (elements)_mm256_cvtps_epi32(number);
    }
}

static AVX2 void any_axpy(const struct field *field, elements *y, uint32_t factor,
                          const elements *x, size_t vectors)
{
    if (field->degree == 1)
        prime_axpy(field->order, y, factor, x, vectors);
    else if (field->characteristic == 2 && field->degree <= 6)
        binary_axpy(field, y, factor, x, vectors, 2);
    else if (field->characteristic == 2 && field->degree <= 12)
        binary_axpy(field, y, factor, x, vectors, 4);
    else if (field->characteristic == 2)
        binary_axpy(field, y, factor, x, vectors, 6);
    else if (field->degree == 2)
        odd_axpy(field, y, factor, x, vectors, 2);
    else if (field->degree == 3)
        odd_axpy(field, y, factor, x, vectors, 3);
    else if (field->degree == 4)
        odd_axpy(field, y, factor, x, vectors, 4);
    else
        odd_axpy(field, y, factor, x, vectors, field->degree);
}

size_t axpy_avx2(const struct field *field, uint32_t *y, uint32_t factor, const uint32_t *x,
                 size_t count)
{
    if (field->cpu_family < CPU_AVX2 || count < MIN_COUNT ||
        (field->characteristic != 2 && field->degree > MAX_ODD_DEGREE))
        return 0;
    any_axpy(field, (elements *)y, factor, (const elements *)x, count / LANES);
    return count / LANES * LANES;
}
#else
size_t axpy_avx2(const struct field *field, uint32_t *y, uint32_t factor, const uint32_t *x,
                 size_t count)
{
    (void)field, (void)y, (void)factor, (void)x, (void)count;
    return 0;
}
#endif
