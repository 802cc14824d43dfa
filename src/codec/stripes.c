#include "codec/stripes.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "codec/grid.h"
#include "matrix/combine.h"

struct stripe_source {
    const struct store *operand;
    struct grid grid;
    struct window piece;
    uint32_t blocks;
};

struct stripes {
    const struct field *field;
    struct stripe_source sources[];
};

agdmm_status stripes_new(const struct layout *layout, struct split split,
                         const struct store *operands, struct stripes **stripes)
{
    const struct shape share = layout->share;
    const struct grid grids[] = {{share.rows, share.inner, split.p},
                                 {share.inner, share.cols, split.n}};
    const uint32_t count = layout_stripes(layout);
    struct stripes *made = memory_array(1, sizeof *made + count * sizeof made->sources[0]);

    *stripes = made;
    if (!made)
        return AGDMM_NO_MEMORY;
    made->field = operands->field;
    for (uint32_t index = 0; index < count; index++) {
        const struct stripe stripe = layout_stripe(layout, index);
        made->sources[index] = (struct stripe_source){&operands[stripe.side], grids[stripe.side],
                                                      stripe.piece, layout->blocks[stripe.side]};
    }
    return AGDMM_OK;
}

void stripes_free(struct stripes *stripes)
{
    free(stripes);
}

static agdmm_status read_stripe(void *state, size_t row, size_t col, struct matrix *into)
{
    const struct stripe_source *source = state;
    const struct window piece = source->piece;

    for (size_t done = 0; done < into->rows;) {
        const size_t skipped = (row + done) % piece.rows;
        struct matrix part = matrix_view(into, done, 0, piece.rows - skipped, into->cols);
        const struct window from = grid_window(
            source->grid, (row + done) / piece.rows,
            (struct window){piece.row + skipped, piece.col + col, part.rows, part.cols});

        TRY(store_read(source->operand, from.row, from.col, &part, 1));
        done += part.rows;
    }
    return AGDMM_OK;
}

struct store stripes_store(const struct stripes *stripes, uint32_t index)
{
    static const struct store_operations operations = {.read = read_stripe};
    const struct stripe_source *source = &stripes->sources[index];

    return (struct store){.field = stripes->field,
                          .rows = source->blocks * source->piece.rows,
                          .cols = source->piece.cols,
                          .operations = &operations,
                          .state = (void *)source};
}

void stack_view_pieces(const struct matrix *stack, size_t count, struct matrix *pieces)
{
    const size_t rows = stack->rows / count;

    for (size_t i = 0; i < count; i++)
        pieces[i] = matrix_view(stack, i * rows, 0, rows, stack->cols);
}

agdmm_status stripe_encode(const struct matrix *stripe, uint32_t blocks,
                           const uint32_t *coefficients, struct matrix *pieces, size_t count)
{
    struct matrix *sources = memory_array(blocks, sizeof *sources);
    if (!sources)
        return AGDMM_NO_MEMORY;

    stack_view_pieces(stripe, blocks, sources);
    const agdmm_status status = matrix_combine(pieces, count, coefficients, sources, blocks, 1);
    free(sources);
    return status;
}
