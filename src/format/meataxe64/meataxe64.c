/*
 * Meataxe64's binary format. The payload of a matrix is its rows, packed in bytes up to GF(256) and
 * in 2 or 4 bytes an entry above. That of a permutation or map is a 64-bit image for each point.
 */
#include <inttypes.h>
#include <string.h>

#include "format/format.h"
#include "format/meataxe/packing.h"
#include "format/meataxe64/blocks.h"
#include "kernel/rows.h"

enum m64_kind {
    KIND_MATRIX = 1,
    KIND_BIT_STRING,
    KIND_MAP,
    KIND_POLYNOMIALS,
    KIND_SPARSIFIED
};

/* The check words are left to the reader, so that a damaged header is named as one. */
static bool recognise(struct span start)
{
    uint64_t words[2];

    if (span_length(start) < sizeof words)
        return false;
    memcpy(words, start.start, sizeof words);
    return words[0] == M64_HEADER_TYPE && words[1] >= KIND_MATRIX && words[1] <= KIND_SPARSIFIED;
}

static size_t entry_width(uint32_t order)
{
    return order <= PACKING_LARGEST_ORDER ? 1 : order <= 1 << 16 ? 2 : 4;
}

static size_t packed_bytes(uint32_t order, size_t entries)
{
    if (order > PACKING_LARGEST_ORDER)
        return entries * entry_width(order);
    return divide_up(entries, packing_entries_per_byte(order));
}

/* Of the data blocks and the trailer. */
static size_t least_block_bytes(size_t payload)
{
    return (divide_up(payload, M64_MOST_PAYLOAD) + 1) * M64_BLOCK_BYTES;
}

static agdmm_status refuse_kind(uint64_t kind)
{
    const char *object = kind == KIND_BIT_STRING    ? "a bit string"
                         : kind == KIND_POLYNOMIALS ? "polynomials"
                         : kind == KIND_SPARSIFIED  ? "a sparsified matrix"
                                                    : "an object of an unknown kind";

    return FAIL(AGDMM_BAD_INPUT,
                "the Meataxe64 file holds %s; only plain matrices, permutations and maps are read",
                object);
}

static agdmm_status read_header(struct reader *reader)
{
    struct m64_header header;

    TRY(reader_add_details(reader, sizeof(struct m64_reader)));
    TRY(m64_reader_start(reader->details, &reader->input, &header));
    if (header.kind != KIND_MATRIX && header.kind != KIND_MAP)
        return refuse_kind(header.kind);
    TRY(reader_set_shape(reader, header.rows, header.cols));
    if (header.kind == KIND_MATRIX)
        TRY(reader_state_field(reader, header.order));

    const size_t payload = size_multiply(
        reader->rows,
        reader->stated ? packed_bytes(reader->stated->order, reader->cols) : sizeof(uint64_t));
    input_allow(&reader->input, payload);
    return reader_expect_bytes(reader, least_block_bytes(payload));
}

static agdmm_status read_map(struct reader *reader)
{
    for (size_t point = 0; point < reader->rows; point++) {
        uint64_t image;
        TRY(m64_read(reader->details, &image, sizeof image));
        if (image >= reader->cols)
            return FAIL(AGDMM_BAD_INPUT,
                        "row %zu: the image %" PRIu64 " is not one of the %zu points; the file is "
                        "damaged",
                        point, image, reader->cols);
        TRY(reader_add(reader, point, image, 1));
    }
    return AGDMM_OK;
}

static agdmm_status put_wide_run(struct reader *reader, const uint8_t *bytes, size_t count)
{
    const size_t width = entry_width(reader->stated->order);

    if (row_kernels()->largest(bytes, width, count) < reader->stated->order)
        return sink_put(&reader->sink, bytes, width);
    return FAIL(AGDMM_BAD_INPUT,
                "%s or later in that row: a number is no element of %s; the file is damaged",
                sink_place(&reader->sink, 0).text, reader->stated->name);
}

static agdmm_status read_matrix(struct reader *reader)
{
    const uint32_t order = reader->stated->order;
    const bool is_packed = order <= PACKING_LARGEST_ORDER;
    uint8_t *bytes = (uint8_t *)reader->run;
    struct byte_packing packing;

    if (is_packed)
        packing_prepare(&packing, order, FIRST_ENTRY_LOWEST);
    for (size_t count; (count = sink_room(&reader->sink)) > 0;) {
        TRY(m64_read(reader->details, bytes, packed_bytes(order, count)));
        TRY(is_packed ? packing_put_run(&packing, reader, bytes)
                      : put_wide_run(reader, bytes, count));
    }
    return AGDMM_OK;
}

/* Only a permutation or map states no field. */
static agdmm_status read_entries(struct reader *reader)
{
    TRY(reader->stated ? read_matrix(reader) : read_map(reader));
    TRY(m64_reader_finish(reader->details));
    return reader_expect_end(reader);
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    *bytes = least_block_bytes(size_multiply(rows, packed_bytes(field->order, cols)));
    return format_require_conway(field);
}

struct m64_output {
    struct m64_writer blocks;
    struct byte_packing packing;
};

static void write_run(struct writer *writer, const struct entry_run *run, void *context)
{
    struct m64_output *output = context;
    const size_t width = entry_width(writer->field->order);
    const void *packed = run->elements;
    uint16_t halves[SINK_RUN];

    if (width == 1)
        packing_pack(&output->packing, run->elements, run->count, (uint8_t *)halves);
    for (size_t i = 0; width == 2 && i < run->count; i++)
        halves[i] = (uint16_t)run->elements[i];
    if (width < sizeof *run->elements)
        packed = halves;
    m64_write(&output->blocks, packed, packed_bytes(writer->field->order, run->count));
}

static void write_matrix(struct writer *writer)
{
    const struct m64_header header = {
        .type = M64_HEADER_TYPE,
        .kind = KIND_MATRIX,
        .order = writer->field->order,
        .rows = writer->rows,
        .cols = writer->cols,
    };
    struct m64_output output;

    if (writer->field->order <= PACKING_LARGEST_ORDER)
        packing_prepare(&output.packing, writer->field->order, FIRST_ENTRY_LOWEST);
    m64_writer_start(&output.blocks, writer, header);
    writer_walk(writer, WALK_ROWS, write_run, &output);
    m64_writer_finish(&output.blocks);
}

const struct format format_meataxe64 = {
    .name = "meataxe64",
    .aliases = "meataxe64-binary m64",
    .extensions = "m64",
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_matrix,
};
