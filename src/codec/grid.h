/* A matrix seen as blocks, numbered row by row. Blocks at the edges are smaller, or empty. */
#ifndef CODEC_GRID_H
#define CODEC_GRID_H

#include "matrix/matrix.h"

struct grid {
    const struct matrix *matrix;
    size_t block_rows;
    size_t block_cols;
    uint32_t across;
};

/* The width of each of `parts` blocks. Columns are cut at whole words, so that blocks are views. */
size_t grid_width(const struct field *field, size_t cols, uint32_t parts);

struct grid grid_over(const struct matrix *matrix, size_t block_rows, uint32_t across);

/* A view of a block from its entry (row, col) on. */
struct matrix grid_block(const struct grid *grid, size_t block, size_t row, size_t col);

#endif
