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
    PANEL_COLUMNS = 128
};

agdmm_status writer_new(const struct matrix *matrix, struct atomic_file *file, bool compress,
                        struct writer **writer)
{
    *writer = memory_array(1, sizeof **writer);
    if (!*writer)
        return AGDMM_NO_MEMORY;
    (*writer)->file = file;
    (*writer)->matrix = matrix;
    (*writer)->field = matrix->field;
    (*writer)->rows = matrix->rows;
    (*writer)->cols = matrix->cols;

    /* Higher levels are many times slower on matrices, and gain little. */
    if (compress && deflateInit2(&(*writer)->deflater, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW_BITS,
                                 DEFLATE_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK) {
        free(*writer);
        *writer = NULL;
        return FAIL(AGDMM_NO_MEMORY, "out of memory while starting to compress");
    }
    (*writer)->compress = compress;
    return AGDMM_OK;
}

void writer_free(struct writer *writer)
{
    if (writer && writer->compress)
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
        TRY(atomic_file_write(writer->file, piece, sizeof piece - deflater->avail_out));
    } while (deflater->avail_out == 0);
    return AGDMM_OK;
}

static void flush(struct writer *writer, int mode)
{
    if (writer->status == AGDMM_OK)
        writer->status = writer->compress
                             ? write_deflated(writer, mode)
                             : atomic_file_write(writer->file, writer->buffer, writer->used);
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

static void walk_rows(struct writer *writer, const struct matrix *matrix, size_t first_line,
                      bool sparsely, run_visitor *visit, void *context)
{
    uint32_t elements[SINK_RUN];
    const size_t step = sparsely ? 256 : SINK_RUN;

    for (size_t row = 0; row < matrix->rows && writer->status == AGDMM_OK; row++) {
        for (size_t col = 0; col < matrix->cols; col += step) {
            const size_t count = size_min(matrix->cols - col, step);
            const struct entry_run run = {first_line + row, col, count, col + count == matrix->cols,
                                          elements};
            if (sparsely && !run.ends_line && is_zero(matrix, row, col, count))
                continue;
            matrix_unpack_row(matrix, row, col, count, elements, sizeof *elements);
            visit(writer, &run, context);
        }
    }
}

void writer_walk(struct writer *writer, unsigned walk, run_visitor *visit, void *context)
{
    const struct matrix *matrix = writer->matrix;
    struct matrix panel;

    if (matrix_is_empty(matrix) || writer->status != AGDMM_OK)
        return;
    if (!(walk & WALK_COLUMNS)) {
        walk_rows(writer, matrix, 0, walk & WALK_SPARSELY, visit, context);
        return;
    }

    writer->status =
        matrix_new(matrix->field, size_min(matrix->cols, PANEL_COLUMNS), matrix->rows, &panel);
    for (size_t col = 0; col < matrix->cols && writer->status == AGDMM_OK; col += PANEL_COLUMNS) {
        const struct matrix columns = matrix_view(matrix, 0, col, matrix->rows, PANEL_COLUMNS);
        struct matrix rows = matrix_view(&panel, 0, 0, columns.cols, matrix->rows);
        writer->status = matrix_transpose_into(&rows, &columns);
        walk_rows(writer, &rows, col, walk & WALK_SPARSELY, visit, context);
    }
    matrix_free(&panel);
}

void writer_raw_entries(struct writer *writer, size_t width)
{
    const struct matrix *matrix = writer->matrix;

    for (size_t row = 0; row < matrix->rows && matrix->cols && writer->status == AGDMM_OK; row++) {
        for (size_t col = 0; col < matrix->cols; col += SINK_RUN) {
            const size_t count = size_min(matrix->cols - col, SINK_RUN);
            uint8_t *to = writer_room(writer, count * width);
            matrix_unpack_row(matrix, row, col, count, to, width);
            writer_advance(writer, to + count * width);
        }
    }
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
