#include "format/reader.h"

#include "base/memory.h"

enum {
    /* A smaller claim costs nothing to try, and the error then has an exact place. */
    MODEST_ENTRIES = 1 << 20
};

agdmm_status reader_state_field(struct reader *reader, size_t order)
{
    const agdmm_status status = field_new(order, NULL, &reader->stated);

    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "the field in the header");
}

agdmm_status reader_scan_shape(struct reader *reader)
{
    TRY(scan_count(&reader->input, "the number of rows", 0, READER_MOST_LINES, &reader->rows));
    return scan_count(&reader->input, "the number of columns", 0, READER_MOST_LINES, &reader->cols);
}

agdmm_status reader_set_shape(struct reader *reader, size_t rows, size_t cols)
{
    if (rows > READER_MOST_LINES || cols > READER_MOST_LINES)
        return FAIL(AGDMM_BAD_INPUT,
                    "the header claims a %zu x %zu matrix, which is too large; the limit is %d "
                    "rows and columns",
                    rows, cols, READER_MOST_LINES);
    reader->rows = rows;
    reader->cols = cols;
    return AGDMM_OK;
}

agdmm_status reader_add_details(struct reader *reader, size_t bytes)
{
    reader->details = memory_array(1, bytes);
    return reader->details ? AGDMM_OK : AGDMM_NO_MEMORY;
}

agdmm_status reader_expect_text(struct reader *reader, size_t entries, size_t entry_bytes)
{
    const size_t bound = input_bound(&reader->input);

    if (entries > MODEST_ENTRIES && size_multiply(entries - 1, entry_bytes) > bound)
        return FAIL(AGDMM_BAD_INPUT,
                    "the header promises %zu entries of a %zu x %zu matrix, but the file holds at "
                    "most %s; it is truncated, or the header is wrong",
                    entries, reader->rows, reader->cols, text_bytes(bound).text);
    input_allow(&reader->input, entries);
    return AGDMM_OK;
}

agdmm_status reader_expect_bytes(struct reader *reader, size_t bytes)
{
    const size_t bound = input_bound(&reader->input);

    if (bytes > bound)
        return FAIL(AGDMM_BAD_INPUT,
                    "truncated: the header promises a %zu x %zu matrix in %s, but the file ends by "
                    "byte %zu; save or copy it again",
                    reader->rows, reader->cols, text_bytes(bytes).text,
                    input_offset(&reader->input) + bound);
    input_allow(&reader->input, bytes);
    return AGDMM_OK;
}

agdmm_status reader_truncated(const struct reader *reader, size_t ahead)
{
    return FAIL(AGDMM_BAD_INPUT,
                "%s: the file ends here, with fewer entries than its %zu x %zu header promises; "
                "it is truncated, or the header is wrong",
                sink_place(&reader->sink, ahead).text, reader->rows, reader->cols);
}

agdmm_status reader_expect_end(struct reader *reader)
{
    struct input *input = &reader->input;
    struct span word;

    TRY(input->line ? scan_skip_to_word(input) : input_fill(input, 1));
    if (scan_at_end(input))
        return AGDMM_OK;
    if (!input->line)
        return FAIL(AGDMM_BAD_INPUT,
                    "byte %zu: more data follows the %zu x %zu matrix that the header promises; "
                    "keep one matrix in a file",
                    input_offset(input), reader->rows, reader->cols);

    TRY(scan_word(input, &word));
    if (number_is_meant(word))
        return FAIL(AGDMM_BAD_INPUT,
                    "too many entries: \"%s\" follows the last one of the %zu x %zu matrix; "
                    "correct the header, or keep one matrix in a file",
                    span_phrase(word).text, reader->rows, reader->cols);
    return FAIL(AGDMM_BAD_INPUT,
                "\"%s\" follows the last entry; keep one matrix in a file, and start a comment "
                "with # or %%",
                span_phrase(word).text);
}

agdmm_status reader_not_an_element(const struct reader *reader, const char *number)
{
    return FAIL(AGDMM_BAD_INPUT, "%s is not an element of %s; elements are 0 to %u%s", number,
                reader->field->name, reader->field->order - 1,
                reader->stated ? "" : " (is --field right?)");
}

agdmm_status reader_take_word(struct reader *reader, struct span word, uint32_t *element)
{
    struct number number;
    const uint32_t limit = reader->label_limit;

    TRY(number_parse(word, limit, &number));
    if (number.negative || number.magnitude >= limit) {
        if (!reader->reduces)
            return reader_not_an_element(reader, span_phrase(word).text);
        reader->reduced++;
    }
    *element = number.negative && number.residue ? limit - number.residue : number.residue;
    return AGDMM_OK;
}

agdmm_status reader_scan_element(struct reader *reader, uint32_t *element)
{
    struct input *input = &reader->input;
    struct span word;
    int64_t value;
    const uint8_t *next = scan_plain(input, &value);

    if (next && reader_take_integer(reader, value, element)) {
        input->next = next;
        return AGDMM_OK;
    }
    TRY(scan_word(input, &word));
    if (span_is_empty(word))
        return FAIL(AGDMM_BAD_INPUT, "the value is missing%s",
                    scan_at_end(input) ? ": the file is truncated" : "");
    return reader_take_word(reader, word, element);
}

/* Takes plain numbers until anything else comes, and returns how far the run is filled. */
static size_t scan_plain_run(struct reader *reader, size_t filled, size_t count, unsigned ends)
{
    const uint8_t *next = reader->input.next;
    size_t lines = 0;

    for (; filled < count; filled++) {
        int64_t value;
        for (; character_is(*next, CHARACTER_ENDS_WORD); next++)
            lines += *next == '\n';

        const uint8_t *after = number_parse_plain(next, &value);
        if (!after || !character_is(*after, ends) ||
            !reader_take_integer(reader, value, &reader->run[filled]))
            break;
        next = after;
    }
    reader->input.next = next;
    reader->input.line += lines;
    return filled;
}

agdmm_status reader_scan_run(struct reader *reader, size_t first, bool one_per_line)
{
    const size_t count = sink_room(&reader->sink);
    const unsigned ends = one_per_line ? CHARACTER_NEWLINE : CHARACTER_ENDS_WORD;

    for (size_t i = first; (i = scan_plain_run(reader, i, count, ends)) < count; i++) {
        TRY(scan_skip_to_word(&reader->input));
        if (scan_at_end(&reader->input))
            return reader_truncated(reader, i);

        agdmm_status status = reader_scan_element(reader, &reader->run[i]);
        if (status == AGDMM_OK && one_per_line)
            status = scan_line_end(&reader->input, "the value");
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "%s", sink_place(&reader->sink, i).text);
    }
    return sink_put(&reader->sink, reader->run, sizeof *reader->run);
}

agdmm_status reader_add(struct reader *reader, size_t row, size_t col, uint32_t element)
{
    const bool may_repeat = reader->field->degree == 1;
    uint32_t earlier;

    if (element == 0)
        return AGDMM_OK;
    if (!may_repeat && sink_peek(&reader->sink, row, col, &earlier) && earlier != 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "this position is listed twice, which is ambiguous over %s: programs add the "
                    "numbers, add the elements or keep the last; list it once",
                    reader->field->name);
    return sink_add(&reader->sink, row, col, element, may_repeat);
}
