#include "codec/layout.h"

#include "base/sizes.h"
#include "code/code.h"

/* A rectangle of a block, and the pieces that it is cut into, numbered row by row. */
struct panel {
    struct window whole;
    struct piece_shape piece;
};

static size_t count_pieces(struct panel panel)
{
    return size_multiply(divide_up(panel.whole.rows, panel.piece.rows),
                         divide_up(panel.whole.cols, panel.piece.cols));
}

static struct window piece_at(struct panel panel, size_t index)
{
    const size_t across = divide_up(panel.whole.cols, panel.piece.cols);
    const size_t row = index / across * panel.piece.rows;
    const size_t col = index % across * panel.piece.cols;

    return (struct window){.row = panel.whole.row + row,
                           .col = panel.whole.col + col,
                           .rows = size_min(panel.piece.rows, panel.whole.rows - row),
                           .cols = size_min(panel.piece.cols, panel.whole.cols - col)};
}

static struct panel step_panel(const struct layout *layout, size_t step, enum side side)
{
    const struct shape share = layout->share;
    const size_t first = step * layout->step;
    const size_t length = size_min(layout->step, share.inner - first);

    return (struct panel){side == SIDE_A ? (struct window){0, first, share.rows, length}
                                         : (struct window){first, 0, length, share.cols},
                          layout->pieces[side]};
}

static struct panel result_panel(const struct layout *layout)
{
    return (struct panel){{0, 0, layout->share.rows, layout->share.cols}, layout->pieces[PART_C]};
}

static size_t stripes_in_step(const struct layout *layout, size_t step)
{
    return size_add(count_pieces(step_panel(layout, step, SIDE_A)),
                    count_pieces(step_panel(layout, step, SIDE_B)));
}

static size_t count_stripes(const struct layout *layout)
{
    const size_t last = divide_up(layout->share.inner, layout->step) - 1;

    return size_add(size_multiply(last, stripes_in_step(layout, 0)), stripes_in_step(layout, last));
}

/* Columns are cut at whole words, so that pieces are views. */
static bool cuts_words(const struct field *field, size_t length, size_t whole)
{
    return length == 0 || length > whole ||
           (length < whole && length % matrix_column_unit(field) != 0);
}

static bool is_sound(const struct field *field, const struct layout *layout, enum part part)
{
    const struct panel panel =
        part == PART_C ? result_panel(layout) : step_panel(layout, 0, (enum side)part);

    return layout->blocks[part] > 0 && layout->blocks[part] <= CODE_MAX_SHARES &&
           panel.piece.rows > 0 && panel.piece.rows <= panel.whole.rows &&
           !cuts_words(field, panel.piece.cols, panel.whole.cols) &&
           layout_piece_bytes(field, layout, part) <= LAYOUT_MOST_PIECE_BYTES;
}

agdmm_status layout_check(const struct field *field, const struct layout *layout)
{
    bool sound = layout->workers > 0 && layout->results > 0 && layout->results <= CODE_MAX_SHARES &&
                 !cuts_words(field, layout->step, layout->share.inner);

    for (enum part part = PART_A; part < PART_COUNT; part++)
        sound = sound && is_sound(field, layout, part);
    if (!sound || count_stripes(layout) > LAYOUT_MOST_PIECES ||
        count_pieces(result_panel(layout)) > LAYOUT_MOST_PIECES)
        return FAIL(AGDMM_BAD_INPUT, "a layout whose pieces do not fit its shares");
    return AGDMM_OK;
}

uint32_t layout_steps(const struct layout *layout)
{
    return (uint32_t)divide_up(layout->share.inner, layout->step);
}

uint32_t layout_stripes(const struct layout *layout)
{
    return (uint32_t)count_stripes(layout);
}

uint32_t layout_windows(const struct layout *layout)
{
    return (uint32_t)count_pieces(result_panel(layout));
}

struct stripe layout_stripe(const struct layout *layout, uint32_t index)
{
    const size_t each = stripes_in_step(layout, 0);
    const uint32_t step = (uint32_t)(index / each);
    const struct panel a = step_panel(layout, step, SIDE_A);
    const size_t within = index % each;

    if (within < count_pieces(a))
        return (struct stripe){SIDE_A, step, piece_at(a, within)};
    return (struct stripe){SIDE_B, step,
                           piece_at(step_panel(layout, step, SIDE_B), within - count_pieces(a))};
}

struct window layout_window(const struct layout *layout, uint32_t index)
{
    return piece_at(result_panel(layout), index);
}

size_t layout_piece_bytes(const struct field *field, const struct layout *layout, enum part part)
{
    return matrix_bytes(field, layout->pieces[part].rows, layout->pieces[part].cols);
}
