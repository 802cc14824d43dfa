#include "format/sink/sink.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/host/limits.h"
#include "base/memory.h"
#include "matrix/mirror.h"

enum {
    ALWAYS_FITS_BYTES = 16 << 20,
    FORMAT_BUFFER_BYTES = 1 << 20,
    SLAB_UNIT = 64,       /* rows, so that a transposed slab starts on a word */
    SLAB_BYTES = 4 << 20, /* whole huge pages */
    SMALL_SLABS = 4
};

_Static_assert(SPOOL_LINE_PIECE % SINK_RUN == 0, "no run lies in two pieces of a line");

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

/* Enough that each row of the result gets whole cache lines from a band. */
static size_t transposed_band_lines(const struct sink *sink)
{
    if (sink->plan.by_columns == sink->plan.transpose)
        return 0;
    return size_min(sink->lines, size_max(512 / matrix_entry_bits(sink->plan.field), 128));
}

static bool is_for_spool(const struct sink *sink)
{
    const struct sink_plan *plan = &sink->plan;
    const size_t band_bytes = matrix_bytes(plan->field, transposed_band_lines(sink), sink->length);
    const size_t bytes = matrix_bytes(plan->field, result_rows(plan), result_cols(plan));

    return plan->spool && size_add(bytes, band_bytes) > plan->resident_bytes;
}

static agdmm_status start_spooling(struct sink *sink)
{
    const struct sink_plan *plan = &sink->plan;
    const struct window band = spooler_band(plan->field, sink->length, plan->spool->buffer_bytes);

    TRY(spooler_new(plan->spool, plan->field, sink->lines, sink->length, band.rows,
                    &sink->spooler));
    return matrix_new(plan->field, band.rows, band.cols, &sink->band);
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
    if (is_for_spool(sink))
        return start_spooling(sink);

    TRY(sink_check_size(plan));
    TRY(matrix_new(plan->field, result_rows(plan), result_cols(plan), &sink->matrix));
    if (plan->by_columns == plan->transpose)
        return AGDMM_OK;
    return matrix_new(plan->field, transposed_band_lines(sink), sink->length, &sink->band);
}

static void free_buffers(struct sink *sink)
{
    for (size_t i = 0; i < sink->slab_count; i++)
        matrix_free(&sink->slabs[i]);
    free(sink->slabs);
    sink->slabs = NULL;
    sink->slab_count = sink->slab_capacity = 0;
    matrix_free(&sink->band);
}

void sink_close(struct sink *sink)
{
    free_buffers(sink);
    matrix_free(&sink->matrix);
    spooler_free(sink->spooler);
    sink->spooler = NULL;
}

/* Passes on the band's first lines, from (line, position) of the file on. */
static agdmm_status empty_band(struct sink *sink, size_t line, size_t position, size_t lines)
{
    const struct matrix filled = matrix_view(&sink->band, 0, 0, lines, sink->length - position);

    if (sink->spooler)
        return spooler_append(sink->spooler, line, position, &filled);

    struct matrix columns = matrix_view(&sink->matrix, 0, line, sink->length, lines);
    return matrix_transpose_into(&columns, &filled);
}

static agdmm_status put_in_band(struct sink *sink, const void *elements, size_t count, size_t width)
{
    const size_t row = sink->line % sink->band.rows;
    const size_t col = sink->position % sink->band.cols;
    const bool ends_row = col + count == sink->band.cols || sink->position + count == sink->length;

    matrix_pack_row(&sink->band, row, col, count, elements, width);
    if (!ends_row || (row + 1 < sink->band.rows && sink->line + 1 != sink->lines))
        return AGDMM_OK;
    return empty_band(sink, sink->line - row, sink->position - col, row + 1);
}

static agdmm_status put_run(struct sink *sink, const void *elements, size_t count, size_t width)
{
    if (sink->band.data)
        TRY(put_in_band(sink, elements, count, width));
    else if (!sink->plan.discard)
        matrix_pack_row(&sink->matrix, sink->line, sink->position, count, elements, width);

    sink->position += count;
    if (sink->position == sink->length) {
        sink->position = 0;
        sink->line++;
    }
    return AGDMM_OK;
}

agdmm_status sink_put(struct sink *sink, const void *elements, size_t width)
{
    return put_run(sink, elements, sink_room(sink), width);
}

agdmm_status sink_put_planes(struct sink *sink, uint32_t first_plane, size_t row, size_t col,
                             const struct matrix *planes)
{
    if (sink->plan.discard)
        return AGDMM_OK;
    if (sink->spooler)
        return spooler_put_planes(sink->spooler, first_plane, row, col, planes);

    const struct matrix whole = matrix_planes(&sink->matrix, first_plane, planes->field);
    if (sink->plan.transpose) {
        struct matrix to = matrix_view(&whole, col, row, planes->cols, planes->rows);
        return matrix_transpose_into(&to, planes);
    }

    struct matrix to = matrix_view(&whole, row, col, planes->rows, planes->cols);
    matrix_copy(&to, planes);
    return AGDMM_OK;
}

size_t sink_buffer_bytes(const struct sink *sink)
{
    return sink->matrix.data && sink->plan.transpose ? SIZE_MAX : FORMAT_BUFFER_BYTES;
}

/* A long table gets slabs so large that the system takes each back as soon as it is freed. */
static size_t next_slab_rows(const struct sink *sink)
{
    const size_t unit_bytes = matrix_bytes(sink->plan.field, SLAB_UNIT, sink->plan.cols);

    return SLAB_UNIT * (sink->slab_count < SMALL_SLABS ? 1 : size_max(SLAB_BYTES / unit_bytes, 1));
}

static agdmm_status spool_slabs(struct sink *sink)
{
    sink->lines = 0;
    sink->length = sink->plan.cols;
    matrix_free(&sink->matrix);
    matrix_free(&sink->band);
    TRY(start_spooling(sink));
    for (size_t i = 0; i < sink->slab_count; i++) {
        TRY(spooler_append(sink->spooler, sink->line, 0, &sink->slabs[i]));
        sink->line += sink->slabs[i].rows;
        matrix_free(&sink->slabs[i]);
    }
    sink->slab_count = 0;
    return AGDMM_OK;
}

/* Adds a slab, unless the rows then no longer fit, and move to the spool. */
static agdmm_status make_room_for_row(struct sink *sink)
{
    const struct sink_plan *plan = &sink->plan;
    const size_t rows = next_slab_rows(sink);

    if (plan->spool &&
        matrix_bytes(plan->field, plan->rows - 1 + rows, plan->cols) > plan->resident_bytes)
        return spool_slabs(sink);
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
    if (!sink->spooler &&
        (sink->slab_count == 0 || sink->slab_row == sink->slabs[sink->slab_count - 1].rows))
        TRY(make_room_for_row(sink));

    if (!sink->spooler)
        matrix_pack_row(&sink->slabs[sink->slab_count - 1], sink->slab_row++, 0, count, elements,
                        sizeof *elements);
    for (size_t done = 0; sink->spooler && done < count; done += SINK_RUN)
        TRY(put_run(sink, elements + done, size_min(count - done, SINK_RUN), sizeof *elements));
    return AGDMM_OK;
}

bool sink_peek(const struct sink *sink, size_t row, size_t col, uint32_t *element)
{
    if (!sink->matrix.data)
        return false;
    *element = sink->plan.transpose ? matrix_get(&sink->matrix, col, row)
                                    : matrix_get(&sink->matrix, row, col);
    return true;
}

agdmm_status sink_add(struct sink *sink, size_t row, size_t col, uint32_t element, bool may_repeat)
{
    const struct sink_plan *plan = &sink->plan;

    if (plan->discard)
        return AGDMM_OK;

    const bool swapped = sink->spooler ? plan->by_columns : plan->transpose;
    const struct listed_entry entry = {.row = (uint32_t)(swapped ? col : row),
                                       .col = (uint32_t)(swapped ? row : col),
                                       .element = element,
                                       .may_repeat = may_repeat,
                                       .swapped = swapped};
    return sink->spooler ? spooler_add(sink->spooler, entry)
                         : listed_entry_add(entry, &sink->matrix, 0, 0);
}

agdmm_status sink_mirror(struct sink *sink, bool negate)
{
    if (sink->spooler)
        return spooler_mirror(sink->spooler, sink->plan.by_columns, negate);
    return matrix_mirror(&sink->matrix, sink->plan.transpose, negate);
}

static agdmm_status join_slabs(struct sink *sink)
{
    const struct sink_plan *plan = &sink->plan;
    size_t row = 0;

    matrix_free(&sink->matrix);
    TRY(matrix_new(plan->field, result_rows(plan), result_cols(plan), &sink->matrix));
    for (size_t i = 0; i < sink->slab_count; i++) {
        const struct matrix rows = matrix_view(&sink->slabs[i], 0, 0, plan->rows - row, plan->cols);
        TRY(sink_put_planes(sink, 0, row, 0, &rows));
        row += rows.rows;
        matrix_free(&sink->slabs[i]);
    }
    return AGDMM_OK;
}

/* A file with a shape has emptied the band at its last line, and one without has not. */
static agdmm_status finish_spool(struct sink *sink)
{
    const size_t waiting = sink->lines == 0 ? sink->line % sink->band.rows : 0;

    if (waiting > 0)
        TRY(empty_band(sink, sink->line - waiting, 0, waiting));
    return spooler_finish(sink->spooler);
}

agdmm_status sink_finish(struct sink *sink)
{
    const agdmm_status status = sink->spooler          ? finish_spool(sink)
                                : sink->slab_count > 0 ? join_slabs(sink)
                                                       : AGDMM_OK;

    free_buffers(sink);
    return status;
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
