/* SIMDe's x86 intrinsics under their own names, and those that its release 0.7.4 lacks. */
#ifndef TESTS_EMULATION_EMULATED_INTRINSICS_H
#define TESTS_EMULATION_EMULATED_INTRINSICS_H

#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* SIMDe makes its integer vectors of this type, and the real ones are of long long. */
#define int_fast32_t long long
#include <simde/x86/avx512.h>
#include <simde/x86/fma.h>
#include <simde/x86/gfni.h>
#undef int_fast32_t

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses) */

/* A vector whose lane i, of this type, is the expression. */
#define EMULATED(result, type, expression)                                                         \
    ({                                                                                             \
        type lanes_[sizeof(result) / sizeof(type)];                                                \
        result made_;                                                                              \
        for (size_t i = 0; i < sizeof(result) / sizeof(type); i++)                                 \
            lanes_[i] = (type)(expression);                                                        \
        memcpy(&made_, lanes_, sizeof made_);                                                      \
        made_;                                                                                     \
    })

#define LANE(type, pointer, index)                                                                 \
    ({                                                                                             \
        type lane_;                                                                                \
        memcpy(&lane_, (const char *)(pointer) + (index) * sizeof lane_, sizeof lane_);            \
        lane_;                                                                                     \
    })

#define CONVERSION(name, result, to, argument, from, function)                                     \
    static inline result name(argument x)                                                          \
    {                                                                                              \
        return EMULATED(result, to, function(LANE(from, &x, i)));                                  \
    }

typedef simde__mmask8 __mmask8;
typedef simde__mmask64 __mmask64;

#ifndef _mm512_cvtepi64_pd
CONVERSION(_mm512_cvtepi64_pd, __m512d, double, __m512i, int64_t, )
#endif
#ifndef _mm512_cvtpd_epi64
CONVERSION(_mm512_cvtpd_epi64, __m512i, int64_t, __m512d, double, nearbyint)
#endif
#ifndef _mm512_cvtepi32_ps
CONVERSION(_mm512_cvtepi32_ps, __m512, float, __m512i, int32_t, )
#endif
#ifndef _mm512_cvtps_epi32
CONVERSION(_mm512_cvtps_epi32, __m512i, int32_t, __m512, float, nearbyintf)
#endif
#ifndef _mm512_cvtepu8_epi16
CONVERSION(_mm512_cvtepu8_epi16, __m512i, uint16_t, __m256i, uint8_t, )
#endif
#ifndef _mm512_cvtepu16_epi64
CONVERSION(_mm512_cvtepu16_epi64, __m512i, uint64_t, __m128i, uint16_t, )
#endif
#ifndef _mm512_cvtepu32_epi64
CONVERSION(_mm512_cvtepu32_epi64, __m512i, uint64_t, __m256i, uint32_t, )
#endif

#ifndef _mm512_mulhi_epu16
static inline __m512i _mm512_mulhi_epu16(__m512i a, __m512i b)
{
    return EMULATED(__m512i, uint16_t,
                    (uint32_t)LANE(uint16_t, &a, i) * LANE(uint16_t, &b, i) >> 16);
}
#endif

#ifndef _mm512_madd52lo_epu64
static inline __m512i _mm512_madd52lo_epu64(__m512i sum, __m512i a, __m512i b)
{
    const uint64_t low = (UINT64_C(1) << 52) - 1;

    return EMULATED(__m512i, uint64_t,
                    LANE(uint64_t, &sum, i) +
                        (LANE(uint64_t, &a, i) * LANE(uint64_t, &b, i) & low));
}
#endif

#ifndef _MM_FROUND_NO_EXC
#define _MM_FROUND_NO_EXC SIMDE_MM_FROUND_NO_EXC
#endif
#ifndef _MM_PERM_CDAB
#define _MM_PERM_CDAB 0xb1
#endif

#ifndef _mm512_mask_shuffle_epi32
static inline __m512i _mm512_mask_shuffle_epi32(__m512i kept, unsigned mask, __m512i a, int order)
{
    return EMULATED(__m512i, uint32_t,
                    mask >> i & 1 ? LANE(uint32_t, &a, i / 4 * 4 + (order >> i % 4 * 2 & 3))
                                  : LANE(uint32_t, &kept, i));
}
#endif

/* Masked loads and stores must not touch the other lanes. SIMDe's may. */
#undef _mm512_maskz_loadu_epi8
#undef _mm512_maskz_loadu_epi64
#undef _mm512_mask_storeu_epi8
#undef _mm256_maskload_epi64
#undef _mm_maskload_epi64

static inline __m512i _mm512_maskz_loadu_epi8(uint64_t mask, const void *from)
{
    return EMULATED(__m512i, uint8_t, mask >> i & 1 ? LANE(uint8_t, from, i) : 0);
}

static inline __m512i _mm512_maskz_loadu_epi64(unsigned mask, const void *from)
{
    return EMULATED(__m512i, uint64_t, mask >> i & 1 ? LANE(uint64_t, from, i) : 0);
}

static inline void _mm512_mask_storeu_epi8(void *to, uint64_t mask, __m512i value)
{
    for (size_t i = 0; i < sizeof value; i++)
        if (mask >> i & 1)
            ((uint8_t *)to)[i] = LANE(uint8_t, &value, i);
}

static inline __m256i _mm256_maskload_epi64(const void *from, __m256i mask)
{
    return EMULATED(__m256i, uint64_t, LANE(int64_t, &mask, i) < 0 ? LANE(uint64_t, from, i) : 0);
}

static inline __m128i _mm_maskload_epi64(const void *from, __m128i mask)
{
    return EMULATED(__m128i, uint64_t, LANE(int64_t, &mask, i) < 0 ? LANE(uint64_t, from, i) : 0);
}

/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses) */

#endif
