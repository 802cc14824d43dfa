#include "codec/grid.h"

#include "base/sizes.h"

size_t grid_width(const struct field *field, size_t cols, uint32_t parts)
{
    return size_min(cols, round_up(divide_up(cols, parts), matrix_column_unit(field)));
}

struct window grid_window(struct grid grid, size_t block, struct window within)
{
    if (within.row >= grid.block_rows || within.col >= grid.block_cols)
        return (struct window){0};
    return (struct window){.row = block / grid.across * grid.block_rows + within.row,
                           .col = block % grid.across * grid.block_cols + within.col,
                           .rows = size_min(within.rows, grid.block_rows - within.row),
                           .cols = size_min(within.cols, grid.block_cols - within.col)};
}
