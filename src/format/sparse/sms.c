/* SMS, of LinBox and SpaSM: "rows cols M", lines of "row column value" from 1, then "0 0 0". */
#include <string.h>

#include "format/format.h"
#include "format/reader.h"
#include "format/writer.h"

/* The letter once named the type of the values. They are integers under each. */
static bool is_type_letter(struct span word)
{
    return span_is(word, "M") || span_is(word, "I") || span_is(word, "R") || span_is(word, "P");
}

static bool recognise(struct span start)
{
    struct span line = span_take_until(&start, '\n');
    const struct span rows = span_take_word(&line);
    const struct span cols = span_take_word(&line);

    return number_is_meant(rows) && number_is_meant(cols) &&
           is_type_letter(span_take_word(&line)) && span_count_words(line) == 0;
}

static agdmm_status read_header(struct reader *reader)
{
    struct span letter;

    TRY(reader_scan_shape(reader));
    TRY(scan_word(&reader->input, &letter));
    if (!is_type_letter(letter))
        return FAIL(AGDMM_BAD_INPUT, "the SMS header must be \"rows cols M\"");
    input_allow(&reader->input, reader->rows * reader->cols);
    return scan_line_end(&reader->input, "the header");
}

/* After the first 0 of "0 0 0". */
static agdmm_status read_last_line(struct reader *reader)
{
    size_t zero;

    if (scan_count(&reader->input, "the column index", 0, 0, &zero) != AGDMM_OK ||
        scan_count(&reader->input, "the value", 0, 0, &zero) != AGDMM_OK)
        return FAIL(AGDMM_BAD_INPUT, "the row index, 0, is out of range; indices start at 1, and "
                                     "only the last line is \"0 0 0\"");
    return reader_expect_end(reader);
}

static agdmm_status read_entries(struct reader *reader)
{
    struct input *input = &reader->input;

    for (;;) {
        size_t row;
        size_t col;
        uint32_t element;

        TRY(scan_skip_to_word(input));
        if (scan_at_end(input))
            return FAIL(AGDMM_BAD_INPUT,
                        "the file ends without the line \"0 0 0\", so it seems truncated");
        TRY(scan_count(input, "the row index", 0, reader->rows, &row));
        if (row == 0)
            return read_last_line(reader);
        TRY(scan_count(input, "the column index", 1, reader->cols, &col));
        TRY(reader_scan_element(reader, &element));
        TRY(scan_line_end(input, "the entry"));
        TRY(reader_add(reader, row - 1, col - 1, element));
    }
}

static void write_matrix(struct writer *writer)
{
    writer_printf(writer, "%zu %zu M\n", writer->rows, writer->cols);
    writer_list_entries(writer, NULL);
    writer_printf(writer, "0 0 0\n");
}

const struct format format_sms = {
    .name = "sms",
    .extensions = "sms txt",
    .is_text = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .write = write_matrix,
};
