#include "format/writer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum {
    LONGEST_HEADER_LINE = 512,
    GZIP_WINDOW_BITS = 16 + MAX_WBITS,
    DEFLATE_MEMORY_LEVEL = 8,
    DEFLATED_PIECE_BYTES = 32 << 10,
    BAND_LINES = 128,    /* so that a band reads each tile of a file once */
    BAND_BYTES = 1 << 20 /* if those lines are short */
};

agdmm_status writer_new(const struct writer_plan *plan, struct writer **writer)
{
    *writer = memory_array(1, sizeof **writer);
    if (!*writer)
        return AGDMM_NO_MEMORY;
    (*writer)->field = plan->field;
    (*writer)->rows = plan->rows;
    (*writer)->cols = plan->cols;
    (*writer)->plan = *plan;

    /* Higher levels are many times slower on matrices, and gain little. */
    if (plan->compress &&
        deflateInit2(&(*writer)->deflater, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW_BITS,
                     DEFLATE_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK) {
        free(*writer);
        *writer = NULL;
        return FAIL(AGDMM_NO_MEMORY, "out of memory while starting to compress");
    }
    return AGDMM_OK;
}

void writer_free(struct writer *writer)
{
    if (writer && writer->plan.compress)
        deflateEnd(&writer->deflater);
    free(writer);
}

static agdmm_status write_deflated(struct writer *writer, int mode)
{
    uint8_t piece[DEFLATED_PIECE_BYTES];
    z_stream *deflater = &writer->deflater;

    deflater->next_in = writer->buffer;
    deflater->avail_in = (uInt)writer->used;
    do {
        deflater->next_out = piece;
        deflater->avail_out = sizeof piece;
        deflate(deflater, mode);
        TRY(writer->plan.append(writer->plan.file, piece, sizeof piece - deflater->avail_out));
    } while (deflater->avail_out == 0);
    return AGDMM_OK;
}

static void flush(struct writer *writer, int mode)
{
    if (writer->status == AGDMM_OK)
        writer->status = writer->plan.compress
                             ? write_deflated(writer, mode)
                             : writer->plan.append(writer->plan.file, writer->buffer, writer->used);
    writer->used = 0;
}

agdmm_status writer_finish(struct writer *writer)
{
    flush(writer, Z_FINISH);
    return writer->status;
}

uint8_t *writer_room(struct writer *writer, size_t bytes)
{
    if (bytes > sizeof writer->buffer - writer->used)
        flush(writer, Z_NO_FLUSH);
    return writer->buffer + writer->used;
}

void writer_bytes(struct writer *writer, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size && writer->status == AGDMM_OK;) {
        uint8_t *to = writer_room(writer, 1);
        const size_t count = size_min(size - done, sizeof writer->buffer - writer->used);
        memcpy(to, (const uint8_t *)bytes + done, count);
        writer->used += count;
        done += count;
    }
}

void writer_printf(struct writer *writer, const char *format, ...)
{
    char line[LONGEST_HEADER_LINE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    writer_bytes(writer, line, strlen(line));
}

static bool is_zero(const struct matrix *matrix, size_t row, size_t col, size_t count)
{
    const size_t offset = matrix_row_bytes(matrix->field, col);
    const size_t bytes = matrix_row_bytes(matrix->field, count);

    for (uint32_t plane = 0; plane < matrix->field->degree; plane++) {
        const uint8_t *start = matrix_row(matrix, plane, row) + offset;
        if (start[0] != 0 || memcmp(start, start + 1, bytes - 1) != 0)
            return false;
    }
    return true;
}

/* The lines of a walk: the rows of the matrix, or those of its transpose. */
struct writer_lines {
    const void *matrix;
    size_t count;
    size_t length;
};

static struct window first_band(const struct writer *writer, struct writer_lines lines,
                                size_t line_unit, size_t position_unit)
{
    const size_t most_bytes = writer->plan.band_bytes;
    const size_t line_bytes = matrix_bytes(writer->field, 1, lines.length);
    size_t count = size_max(line_unit, BAND_LINES);

    while (count * line_bytes < BAND_BYTES / 2)
        count *= 2;
    while (count > line_unit && size_min(count, lines.count) * line_bytes > most_bytes)
        count /= 2;
    if (size_min(count, lines.count) * line_bytes <= most_bytes)
        return (struct window){.rows = count, .cols = lines.length};

    const size_t unit = position_unit > 1 ? position_unit : SINK_RUN;
    const size_t units = most_bytes / matrix_bytes(writer->field, count, unit);
    return (struct window){.rows = count, .cols = unit * size_max(units, 1)};
}

static void walk_lines(struct writer *writer, struct writer_lines lines, size_t line_unit,
                       size_t position_unit, band_visitor *visit, void *context)
{
    if (lines.length == 0)
        return;

    const struct window step = first_band(writer, lines, line_unit, position_unit);
    for (size_t row = 0; row < lines.count && writer->status == AGDMM_OK; row += step.rows) {
        for (size_t col = 0; col < lines.length && writer->status == AGDMM_OK; col += step.cols) {
            const struct window window = {row, col, size_min(step.rows, lines.count - row),
                                          size_min(step.cols, lines.length - col)};
            struct matrix band = {0};

            writer->status = writer->plan.lend(lines.matrix, window, &band);
            if (writer->status == AGDMM_OK)
                visit(writer, window, &band, context);
            matrix_free(&band);
        }
    }
}

void writer_walk_bands(struct writer *writer, size_t row_unit, size_t col_unit, band_visitor *visit,
                       void *context)
{
    walk_lines(writer, (struct writer_lines){writer->plan.matrix, writer->rows, writer->cols},
               row_unit, col_unit, visit, context);
}

struct run_walk {
    size_t length; /* of a line */
    bool sparsely;
    run_visitor *visit;
    void *context;
};

static void visit_runs(struct writer *writer, struct window window, const struct matrix *band,
                       void *context)
{
    const struct run_walk *walk = context;
    const size_t step = walk->sparsely ? 256 : SINK_RUN;
    uint32_t elements[SINK_RUN];

    for (size_t row = 0; row < band->rows && writer->status == AGDMM_OK; row++) {
        for (size_t col = 0; col < band->cols; col += step) {
            const size_t count = size_min(band->cols - col, step);
            const struct entry_run run = {window.row + row, window.col + col, count,
                                          window.col + col + count == walk->length, elements};
            if (walk->sparsely && !run.ends_line && is_zero(band, row, col, count))
                continue;
            matrix_unpack_row(band, row, col, count, elements, sizeof *elements);
            walk->visit(writer, &run, walk->context);
        }
    }
}

void writer_walk(struct writer *writer, unsigned walk, run_visitor *visit, void *context)
{
    const struct writer_lines rows = {writer->plan.matrix, writer->rows, writer->cols};
    const struct writer_lines cols = {writer->plan.transpose, writer->cols, writer->rows};
    const struct writer_lines lines = walk & WALK_COLUMNS ? cols : rows;
    struct run_walk runs = {lines.length, walk & WALK_SPARSELY, visit, context};

    walk_lines(writer, lines, 1, 1, visit_runs, &runs);
}

static void write_raw_band(struct writer *writer, struct window window, const struct matrix *band,
                           void *context)
{
    const size_t width = *(const size_t *)context;

    for (size_t row = 0; row < window.rows && writer->status == AGDMM_OK; row++) {
        for (size_t col = 0; col < window.cols; col += SINK_RUN) {
            const size_t count = size_min(window.cols - col, SINK_RUN);
            uint8_t *to = writer_room(writer, count * width);
            matrix_unpack_row(band, row, col, count, to, width);
            writer_advance(writer, to + count * width);
        }
    }
}

void writer_raw_entries(struct writer *writer, size_t width)
{
    writer_walk_bands(writer, 1, 1, write_raw_band, &width);
}

static void separate_run(struct writer *writer, const struct entry_run *run, void *context)
{
    const uint8_t separator = *(const uint8_t *)context;
    uint8_t *to = writer_room(writer, run->count * WRITER_NUMBER_BYTES);

    for (size_t i = 0; i < run->count; i++)
        to = writer_put_number(to, run->elements[i], separator);
    if (run->ends_line)
        to[-1] = '\n';
    writer_advance(writer, to);
}

void writer_separate_entries(struct writer *writer, unsigned walk, uint8_t separator)
{
    writer_walk(writer, walk, separate_run, &separator);
}

static void list_run(struct writer *writer, const struct entry_run *run, void *context)
{
    const uint32_t *values = *(const uint32_t **)context;
    uint8_t row[WRITER_NUMBER_BYTES] = {0};
    const ptrdiff_t row_bytes = writer_put_number(row, (uint32_t)run->line + 1, ' ') - row;
    uint8_t *to = writer_room(writer, 3 * run->count * WRITER_NUMBER_BYTES);

    for (size_t i = 0; i < run->count; i++) {
        const uint32_t element = run->elements[i];
        if (element == 0)
            continue;
        memcpy(to, row, sizeof row);
        to = writer_put_number(to + row_bytes, (uint32_t)(run->position + i + 1), ' ');
        to = writer_put_number(to, values ? values[element] : element, '\n');
    }
    writer_advance(writer, to);
}

void writer_list_entries(struct writer *writer, const uint32_t *values)
{
    writer_walk(writer, WALK_ROWS | WALK_SPARSELY, list_run, &values);
}
