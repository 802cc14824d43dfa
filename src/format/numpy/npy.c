/* NumPy's .npy: a header, and the raw array. */
#include "format/body.h"
#include "format/format.h"
#include "format/numpy/npy_header.h"
#include "format/writer.h"

enum {
    LONGEST_HEADER = 1 << 20
};

static bool recognise(struct span start)
{
    return span_starts_with(start, NPY_MAGIC);
}

static agdmm_status read_input(void *input, void *bytes, size_t size, size_t *taken)
{
    return input_read(input, bytes, size, taken);
}

static agdmm_status read_header(struct reader *reader)
{
    TRY(reader_add_details(reader, sizeof(struct npy_header)));

    struct npy_header *header = reader->details;
    TRY(npy_header_read((struct byte_source){read_input, &reader->input}, LONGEST_HEADER, header));
    TRY(npy_header_take_matrix(header, reader));
    return reader_expect_bytes(reader, size_multiply(header->count, header->type.width));
}

static agdmm_status read_entries(struct reader *reader)
{
    struct input *input = &reader->input;
    const struct value_type type = ((const struct npy_header *)reader->details)->type;

    for (size_t count; (count = sink_room(&reader->sink)) > 0;) {
        TRY(input_fill(input, count * type.width));
        if (input_available(input) < count * type.width)
            return reader_truncated(reader, input_available(input) / type.width);
        TRY(values_put(reader, type, input->next));
        input->next += count * type.width;
    }
    return reader_expect_end(reader);
}

static bool find_body(const struct reader *reader, struct body *body)
{
    const struct npy_header *header = reader->details;
    const struct value_type type = header->type;

    *body = (struct body){.kind = BODY_INTEGERS, .offset = header->bytes, .type = type};
    return (type.kind == 'i' || type.kind == 'u') && (!type.swapped || type.width == 1);
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    *bytes = size_add(NPY_WRITTEN_HEADER_BYTES,
                      size_multiply(rows * cols, npy_element_type(field).width));
    return AGDMM_OK;
}

static void write_matrix(struct writer *writer)
{
    const struct value_type type = npy_element_type(writer->field);
    uint8_t header[NPY_WRITTEN_HEADER_BYTES];

    npy_header_make(type, 2, (const size_t[]){writer->rows, writer->cols}, header);
    writer_bytes(writer, header, sizeof header);
    writer_raw_entries(writer, type.width);
}

const struct format format_npy = {
    .name = "npy",
    .aliases = "numpy",
    .extensions = "npy",
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .find_body = find_body,
    .measure = measure,
    .write = write_matrix,
};
