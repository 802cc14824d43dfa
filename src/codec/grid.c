#include "codec/grid.h"

#include "base/sizes.h"

size_t grid_width(const struct field *field, size_t cols, uint32_t parts)
{
    return size_min(cols, round_up(divide_up(cols, parts), matrix_column_unit(field)));
}

struct grid grid_over(const struct matrix *matrix, size_t block_rows, uint32_t across)
{
    return (struct grid){.matrix = matrix,
                         .block_rows = block_rows,
                         .block_cols = grid_width(matrix->field, matrix->cols, across),
                         .across = across};
}

struct matrix grid_block(const struct grid *grid, size_t block, size_t row, size_t col)
{
    const struct matrix *matrix = grid->matrix;
    const size_t top = block / grid->across * grid->block_rows + row;
    const size_t left = block % grid->across * grid->block_cols + col;

    if (row >= grid->block_rows || col >= grid->block_cols || top >= matrix->rows ||
        left >= matrix->cols)
        return matrix_view(matrix, 0, 0, 0, 0);
    return matrix_view(matrix, top, left, grid->block_rows - row, grid->block_cols - col);
}
