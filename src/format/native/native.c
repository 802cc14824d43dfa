/* agdmm's own format: a header, the canonical layout of matrix.h, and a checksum. */
#include <string.h>
#include <xxhash.h>

#include "format/format.h"
#include "format/reader.h"
#include "format/writer.h"

enum {
    VERSION = 1,
    MODULUS_TERMS = 17,
    PIECE_BYTES = 256 << 10 /* is checked while it is still in the cache */
};

/* Little-endian, without padding. Only the first two members are fixed for all versions. */
struct native_header {
    uint8_t magic[8];
    uint32_t version;
    uint32_t order;
    uint64_t rows;
    uint64_t cols;
    uint32_t modulus[MODULUS_TERMS];
    uint32_t zeros[5];
    uint64_t checksum; /* of the bytes above, and the seed of the entries' checksum */
};

_Static_assert(sizeof(struct native_header) == 128, "the header is part of the format");
_Static_assert(MODULUS_TERMS == FIELD_MAX_DEGREE + 1, "longer moduli need a new version");

/* The high bit and the line end show up a transfer in text mode. */
static const char magic[] = "\211AGDMM\r\n";

static bool recognise(struct span start)
{
    return span_starts_with(start, "\211AGDMM");
}

static uint64_t header_checksum(const struct native_header *header)
{
    return XXH3_64bits(header, offsetof(struct native_header, checksum));
}

static agdmm_status damaged(const char *cause)
{
    return FAIL(AGDMM_BAD_INPUT, "the file is damaged: %s; copy or make it again", cause);
}

static agdmm_status read_bytes(struct reader *reader, void *bytes, size_t size)
{
    size_t taken;

    TRY(input_read(&reader->input, bytes, size, &taken));
    if (taken < size)
        return FAIL(AGDMM_BAD_INPUT, "truncated at byte %zu; copy or make it again",
                    input_offset(&reader->input));
    return AGDMM_OK;
}

static agdmm_status read_header(struct reader *reader)
{
    TRY(reader_add_details(reader, sizeof(struct native_header)));
    struct native_header *header = reader->details;

    TRY(read_bytes(reader, header, sizeof *header));
    if (memcmp(header->magic, magic, sizeof header->magic) != 0)
        return damaged("it does not start as an .agdmm file does");
    if (header->version > VERSION)
        return FAIL(AGDMM_BAD_INPUT,
                    "the file has format version %u, but this release reads up to %d; use a newer "
                    "agdmm",
                    header->version, VERSION);
    if (header->checksum != header_checksum(header))
        return damaged("the checksum of its header is wrong");

    TRY(reader_set_shape(reader, header->rows, header->cols));
    TRY(field_new(header->order, header->modulus, &reader->stated));
    return reader_expect_bytes(
        reader, size_add(matrix_bytes(reader->stated, reader->rows, reader->cols), 8));
}

/* One plane of a matrix, as a matrix over the prime field. */
static struct matrix plane_of(const struct matrix *matrix, uint32_t plane,
                              const struct field *prime)
{
    return matrix_over(prime, matrix->rows, matrix->cols, matrix_row(matrix, plane, 0));
}

/* Fills a view whose rows follow each other without gaps. */
static agdmm_status read_rows(struct reader *reader, XXH3_state_t *hash, const struct matrix *rows)
{
    const size_t step = divide_up(PIECE_BYTES, rows->row_stride);

    for (size_t row = 0; row < rows->rows; row += step) {
        const struct matrix piece = matrix_view(rows, row, 0, step, rows->cols);
        TRY(read_bytes(reader, piece.data, piece.rows * piece.row_stride));
        XXH3_64bits_update(hash, piece.data, piece.rows * piece.row_stride);
        if (!matrix_is_valid(&piece))
            return FAIL_WITHIN(damaged("an entry is out of range"), "before byte %zu",
                               input_offset(&reader->input));
    }
    return AGDMM_OK;
}

/* For a plane that is to be transposed, or only checked. */
static agdmm_status read_by_panels(struct reader *reader, XXH3_state_t *hash, uint32_t plane,
                                   const struct matrix *panel)
{
    for (size_t row = 0; row < reader->rows; row += panel->rows) {
        const struct matrix rows = matrix_view(panel, 0, 0, reader->rows - row, panel->cols);
        TRY(read_rows(reader, hash, &rows));
        if (!reader->sink.plan.discard) {
            const struct matrix whole = plane_of(&reader->sink.matrix, plane, panel->field);
            struct matrix columns = matrix_view(&whole, 0, row, whole.rows, rows.rows);
            TRY(matrix_transpose_into(&columns, &rows));
        }
    }
    return AGDMM_OK;
}

/* A file over the prime subfield has one plane, and the others stay zero. */
static agdmm_status read_planes(struct reader *reader, XXH3_state_t *hash,
                                const struct field *prime)
{
    const struct sink *sink = &reader->sink;
    struct matrix scratch = {0};
    agdmm_status status = AGDMM_OK;

    if (sink->plan.discard)
        TRY(matrix_new(prime, divide_up(PIECE_BYTES, matrix_row_bytes(prime, reader->cols)),
                       reader->cols, &scratch));
    for (uint32_t plane = 0; plane < reader->stated->degree && status == AGDMM_OK; plane++) {
        if (sink->plan.discard || sink->plan.transpose) {
            const struct matrix panel = scratch.data ? scratch : plane_of(&sink->panel, 0, prime);
            status = read_by_panels(reader, hash, plane, &panel);
        } else {
            const struct matrix rows = plane_of(&sink->matrix, plane, prime);
            status = read_rows(reader, hash, &rows);
        }
    }
    matrix_free(&scratch);
    return status;
}

static agdmm_status start_hash(const struct native_header *header, XXH3_state_t **hash)
{
    *hash = XXH3_createState();
    if (!*hash)
        return FAIL(AGDMM_NO_MEMORY, "out of memory while starting a checksum");
    XXH3_64bits_reset_withSeed(*hash, header->checksum);
    return AGDMM_OK;
}

static agdmm_status read_entries(struct reader *reader)
{
    const struct field *prime;
    XXH3_state_t *hash;
    uint64_t checksum;

    TRY(start_hash(reader->details, &hash));
    agdmm_status status = field_new(reader->stated->characteristic, NULL, &prime);
    if (status == AGDMM_OK && reader->rows > 0 && reader->cols > 0)
        status = read_planes(reader, hash, prime);
    if (status == AGDMM_OK)
        status = read_bytes(reader, &checksum, sizeof checksum);
    if (status == AGDMM_OK && checksum != XXH3_64bits_digest(hash))
        status = damaged("the checksum of its entries is wrong");
    field_release(prime);
    XXH3_freeState(hash);
    return status == AGDMM_OK ? reader_expect_end(reader) : status;
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    *bytes = size_add(matrix_bytes(field, rows, cols), sizeof(struct native_header) + 8);
    return AGDMM_OK;
}

static void write_planes(struct writer *writer, const struct matrix *matrix, XXH3_state_t *hash)
{
    const size_t row_bytes = matrix_row_bytes(matrix->field, matrix->cols);
    const size_t step = matrix->row_stride == row_bytes ? divide_up(PIECE_BYTES, row_bytes) : 1;

    for (uint32_t plane = 0; plane < matrix->field->degree; plane++) {
        for (size_t row = 0; row < matrix->rows && writer->status == AGDMM_OK; row += step) {
            const size_t bytes = size_min(step, matrix->rows - row) * row_bytes;
            XXH3_64bits_update(hash, matrix_row(matrix, plane, row), bytes);
            writer_bytes(writer, matrix_row(matrix, plane, row), bytes);
        }
    }
}

static void write_matrix(struct writer *writer)
{
    const struct matrix *matrix = writer->matrix;
    XXH3_state_t *hash;
    struct native_header header = {
        .version = VERSION,
        .order = matrix->field->order,
        .rows = matrix->rows,
        .cols = matrix->cols,
    };

    memcpy(header.magic, magic, sizeof header.magic);
    memcpy(header.modulus, matrix->field->modulus, sizeof header.modulus);
    header.checksum = header_checksum(&header);
    writer->status = start_hash(&header, &hash);
    if (writer->status != AGDMM_OK)
        return;

    writer_bytes(writer, &header, sizeof header);
    if (!matrix_is_empty(matrix))
        write_planes(writer, matrix, hash);
    writer_bytes(writer, &(uint64_t){XXH3_64bits_digest(hash)}, sizeof(uint64_t));
    XXH3_freeState(hash);
}

const struct format format_native = {
    .name = "agdmm",
    .aliases = "native",
    .extensions = "agdmm",
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_matrix,
};
