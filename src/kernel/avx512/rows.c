/* Row operations on AVX-512. They wait for memory, so GFNI and VNNI would add nothing. */
#include "base/host/intrinsics.h"

#define VECTOR_BYTES 64
#include "kernel/templates/rows_vector.h"

static inline lanes16 multiply_high16(lanes16 x, uint16_t factor)
{
    return (lanes16)_mm512_mulhi_epu16((__m512i)x, _mm512_set1_epi16((short)factor));
}

static inline lanes32 multiply_high32(lanes32 x, uint32_t factor)
{
    const __m512i factors = _mm512_set1_epi32((int)factor);
    const __m512i even = _mm512_mul_epu32((__m512i)x, factors);
    const __m512i odd = _mm512_mul_epu32(_mm512_srli_epi64((__m512i)x, 32), factors);
    return (lanes32)_mm512_mask_shuffle_epi32(odd, 0x5555, even, _MM_PERM_CDAB);
}

static inline uint64_t collect_bits(const uint8_t *bytes, uint32_t bit)
{
    return _mm512_test_epi8_mask(_mm512_loadu_si512(bytes), _mm512_set1_epi8((char)(1U << bit)));
}

static inline lanes64 spread_bits(uint64_t word, uint32_t part)
{
    (void)part;
    return (lanes64)_mm512_maskz_set1_epi8(word, 1);
}

#define ROW_KERNELS rows_avx512
#include "kernel/templates/rows.inc"
