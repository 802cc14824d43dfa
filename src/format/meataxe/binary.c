/*
 * C-MeatAxe binary: q, rows and columns as 32-bit integers, then the rows. A byte holds as many
 * base-q digits as fit, and the first entry is the most significant.
 */
#include <string.h>

#include "format/format.h"
#include "format/reader.h"
#include "format/writer.h"

enum {
    LARGEST_ORDER = 256,
    LARGEST_ORDER_OF_ANY_BUILD = 65536,
    MOST_PER_BYTE = 8,
    UTF32_MARK = 0xfeff
};

static size_t entries_per_byte(uint32_t order)
{
    size_t entries = 1;

    for (uint32_t values = order * order; values <= 256; values *= order)
        entries++;
    return entries;
}

static const char *other_object(int32_t first_word)
{
    switch (first_word) {
    case -1:
        return "a permutation";
    case -2:
        return "a polynomial";
    case -3:
        return "a bit string";
    case -8:
        return "an integer matrix";
    default:
        return NULL;
    }
}

/* There is no magic number, but no text starts with the zero bytes of so small a word. */
static bool recognise(struct span start)
{
    int32_t word;

    if (span_length(start) < sizeof word)
        return false;
    memcpy(&word, start.start, sizeof word);
    return other_object(word) ||
           (word >= 2 && word <= LARGEST_ORDER_OF_ANY_BUILD && word != UTF32_MARK);
}

static agdmm_status refuse_large_field_build(void)
{
    return FAIL(AGDMM_BAD_INPUT, "the file is from the MeatAxe's build for large fields, which "
                                 "stores logarithms; turn it into text with zpr");
}

static agdmm_status read_header(struct reader *reader)
{
    int32_t header[3];
    size_t taken;

    TRY(input_read(&reader->input, header, sizeof header, &taken));
    if (taken < sizeof header)
        return FAIL(AGDMM_BAD_INPUT, "truncated at byte %zu, inside the MeatAxe header", taken);
    if (other_object(header[0]))
        return FAIL(AGDMM_BAD_INPUT,
                    "the MeatAxe file holds %s, not a matrix over a field; convert it with zcf",
                    other_object(header[0]));
    TRY(reader_set_shape(reader, (uint32_t)header[1], (uint32_t)header[2]));
    TRY(reader_state_field(reader, (uint32_t)header[0]));

    const size_t entries = reader->rows * reader->cols;
    const bool has_wide_entries =
        entries > 0 && !reader->input.compressed && input_bound(&reader->input) == 2 * entries;
    if (header[0] > LARGEST_ORDER || has_wide_entries)
        return refuse_large_field_build();
    return reader_expect_bytes(
        reader, reader->rows * divide_up(reader->cols, entries_per_byte(reader->stated->order)));
}

/* The digits of each byte. */
struct unpacking {
    size_t per_byte;
    uint32_t byte_limit;
    uint8_t digits[256][MOST_PER_BYTE];
};

static void prepare_unpacking(struct unpacking *unpacking, uint32_t order)
{
    *unpacking = (struct unpacking){.per_byte = entries_per_byte(order), .byte_limit = 1};
    for (size_t place = unpacking->per_byte; place-- > 0; unpacking->byte_limit *= order)
        for (uint32_t byte = 0; byte < 256; byte++)
            unpacking->digits[byte][place] = (uint8_t)(byte / unpacking->byte_limit % order);
}

static agdmm_status unpack_run(struct reader *reader, const struct unpacking *unpacking,
                               size_t count)
{
    const uint8_t *bytes = reader->input.next;
    const size_t per_byte = unpacking->per_byte;
    const size_t size = divide_up(count, per_byte);
    uint8_t elements[SINK_RUN + MOST_PER_BYTE];

    for (size_t i = 0; i < size; i++) {
        if (bytes[i] >= unpacking->byte_limit)
            return FAIL(
                AGDMM_BAD_INPUT, "%s: the byte %d holds no entries of %s; the file is damaged",
                sink_place(&reader->sink, i * per_byte).text, bytes[i], reader->stated->name);
        memcpy(elements + i * per_byte, unpacking->digits[bytes[i]], MOST_PER_BYTE);
    }
    for (size_t i = count; i < size * per_byte; i++)
        if (elements[i] != 0)
            return FAIL(AGDMM_BAD_INPUT,
                        "%s: an entry lies beyond the last column; the file is damaged",
                        sink_place(&reader->sink, i).text);
    reader->input.next += size;
    return sink_put(&reader->sink, elements, 1);
}

static agdmm_status read_entries(struct reader *reader)
{
    struct input *input = &reader->input;
    struct unpacking unpacking;

    prepare_unpacking(&unpacking, reader->stated->order);
    for (size_t count; (count = sink_room(&reader->sink)) > 0;) {
        const size_t size = divide_up(count, unpacking.per_byte);
        TRY(input_fill(input, size));
        if (input_available(input) < size)
            return reader_truncated(reader, input_available(input) * unpacking.per_byte);
        TRY(unpack_run(reader, &unpacking, count));
    }
    return reader_expect_end(reader);
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    if (field->order > LARGEST_ORDER)
        return FAIL(AGDMM_BAD_INPUT,
                    "MeatAxe binary holds fields of up to %d elements, not %s; use --format "
                    "meataxe-text",
                    LARGEST_ORDER, field->name);
    *bytes = rows * divide_up(cols, entries_per_byte(field->order));
    return format_require_conway(field);
}

static void write_run(struct writer *writer, const struct entry_run *run, void *context)
{
    const uint32_t order = *(const uint32_t *)context;
    const size_t per_byte = entries_per_byte(order);
    uint8_t *to = writer_room(writer, run->count);

    for (size_t first = 0; first < run->count; first += per_byte) {
        uint32_t byte = 0;
        for (size_t i = first; i < first + per_byte; i++)
            byte = byte * order + (i < run->count ? run->elements[i] : 0);
        *to++ = (uint8_t)byte;
    }
    writer_advance(writer, to);
}

static void write_matrix(struct writer *writer)
{
    uint32_t header[] = {writer->field->order, (uint32_t)writer->rows, (uint32_t)writer->cols};

    writer_bytes(writer, header, sizeof header);
    writer_walk(writer, WALK_ROWS, write_run, &header[0]);
}

const struct format format_meataxe_binary = {
    .name = "meataxe-binary",
    .aliases = "meataxe-bin",
    .extensions = "b1 b2 b3 b4 b5 b6 b7 b8 b9",
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_matrix,
};
