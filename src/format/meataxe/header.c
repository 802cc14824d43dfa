#include "format/meataxe/header.h"

#include <stdio.h>

#include "format/format.h"

enum {
    CLASSIC_LENGTH = 20, /* columns of 2, 6, 6 and 6 characters */
    PREVIEW_LINES = 256,
    PERMUTATION_MODE = 12,
    MAP_MODE = 13
};

enum word {
    MODE,
    ORDER,
    ROWS,
    COLS,
    WORDS
};

static const size_t UNSET = SIZE_MAX;

/* In the classic columns, numbers of six digits touch their neighbours. */
static bool parse_classic(struct span line, size_t header[WORDS])
{
    static const size_t starts[] = {0, 2, 8, 14, CLASSIC_LENGTH};

    if (span_length(line) < CLASSIC_LENGTH || (line.start[0] != ' ' && line.start[2] != ' ') ||
        span_count_words((struct span){line.start + CLASSIC_LENGTH, line.end}) > 0)
        return false;
    for (size_t i = 0; i < WORDS; i++) {
        const struct span column = {line.start + starts[i], line.start + starts[i + 1]};
        if (!span_to_counts(column, 1, &header[i]) || !character_is_digit(column.end[-1]) ||
            span_contains(column, CHARACTER_GAP & ~CHARACTER_SPACE))
            return false;
    }
    return true;
}

static bool is_permutation_mode(size_t mode)
{
    return mode == PERMUTATION_MODE || mode == MAP_MODE;
}

static bool parse_numeric(struct span line, size_t header[WORDS])
{
    if (!span_to_counts(line, WORDS, header) && !parse_classic(line, header))
        return false;
    return (header[MODE] >= 1 && header[MODE] <= 6 && header[ORDER] >= 2) ||
           (is_permutation_mode(header[MODE]) && header[ORDER] == 1);
}

static bool is_field_order(size_t order)
{
    const struct field *field;
    const bool exists = field_new(order, NULL, &field) != AGDMM_BAD_INPUT;

    field_release(field);
    return exists;
}

static bool is_spaced_as_written(struct span line, const size_t header[WORDS])
{
    char text[96];

    snprintf(text, sizeof text, MEATAXE_NUMERIC_HEADER, header[MODE], header[ORDER], header[ROWS],
             header[COLS]);
    return span_is(line, text);
}

enum likeness {
    ONLY_MEATAXE,
    ONLY_TABLE,
    BOTH
};

/* A table of four columns starts just as a numeric header does. The lines below tell which. */
static enum likeness compare_with_table(struct span start, const size_t header[WORDS])
{
    const struct span first = span_take_until(&start, '\n');
    const bool has_positions = header[MODE] == 2 || is_permutation_mode(header[MODE]);
    const size_t last_position = header[header[MODE] == PERMUTATION_MODE ? ROWS : COLS];
    const size_t limit = has_positions ? size_add(last_position, 1) : header[ORDER];
    size_t values[WORDS];
    size_t lines = 0;
    bool in_range = true;

    if (parse_classic(first, values) || is_spaced_as_written(first, header))
        return ONLY_MEATAXE;
    for (struct span line; lines < PREVIEW_LINES && !span_is_empty(line = span_take_line(&start));
         lines++) {
        if (span_count_words(line) != WORDS)
            return ONLY_MEATAXE;
        in_range &= span_to_counts(line, WORDS, values);
        for (size_t i = 0; in_range && i < WORDS; i++)
            in_range = values[i] < limit;
    }

    const size_t promised = size_multiply(
        header[ROWS], header[MODE] == 2 || header[MODE] == MAP_MODE ? 1 : header[COLS]);
    const bool complete =
        lines < PREVIEW_LINES ? promised == WORDS * lines : promised >= WORDS * lines;
    if (is_permutation_mode(header[MODE]))
        return in_range && complete && lines > 0 ? BOTH : ONLY_TABLE;

    const bool only_miscounted = header[MODE] > 2 && header[COLS] == WORDS && lines > 0;
    const bool fits =
        (in_range && (complete || only_miscounted)) || (header[MODE] == 5 && complete);
    return fits && is_field_order(header[ORDER]) ? BOTH : ONLY_TABLE;
}

/* Moves past an optional `MeatAxeFileInfo := "`, and returns the word that names the object. */
static struct span take_keyword(struct span *line)
{
    if (span_starts_with(span_trim(*line, CHARACTER_GAP), "MeatAxeFileInfo"))
        span_skip_past(line, ":=");

    const struct span word = span_take_word(line);
    struct span after = *line;
    if (span_is(word, "integer") && span_is(span_take_word(&after), "matrix"))
        *line = after;
    return word;
}

/* Takes "key=value", where blanks may surround the sign. */
static bool take_setting(struct span *line, struct span *key, struct span *value)
{
    *key = span_trim(span_take_until(line, '='), CHARACTER_GAP);
    *value = span_take_word(line);
    return !span_is_empty(*value);
}

static enum word word_for(struct span key)
{
    if (span_is(key, "field"))
        return ORDER;
    if (span_is(key, "rows") || span_is(key, "nor"))
        return ROWS;
    return span_is(key, "cols") || span_is(key, "noc") ? COLS : WORDS;
}

static bool has_keywords(struct span line)
{
    const struct span object = take_keyword(&line);
    struct span key;
    struct span value;

    if (!take_setting(&line, &key, &value))
        return false;
    if (span_is(object, "permutation") || span_is(object, "polynomial"))
        return true;
    if (!span_is(object, "matrix") && !span_is(object, "integer") &&
        !span_is(object, "integer-matrix"))
        return false;
    while (word_for(key) == WORDS)
        if (!take_setting(&line, &key, &value))
            return false;
    return true;
}

bool meataxe_header_recognise(struct span start)
{
    struct span rest = start;
    const struct span line = span_take_until(&rest, '\n');
    size_t header[WORDS];

    /* A damaged header counts too. As a title it would leave wrapped rows for a table. */
    if (has_keywords(line) || (span_count_words(line) > 0 && span_mentions(line, "field=") &&
                               span_mentions(line, "rows=")))
        return true;
    return parse_numeric(line, header) &&
           !span_contains(span_trim(line, CHARACTER_GAP), CHARACTER_DELIMITER) &&
           compare_with_table(start, header) != ONLY_TABLE;
}

static agdmm_status parse_degree(struct span line, size_t header[WORDS])
{
    struct span key;
    struct span value;

    header[MODE] = PERMUTATION_MODE;
    header[COLS] = 1;
    if (!take_setting(&line, &key, &value) || !span_starts_with(key, "deg") ||
        !span_to_counts(value, 1, &header[ROWS]) || span_count_words(line) > 0)
        return FAIL(AGDMM_BAD_INPUT, "the header of a permutation is \"permutation degree=N\"");
    return AGDMM_OK;
}

static agdmm_status parse_keywords(struct span line, size_t header[WORDS])
{
    const struct span object = take_keyword(&line);
    const bool needs_field = span_is(object, "matrix");

    if (span_is(object, "permutation"))
        return parse_degree(line, header);
    if (span_is(object, "polynomial"))
        return FAIL(AGDMM_BAD_INPUT, "the MeatAxe file holds a polynomial, not a matrix");
    header[ORDER] = header[ROWS] = header[COLS] = UNSET;
    while (span_count_words(line) > 0) {
        struct span key;
        struct span value;
        const bool has_value = take_setting(&line, &key, &value);
        const enum word word = word_for(key);

        if (!has_value || word == WORDS || header[word] != UNSET ||
            !span_to_counts(value, 1, &header[word]))
            return FAIL(AGDMM_BAD_INPUT,
                        "\"%s=%s\" does not belong in the MeatAxe header; write \"matrix field=Q "
                        "rows=R cols=C\"",
                        span_phrase(key).text, span_phrase(value).text);
    }
    if (header[ROWS] == UNSET || header[COLS] == UNSET || (needs_field && header[ORDER] == UNSET))
        return FAIL(AGDMM_BAD_INPUT, "the MeatAxe header is incomplete, or a number in it is too "
                                     "large; write \"matrix field=Q rows=R cols=C\"");
    header[MODE] = header[ORDER] < 10 ? 1 : 6;
    return AGDMM_OK;
}

static agdmm_status parse_modes(const struct reader *reader, struct span line, size_t header[WORDS])
{
    if (!parse_numeric(line, header))
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" is not a MeatAxe header; write \"matrix field=Q rows=R cols=C\"",
                    span_phrase(line).text);
    if (compare_with_table(scan_window(&reader->input), header) == BOTH)
        TRY(format_settle_doubt(reader, "MeatAxe text with the header \"mode q rows cols\""));
    return AGDMM_OK;
}

/* Meataxe64 prints mode 3 in cells of three characters, and mode 4 in cells of eight. */
static size_t touching_width(const size_t header[WORDS])
{
    if (header[MODE] == 3 && header[ORDER] > 100 && header[ORDER] <= 1000)
        return 3;
    return header[MODE] == 4 && header[ORDER] > 10000000 && header[ORDER] <= 100000000 ? 8 : 0;
}

static enum meataxe_body body_for(size_t mode)
{
    switch (mode) {
    case 1:
        return MEATAXE_DIGITS;
    case 2:
    case MAP_MODE:
        return MEATAXE_POSITIONS;
    case PERMUTATION_MODE:
        return MEATAXE_PERMUTATION;
    case 5:
        return MEATAXE_RESIDUES;
    default:
        return MEATAXE_NUMBERS;
    }
}

agdmm_status meataxe_header_read(struct reader *reader, struct meataxe_layout *layout)
{
    struct span line;
    size_t header[WORDS] = {0};

    TRY(scan_peek_line(&reader->input, &line));
    TRY(has_keywords(line) ? parse_keywords(line, header) : parse_modes(reader, line, header));

    const bool is_permutation = header[MODE] == PERMUTATION_MODE;
    TRY(reader_set_shape(reader, header[ROWS], header[is_permutation ? ROWS : COLS]));
    if (!is_permutation_mode(header[MODE]) && (header[ORDER] != UNSET || !has_keywords(line)))
        TRY(reader_state_field(reader, header[ORDER]));

    *layout = (struct meataxe_layout){
        .body = body_for(header[MODE]),
        .cell_width = touching_width(header),
        .objects = is_permutation ? header[COLS] : 1,
    };
    return scan_skip_rest_of_line(&reader->input);
}
