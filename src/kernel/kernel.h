/*
 * The contract between the blocked product (matrix/multiply/blocking.c) and the kernels, which
 * multiply over a prime field and know nothing of matrices, extension fields, edges or threads.
 *
 * Stored form. Kernels read and write rows as matrices store them: reduced residues of 1, 8, 16
 * or 32 bits, by the size of the prime. Rows that a kernel reads have no particular alignment.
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
 * Exactness. A tile holds reduced residues for all entries and any depth up to `block_depth`.
 * The bound that keeps an accumulator from overflowing stands beside each kernel. The caller has
 * floating point round to nearest.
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

/* What the planner knows of a kernel's speed, as measured on one core of a 3.3 GHz Zen 5. */
struct kernel_costs {
    double rate;          /* multiply-adds a second, in the innermost loop */
    double pack_seconds;  /* for an entry of A or B */
    double extra_rows;    /* starting a tile takes as long as this many more rows */
    double extra_depth;   /* finishing it takes as long as this much more depth */
    double start_seconds; /* once for a product */
};

struct kernel {
    const char *name;
    enum cpu_family family;
    uint32_t least_prime;
    uint32_t greatest_prime;
    uint32_t most_threads; /* 0 for any number */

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
    struct kernel_costs costs;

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
};

typedef void kernel_adder(const struct addition *addition);

/* The kernels that a family may use for a prime, best first: index 0, 1, ... until NULL. */
const struct kernel *kernel_for(enum cpu_family family, uint32_t prime, size_t index);

kernel_adder *kernel_adder_for(enum cpu_family family);

/* The size of an entry in the stored form. */
static inline size_t stored_bits(uint32_t prime)
{
    if (prime == 2)
        return 1;
    return prime < 256 ? 8 : prime < 65536 ? 16 : 32;
}

#endif
