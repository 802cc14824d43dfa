/*
 * The few vector operations in which instruction sets differ, so that the kernels in this
 * directory's headers are written once. The including file defines VECTOR_BYTES: 16 for portable
 * code, 32 for AVX2 or 64 for AVX-512.
 */
#ifndef KERNEL_TEMPLATES_VECTOR_H
#define KERNEL_TEMPLATES_VECTOR_H

#include <string.h>

#if VECTOR_BYTES > 16
#include "base/host/intrinsics.h"
#endif

#include "kernel/families.h"

/* The intrinsics' own type, so that they need no casts. The others are views of its lanes. */
typedef long long vector __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef uint8_t vector_u8 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t vector_u16 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t vector_u32 __attribute__((vector_size(VECTOR_BYTES)));

SPECIALIZED vector vector_load(const void *from)
{
    vector value;

    memcpy(&value, from, sizeof value);
    return value;
}

SPECIALIZED void vector_store(void *to, vector value)
{
    memcpy(to, &value, sizeof value);
}

/* bytes[index], by a load that its neighbours share: each load displaces a vector's. */
SPECIALIZED size_t byte_of_word(const uint8_t *bytes, size_t index)
{
    uint64_t word;

    memcpy(&word, bytes + index / sizeof word * sizeof word, sizeof word);
    size_t byte = word >> index % sizeof word * 8 & UINT8_MAX;

    /* Or GCC 12 spends instructions on what an address could scale and add for free. */
    __asm__("" : "+r"(byte));
    return byte;
}

/*
 * Has a value computed where it stands. GCC 12 otherwise moves a long sum's loads to its end, and
 * keeps their addresses on the stack. With AVX-512 it needs that freedom to fuse two additions.
 */
SPECIALIZED vector vector_here(vector value)
{
#if (VECTOR_BYTES == 16 && defined(__SSE2__)) || (VECTOR_BYTES == 32 && defined(__AVX__))
    __asm__("" : "+x"(value));
#endif
    return value;
}

#if VECTOR_BYTES == 64

/* Fewer bytes than a whole vector. */
SPECIALIZED vector vector_load_part(const void *from, size_t bytes)
{
    return _mm512_maskz_loadu_epi8((1ULL << bytes) - 1, from);
}

SPECIALIZED void vector_store_part(void *to, vector value, size_t bytes)
{
    _mm512_mask_storeu_epi8(to, (1ULL << bytes) - 1, value);
}

/* Adds three bits in every position: returns the low bit, and leaves the high one in *carry. */
SPECIALIZED vector vector_full_add(vector a, vector b, vector *carry)
{
    /* The instruction overwrites its first operand, so the carry comes from the sum, not `a`. */
    const vector sum = _mm512_ternarylogic_epi64(a, b, *carry, 0x96);

    *carry = _mm512_ternarylogic_epi64(*carry, b, sum, 0xd4);
    return sum;
}

/* Adds in GF(3). The first vector says which entries are not 0, the second which are -1. */
SPECIALIZED void vector_add_trits(vector sum[2], const vector term[2])
{
    const vector parity = _mm512_ternarylogic_epi64(term[1], sum[0], sum[1], 0x96);

    sum[0] = _mm512_ternarylogic_epi64(sum[0], term[0], parity, 0xbc);
    sum[1] = _mm512_ternarylogic_epi64(sum[1], term[0], parity, 0x18);
}

/* Gathers one bit of every byte into VECTOR_BYTES / 8 bytes. */
SPECIALIZED void vector_to_bits(uint8_t *bits, vector bytes, unsigned bit)
{
    const uint64_t mask = _mm512_test_epi8_mask(bytes, _mm512_set1_epi8((char)(1 << bit)));

    memcpy(bits, &mask, sizeof mask);
}

/* The reverse: a byte of ones for every bit that is set. */
SPECIALIZED vector_u8 vector_from_bits(const uint8_t *bits)
{
    uint64_t mask;

    memcpy(&mask, bits, sizeof mask);
    return (vector_u8)_mm512_movm_epi8(mask);
}

#else

SPECIALIZED vector vector_load_part(const void *from, size_t bytes)
{
    vector value = {0};

    memcpy(&value, from, bytes);
    return value;
}

SPECIALIZED void vector_store_part(void *to, vector value, size_t bytes)
{
    memcpy(to, &value, bytes);
}

SPECIALIZED vector vector_full_add(vector a, vector b, vector *carry)
{
    const vector odd = a ^ b;
    const vector sum = odd ^ *carry;

    *carry = (a & b) | (odd & *carry);
    return sum;
}

SPECIALIZED void vector_add_trits(vector sum[2], const vector term[2])
{
    const vector s = sum[0] ^ term[1];
    const vector t = sum[1] ^ term[0];

    sum[0] = (s ^ sum[1]) | (t ^ term[1]);
    sum[1] = s & t;
}

SPECIALIZED void vector_to_bits(uint8_t *bits, vector bytes, unsigned bit)
{
#if VECTOR_BYTES == 32
    const int mask = _mm256_movemask_epi8(_mm256_slli_epi16(bytes, 7 - (int)bit));

    memcpy(bits, &mask, sizeof mask);
#else
    for (size_t i = 0; i < VECTOR_BYTES / 8; i++) {
        const uint64_t ones = (uint64_t)bytes[i] >> bit & 0x0101010101010101;
        bits[i] = (uint8_t)(ones * 0x0102040810204080 >> 56);
    }
#endif
}

SPECIALIZED vector_u8 vector_from_bits(const uint8_t *bits)
{
    const vector own_bit = (vector){0} + (long long)0x8040201008040201;
    vector copies = {0};

#if VECTOR_BYTES == 32
    const vector spread = {0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303};
    int mask;

    memcpy(&mask, bits, sizeof mask);
    copies = _mm256_shuffle_epi8(_mm256_set1_epi32(mask), copies + spread);
#else
    for (size_t i = 0; i < VECTOR_BYTES / 8; i++)
        copies[i] = (long long)(bits[i] * 0x0101010101010101ULL);
#endif
    return (vector_u8)((vector_u8)(copies & own_bit) != 0);
}

#endif

#endif
