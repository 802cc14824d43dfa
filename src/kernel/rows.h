/*
 * Operations that stream through rows of residues: everything that is done to a matrix except
 * multiplying it. templates/rows.inc holds them once, and each instruction set compiles it for its
 * own vectors. Pointers need no alignment, and what is written does not overlap what is read.
 */
#ifndef KERNEL_ROWS_H
#define KERNEL_ROWS_H

#include <stddef.h>
#include <stdint.h>

enum {
    ROW_STRIP_BYTES = 256, /* sums work on whole strips */
    ROW_MAX_TERMS = 32768
};

/* `factor` times the row that starts `offset` bytes into some buffer. */
struct row_term {
    uint32_t offset;
    uint32_t factor;
    uint32_t ratio; /* row_ratio(p, factor) */
};

/* factor / p as a binary fraction, of 16 bits if p fits in those, and otherwise of 32. */
static inline uint32_t row_ratio(uint32_t p, uint32_t factor)
{
    return p <= UINT16_MAX ? (factor << 16) / p : (uint32_t)(((uint64_t)factor << 32) / p);
}

/* The same place in each plane of a matrix over GF(p^count). */
struct row_planes {
    uint8_t *data;
    size_t stride;
    uint32_t count;
    uint32_t p;
};

struct row_kernels {
    /* Writes the sum of the terms over GF(p), in the entry size of a plane. */
    void (*sum)(uint32_t p, uint8_t *out, const uint8_t *buffer, const struct row_term *terms,
                size_t term_count, size_t strips);

    /* Between unsigned numbers of 1, 2 or 4 bytes; keeps the low bytes of each. */
    void (*resize)(void *to, size_t to_width, const void *from, size_t from_width, size_t count);

    /* The largest of some numbers of 1, 2 or 4 bytes. */
    uint32_t (*largest)(const void *numbers, size_t width, size_t count);

    /* Between numbers of 1 or 2 bytes and their bits, 64 numbers to a word of each plane. */
    void (*split_bits)(struct row_planes planes, const void *numbers, size_t width, size_t words);
    void (*join_bits)(void *numbers, size_t width, struct row_planes planes, size_t words);

    /* Between numbers and their base-p digits, for odd p < 256. Splitting spoils the numbers. */
    void (*split_digits)(struct row_planes planes, uint16_t *numbers, size_t count);
    void (*join_digits)(uint16_t *numbers, struct row_planes planes, size_t count);

    /* Between residues of 3 in bytes and their two-bit form, of which there are `bytes` bytes. */
    void (*to_two_bits)(uint8_t *narrow, const uint8_t *wide, size_t bytes);
    void (*from_two_bits)(uint8_t *wide, const uint8_t *narrow, size_t bytes);

    /*
     * Takes 64 / entry_bits rows of `words` words, a multiple of 8. The words at the same place in
     * each row are a square of entries; transposes every such square where it lies.
     */
    void (*transpose_squares)(uint64_t *rows, size_t words, uint32_t entry_bits);
};

extern const struct row_kernels rows_portable, rows_avx2, rows_avx512;

/* Those of the kernel family in use. */
const struct row_kernels *row_kernels(void);

#endif
