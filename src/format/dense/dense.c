/*
 * The dense text of FFLAS, LinBox and FLINT: "rows cols", then the entries by rows, with line
 * breaks anywhere. FLINT also prints "<2 x 3 integer matrix mod 7>" above rows in brackets.
 */
#include "format/detect/lookalike.h"
#include "format/format.h"

/* Takes "rows cols" off the front of a line. */
static bool take_shape(struct span *line, size_t shape[2])
{
    return span_to_counts(span_take_word(line), 1, &shape[0]) &&
           span_to_counts(span_take_word(line), 1, &shape[1]);
}

static bool holds_entries(struct preview body, const size_t shape[2])
{
    const size_t words = preview_count_words(body);
    const size_t promised = size_multiply(shape[0], shape[1]);

    return body.is_whole ? words == promised : words <= promised;
}

/* FLINT sets the entries off by two blanks, and has no other wide gap. */
static bool has_flint_gap(struct span line)
{
    size_t shape[2];
    struct span entries = line = span_trim(line, CHARACTER_BLANK);

    return take_shape(&entries, shape) &&
           !span_mentions((struct span){line.start, entries.start}, "  ") &&
           span_take_text(&entries, "  ") && !span_starts_with(entries, " ") &&
           !span_mentions(entries, "  ");
}

static enum fit fit_one_line(struct span line, struct preview body, const size_t shape[2])
{
    struct span words = line;
    size_t widths[3];

    for (size_t i = 0; i < COUNT_OF(widths); i++)
        widths[i] = span_length(span_take_word(&words));
    const bool is_aligned = widths[0] == widths[1] && widths[1] == widths[2] + 1;
    if (!has_flint_gap(line))
        return body.is_whole && holds_entries(body, shape) ? FIT_BY_CHANCE : FIT_BY_NAME;
    if (holds_entries(body, shape))
        return FIT_CERTAIN;
    return is_aligned ? FIT_BY_NAME : FIT_AMBIGUOUS;
}

/* Above pairs, "rows cols" is a pair like any. FFLAS leaves a blank after its last entry. */
static enum fit fit_pairs(struct span first, struct preview body, const size_t shape[2])
{
    struct span second;

    if (!body.is_whole || !holds_entries(body, shape) || !preview_take_line(&body, &second))
        return FIT_BY_NAME;
    if (shape[0] * shape[1] > 2)
        return FIT_BY_CHANCE;
    return first.end[-1] != ' ' && second.end[-1] == ' ' ? FIT_AMBIGUOUS : FIT_BY_NAME;
}

static enum fit fit_below_size(struct span first, struct preview body, const size_t shape[2])
{
    struct preview rest = body;
    struct span second;

    if (!preview_take_line(&rest, &second) && span_count_words(second) > 2)
        return FIT_CERTAIN; /* the line is longer than the preview */
    if (preview_has_width(body, 2))
        return fit_pairs(first, body, shape);
    if (preview_has_width(body, shape[1]))
        return FIT_BY_NAME; /* a plain table may have its size above it */
    if (preview_has_width(body, shape[0]) && shape[0] > 1 && shape[1] > 1)
        return FIT_AMBIGUOUS; /* the size may have the columns first */
    if (span_count_words(second) != 2)
        return FIT_CERTAIN;
    return body.is_whole && holds_entries(body, shape) ? FIT_CERTAIN : FIT_BY_NAME;
}

/* The rows and the columns each have a line. */
static enum fit fit_below_split_size(struct preview body, const size_t shape[2])
{
    if (!body.is_whole || !holds_entries(body, shape) || shape[0] < 2 || shape[1] < 2)
        return FIT_BY_NAME;
    return preview_has_width(body, 1) ? FIT_BY_CHANCE : FIT_AMBIGUOUS;
}

/* Collections of matrices start with how many there are. */
static enum fit fit_below_count(struct preview rest, size_t count)
{
    struct span line;
    size_t shape[2] = {count};

    if (!preview_take_line(&rest, &line))
        return FIT_NONE;
    if (span_to_counts(line, 1, &shape[1]))
        return fit_below_split_size(rest, shape);
    if (!span_to_counts(line, 2, shape))
        return FIT_NONE;
    if (holds_entries(rest, shape) ||
        (preview_take_line(&rest, &line) && span_count_words(line) == shape[1]))
        return FIT_CERTAIN;
    return FIT_BY_NAME;
}

enum fit dense_fit(struct preview preview)
{
    struct preview below = preview;
    const struct span first = span_take_line(&below.text);
    struct span entries = first;
    size_t shape[2];

    if (span_contains(span_trim(first, CHARACTER_GAP), CHARACTER_DELIMITER))
        return FIT_NONE;
    if (span_to_counts(first, 1, shape))
        return fit_below_count(below, shape[0]);
    if (!take_shape(&entries, shape))
        return FIT_NONE;
    if (span_count_words(entries) == 0)
        return fit_below_size(first, below, shape);

    const struct preview body = {{entries.start, preview.text.end}, preview.is_whole};
    if (preview_count_words(below) == 0)
        return fit_one_line(first, body, shape);
    if (has_flint_gap(first) && span_count_words(entries) == size_multiply(shape[0], shape[1]))
        return FIT_AMBIGUOUS; /* several of FLINT's matrices, a line each */
    return body.is_whole && holds_entries(body, shape) && !preview_is_rectangular(preview)
               ? FIT_AMBIGUOUS
               : FIT_BY_NAME;
}

/* "<2 x 3 integer matrix mod 7>" */
static bool parse_flint_title(struct span line, size_t shape[2], size_t *modulus)
{
    line = span_trim(line, CHARACTER_GAP);
    return span_take_text(&line, "<") && span_take_count(&line, &shape[0]) &&
           span_take_text(&line, " x ") && span_take_count(&line, &shape[1]) &&
           span_take_text(&line, " integer matrix mod ") && span_take_count(&line, modulus);
}

static bool recognise(struct span start)
{
    size_t shape[2];
    size_t modulus;

    return parse_flint_title(span_take_until(&start, '\n'), shape, &modulus);
}

/* Below a line with the lone number `count`. */
static agdmm_status scan_shape_below(struct reader *reader, size_t count)
{
    struct input *input = &reader->input;
    const size_t count_line = input->line;
    struct span line;

    TRY(scan_skip_line(input));
    TRY(scan_skip_to_word(input));
    TRY(scan_peek_line(input, &line));
    if (span_count_words(line) == 1) {
        TRY(scan_count(input, "the number of columns", 0, READER_MOST_LINES, &reader->cols));
        return reader_set_shape(reader, count, reader->cols);
    }
    if (count != 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "the lone number above the size seems to count %zu matrices; keep one matrix "
                    "in a file, and remove line %zu",
                    count, count_line);
    reader_note(reader, "line %zu was taken for the number of matrices", count_line);
    return reader_scan_shape(reader);
}

static agdmm_status read_size(struct reader *reader, struct span line)
{
    size_t count;

    TRY(span_to_counts(line, 1, &count) ? scan_shape_below(reader, count)
                                        : reader_scan_shape(reader));

    /* Lists of positions have lines of any length too, and their total may fit by chance. */
    const struct preview body = preview_of(&reader->input);
    if (!reader->format_was_named && !preview_is_rectangular(body))
        reader_note(reader,
                    "line %zu was read as the size, %zu x %zu, and the lines below, which differ "
                    "in length, as the entries",
                    reader->input.line, reader->rows, reader->cols);
    return AGDMM_OK;
}

static agdmm_status read_header(struct reader *reader)
{
    struct span line;
    size_t shape[2];
    size_t modulus;

    TRY(reader_add_details(reader, sizeof(bool)));
    bool *has_brackets = reader->details;

    TRY(scan_peek_line(&reader->input, &line));
    *has_brackets = parse_flint_title(line, shape, &modulus);
    if (*has_brackets) {
        TRY(reader_set_shape(reader, shape[0], shape[1]));
        TRY(reader_state_prime(reader, modulus));
        TRY(scan_skip_rest_of_line(&reader->input));
    } else {
        TRY(read_size(reader, line));
    }
    return reader_expect_text(reader, reader->rows * reader->cols, 2);
}

/* The entry `index` of the run, with the bracket that opens or closes its row. */
static agdmm_status scan_bracketed(struct reader *reader, size_t index)
{
    struct input *input = &reader->input;
    const size_t col = reader->sink.position + index;
    struct span word;

    TRY(scan_skip_to_word(input));
    if (col == 0 && *input->next != '[')
        return FAIL(AGDMM_BAD_INPUT, "no [ opens the row; the file is truncated, or not FLINT's");
    input->next += col == 0;
    TRY(scan_word(input, &word));
    if (col + 1 == reader->cols && (span_is_empty(word) || word.end[-1] != ']'))
        return FAIL(AGDMM_BAD_INPUT, "no ] closes the row; the header's size is wrong");
    word.end -= col + 1 == reader->cols;
    return reader_take_word(reader, word, &reader->run[index]);
}

static agdmm_status scan_bracketed_run(struct reader *reader)
{
    for (size_t i = 0; i < sink_room(&reader->sink); i++) {
        const agdmm_status status = scan_bracketed(reader, i);
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "%s", sink_place(&reader->sink, i).text);
    }
    return sink_put(&reader->sink, reader->run, sizeof *reader->run);
}

static agdmm_status read_entries(struct reader *reader)
{
    const bool has_brackets = *(const bool *)reader->details;

    while (sink_room(&reader->sink) > 0)
        TRY(has_brackets ? scan_bracketed_run(reader) : reader_scan_run(reader, 0, false));
    return reader_expect_end(reader);
}

const struct format format_dense = {
    .name = "dense",
    .aliases = "fflas linbox flint",
    .extensions = "dense",
    .is_text = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
};
