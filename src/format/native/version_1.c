#include "format/native/version_1.h"

#include <xxhash.h>

enum {
    VERSION = 1,
    PIECE_BYTES = 256 << 10, /* is checked while it is still in the cache */
    PIECE_ROW_UNIT = 64
};

size_t native_1_body_bytes(const struct field *field, size_t rows, size_t cols)
{
    return size_add(matrix_bytes(field, rows, cols), sizeof(uint64_t));
}

/* The header's checksum seeds that of the entries. */
static agdmm_status start_hash(const struct native_header *header, XXH3_state_t **hash)
{
    *hash = XXH3_createState();
    if (!*hash)
        return FAIL(AGDMM_NO_MEMORY, "out of memory while starting a checksum");
    XXH3_64bits_reset_withSeed(*hash, header->checksum);
    return AGDMM_OK;
}

/* Whole rows of one plane or, if a row is too long to hold, a part of one. */
static agdmm_status make_piece(const struct reader *reader, const struct field *prime,
                               struct matrix *piece)
{
    const size_t row_bytes = matrix_row_bytes(prime, reader->cols);
    const size_t most_bytes = sink_buffer_bytes(&reader->sink);
    const size_t rows = round_up(divide_up(PIECE_BYTES, row_bytes), PIECE_ROW_UNIT);

    if (row_bytes > most_bytes)
        return matrix_new(prime, 1, most_bytes / 8 * matrix_column_unit(prime), piece);
    return matrix_new(prime, size_min(size_min(rows, most_bytes / row_bytes), reader->rows),
                      reader->cols, piece);
}

static agdmm_status read_plane(struct reader *reader, XXH3_state_t *hash, uint32_t plane,
                               const struct matrix *buffer)
{
    for (size_t row = 0; row < reader->rows; row += buffer->rows) {
        for (size_t col = 0; col < reader->cols; col += buffer->cols) {
            const struct matrix piece =
                matrix_view(buffer, 0, 0, reader->rows - row, reader->cols - col);
            const size_t bytes = matrix_bytes(piece.field, piece.rows, piece.cols);

            TRY(native_read_bytes(reader, piece.data, bytes));
            XXH3_64bits_update(hash, piece.data, bytes);
            if (!matrix_is_valid(&piece)) {
                const agdmm_status status = native_damaged("an entry is out of range");
                return FAIL_WITHIN(status, "before byte %zu", input_offset(&reader->input));
            }
            TRY(sink_put_planes(&reader->sink, plane, row, col, &piece));
        }
    }
    return AGDMM_OK;
}

static agdmm_status read_planes(struct reader *reader, XXH3_state_t *hash)
{
    const struct field *prime;
    struct matrix buffer = {0};

    TRY(field_new(reader->stated->characteristic, NULL, &prime));
    agdmm_status status = make_piece(reader, prime, &buffer);
    for (uint32_t plane = 0; plane < reader->stated->degree && status == AGDMM_OK; plane++)
        status = read_plane(reader, hash, plane, &buffer);
    matrix_free(&buffer);
    field_release(prime);
    return status;
}

agdmm_status native_1_read_body(struct reader *reader, const struct native_header *header)
{
    XXH3_state_t *hash;
    uint64_t checksum;

    TRY(start_hash(header, &hash));
    agdmm_status status =
        reader->rows > 0 && reader->cols > 0 ? read_planes(reader, hash) : AGDMM_OK;
    if (status == AGDMM_OK)
        status = native_read_bytes(reader, &checksum, sizeof checksum);
    if (status == AGDMM_OK && checksum != XXH3_64bits_digest(hash))
        status = native_damaged("the checksum of its entries is wrong");
    XXH3_freeState(hash);
    return status;
}

struct plane_writing {
    XXH3_state_t *hash;
    uint32_t plane;
};

static void write_band(struct writer *writer, struct window window, const struct matrix *band,
                       void *context)
{
    const struct plane_writing *writing = context;
    const size_t row_bytes = matrix_row_bytes(band->field, window.cols);
    const size_t step = band->row_stride == row_bytes ? divide_up(PIECE_BYTES, row_bytes) : 1;

    for (size_t row = 0; row < band->rows && writer->status == AGDMM_OK; row += step) {
        const size_t bytes = size_min(step, band->rows - row) * row_bytes;
        XXH3_64bits_update(writing->hash, matrix_row(band, writing->plane, row), bytes);
        writer_bytes(writer, matrix_row(band, writing->plane, row), bytes);
    }
}

void native_1_write(struct writer *writer)
{
    const struct native_header header =
        native_header_make(VERSION, writer->field, writer->rows, writer->cols, 0, 0);
    struct plane_writing writing = {0};

    writer->status = start_hash(&header, &writing.hash);
    if (writer->status != AGDMM_OK)
        return;

    writer_bytes(writer, &header, sizeof header);
    for (; writing.plane < writer->field->degree; writing.plane++)
        writer_walk_bands(writer, 1, 1, write_band, &writing);
    writer_bytes(writer, &(uint64_t){XXH3_64bits_digest(writing.hash)}, sizeof(uint64_t));
    XXH3_freeState(writing.hash);
}
