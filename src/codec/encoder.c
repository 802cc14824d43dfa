#include "codec/encoder.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "codec/grid.h"
#include "matrix/combine.h"

struct share_side {
    const struct store *operand;
    struct grid grid;
    const uint32_t *coefficients; /* one for each block */
    size_t blocks;
};

struct encoder {
    const struct code *code;
    struct share_side sides[][2];
};

struct shape share_shape(const struct field *field, struct split split, struct shape whole)
{
    return (struct shape){.rows = divide_up(whole.rows, split.m),
                          .inner = grid_width(field, whole.inner, split.p),
                          .cols = grid_width(field, whole.cols, split.n)};
}

agdmm_status encoder_new(const struct code *code, const struct store *operands,
                         struct encoder **encoder)
{
    const struct split split = code->split;
    const struct store *a = &operands[SIDE_A];
    const struct store *b = &operands[SIDE_B];
    const struct shape each =
        share_shape(code->field, split, (struct shape){a->rows, a->cols, b->cols});
    const size_t a_blocks = (size_t)split.m * split.p;
    const size_t b_blocks = (size_t)split.p * split.n;
    struct encoder *made = memory_array(1, sizeof *made + code->shares * sizeof made->sides[0]);

    *encoder = made;
    if (!made)
        return AGDMM_NO_MEMORY;
    made->code = code;
    for (uint32_t share = 0; share < code->shares; share++) {
        made->sides[share][SIDE_A] = (struct share_side){
            a, {each.rows, each.inner, split.p}, code->encode_a + share * a_blocks, a_blocks};
        made->sides[share][SIDE_B] = (struct share_side){
            b, {each.inner, each.cols, split.n}, code->encode_b + share * b_blocks, b_blocks};
    }
    return AGDMM_OK;
}

void encoder_free(struct encoder *encoder)
{
    free(encoder);
}

const struct code *encoder_code(const struct encoder *encoder)
{
    return encoder->code;
}

static agdmm_status encode_window(void *state, size_t row, size_t col, struct matrix *into)
{
    const struct share_side *side = state;
    const size_t unit = matrix_column_unit(into->field);
    const struct window window = {row, col, into->rows, round_up(into->cols, unit)};
    struct matrix *blocks = memory_array(side->blocks, sizeof *blocks);
    agdmm_status status = blocks ? AGDMM_OK : AGDMM_NO_MEMORY;

    for (size_t block = 0; block < side->blocks && status == AGDMM_OK; block++)
        if (side->coefficients[block] != 0)
            status =
                store_borrow(side->operand, grid_window(side->grid, block, window), &blocks[block]);
    if (status == AGDMM_OK)
        status = matrix_combine(into, 1, side->coefficients, blocks, side->blocks, 1);

    for (size_t block = 0; blocks && block < side->blocks; block++)
        matrix_free(&blocks[block]);
    free(blocks);
    return status;
}

struct store encoder_share(const struct encoder *encoder, uint32_t share, enum side side)
{
    static const struct store_operations operations = {.read = encode_window};
    const struct share_side *state = &encoder->sides[share][side];

    return (struct store){.field = encoder->code->field,
                          .rows = state->grid.block_rows,
                          .cols = state->grid.block_cols,
                          .operations = &operations,
                          .state = (void *)state};
}
