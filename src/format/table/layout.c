#include "format/table/layout.h"

enum {
    PREVIEW_LINES = 64
};

/* Takes the next cell, without its quotes and padding. Separators inside quotes do not count. */
static struct span take_cell(struct span *rest, unsigned separator)
{
    bool quoted = false;

    if (separator == CHARACTER_BLANK)
        *rest = span_trim(*rest, CHARACTER_BLANK);

    struct span cell = {rest->start, rest->start};
    for (; cell.end < rest->end && (quoted || !character_is(*cell.end, separator)); cell.end++)
        quoted ^= *cell.end == '"';
    rest->start = cell.end + (cell.end < rest->end);
    return span_trim(cell, CHARACTER_BLANK | CHARACTER_QUOTE);
}

/* Without a comment or separators at its end. */
static struct span without_tail(struct span line)
{
    struct span rest = line;

    line.end = line.start;
    for (struct span word; !span_is_empty(word = span_take_word(&rest));)
        line.end = word.end;
    return line;
}

static bool splits(struct span line, unsigned separator)
{
    take_cell(&line, separator);
    return !span_is_empty(line);
}

/* Tabs also serve as mere padding, between blanks or after commas. */
static bool is_tab_separated(struct span line)
{
    if (!splits(span_trim(line, CHARACTER_BLANK), CHARACTER_TAB))
        return false;
    while (!span_is_empty(line)) {
        const struct span cell = take_cell(&line, CHARACTER_TAB);
        if (span_contains(cell, CHARACTER_SPACE) && number_is_meant(cell))
            return false;
        if (!span_is_empty(cell) && (cell.start[0] == ',' || cell.end[-1] == ','))
            return false;
    }
    return true;
}

/* A comma comes last, because beside any other separator it is a decimal mark. */
static unsigned find_separator(struct span whole_line, struct span heading)
{
    const struct span line = without_tail(whole_line);

    if (span_is(span_trim(heading, CHARACTER_SPACE | CHARACTER_QUOTE), "sep=;") ||
        splits(line, CHARACTER_SEMICOLON))
        return CHARACTER_SEMICOLON;
    if (splits(line, CHARACTER_BAR))
        return CHARACTER_BAR;
    if (is_tab_separated(line))
        return CHARACTER_TAB;
    if (splits(line, CHARACTER_COMMA))
        return CHARACTER_COMMA;

    /* One number among tabs may be a row whose zeros were left empty. */
    const bool is_lone = span_count_words(line) == 1 && span_contains(whole_line, CHARACTER_TAB);
    return is_lone ? CHARACTER_TAB : CHARACTER_BLANK;
}

struct census {
    size_t margin; /* empty cells at the start */
    size_t cells;  /* the others */
    size_t numbers;
    bool counts_from[2]; /* 0 or 1, in plain digits */
};

static struct census take_census(struct span line, unsigned separator)
{
    struct census census = {.counts_from = {true, true}};

    for (line = without_tail(line); !span_is_empty(line);) {
        const struct span cell = take_cell(&line, separator);
        size_t value;

        if (span_is_empty(cell) && census.cells == 0) {
            census.margin++;
            continue;
        }
        const bool is_count = span_to_counts(cell, 1, &value);
        for (size_t base = 0; base < 2; base++)
            census.counts_from[base] &= is_count && value == census.cells + base;
        census.numbers += number_is_meant(cell) && span_count_words(cell) == 1;
        census.cells++;
    }
    return census;
}

/* The cells, empty ones included. */
static size_t count_places(struct span line, unsigned separator)
{
    size_t places = 1;

    for (; !span_is_empty(line); line.start++)
        places += character_is(*line.start, separator);
    return places;
}

/* R quotes the names of rows, but not the entries. */
static bool only_first_is_quoted(struct span line)
{
    line = span_trim(line, CHARACTER_BLANK);
    if (!span_starts_with(line, "\""))
        return false;
    line.start++;
    span_take_until(&line, '"');
    return span_count_words(line) > 0 && !span_contains(line, CHARACTER_QUOTE);
}

/* Whether the lines are digits of one length: rows without separators, more likely than numbers. */
static bool are_bit_rows(struct span rest)
{
    size_t length = 0;
    size_t lines = 0;
    bool binary = true;
    bool zero_first = false;

    for (struct span line; lines < PREVIEW_LINES && !span_is_empty(line = span_take_line(&rest));
         lines++) {
        const struct span word = span_take_word(&line);
        size_t value;
        if (!span_to_counts(word, 1, &value) || span_count_words(line) > 0)
            return false;
        /* The preview may end inside a long line. */
        if (lines > 0 && span_length(word) != length && !span_is_empty(rest))
            return false;
        length = size_max(length, span_length(word));
        zero_first |= *word.start == '0' && span_length(word) > 1;
        for (const uint8_t *digit = word.start; digit < word.end; digit++)
            binary &= *digit <= '1';
    }
    return zero_first || (binary && length > 1 && lines > 1);
}

static agdmm_status judge_heading(const struct reader *reader, struct span heading,
                                  struct span first, struct table_layout *layout)
{
    const struct census names = take_census(heading, layout->separator);
    const struct census row = take_census(first, layout->separator);

    layout->has_row_names = names.cells + 1 == row.cells &&
                            (names.margin == row.margin + 1 || only_first_is_quoted(first));
    if (names.cells > row.cells && layout->separator != CHARACTER_BLANK &&
        names.margin + names.cells == count_places(first, layout->separator))
        return FAIL(AGDMM_BAD_INPUT,
                    "a cell is empty below the heading on line %zu; write 0 for a zero",
                    reader->heading.line);
    if (names.numbers > 0 && names.cells == row.cells && !layout->has_row_names)
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" on line %zu is ambiguous: a heading, or a row with an entry that is "
                    "not a number; correct it, or put # before it",
                    span_phrase(heading).text, reader->heading.line);
    return AGDMM_OK;
}

static agdmm_status skip_first_line(struct input *input)
{
    TRY(scan_skip_to_word(input));
    return scan_skip_line(input);
}

agdmm_status table_layout_read(struct reader *reader, struct table_layout *layout)
{
    const struct heading *above = &reader->heading;
    const struct span heading =
        above->line ? (struct span){above->text, above->text + above->length} : span_of("");
    struct span rest = scan_window(&reader->input);
    const struct span first = span_take_line(&rest);
    const struct span second = span_take_line(&rest);
    const struct span text = span_trim(first, CHARACTER_GAP);
    size_t shape[2];

    if (span_starts_with(text, "[") || span_starts_with(text, "array("))
        return FAIL(AGDMM_BAD_INPUT,
                    "a matrix printed in brackets is not read, because each system prints its "
                    "elements differently; save it as .npy, MeatAxe text or CSV");

    /* LinBox's dense files start with "rows cols". Above two columns that is a row like any. */
    if (span_to_counts(first, 2, shape) && shape[1] == span_count_words(second) && shape[1] > 0 &&
        !span_contains(text, CHARACTER_DELIMITER)) {
        layout->promised_rows = shape[0];
        layout->has_size_line = shape[1] != 2;
    }
    layout->separator = find_separator(layout->has_size_line ? second : first, heading);

    const struct census row =
        take_census(layout->has_size_line ? second : first, layout->separator);
    layout->margin = row.margin;
    if (layout->has_size_line)
        return skip_first_line(&reader->input);

    /* pandas numbers the columns and the rows, and leaves the corner empty. */
    const struct census next = take_census(second, layout->separator);
    if ((row.counts_from[0] || row.counts_from[1]) && row.margin == next.margin + 1 &&
        row.cells + 1 == next.cells) {
        layout->margin = next.margin;
        layout->has_row_names = true;
        return skip_first_line(&reader->input);
    }

    layout->starts_by_counting = row.counts_from[0] && row.cells > 2 && next.cells > 0;
    layout->looks_like_bit_rows = are_bit_rows(scan_window(&reader->input));
    return above->line ? judge_heading(reader, heading, first, layout) : AGDMM_OK;
}
