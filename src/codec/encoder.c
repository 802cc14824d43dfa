#include "codec/encoder.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "codec/grid.h"
#include "matrix/combine.h"

struct shape share_shape(const struct field *field, struct split split, struct shape whole)
{
    return (struct shape){.rows = divide_up(whole.rows, split.m),
                          .inner = grid_width(field, whole.inner, split.p),
                          .cols = grid_width(field, whole.cols, split.n)};
}

agdmm_status code_encode(const struct code *code, uint32_t share, enum side side,
                         const struct matrix *operand, size_t row, size_t col,
                         struct matrix *window)
{
    const struct split split = code->split;
    const size_t count = (size_t)split.p * (side == SIDE_A ? split.m : split.n);
    const uint32_t *table = side == SIDE_A ? code->encode_a : code->encode_b;

    /* B's rows are cut where A's columns are. */
    const struct grid grid =
        side == SIDE_A
            ? grid_over(operand, divide_up(operand->rows, split.m), split.p)
            : grid_over(operand, grid_width(code->field, operand->rows, split.p), split.n);

    struct matrix *blocks = memory_array(count, sizeof *blocks);
    if (!blocks)
        return AGDMM_NO_MEMORY;
    for (size_t block = 0; block < count; block++)
        blocks[block] = grid_block(&grid, block, row, col);

    const agdmm_status status = matrix_combine(window, 1, table + share * count, blocks, count, 1);
    free(blocks);
    return status;
}
