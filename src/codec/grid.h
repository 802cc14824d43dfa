/* A matrix seen as blocks, numbered row by row. Blocks at the edges are smaller, or empty. */
#ifndef CODEC_GRID_H
#define CODEC_GRID_H

#include "matrix/matrix.h"

struct grid {
    size_t block_rows;
    size_t block_cols;
    uint32_t across;
};

/* The width of each of `parts` blocks. Columns are cut at whole words, so that blocks are views. */
size_t grid_width(const struct field *field, size_t cols, uint32_t parts);

/* Where a window of a block lies in the matrix. It is clipped to the block, not to the matrix. */
struct window grid_window(struct grid grid, size_t block, struct window within);

#endif
