/* MeatAxe text, as the Atlas of group representations has it: a header line, then the rows. */
#include <string.h>

#include "format/format.h"
#include "format/meataxe/header.h"
#include "format/writer.h"

enum {
    LINE_WIDTH = 80
};

static agdmm_status read_header(struct reader *reader)
{
    TRY(reader_add_details(reader, sizeof(enum meataxe_body)));
    enum meataxe_body *body = reader->details;

    TRY(meataxe_header_read(reader, body));
    if (*body == MEATAXE_POSITIONS)
        return reader_expect_text(reader, reader->rows, 2);
    return reader_expect_text(reader, reader->rows * reader->cols, *body == MEATAXE_DIGITS ? 1 : 2);
}

/* Copies digits below `limit`, eight at a time while it can, and returns how many. */
static size_t take_digits(struct input *input, uint8_t *elements, size_t most, uint32_t limit)
{
    const uint64_t ones = UINT64_MAX / 255;
    const uint8_t *text = input->next;
    size_t count = 0;

    for (uint64_t word; count + sizeof word <= most; count += sizeof word) {
        memcpy(&word, text + count, sizeof word);
        word ^= '0' * ones;
        if ((word | (word + (0x80 - limit) * ones)) & 0x80 * ones)
            break;
        memcpy(elements + count, &word, sizeof word);
    }
    for (; count < most && (uint32_t)(text[count] ^ '0') < limit; count++)
        elements[count] = text[count] ^ '0';
    input->next += count;
    return count;
}

static agdmm_status take_odd_digit(struct reader *reader, size_t index, uint8_t *element)
{
    const struct span digit = {reader->input.next, reader->input.next + 1};
    uint32_t value;
    const agdmm_status status = reader_take_word(reader, digit, &value);

    if (status != AGDMM_OK)
        return FAIL_WITHIN(status, "%s", sink_place(&reader->sink, index).text);
    *element = (uint8_t)value;
    reader->input.next++;
    return AGDMM_OK;
}

/* Each row starts a line. A remark may follow a row, but more digits may not. */
static agdmm_status end_row(struct reader *reader)
{
    struct input *input = &reader->input;
    const size_t offset = input_offset(input);

    TRY(scan_skip_in_line(input));
    if (scan_at_line_end(input))
        return AGDMM_OK;
    if (input_offset(input) > offset && !number_is_meant(scan_window(input)))
        return scan_skip_rest_of_line(input);
    return FAIL(AGDMM_BAD_INPUT,
                "row %zu does not end with its line: it has too few or too many entries for the "
                "%zu columns of the MeatAxe header",
                reader->sink.line - 1, reader->cols);
}

static agdmm_status read_digits(struct reader *reader)
{
    struct input *input = &reader->input;
    uint8_t elements[SINK_RUN];

    for (size_t count; (count = sink_room(&reader->sink)) > 0;) {
        for (size_t filled = 0; filled < count;) {
            TRY(scan_skip_to_word(input));
            if (scan_at_end(input))
                return reader_truncated(reader, filled);

            const size_t taken =
                take_digits(input, elements + filled, count - filled, reader->label_limit);
            if (taken == 0)
                TRY(take_odd_digit(reader, filled, &elements[filled]));
            filled += size_max(taken, 1);
        }
        TRY(sink_put(&reader->sink, elements, 1));
        if (reader->sink.position == 0)
            TRY(end_row(reader));
    }
    return AGDMM_OK;
}

static agdmm_status read_positions(struct reader *reader)
{
    for (size_t row = 0; row < reader->rows; row++) {
        size_t col;
        TRY(scan_skip_to_word(&reader->input));
        TRY(scan_count(&reader->input, "the column index", 1, reader->cols, &col));
        TRY(reader_add(reader, row, col - 1, 1));
    }
    return AGDMM_OK;
}

/* People write "1 0 -1" or "1.0" even where the header calls for packed digits. */
static agdmm_status find_separate_numbers(struct input *input, bool *separate)
{
    struct span line;
    size_t packed;

    TRY(scan_skip_to_word(input));
    TRY(scan_peek_line(input, &line));

    const struct span first = span_take_word(&line);
    const bool all_digits = span_to_counts(first, 1, &packed);
    *separate = number_is_meant(first) && (!all_digits || span_length(first) == 1) &&
                number_is_meant(span_take_word(&line));
    return AGDMM_OK;
}

static agdmm_status read_entries(struct reader *reader)
{
    const enum meataxe_body body = *(const enum meataxe_body *)reader->details;
    bool separate = body != MEATAXE_DIGITS;

    if (body == MEATAXE_RESIDUES) {
        reader->label_limit = reader->field->characteristic;
        reader->reduces = true;
    }
    if (!separate)
        TRY(find_separate_numbers(&reader->input, &separate));

    if (body == MEATAXE_POSITIONS)
        TRY(read_positions(reader));
    else if (!separate)
        TRY(read_digits(reader));
    else
        while (sink_room(&reader->sink) > 0)
            TRY(reader_scan_run(reader, 0, false));
    return reader_expect_end(reader);
}

/* Packed digits below GF(10), as zpr writes them; otherwise columns with a blank to spare. */
static size_t width_for(const struct field *field)
{
    return field->order < 10 ? 1 : writer_count_digits(field->order - 1) + 1;
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    *bytes = size_multiply(rows * cols, width_for(field));
    return format_require_conway(field);
}

static void write_run(struct writer *writer, const struct entry_run *run, void *context)
{
    const size_t width = *(const size_t *)context;
    const size_t per_line = LINE_WIDTH / width;
    size_t on_line = run->position % per_line;
    uint8_t *to = writer_room(writer, run->count * (width + 1));

    for (size_t i = 0; i < run->count; i++) {
        uint32_t rest = run->elements[i];
        to[width - 1] = (uint8_t)('0' + rest % 10);
        for (size_t place = width - 1; place-- > 0;)
            to[place] = (rest /= 10) ? (uint8_t)('0' + rest % 10) : ' ';
        to += width;

        if (++on_line == per_line || (run->ends_line && i + 1 == run->count)) {
            *to++ = '\n';
            on_line = 0;
        }
    }
    writer_advance(writer, to);
}

/* The keyword header is the only one that every MeatAxe and AtlasRep read. */
static void write_matrix(struct writer *writer)
{
    size_t width = width_for(writer->field);

    writer_printf(writer, "matrix field=%u rows=%zu cols=%zu\n", writer->field->order, writer->rows,
                  writer->cols);
    writer_walk(writer, WALK_ROWS, write_run, &width);
}

const struct format format_meataxe_text = {
    .name = "meataxe-text",
    .aliases = "meataxe",
    .extensions = "txt m1 m2 m3 m4 m5 m6 m7 m8 m9",
    .is_text = true,
    .recognise = meataxe_header_recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_matrix,
};
