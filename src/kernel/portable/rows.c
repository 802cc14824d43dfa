/* Row operations on the 16-byte vectors that every compiler can lower to what the CPU has. */
#include <string.h>

#define VECTOR_BYTES 16
#include "kernel/templates/rows_vector.h"

#define EVERY_BYTE UINT64_C(0x0101010101010101)

static inline lanes16 multiply_high16(lanes16 x, uint16_t factor)
{
    const lanes32 even = ((lanes32)x & 0xffff) * factor;
    const lanes32 odd = ((lanes32)x >> 16) * factor;
    return (lanes16)(even >> 16 | (odd & 0xffff0000));
}

static inline lanes32 multiply_high32(lanes32 x, uint32_t factor)
{
    for (int i = 0; i < VECTOR_BYTES / 4; i++)
        x[i] = (uint32_t)((uint64_t)x[i] * factor >> 32);
    return x;
}

/* The product moves bit 8i to bit 56 + i, and no two of its terms meet. */
static inline uint64_t collect_bits(const uint8_t *bytes, uint32_t bit)
{
    uint64_t collected = 0;
    for (int i = 0; i < 64; i += 8) {
        uint64_t eight;
        memcpy(&eight, bytes + i, sizeof eight);
        collected |= (eight >> bit & EVERY_BYTE) * UINT64_C(0x0102040810204080) >> 56 << i;
    }
    return collected;
}

/* Byte i keeps bit i of its copy, and adding 0x7f carries that into its top bit. */
static inline lanes64 spread_bits(uint64_t word, uint32_t part)
{
    word >>= 16 * part;
    const lanes64 copies = {(word & 0xff) * EVERY_BYTE, (word >> 8 & 0xff) * EVERY_BYTE};
    return ((copies & UINT64_C(0x8040201008040201)) + 0x7f * EVERY_BYTE) >> 7 & EVERY_BYTE;
}

#define ROW_KERNELS rows_portable
#include "kernel/templates/rows.inc"
