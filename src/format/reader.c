#include "format/reader.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"

enum {
    /* A smaller claim costs nothing to try, and the error then has an exact place. */
    MODEST_ENTRIES = 1 << 20
};

void reader_append_note(char *text, size_t size, const char *format, va_list arguments)
{
    size_t used = strlen(text);

    if (used > 0)
        used += (size_t)snprintf(text + used, size - used, "; ");
    if (used < size)
        used += (size_t)vsnprintf(text + used, size - used, format, arguments);
    if (used >= size)
        memcpy(text + size - sizeof "...", "...", sizeof "...");
}

void reader_note(struct reader *reader, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    reader_append_note(reader->notes, sizeof reader->notes, format, arguments);
    va_end(arguments);
}

void reader_note_gap(struct reader *reader, size_t line)
{
    if (!reader->has_gap_note)
        reader_note(reader,
                    "line %zu has no entries and was skipped, so the rows above and below it were "
                    "read as one matrix",
                    line);
    reader->has_gap_note = true;
}

agdmm_status reader_state_field(struct reader *reader, size_t order)
{
    const agdmm_status status = field_new(order, NULL, &reader->stated);

    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "the field in the header");
}

agdmm_status reader_state_prime(struct reader *reader, size_t modulus)
{
    TRY(reader_state_field(reader, modulus));
    if (reader->stated->degree > 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "the header's modulus, %zu, is not a prime, so the entries are not known to "
                    "be elements of %s; if they are, save them as a plain table or Matrix Market",
                    modulus, reader->stated->name);
    return AGDMM_OK;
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

static uint32_t signed_residue(const struct number *number, uint32_t modulus)
{
    return number->negative && number->residue ? modulus - number->residue : number->residue;
}

static bool is_plain_integer(struct span word)
{
    size_t value;

    if (!span_take_text(&word, "-"))
        span_take_text(&word, "+");
    return span_take_count(&word, &value) && span_is_empty(word);
}

/* Julia writes 1//2. */
static bool split_fraction(struct span word, struct span parts[2])
{
    parts[0] = span_take_until(&word, '/');
    span_take_text(&word, "/");
    parts[1] = word;
    return is_plain_integer(parts[1]) && is_plain_integer(parts[0]);
}

static agdmm_status take_fraction(struct reader *reader, struct span word,
                                  const struct span parts[2], uint32_t *element)
{
    const uint32_t p = reader->label_limit;
    struct number numerator;
    struct number denominator;

    if (!reader->reduces)
        return FAIL(AGDMM_BAD_INPUT,
                    "the fraction %s is ambiguous over %s, where integers are element numbers; "
                    "convert the file over GF(%u) first",
                    span_phrase(word).text, reader->field->name, reader->field->characteristic);
    TRY(number_parse(parts[0], p, &numerator));
    TRY(number_parse(parts[1], p, &denominator));
    if (denominator.residue == 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s has no value modulo %u, which divides its denominator; choose another "
                    "prime",
                    span_phrase(word).text, p);
    reader->fractions++;
    *element = field_multiply(reader->field, signed_residue(&numerator, p),
                              field_invert(reader->field, signed_residue(&denominator, p)));
    return AGDMM_OK;
}

agdmm_status reader_take_word(struct reader *reader, struct span word, uint32_t *element)
{
    struct number number;
    struct span parts[2];
    const uint32_t limit = reader->label_limit;
    const agdmm_status status = number_parse(word, limit, &number);

    if (status != AGDMM_OK)
        return split_fraction(word, parts) ? take_fraction(reader, word, parts, element) : status;
    if (number.may_be_rounded && reader->rounded.count++ == 0) {
        reader->rounded.line = reader->input.line;
        reader->rounded.first = span_phrase(word);
    }
    if (number.negative || number.magnitude >= limit) {
        if (!reader->reduces)
            return reader_not_an_element(reader, span_phrase(word).text);
        const int64_t magnitude =
            number.magnitude > INT64_MAX ? INT64_MAX : (int64_t)number.magnitude;
        reader_count_reduced(reader, number.negative ? -magnitude : magnitude);
    }
    *element = signed_residue(&number, limit);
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
