/* Row operations on AVX2. */
#include "base/host/intrinsics.h"

#define VECTOR_BYTES 32
#include "kernel/templates/rows_vector.h"

static inline lanes16 multiply_high16(lanes16 x, uint16_t factor)
{
    return (lanes16)_mm256_mulhi_epu16((__m256i)x, _mm256_set1_epi16((short)factor));
}

static inline lanes32 multiply_high32(lanes32 x, uint32_t factor)
{
    const __m256i factors = _mm256_set1_epi32((int)factor);
    const __m256i even = _mm256_mul_epu32((__m256i)x, factors);
    const __m256i odd = _mm256_mul_epu32(_mm256_srli_epi64((__m256i)x, 32), factors);
    return (lanes32)_mm256_blend_epi32(_mm256_srli_epi64(even, 32), odd, 0xaa);
}

static inline uint64_t collect_bits(const uint8_t *bytes, uint32_t bit)
{
    const lanes64 low = (lanes64)_mm256_loadu_si256((const __m256i *)bytes) << (7 - bit);
    const lanes64 high = (lanes64)_mm256_loadu_si256((const __m256i *)(bytes + 32)) << (7 - bit);
    return (uint32_t)_mm256_movemask_epi8((__m256i)low) |
           (uint64_t)(uint32_t)_mm256_movemask_epi8((__m256i)high) << 32;
}

static inline lanes64 spread_bits(uint64_t word, uint32_t part)
{
    const __m256i byte_of_bit =
        _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const lanes64 copies =
        (lanes64)_mm256_shuffle_epi8(_mm256_set1_epi32((int)(word >> 32 * part)), byte_of_bit);
    return (lanes64)_mm256_min_epu8((__m256i)(copies & UINT64_C(0x8040201008040201)),
                                    _mm256_set1_epi8(1));
}

#define ROW_KERNELS rows_avx2
#include "kernel/templates/rows.inc"
