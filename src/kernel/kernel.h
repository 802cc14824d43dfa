/*
 * The contract between the blocked product (matrix/multiply/blocking.c) and the kernels, which
 * multiply over a prime field and know nothing of matrices, extension fields, edges or threads.
 *
 * Stored form. Kernels read and write rows as matrices store them: reduced residues of 1, 8, 16
 * or 32 bits, by the size of the prime. Rows that a kernel reads have no particular alignment.
 *
 * A kernel for GF(3) may take the two-bit form instead, with four entries to a byte and the first
 * in the lowest bits. The caller then makes copies of the matrices, on which all sums cost a
 * quarter.
 *
 * Blocks. The caller cuts a product into blocks, whose sides are multiples of the kernel's steps
 * and at most its block sizes. It extends the operands by zeros to such sides, so that a kernel
 * never meets an edge. For each block the caller
 *
 *   1. hands A to pack_a, `row_step` whole rows of the block at a time;
 *   2. hands B to pack_b, `depth_step` whole rows at a time;
 *   3. asks multiply for the product, `row_step` rows of a tile at a time. A kernel with taller
 *      tiles first gets a call of accumulate, and then no other work until that tile is read.
 *
 * One packed A serves many packed B. Both layouts are the kernel's own business.
 *
 * Direct kernels. Packing does not pay for a small product, or for one with a thin side. A direct
 * kernel reads A and B where they lie, writes C itself, and has none of the functions above. Its
 * block sizes bound one call. Its steps and tiles only tell the model of costs.h what it rounds
 * sides up to, and after how many rows it reads B again, and after how many columns A.
 *
 * Exactness. A tile holds reduced residues for all entries and any depth up to `block_depth`.
 * The bound that keeps an accumulator from overflowing stands beside each kernel. The caller has
 * floating point round to nearest, except for a direct kernel.
 */
#ifndef KERNEL_KERNEL_H
#define KERNEL_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/host/cpu.h"

/* The buffers are the caller's, aligned to 64 bytes, and all zeros when a product starts. */
struct block {
    uint32_t prime;
    size_t rows;
    size_t steps; /* the depth, or inner dimension, in units of depth_step */
    size_t cols;
    void *a;         /* rows * steps * a_step_bytes */
    void *b;         /* cols / col_step * steps * b_step_bytes */
    void *workspace; /* workspace_bytes + min(rows, tile_rows) * workspace_row_bytes */
};

/* C = AB on rows in the stored form, of any sides above 0. The padding of C's rows is written too.
 */
struct direct_product {
    uint32_t prime;
    size_t rows;
    size_t depth;
    size_t cols;
    const uint8_t *a;
    const uint8_t *b;
    uint8_t *c;
    size_t a_stride; /* bytes */
    size_t b_stride;
    size_t c_stride;
};

struct kernel {
    const char *name;
    enum cpu_family family;
    uint32_t least_prime;
    uint32_t greatest_prime;
    uint32_t most_threads; /* 0 for any number */
    bool takes_two_bits;
    bool is_not_inherited; /* since the later families have the same kernel on wider vectors */

    size_t row_step;
    size_t depth_step; /* whole bytes in the stored form */
    size_t col_step;   /* whole 64-bit words in the stored form */
    size_t tile_rows;  /* a multiple of row_step */
    size_t tile_cols;  /* a multiple of col_step */
    size_t block_rows;
    size_t block_depth;
    size_t block_cols;
    size_t sweep_cols; /* so much of a packed B stays in the second-level cache */

    size_t a_step_bytes;
    size_t b_step_bytes;
    size_t workspace_bytes;
    size_t workspace_row_bytes;

    /* Called before each product that so many threads will share, unless NULL. */
    agdmm_status (*prepare)(uint32_t threads);

    /* `stored` is the block's row `row` of A, and `stride` the bytes from one row to the next. */
    void (*pack_a)(const struct block *block, size_t row, const uint8_t *stored, size_t stride);

    /* `stored` is the block's row step * depth_step of B. */
    void (*pack_b)(const struct block *block, size_t step, const uint8_t *stored, size_t stride);

    /*
     * Makes the tile at (row, col), multiples of its sides, in the workspace and in any form.
     * NULL if tile_rows is row_step.
     */
    void (*accumulate)(const struct block *block, size_t row, size_t col);

    /*
     * Overwrites `tile` with row_step rows of the product, from (row, col) on. They are tile_cols
     * entries apart and start on 64 bytes. Columns beyond the block may hold anything.
     */
    void (*multiply)(const struct block *block, size_t row, size_t col, uint8_t *tile);

    /* NULL unless it is a direct kernel. It takes at most 32 KiB of the stack. */
    void (*multiply_directly)(const struct direct_product *product);
};

/* A multiple of some rows in the stored form. */
struct summand {
    const uint8_t *from;
    uint32_t factor; /* not 0; only 1 or -1 for primes above 256, which have no extension here */
};

/* to = the sum of the summands, or to += it. */
struct addition {
    uint8_t *to;
    size_t to_stride;
    const struct summand *summands;
    size_t count;
    size_t from_stride;
    size_t rows;
    size_t bytes; /* of each row */
    uint32_t prime;
    bool overwrite;
    bool in_two_bits;
};

typedef void kernel_adder(const struct addition *addition);

/* The kernels that a family may use for a prime, as index 0, 1, ... until NULL. */
const struct kernel *kernel_for(enum cpu_family family, uint32_t prime, size_t index);

kernel_adder *kernel_adder_for(enum cpu_family family);

/* The size of an entry in the stored form. */
static inline size_t stored_bits(uint32_t prime)
{
    if (prime == 2)
        return 1;
    return prime < 256 ? 8 : prime < 65536 ? 16 : 32;
}

/* The size of an entry in the form that a kernel takes. */
static inline size_t kernel_bits(const struct kernel *kernel, uint32_t prime)
{
    return kernel->takes_two_bits ? 2 : stored_bits(prime);
}

#endif
