/* agdmm's own format, read and written as a stream. store/tile_file.h reads it by windows. */
#include <stdlib.h>

#include "base/memory.h"
#include "format/body.h"
#include "format/format.h"
#include "format/native/tiles.h"
#include "format/native/version_1.h"

static agdmm_status read_header(struct reader *reader)
{
    struct tiling tiling;

    TRY(reader_add_details(reader, sizeof(struct native_header)));
    struct native_header *header = reader->details;

    TRY(native_read_bytes(reader, header, sizeof *header));
    TRY(native_header_check(header));
    TRY(reader_set_shape(reader, header->rows, header->cols));
    TRY(field_new(header->order, header->modulus, &reader->stated));

    /* Both versions count as one format, so that a product is written in the latest. */
    reader->format = &format_native;
    if (header->version < 2)
        return reader_expect_bytes(reader,
                                   native_1_body_bytes(reader->stated, reader->rows, reader->cols));
    TRY(tiling_from_header(header, reader->stated, &tiling));
    return reader_expect_bytes(reader, tiling_file_bytes(&tiling) - sizeof *header);
}

/* Both buffers have room for the largest tile. */
static agdmm_status read_tiles_through(struct reader *reader, const struct tiling *tiling,
                                       uint8_t *bytes, const struct matrix *buffer)
{
    for (size_t row = 0; row < tiling->rows; row += tiling->tile_rows) {
        for (size_t col = 0; col < tiling->cols; col += tiling->tile_cols) {
            const struct window tile = tiling_tile(tiling, row, col);
            struct matrix entries = matrix_view(buffer, 0, 0, tile.rows, tile.cols);

            TRY(native_read_bytes(reader, bytes, tiling_tile_bytes(tiling, tile)));
            TRY(tiling_decode(tiling, tile, bytes, row, col, &entries));
            TRY(sink_put_planes(&reader->sink, 0, row, col, &entries));
        }
    }
    return AGDMM_OK;
}

static agdmm_status read_tiles(struct reader *reader, const struct native_header *header)
{
    struct tiling tiling;
    struct matrix buffer;

    if (reader->rows == 0 || reader->cols == 0)
        return AGDMM_OK;
    TRY(tiling_from_header(header, reader->stated, &tiling));

    const struct window largest = tiling_tile(&tiling, 0, 0);
    TRY(matrix_new(tiling.field, largest.rows, largest.cols, &buffer));
    uint8_t *bytes = memory_array(tiling_tile_bytes(&tiling, largest), 1);
    const agdmm_status status =
        bytes ? read_tiles_through(reader, &tiling, bytes, &buffer) : AGDMM_NO_MEMORY;
    free(bytes);
    matrix_free(&buffer);
    return status;
}

static agdmm_status read_entries(struct reader *reader)
{
    const struct native_header *header = reader->details;

    TRY(header->version < 2 ? native_1_read_body(reader, header) : read_tiles(reader, header));
    return reader_expect_end(reader);
}

static bool find_body(const struct reader *reader, struct body *body)
{
    const struct native_header *header = reader->details;

    *body = (struct body){.kind = header->version < 2 ? BODY_PLANES : BODY_TILES,
                          .offset = sizeof *header};
    return body->kind == BODY_PLANES ||
           (tiling_from_header(header, reader->stated, &body->tiling) == AGDMM_OK &&
            tiling_file_bytes(&body->tiling) == reader->input.file_bytes);
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    const struct tiling tiling = tiling_usual(field, rows, cols);

    *bytes = tiling_file_bytes(&tiling);
    return AGDMM_OK;
}

static agdmm_status measure_version_1(const struct field *field, size_t rows, size_t cols,
                                      size_t *bytes)
{
    *bytes = size_add(sizeof(struct native_header), native_1_body_bytes(field, rows, cols));
    return AGDMM_OK;
}

/* The usual tiles take at most 31 bits for each of 2^17 entries, which fits the writer's buffer. */
static void write_band(struct writer *writer, struct window window, const struct matrix *band,
                       void *context)
{
    const struct tiling *tiling = context;

    for (size_t row = 0; row < window.rows; row += tiling->tile_rows) {
        for (size_t col = 0; col < window.cols; col += tiling->tile_cols) {
            const struct window tile = tiling_tile(tiling, window.row + row, window.col + col);
            const struct matrix entries = matrix_view(band, row, col, tile.rows, tile.cols);
            const size_t size = tiling_tile_bytes(tiling, tile);
            uint8_t *bytes = writer_room(writer, size);

            tiling_encode(tiling, tile, &entries, bytes);
            writer_advance(writer, bytes + size);
        }
    }
}

static void write_matrix(struct writer *writer)
{
    struct tiling tiling = tiling_usual(writer->field, writer->rows, writer->cols);
    const struct native_header header = tiling_to_header(&tiling);

    writer_bytes(writer, &header, sizeof header);
    writer_walk_bands(writer, tiling.tile_rows, tiling.tile_cols, write_band, &tiling);
}

const struct format format_native = {
    .name = "agdmm",
    .aliases = "native agdmm-v2",
    .extensions = "agdmm",
    .recognise = native_recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .find_body = find_body,
    .measure = measure,
    .write = write_matrix,
};

const struct format format_native_1 = {
    .name = "agdmm-v1",
    .extensions = "agdmm",
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure_version_1,
    .write = native_1_write,
};
