/* NumPy's .npy: a magic string, a version, a Python dictionary, and the raw array. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "format/format.h"
#include "format/numpy/npy_header.h"
#include "format/reader.h"
#include "format/writer.h"
#include "kernel/rows.h"

enum {
    MAGIC_BYTES = 6,
    LONGEST_HEADER = 1 << 20,
    WRITTEN_HEADER_BYTES = 128,
    BLOCK = 64 /* loops of this fixed length become vector code at -O2 */
};

static const char magic[] = "\x93NUMPY";

static bool recognise(struct span start)
{
    return span_starts_with(start, magic);
}

static agdmm_status take_header_bytes(struct input *input, size_t size, struct span *bytes)
{
    TRY(input_fill(input, size));
    if (input_available(input) < size)
        return FAIL(AGDMM_BAD_INPUT, "truncated at byte %zu, inside the .npy header",
                    input_offset(input) + input_available(input));
    *bytes = (struct span){input->next, input->next + size};
    input->next += size;
    return AGDMM_OK;
}

static agdmm_status read_header(struct reader *reader)
{
    struct span bytes;
    uint32_t length = 0;

    TRY(take_header_bytes(&reader->input, MAGIC_BYTES + 2, &bytes));
    if (!recognise(bytes))
        return FAIL(AGDMM_BAD_INPUT, "the file does not start as a .npy file does");
    const int version = bytes.start[MAGIC_BYTES];
    if (version < 1 || version > 3)
        return FAIL(AGDMM_BAD_INPUT, "the .npy version is %d, but only 1 to 3 are known", version);

    TRY(take_header_bytes(&reader->input, version == 1 ? 2 : 4, &bytes));
    memcpy(&length, bytes.start, span_length(bytes));
    if (length > LONGEST_HEADER)
        return FAIL(AGDMM_BAD_INPUT, "the .npy header is damaged: it claims to be %s long",
                    text_bytes(length).text);
    TRY(take_header_bytes(&reader->input, length, &bytes));

    TRY(reader_add_details(reader, sizeof(struct npy_header)));
    struct npy_header *header = reader->details;
    TRY(npy_header_parse(bytes, header));
    TRY(reader_set_shape(reader, header->rows, header->cols));
    reader->by_columns = header->fortran_order;
    return reader_expect_bytes(reader, size_multiply(header->rows * header->cols, header->width));
}

static inline uint64_t load(const uint8_t *bytes, size_t width)
{
    uint8_t byte;
    uint16_t half;
    uint32_t word;
    uint64_t value;

    switch (width) {
    case 1:
        return memcpy(&byte, bytes, sizeof byte), byte;
    case 2:
        return memcpy(&half, bytes, sizeof half), half;
    case 4:
        return memcpy(&word, bytes, sizeof word), word;
    default:
        return memcpy(&value, bytes, sizeof value), value;
    }
}

/* Whether little-endian integers of up to 4 bytes are all element numbers as they stand. */
static bool are_elements(const struct reader *reader, const void *numbers, size_t width,
                         size_t count)
{
    const struct npy_header *header = reader->details;
    const uint32_t largest = row_kernels()->largest(numbers, width, count);

    return largest < reader->label_limit && (header->kind != 'b' || largest <= 1) &&
           (header->kind != 'i' || largest >> (8 * width - 1) == 0);
}

/* Keeps the low halves of 64-bit integers, and returns whether the high halves were all zero. */
static bool narrow_integers(uint32_t *restrict to, const uint8_t *restrict bytes, size_t count)
{
    uint64_t seen = 0;
    size_t done = 0;

    for (; done + BLOCK <= count; done += BLOCK) {
        for (size_t i = 0; i < BLOCK; i++) {
            const uint64_t value = load(bytes + 8 * (done + i), 8);
            to[done + i] = (uint32_t)value;
            seen |= value;
        }
    }
    for (; done < count; done++) {
        const uint64_t value = load(bytes + 8 * done, 8);
        to[done] = (uint32_t)value;
        seen |= value;
    }
    return seen >> 32 == 0;
}

static double half_to_double(uint64_t bits)
{
    const int exponent = (int)(bits >> 10 & 31);
    const int fraction = (int)(bits & 1023);
    const double magnitude = exponent == 31  ? (fraction ? NAN : INFINITY)
                             : exponent == 0 ? ldexp(fraction, -24)
                                             : ldexp(1024 + fraction, exponent - 25);

    return bits >> 15 ? -magnitude : magnitude;
}

static inline double to_double(uint64_t bits, size_t width)
{
    float single;
    double real;

    if (width == 2)
        return half_to_double(bits);
    if (width == 4)
        return memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single), single;
    return memcpy(&real, &bits, sizeof real), real;
}

/* Every float of 2^53 or more is a whole number, and fmod finds its residue exactly. */
static agdmm_status take_real(struct reader *reader, double real, uint32_t *element)
{
    char text[32];

    if (fabs(real) < 0x1p62 && real == (double)(int64_t)real) {
        if (reader_take_integer(reader, (int64_t)real, element))
            return AGDMM_OK;
    } else if (isfinite(real) && fabs(real) >= 0x1p62 && reader->reduces) {
        const int64_t p = reader->label_limit;
        reader_take_integer(reader, (int64_t)fmod(real, (double)p) + 2 * p, element);
        return AGDMM_OK;
    }
    snprintf(text, sizeof text, "%.17g", real);
    if (isfinite(real) && real == floor(real))
        return reader_not_an_element(reader, text);
    return FAIL(AGDMM_BAD_INPUT, "%s is not a whole number, so it is no field element",
                isnan(real) ? "NaN" : text);
}

static agdmm_status take_integer(struct reader *reader, uint64_t bits, uint32_t *element)
{
    const struct npy_header *header = reader->details;
    const uint64_t sign = UINT64_C(1) << (8 * header->width - 1);
    int64_t value = header->kind == 'b' ? bits != 0 : (int64_t)bits;
    char text[32];

    if (header->kind == 'i')
        value = (int64_t)((bits ^ sign) - sign);
    else if (value < 0)
        value = (int64_t)(bits % reader->label_limit + reader->label_limit);
    if (reader_take_integer(reader, value, element))
        return AGDMM_OK;

    if (header->kind == 'i')
        snprintf(text, sizeof text, "%" PRId64, value);
    else
        snprintf(text, sizeof text, "%" PRIu64, bits);
    return reader_not_an_element(reader, text);
}

/* The path for any type and value, one entry at a time. */
static agdmm_status convert_run(struct reader *reader, const uint8_t *bytes, size_t count)
{
    const struct npy_header header = *(const struct npy_header *)reader->details;
    const double limit = reader->label_limit;

    for (size_t i = 0; i < count; i++) {
        uint64_t bits = load(bytes + i * header.width, header.width);
        agdmm_status status;

        if (header.swapped)
            bits = __builtin_bswap64(bits) >> (64 - 8 * header.width);
        if (header.kind == 'f') {
            const double real = to_double(bits, header.width);
            if (real >= 0 && real < limit && (reader->run[i] = (uint32_t)real) == real)
                continue;
            status = take_real(reader, real, &reader->run[i]);
        } else {
            status = take_integer(reader, bits, &reader->run[i]);
        }
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "%s", sink_place(&reader->sink, i).text);
    }
    return AGDMM_OK;
}

static agdmm_status put_run(struct reader *reader, const uint8_t *bytes, size_t count)
{
    const struct npy_header *header = reader->details;
    const bool plain = header->kind != 'f' && !header->swapped;

    if (plain && header->width < 8 && are_elements(reader, bytes, header->width, count))
        return sink_put(&reader->sink, bytes, header->width);
    if (!(plain && header->width == 8 && narrow_integers(reader->run, bytes, count) &&
          are_elements(reader, reader->run, sizeof *reader->run, count)))
        TRY(convert_run(reader, bytes, count));
    return sink_put(&reader->sink, reader->run, sizeof *reader->run);
}

static agdmm_status read_entries(struct reader *reader)
{
    struct input *input = &reader->input;
    const size_t width = ((const struct npy_header *)reader->details)->width;

    for (size_t count; (count = sink_room(&reader->sink)) > 0;) {
        TRY(input_fill(input, count * width));
        if (input_available(input) < count * width)
            return reader_truncated(reader, input_available(input) / width);
        TRY(put_run(reader, input->next, count));
        input->next += count * width;
    }
    return reader_expect_end(reader);
}

/* The narrowest unsigned type, as galois chooses. */
static size_t width_for(const struct field *field)
{
    return field->order <= 1 << 8 ? 1 : field->order <= 1 << 16 ? 2 : 4;
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    *bytes = size_add(WRITTEN_HEADER_BYTES, size_multiply(rows * cols, width_for(field)));
    return AGDMM_OK;
}

static void write_matrix(struct writer *writer)
{
    const size_t width = width_for(writer->field);
    const uint8_t version_and_length[] = {1, 0, WRITTEN_HEADER_BYTES - MAGIC_BYTES - 4, 0};
    char dictionary[WRITTEN_HEADER_BYTES];

    snprintf(dictionary, sizeof dictionary,
             "{'descr': '%cu%zu', 'fortran_order': False, 'shape': (%zu, %zu), }",
             width == 1 ? '|' : '<', width, writer->rows, writer->cols);
    writer_bytes(writer, magic, MAGIC_BYTES);
    writer_bytes(writer, version_and_length, sizeof version_and_length);
    writer_printf(writer, "%-*s\n", version_and_length[2] - 1, dictionary);
    writer_raw_entries(writer, width);
}

const struct format format_npy = {
    .name = "npy",
    .aliases = "numpy",
    .extensions = "npy",
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_matrix,
};
