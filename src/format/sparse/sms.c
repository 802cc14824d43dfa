/*
 * SMS, of LinBox and SpaSM: "rows cols M", lines of "row column value" from 1, then "0 0 0".
 * FFLAS has its modulus for the M. Other files have the number of entries there, and no last line.
 */
#include "format/detect/lookalike.h"
#include "format/format.h"
#include "format/writer.h"

enum {
    CONVINCING_ENTRIES = 6 /* a table is unlikely to have so many rows that fit by chance */
};

/* What a preview shows of a file whose header is three numbers. */
struct triples {
    size_t shape[2];
    size_t third; /* 0 if it is neither a modulus nor a count */
    size_t count;
    bool are_positions;
    bool are_sorted; /* by rows or by columns, and none twice */
    bool have_last_line;
};

/* The letter once named the type of the values. They are integers under each. */
static bool is_type_letter(struct span word)
{
    return span_is(word, "M") || span_is(word, "I") || span_is(word, "R") || span_is(word, "P");
}

/* LinBox's S, for sparse rows, is recognised in order to be refused by name. */
static bool names_layout(struct span word)
{
    return is_type_letter(word) || span_is(word, "S");
}

static bool recognise(struct span start)
{
    struct span line = span_take_until(&start, '\n');
    const struct span rows = span_take_word(&line);
    const struct span cols = span_take_word(&line);

    return number_is_meant(rows) && number_is_meant(cols) && span_count_words(line) == 1 &&
           names_layout(span_take_word(&line));
}

/* FFLAS gives the integers the modulus 0 or -1. */
static bool parse_header(struct span line, struct triples *triples)
{
    if (span_count_words(line) != 3 ||
        !span_to_counts(span_take_word(&line), 1, &triples->shape[0]) ||
        !span_to_counts(span_take_word(&line), 1, &triples->shape[1]))
        return false;

    const struct span third = span_take_word(&line);
    return span_is(third, "-1") || span_to_counts(third, 1, &triples->third);
}

static bool parse_position(struct span line, const size_t shape[2], size_t position[2])
{
    for (size_t i = 0; i < 2; i++)
        if (!span_to_counts(span_take_word(&line), 1, &position[i]) || position[i] == 0 ||
            position[i] > shape[i])
            return false;
    return span_count_words(line) == 1;
}

static void survey_triples(struct preview body, struct triples *triples)
{
    struct position_order order = {0};
    size_t next[3];

    for (struct span line; preview_take_line(&body, &line); triples->count++) {
        if (span_to_counts(line, 3, next) && (next[0] | next[1] | next[2]) == 0) {
            triples->have_last_line = body.is_whole && preview_count_words(body) == 0;
            if (triples->have_last_line)
                break;
        }
        if (!parse_position(line, triples->shape, next))
            return;
        position_order_add(&order, next);
    }
    triples->are_positions = true;
    triples->are_sorted = position_order_is_sorted(&order);
}

static enum fit fit_triples(const struct triples *triples, bool is_whole)
{
    const size_t positions = size_multiply(triples->shape[0], triples->shape[1]);
    const bool is_long = triples->count >= CONVINCING_ENTRIES;
    const bool is_counted = triples->count == triples->third && triples->count > 0;
    const bool has_modulus = triples->have_last_line && triples->third > 1 && triples->count > 0;

    if (!triples->are_positions || positions < 2 || triples->count > positions)
        return FIT_BY_NAME;
    if (is_whole && !triples->have_last_line && !is_counted) {
        if (!triples->are_sorted || triples->count < 2)
            return FIT_BY_NAME;
        return is_long ? FIT_AMBIGUOUS : FIT_BY_CHANCE;
    }
    if (!triples->are_sorted)
        return is_long || has_modulus ? FIT_AMBIGUOUS : FIT_BY_CHANCE;
    if (is_long || (triples->have_last_line && triples->count >= 2))
        return FIT_CERTAIN;
    return triples->count >= 3 || has_modulus ? FIT_AMBIGUOUS : FIT_BY_CHANCE;
}

enum fit sms_fit(struct preview preview)
{
    struct triples triples = {0};
    struct span header;

    if (!preview_take_line(&preview, &header) || !parse_header(header, &triples))
        return FIT_NONE;
    survey_triples(preview, &triples);

    /* None of these programs writes commas. */
    const enum fit fit = fit_triples(&triples, preview.is_whole);
    return fit == FIT_CERTAIN && span_contains(header, CHARACTER_DELIMITER) ? FIT_AMBIGUOUS : fit;
}

/* Where the preview cannot tell a modulus from a count, the end of the file does. */
static agdmm_status read_numeric_header(struct reader *reader, struct preview body,
                                        struct triples *triples)
{
    survey_triples(body, triples);
    TRY(reader_set_shape(reader, triples->shape[0], triples->shape[1]));
    if (triples->third > 1 &&
        (triples->have_last_line ? triples->count != triples->third
                                 : !body.is_whole && triples->count > triples->third))
        TRY(reader_state_prime(reader, triples->third));
    if (!reader->stated && !reader->format_was_named &&
        (!format_claims_path(&format_sms, reader->path) ||
         format_claims_path(&format_table, reader->path)))
        reader_note(reader,
                    "line %zu was read as the size, %zu x %zu, and the lines below as \"row column "
                    "value\"",
                    reader->input.line, reader->rows, reader->cols);
    return scan_skip_rest_of_line(&reader->input);
}

static agdmm_status read_lettered_header(struct reader *reader)
{
    struct span letter;

    TRY(reader_scan_shape(reader));
    TRY(scan_word(&reader->input, &letter));
    if (span_is(letter, "S"))
        return FAIL(AGDMM_BAD_INPUT, "LinBox's format of sparse rows is not read; have LinBox "
                                     "write the matrix as Matrix Market");
    if (!is_type_letter(letter))
        return FAIL(AGDMM_BAD_INPUT, "the SMS header must be \"rows cols M\"");
    return scan_line_end(&reader->input, "the header");
}

static agdmm_status read_header(struct reader *reader)
{
    struct preview preview = preview_of(&reader->input);
    struct span line;

    TRY(reader_add_details(reader, sizeof(struct triples)));
    struct triples *triples = reader->details;

    if (preview_take_line(&preview, &line) && parse_header(line, triples))
        TRY(read_numeric_header(reader, preview, triples));
    else
        TRY(read_lettered_header(reader));
    input_allow(&reader->input, reader->rows * reader->cols);
    return AGDMM_OK;
}

/* For a file that ends in "0 0 0", if its header's number has not become its field. */
static agdmm_status check_modulus(struct reader *reader, size_t third, size_t entries)
{
    const struct field *field = reader->field;

    if (third <= 1 || third == field->characteristic || reader->sink.plan.discard)
        return AGDMM_OK;
    if (third != entries)
        return FAIL(AGDMM_BAD_INPUT,
                    "the header's %zu is not the number of entries, which is %zu, so it is the "
                    "modulus; give --field %zu, or write M in its place to read them over %s",
                    third, entries, third, field->name);
    reader_note(reader, "the header's %zu was taken for the number of entries, not for a modulus",
                third);
    return AGDMM_OK;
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
    const size_t third = ((const struct triples *)reader->details)->third;

    for (size_t entries = 0;; entries++) {
        size_t row;
        size_t col;
        uint32_t element;

        TRY(scan_skip_to_word(input));
        if (scan_at_end(input) && entries == third && third > 0)
            return AGDMM_OK;
        if (scan_at_end(input) && third > 0)
            return FAIL(AGDMM_BAD_INPUT,
                        "the file ends after %zu entries, not the header's %zu, and without the "
                        "line \"0 0 0\", so it seems truncated",
                        entries, third);
        if (scan_at_end(input))
            return FAIL(AGDMM_BAD_INPUT,
                        "the file ends without the line \"0 0 0\", so it seems truncated");
        TRY(scan_count(input, "the row index", 0, reader->rows, &row));
        if (row == 0) {
            TRY(read_last_line(reader));
            return check_modulus(reader, third, entries);
        }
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
    .extensions = "sms smf txt",
    .is_text = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
    .write = write_matrix,
};
