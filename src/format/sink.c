#include "format/sink.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

enum {
    ALWAYS_FITS_BYTES = 16 << 20,
    TILE = 64,
    SLAB_UNIT = 64,       /* rows, so that a transposed slab starts on a word */
    SLAB_BYTES = 4 << 20, /* whole huge pages */
    SMALL_SLABS = 4
};

static size_t result_rows(const struct sink_plan *plan)
{
    return plan->transpose ? plan->cols : plan->rows;
}

static size_t result_cols(const struct sink_plan *plan)
{
    return plan->transpose ? plan->rows : plan->cols;
}

agdmm_status sink_check_size(const struct sink_plan *plan)
{
    const size_t bytes = matrix_bytes(plan->field, result_rows(plan), result_cols(plan));

    if (plan->discard || bytes <= ALWAYS_FITS_BYTES)
        return AGDMM_OK;

    const size_t available = memory_available();
    if (bytes < available)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "a %zu x %zu matrix over %s is too large: it takes %s, however sparse, and %s of "
                "memory is available",
                plan->rows, plan->cols, plan->field->name, text_bytes(bytes).text,
                text_bytes(available).text);
}

/* Enough that each row of the result gets whole cache lines from a panel. */
static size_t panel_lines(const struct field *field)
{
    return size_max(512 / matrix_entry_bits(field), 128);
}

agdmm_status sink_open(struct sink *sink, const struct sink_plan *plan)
{
    *sink = (struct sink){
        .plan = *plan,
        .lines = plan->by_columns ? plan->cols : plan->rows,
        .length = plan->by_columns ? plan->rows : plan->cols,
    };
    if (plan->discard)
        return AGDMM_OK;

    TRY(sink_check_size(plan));
    TRY(matrix_new(plan->field, result_rows(plan), result_cols(plan), &sink->matrix));
    if (plan->by_columns == plan->transpose)
        return AGDMM_OK;
    return matrix_new(plan->field, size_min(sink->lines, panel_lines(plan->field)), sink->length,
                      &sink->panel);
}

void sink_close(struct sink *sink)
{
    matrix_free(&sink->matrix);
    matrix_free(&sink->panel);
    for (size_t i = 0; i < sink->slab_count; i++)
        matrix_free(&sink->slabs[i]);
    free(sink->slabs);
    sink->slabs = NULL;
    sink->slab_count = 0;
}

static agdmm_status put_in_panel(struct sink *sink, const void *elements, size_t count,
                                 size_t width)
{
    const size_t row = sink->line % sink->panel.rows;

    matrix_pack_row(&sink->panel, row, sink->position, count, elements, width);
    if (sink->position + count < sink->length ||
        (row + 1 < sink->panel.rows && sink->line + 1 < sink->lines))
        return AGDMM_OK;

    const struct matrix filled = matrix_view(&sink->panel, 0, 0, row + 1, sink->length);
    struct matrix columns = matrix_view(&sink->matrix, 0, sink->line - row, sink->length, row + 1);
    return matrix_transpose_into(&columns, &filled);
}

agdmm_status sink_put(struct sink *sink, const void *elements, size_t width)
{
    const size_t count = sink_room(sink);

    if (sink->panel.data)
        TRY(put_in_panel(sink, elements, count, width));
    else if (!sink->plan.discard)
        matrix_pack_row(&sink->matrix, sink->line, sink->position, count, elements, width);

    sink->position += count;
    if (sink->position == sink->length) {
        sink->position = 0;
        sink->line++;
    }
    return AGDMM_OK;
}

static agdmm_status sink_put_rows(struct sink *sink, size_t row, const struct matrix *rows)
{
    if (sink->plan.transpose) {
        struct matrix to = matrix_view(&sink->matrix, 0, row, rows->cols, rows->rows);
        return matrix_transpose_into(&to, rows);
    }

    struct matrix to = matrix_view(&sink->matrix, row, 0, rows->rows, rows->cols);
    matrix_copy(&to, rows);
    return AGDMM_OK;
}

static uint32_t sink_get(const struct sink *sink, size_t row, size_t col)
{
    if (sink->plan.discard)
        return 0;
    return sink->plan.transpose ? matrix_get(&sink->matrix, col, row)
                                : matrix_get(&sink->matrix, row, col);
}

static void sink_set(struct sink *sink, size_t row, size_t col, uint32_t element)
{
    if (sink->plan.discard)
        return;
    if (sink->plan.transpose)
        matrix_set(&sink->matrix, col, row, element);
    else
        matrix_set(&sink->matrix, row, col, element);
}

bool sink_peek(const struct sink *sink, size_t row, size_t col, uint32_t *element)
{
    *element = sink_get(sink, row, col);
    return !sink->plan.discard;
}

agdmm_status sink_add(struct sink *sink, size_t row, size_t col, uint32_t element, bool may_repeat)
{
    const uint32_t earlier = sink_get(sink, row, col);

    if (earlier != 0 && !may_repeat)
        return FAIL(AGDMM_BAD_INPUT, "row %zu, column %zu is listed twice; list it once", row, col);
    sink_set(sink, row, col, earlier ? field_add(sink->plan.field, earlier, element) : element);
    return AGDMM_OK;
}

/* A long table gets slabs so large that the system takes each back as soon as it is freed. */
static agdmm_status add_slab(struct sink *sink)
{
    const struct sink_plan *plan = &sink->plan;
    const size_t most = size_max(SLAB_BYTES / matrix_bytes(plan->field, SLAB_UNIT, plan->cols), 1);
    const size_t rows = SLAB_UNIT * (sink->slab_count < SMALL_SLABS ? 1 : most);

    TRY(sink_check_size(plan));

    struct matrix *slabs =
        memory_grow(sink->slabs, &sink->slab_capacity, sink->slab_count + 1, sizeof *slabs);
    if (!slabs)
        return AGDMM_NO_MEMORY;
    sink->slabs = slabs;
    sink->slab_row = 0;
    return matrix_new(plan->field, rows, plan->cols, &slabs[sink->slab_count++]);
}

agdmm_status sink_append_row(struct sink *sink, const uint32_t *elements, size_t count)
{
    sink->plan.rows++;
    sink->plan.cols = count;
    if (sink->plan.discard)
        return AGDMM_OK;
    if (sink->slab_count == 0 || sink->slab_row == sink->slabs[sink->slab_count - 1].rows)
        TRY(add_slab(sink));
    matrix_pack_row(&sink->slabs[sink->slab_count - 1], sink->slab_row++, 0, count, elements,
                    sizeof *elements);
    return AGDMM_OK;
}

agdmm_status sink_finish(struct sink *sink)
{
    const struct sink_plan *plan = &sink->plan;
    size_t row = 0;

    matrix_free(&sink->panel);
    if (sink->slab_count == 0)
        return AGDMM_OK;
    matrix_free(&sink->matrix);
    TRY(matrix_new(plan->field, result_rows(plan), result_cols(plan), &sink->matrix));
    for (size_t i = 0; i < sink->slab_count; i++) {
        const struct matrix rows = matrix_view(&sink->slabs[i], 0, 0, plan->rows - row, plan->cols);
        TRY(sink_put_rows(sink, row, &rows));
        row += rows.rows;
        matrix_free(&sink->slabs[i]);
    }
    return AGDMM_OK;
}

static agdmm_status mirror_tile(struct matrix *matrix, size_t row, size_t col, bool negate)
{
    const struct matrix from = matrix_view(matrix, row, col, TILE, TILE);
    struct matrix to = matrix_view(matrix, col, row, TILE, TILE);
    uint32_t elements[TILE];

    TRY(matrix_transpose_into(&to, &from));
    for (size_t i = 0; negate && i < to.rows; i++) {
        matrix_unpack_row(&to, i, 0, to.cols, elements, sizeof *elements);
        for (size_t j = 0; j < to.cols; j++)
            elements[j] = field_negate(matrix->field, elements[j]);
        matrix_pack_row(&to, i, 0, to.cols, elements, sizeof *elements);
    }
    return AGDMM_OK;
}

static void mirror_diagonal_tile(struct sink *sink, size_t first, bool negate)
{
    for (size_t row = first; row < size_min(first + TILE, sink->plan.rows); row++) {
        for (size_t col = first; col < row; col++) {
            const uint32_t element = sink_get(sink, row, col);
            sink_set(sink, col, row, negate ? field_negate(sink->plan.field, element) : element);
        }
    }
}

agdmm_status sink_mirror(struct sink *sink, bool negate)
{
    const bool transpose = sink->plan.transpose;

    for (size_t row = 0; row < sink->matrix.rows; row += TILE) {
        for (size_t col = 0; col < row; col += TILE)
            TRY(mirror_tile(&sink->matrix, transpose ? col : row, transpose ? row : col, negate));
        mirror_diagonal_tile(sink, row, negate);
    }
    return AGDMM_OK;
}

struct phrase sink_place(const struct sink *sink, size_t ahead)
{
    struct phrase phrase;
    const size_t position = sink->position + ahead;

    snprintf(phrase.text, sizeof phrase.text, "row %zu, column %zu",
             sink->plan.by_columns ? position : sink->line,
             sink->plan.by_columns ? sink->line : position);
    return phrase;
}
