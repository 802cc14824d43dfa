/*
 * The vectors of templates/rows.inc, and the few operations on them that C has no operator for. The
 * file of an instruction set defines VECTOR_BYTES, includes this, and then defines those
 * operations.
 */
#ifndef KERNEL_TEMPLATES_ROWS_VECTOR_H
#define KERNEL_TEMPLATES_ROWS_VECTOR_H

#include <stdint.h>

typedef uint16_t lanes16 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t lanes32 __attribute__((vector_size(VECTOR_BYTES)));
typedef uint64_t lanes64 __attribute__((vector_size(VECTOR_BYTES)));

/* The upper halves of the products. */
static inline lanes16 multiply_high16(lanes16 x, uint16_t factor);
static inline lanes32 multiply_high32(lanes32 x, uint32_t factor);

/* One bit out of each of 64 bytes. */
static inline uint64_t collect_bits(const uint8_t *bytes, uint32_t bit);

/* Bit i of `word` in the lowest bit of byte i, for the part-th vector's worth of those 64 bytes. */
static inline lanes64 spread_bits(uint64_t word, uint32_t part);

#endif
