/*
 * What Octave's "save -text" writes. Each variable is "# name:", "# type:", further such settings,
 * and its entries. The members of a struct or a cell array are variables like any other.
 */
#include <stdio.h>

#include "format/format.h"
#include "format/octave/galois.h"

enum octave_kind {
    OCTAVE_NO_MATRIX, /* a string, a struct, a function ... */
    OCTAVE_SCALAR,
    OCTAVE_FULL,
    OCTAVE_GALOIS,
    OCTAVE_DIAGONAL,
    OCTAVE_PERMUTATION,
    OCTAVE_SPARSE,
    OCTAVE_RANGE,
    OCTAVE_COMPLEX
};

enum octave_setting {
    SETTING_ROWS,
    SETTING_COLUMNS,
    SETTING_NDIMS,
    SETTING_NNZ,
    SETTING_SIZE,
    SETTING_DEGREE,
    SETTING_MODULUS,
    SETTINGS
};

static const char *const setting_keys[SETTINGS] = {"rows", "columns", "ndims", "nnz",
                                                   "size", "m",       "prim"};

struct octave_variable {
    enum octave_kind kind;
    size_t settings[SETTINGS];
    bool is_set[SETTINGS];
    bool permutes_rows;
    int64_t range_start;
    int64_t range_step;
};

/* Whether the line is "# key: value". */
static bool parse_setting(struct span line, const char *key, struct span *value)
{
    line = span_trim(line, CHARACTER_GAP);
    if (!span_is_comment(line))
        return false;
    line = span_trim(line, CHARACTER_GAP | CHARACTER_COMMENT);
    if (!span_take_text(&line, key) || !span_take_text(&line, ":"))
        return false;
    *value = span_trim(line, CHARACTER_GAP);
    return true;
}

static enum octave_kind kind_of(struct span type)
{
    static const struct {
        const char *word;
        enum octave_kind kind;
    } kinds[] = {
        {"struct", OCTAVE_NO_MATRIX}, {"complex", OCTAVE_COMPLEX},
        {"sparse", OCTAVE_SPARSE},    {"diagonal", OCTAVE_DIAGONAL},
        {"galois", OCTAVE_GALOIS},    {"permutation", OCTAVE_PERMUTATION},
        {"range", OCTAVE_RANGE},      {"matrix", OCTAVE_FULL},
        {"scalar", OCTAVE_SCALAR},    {"bool", OCTAVE_SCALAR},
    };

    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (span_mentions(type, kinds[i].word))
            return kinds[i].kind;
    return OCTAVE_NO_MATRIX;
}

static bool is_settings_line(struct span line)
{
    struct span value;

    for (size_t i = 0; i < SETTINGS; i++)
        if (parse_setting(line, setting_keys[i], &value))
            return true;
    return false;
}

static struct span take_filled_line(struct span *rest)
{
    struct span line;

    do
        line = span_trim(span_take_until(rest, '\n'), CHARACTER_GAP);
    while (span_is_empty(line) && !span_is_empty(*rest));
    return line;
}

/* A variable that has lost its name counts too. As comments its settings would leave a table. */
static bool recognise(struct span start)
{
    const struct span first = span_take_until(&start, '\n');
    struct span value;

    if (parse_setting(first, "name", &value))
        return parse_setting(take_filled_line(&start), "type", &value) &&
               (kind_of(value) != OCTAVE_NO_MATRIX || span_mentions(value, "string") ||
                span_mentions(value, "struct") || span_mentions(value, "cell") ||
                span_mentions(value, "function") || span_mentions(value, "class"));
    return parse_setting(first, "type", &value) && kind_of(value) != OCTAVE_NO_MATRIX &&
           is_settings_line(take_filled_line(&start));
}

/* Offers each matrix, and stops below the type of the chosen one, or at the end of the file. */
static agdmm_status offer_variables(struct reader *reader, enum octave_kind *chosen)
{
    struct input *input = &reader->input;
    char name[256] = "unnamed";

    for (*chosen = OCTAVE_NO_MATRIX; *chosen == OCTAVE_NO_MATRIX;) {
        struct span line;
        struct span value;

        TRY(scan_peek_line(input, &line));
        if (scan_at_end(input))
            break;
        if (parse_setting(line, "name", &value) && span_is(value, "<cell-element>"))
            snprintf(name, sizeof name, "%zu", reader->choice.offered + 1);
        else if (parse_setting(line, "name", &value))
            snprintf(name, sizeof name, "%.*s", (int)size_min(span_length(value), sizeof name - 1),
                     (const char *)value.start);
        else if (parse_setting(line, "type", &value) && kind_of(value) != OCTAVE_NO_MATRIX &&
                 choice_offer(&reader->choice, span_of(name)))
            *chosen = kind_of(value);
        else if (span_count_words(line) > 0)
            input_allow(input, span_count_words(line));
        TRY(scan_skip_line(input));
    }
    return AGDMM_OK;
}

static agdmm_status settle_choice(struct reader *reader)
{
    enum octave_kind chosen;

    TRY(offer_variables(reader, &chosen));
    reader->input.line = 0;
    return choice_settle(&reader->choice);
}

/* If so, the list of names serves the user better than a complaint about the first matrix. */
static bool previews_another_matrix(const struct input *input)
{
    struct span type;

    for (struct span rest = scan_window(input); !span_is_empty(rest);)
        if (parse_setting(span_take_until(&rest, '\n'), "type", &type) &&
            kind_of(type) != OCTAVE_NO_MATRIX)
            return true;
    return false;
}

static agdmm_status read_settings(struct input *input, struct octave_variable *variable)
{
    for (;;) {
        struct span line;
        struct span value;

        TRY(scan_peek_line(input, &line));
        if (scan_at_end(input) || span_count_words(line) > 0 || parse_setting(line, "name", &value))
            return AGDMM_OK;
        if (parse_setting(line, "orient", &value))
            variable->permutes_rows = span_is(value, "r");
        for (size_t i = 0; i < SETTINGS; i++)
            if (parse_setting(line, setting_keys[i], &value))
                variable->is_set[i] = span_to_counts(value, 1, &variable->settings[i]);
        TRY(scan_skip_line(input));
    }
}

static agdmm_status require(const struct octave_variable *variable, enum octave_setting setting)
{
    if (!variable->is_set[setting])
        return FAIL(AGDMM_BAD_INPUT,
                    "the Octave variable lacks its line \"# %s: N\"; save it again with save -text",
                    setting_keys[setting]);
    return AGDMM_OK;
}

/* Below "# ndims:" the entries go down the columns, except in a gf array. */
static agdmm_status read_dimensions(struct reader *reader, const struct octave_variable *variable)
{
    if (variable->settings[SETTING_NDIMS] != 2)
        return FAIL(AGDMM_BAD_INPUT,
                    "the Octave variable has %zu dimensions; save a matrix, such as A(:, :, 1)",
                    variable->settings[SETTING_NDIMS]);
    reader->by_columns = variable->kind == OCTAVE_FULL;
    TRY(reader_scan_shape(reader));
    return scan_line_end(&reader->input, "the dimensions");
}

/* "base limit increment" */
static agdmm_status read_range(struct reader *reader, struct octave_variable *variable)
{
    int64_t values[3];

    for (size_t i = 0; i < COUNT_OF(values); i++) {
        const uint8_t *next = scan_plain(&reader->input, &values[i]);
        if (!next || (i == 2 && values[i] == 0))
            return FAIL(AGDMM_BAD_INPUT, "the Octave range is not one of whole numbers with a "
                                         "step; save it as a matrix, with full()");
        reader->input.next = next;
    }
    variable->range_start = values[0];
    variable->range_step = values[2];

    const int64_t length = values[1] - values[0];
    const bool is_empty = length != 0 && (length < 0) != (values[2] < 0);
    return reader_set_shape(reader, 1, is_empty ? 0 : (size_t)(length / values[2]) + 1);
}

static agdmm_status read_shape(struct reader *reader, struct octave_variable *variable)
{
    const size_t *settings = variable->settings;

    switch (variable->kind) {
    case OCTAVE_COMPLEX:
        return FAIL(AGDMM_BAD_INPUT, "the Octave variable is complex; save real() of it");
    case OCTAVE_SCALAR:
        return reader_set_shape(reader, 1, 1);
    case OCTAVE_RANGE:
        return read_range(reader, variable);
    case OCTAVE_PERMUTATION:
        TRY(require(variable, SETTING_SIZE));
        return reader_set_shape(reader, settings[SETTING_SIZE], settings[SETTING_SIZE]);
    default:
        if (variable->is_set[SETTING_NDIMS])
            return read_dimensions(reader, variable);
        TRY(require(variable, SETTING_ROWS));
        TRY(require(variable, SETTING_COLUMNS));
        return reader_set_shape(reader, settings[SETTING_ROWS], settings[SETTING_COLUMNS]);
    }
}

/* How many values the file lists. */
static size_t count_values(const struct reader *reader, const struct octave_variable *variable)
{
    switch (variable->kind) {
    case OCTAVE_SPARSE:
        return variable->settings[SETTING_NNZ];
    case OCTAVE_DIAGONAL:
    case OCTAVE_PERMUTATION:
        return size_min(reader->rows, reader->cols);
    case OCTAVE_RANGE:
        return 0;
    default:
        return reader->rows * reader->cols;
    }
}

static agdmm_status read_header(struct reader *reader)
{
    TRY(reader_add_details(reader, sizeof(struct octave_variable)));
    struct octave_variable *variable = reader->details;

    TRY(offer_variables(reader, &variable->kind));
    if (variable->kind == OCTAVE_NO_MATRIX ||
        (!reader->choice.wanted && previews_another_matrix(&reader->input)))
        return settle_choice(reader);

    TRY(read_settings(&reader->input, variable));
    if (variable->kind == OCTAVE_GALOIS)
        TRY(galois_state_field(reader, variable->settings[SETTING_DEGREE],
                               variable->settings[SETTING_MODULUS]));
    if (variable->kind == OCTAVE_SPARSE)
        TRY(require(variable, SETTING_NNZ));
    TRY(read_shape(reader, variable));
    return reader_expect_text(reader, count_values(reader, variable), 2);
}

/* Unlike scan_skip_to_word, this stops at a comment, where the next variable starts. */
static agdmm_status skip_gap(struct input *input)
{
    for (;;) {
        for (; character_is(*input->next, CHARACTER_ENDS_WORD); input->next++)
            input->line += *input->next == '\n';
        if (!scan_at_end(input) || input->ended)
            return AGDMM_OK;
        TRY(input_fill(input, 1));
    }
}

static bool is_at_variable_end(const struct input *input)
{
    return scan_at_end(input) || character_is(*input->next, CHARACTER_COMMENT);
}

static agdmm_status skip_to_value(struct reader *reader)
{
    TRY(skip_gap(&reader->input));
    if (is_at_variable_end(&reader->input))
        return FAIL(AGDMM_BAD_INPUT,
                    "the Octave variable ends with fewer entries than its %zu x %zu header "
                    "promises; it is truncated, or the header is wrong",
                    reader->rows, reader->cols);
    return AGDMM_OK;
}

static agdmm_status read_full_run(struct reader *reader)
{
    const size_t count = sink_room(&reader->sink);

    for (size_t i = 0; i < count; i++) {
        TRY(skip_to_value(reader));

        const agdmm_status status = reader_scan_element(reader, &reader->run[i]);
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "%s", sink_place(&reader->sink, i).text);
    }
    TRY(sink_put(&reader->sink, reader->run, sizeof *reader->run));
    return reader->sink.position == 0 ? scan_line_end(&reader->input, "the row") : AGDMM_OK;
}

static agdmm_status make_range_run(struct reader *reader, const struct octave_variable *variable)
{
    for (size_t i = 0; i < sink_room(&reader->sink); i++) {
        const int64_t value =
            variable->range_start + (int64_t)(reader->sink.position + i) * variable->range_step;
        if (!reader_take_integer(reader, value, &reader->run[i]))
            return reader_not_an_element(reader, "a number of the range");
    }
    return sink_put(&reader->sink, reader->run, sizeof *reader->run);
}

/* The line `index` of a sparse, diagonal or permutation matrix. */
static agdmm_status read_listed(struct reader *reader, const struct octave_variable *variable,
                                size_t index)
{
    struct input *input = &reader->input;
    const bool is_permutation = variable->kind == OCTAVE_PERMUTATION;
    size_t row = index + 1;
    size_t col = index + 1;
    uint32_t element = 1;

    TRY(skip_to_value(reader));
    if (variable->kind == OCTAVE_SPARSE || (is_permutation && !variable->permutes_rows))
        TRY(scan_count(input, "the row index", 1, reader->rows, &row));
    if (variable->kind == OCTAVE_SPARSE || (is_permutation && variable->permutes_rows))
        TRY(scan_count(input, "the column index", 1, reader->cols, &col));
    if (!is_permutation)
        TRY(reader_scan_element(reader, &element));
    TRY(scan_line_end(input, "the entry"));
    return reader_add(reader, row - 1, col - 1, element);
}

static agdmm_status read_values(struct reader *reader, const struct octave_variable *variable)
{
    const enum octave_kind kind = variable->kind;

    if (kind == OCTAVE_SPARSE || kind == OCTAVE_DIAGONAL || kind == OCTAVE_PERMUTATION) {
        for (size_t i = 0; i < count_values(reader, variable); i++)
            TRY(read_listed(reader, variable, i));
        return AGDMM_OK;
    }
    while (sink_room(&reader->sink) > 0)
        TRY(kind == OCTAVE_RANGE ? make_range_run(reader, variable) : read_full_run(reader));
    return AGDMM_OK;
}

/* Only comments may stand between the last entry and the next variable. */
static agdmm_status expect_variable_end(struct reader *reader)
{
    struct input *input = &reader->input;

    for (;;) {
        struct span line;
        struct span value;

        TRY(scan_peek_line(input, &line));
        if (scan_at_end(input) || parse_setting(line, "name", &value) ||
            parse_setting(line, "type", &value))
            return AGDMM_OK;
        if (span_count_words(line) > 0)
            return reader_expect_end(reader);
        TRY(scan_skip_line(input));
    }
}

static agdmm_status read_entries(struct reader *reader)
{
    TRY(read_values(reader, reader->details));
    TRY(expect_variable_end(reader));
    return settle_choice(reader);
}

const struct format format_octave = {
    .name = "octave",
    .is_text = true,
    .has_names = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
};
