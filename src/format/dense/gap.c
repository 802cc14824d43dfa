/*
 * What GAP's Display prints over a finite field: a dot for zero, and z^k below "z = Z(q)".
 * A backslash continues a line, even inside an entry.
 */
#include <stdlib.h>

#include "format/dense/row.h"
#include "format/detect/lookalike.h"
#include "format/format.h"

enum {
    LONGEST_ENTRY = 24
};

static bool parse_field_line(struct span line, size_t *order)
{
    line = span_trim(line, CHARACTER_GAP);
    return span_take_text(&line, "z = Z(") && span_take_count(&line, order) && span_is(line, ")");
}

static bool recognise(struct span start)
{
    size_t order;

    return parse_field_line(span_take_until(&start, '\n'), &order);
}

/* Statistics programs write a dot for a missing value, but GAP writes no 0 beside its dots. */
enum fit gap_display_fit(struct preview preview)
{
    bool has_sign = false;
    size_t value;

    for (struct span line; preview_take_line(&preview, &line);) {
        const uint8_t *start = line.start; /* where the end of a broken 10 may stand */
        const bool is_continued = line.end[-1] == '\\';
        line.end -= is_continued;
        has_sign |= is_continued;
        if (span_contains(line, CHARACTER_DELIMITER))
            return FIT_NONE;
        for (struct span word; !span_is_empty(word = span_take_word(&line));) {
            has_sign |= span_is(word, ".");
            if (!span_is(word, ".") && !span_to_counts(word, 1, &value))
                return FIT_NONE;
            if (span_is(word, "0") && word.start != start)
                return FIT_NONE;
        }
    }
    return has_sign ? FIT_CERTAIN : FIT_NONE;
}

static agdmm_status read_header(struct reader *reader)
{
    struct span line;
    size_t order;

    TRY(reader_add_details(reader, sizeof(struct open_row)));
    TRY(scan_peek_line(&reader->input, &line));
    if (!parse_field_line(line, &order))
        return AGDMM_OK;
    TRY(reader_state_field(reader, order));
    return scan_skip_line(&reader->input);
}

static void release_details(void *details)
{
    free(((struct open_row *)details)->cells);
}

/* Copies the next entry of the row into `text`, across continued lines. Empty at the row's end. */
static agdmm_status scan_entry(struct input *input, uint8_t text[LONGEST_ENTRY], struct span *entry)
{
    size_t length = 0;

    for (;; input->next++) {
        TRY(input_fill(input, 2));
        if (input->next[0] == '\\' && input->next[1] == '\n') {
            input->next++;
            input->line++;
            continue;
        }
        const bool is_gap = character_is(*input->next, CHARACTER_GAP);
        if (scan_at_line_end(input) || (is_gap && length > 0))
            break;
        if (length == LONGEST_ENTRY)
            return FAIL(AGDMM_BAD_INPUT, "the entry is longer than any that GAP displays");
        if (!is_gap)
            text[length++] = *input->next;
    }
    *entry = (struct span){text, text + length};
    return AGDMM_OK;
}

/* A plain number is a multiple of 1, whatever the field. */
static agdmm_status take_entry(const struct reader *reader, struct span entry, uint32_t *element)
{
    const struct field *field = reader->field;
    struct span power = entry;
    size_t value = 0;

    if (span_is(entry, ".") || (span_to_counts(entry, 1, &value) && value < field->characteristic))
        *element = (uint32_t)value;
    else if (reader->stated && field->degree > 1 && span_take_text(&power, "z^") &&
             span_to_counts(power, 1, &value) && value < field->order)
        *element = field_power(field, field->characteristic, value);
    else
        return FAIL(AGDMM_BAD_INPUT, "\"%s\" is not how GAP displays an element of %s; %s",
                    span_phrase(entry).text, field->name,
                    value ? "is --field right?" : "keep one matrix in a file");
    return AGDMM_OK;
}

static agdmm_status read_row(struct open_row *row, struct reader *reader)
{
    for (;; row->count++) {
        uint8_t text[LONGEST_ENTRY];
        struct span entry;

        TRY(scan_entry(&reader->input, text, &entry));
        if (span_is_empty(entry))
            return open_row_finish(row, reader);
        TRY(open_row_make_room(row, reader));

        const agdmm_status status = take_entry(reader, entry, &row->cells[row->count]);
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "row %zu, column %zu", reader->rows, row->count);
    }
}

static agdmm_status read_entries(struct reader *reader)
{
    struct input *input = &reader->input;

    for (;;) {
        const size_t last_line = input->line;
        TRY(scan_skip_to_word(input));
        if (scan_at_end(input))
            break;
        if (reader->rows > 0 && input->line > last_line + 1)
            reader_note_gap(reader, last_line + 1);
        TRY(read_row(reader->details, reader));
    }
    if (reader->rows == 0)
        return FAIL(AGDMM_BAD_INPUT, "no rows follow the field; the file is truncated");
    if (!reader->stated && !reader->format_was_named)
        reader_note(reader, "read as GAP displays a matrix, with a dot for zero");
    return AGDMM_OK;
}

const struct format format_gap_display = {
    .name = "gap-display",
    .is_text = true,
    .has_no_shape = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .release_details = release_details,
};
