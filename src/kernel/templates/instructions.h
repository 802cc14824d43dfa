/*
 * The x86 instructions of the kernels' innermost loops, each of which adds to a sum. Given their
 * intrinsics, GCC 12 copies every sum to another register and back, or spills it. So they are in
 * assembly, and only an emulated build uses the intrinsic that stands beside each.
 */
#ifndef KERNEL_TEMPLATES_INSTRUCTIONS_H
#define KERNEL_TEMPLATES_INSTRUCTIONS_H

#include "kernel/templates/vector.h"

#if VECTOR_BYTES == 64
#define X86(name) _mm512_##name
#define VNNI ""
#else
#define X86(name) _mm256_##name
#define VNNI "%{vex%} " /* or the assembler takes AVX-512's encoding */
#endif

/* ADDS takes one instruction. ADDS_BY_TERM takes two, which pass on a term in a register. */
#if defined(EMULATE_INTRINSICS)
#define ADDS(name, assembly, intrinsics)                                                           \
    SPECIALIZED vector name(vector sum, vector a, vector b)                                        \
    {                                                                                              \
        return intrinsics;                                                                         \
    }
#define ADDS_BY_TERM ADDS
#else
#define ADDS(name, assembly, intrinsics)                                                           \
    SPECIALIZED vector name(vector sum, vector a, vector b)                                        \
    {                                                                                              \
        __asm__(assembly " %[b], %[a], %[sum]" : [sum] "+v"(sum) : [a] "v"(a), [b] "v"(b));        \
        return sum;                                                                                \
    }
#define ADDS_BY_TERM(name, assembly, intrinsics)                                                   \
    SPECIALIZED vector name(vector sum, vector a, vector b)                                        \
    {                                                                                              \
        vector term;                                                                               \
        __asm__("" assembly : [sum] "+v"(sum), [term] "=&v"(term) : [a] "v"(a), [b] "v"(b));       \
        return sum;                                                                                \
    }
#endif

#define THEN_ADD(instruction, addition)                                                            \
    instruction " %[b], %[a], %[term]\n\t" addition " %[term], %[sum], %[sum]"

/* Pairs of signed 16-bit products into 32-bit sums; and four of unsigned by signed bytes. */
#if VECTOR_BYTES == 64 || defined(WITH_VNNI)
ADDS(add_word_pairs, VNNI "vpdpwssd", X86(dpwssd_epi32)(sum, a, b))
ADDS(add_byte_quads, VNNI "vpdpbusd", X86(dpbusd_epi32)(sum, a, b))
#else
ADDS_BY_TERM(add_word_pairs, THEN_ADD("vpmaddwd", "vpaddd"),
             _mm256_add_epi32(sum, _mm256_madd_epi16(a, b)))
#endif

#if VECTOR_BYTES == 64
/* The low 52 bits of products, into 64-bit sums. */
ADDS(add_low_products, "vpmadd52luq", _mm512_madd52lo_epu64(sum, a, b))

/* The bytes of the table `b` that `a` selects. */
ADDS_BY_TERM(add_looked_up, THEN_ADD("vpermb", "vpaddb"),
             _mm512_add_epi8(sum, _mm512_permutexvar_epi8(a, b)))
#else
/* Pairs of products of unsigned by signed bytes, into 16-bit sums. */
ADDS_BY_TERM(add_byte_pairs, THEN_ADD("vpmaddubsw", "vpaddw"),
             _mm256_add_epi16(sum, _mm256_maddubs_epi16(a, b)))

/* Products of doubles. */
ADDS(add_double_products, "vfmadd231pd",
     (vector)_mm256_fmadd_pd((__m256d)a, (__m256d)b, (__m256d)sum))

/* The products of squares of 8 x 8 bits. */
ADDS_BY_TERM(add_square_products, THEN_ADD("vgf2p8affineqb $0,", "vpxor"),
             sum ^ _mm256_gf2p8affine_epi64_epi8(a, b, 0))
#endif

#endif
