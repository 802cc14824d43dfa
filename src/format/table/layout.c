#include "format/table/layout.h"

#include "format/detect/lookalike.h"
#include "format/text/title.h"

enum {
    CONVINCING_POSITIONS = 5 /* fewer rows are often sorted by chance */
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
static size_t count_cells(struct span line, unsigned separator)
{
    size_t cells = 1;

    for (; !span_is_empty(line); line.start++)
        cells += character_is(*line.start, separator);
    return cells;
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

/* Whether the first cells are 0, 1, 2 ... or 1, 2, 3 ..., on too many lines for a coincidence. */
static bool first_column_counts(struct preview preview, bool has_heading)
{
    size_t base = 0;
    size_t rows = 0;

    for (struct span line; preview_take_line(&preview, &line); rows++) {
        size_t value;
        if (!span_to_counts(span_take_word(&line), 1, &value) || span_count_words(line) == 0)
            return false;
        if (rows == 0)
            base = value;
        if (base > 1 || value != base + rows)
            return false;
    }
    return rows >= (has_heading ? 2 : 3 + base);
}

/* Whether the lines are "row column" or "row column value", sorted as sparse matrices are. */
static bool lists_positions(struct preview preview)
{
    struct position_order order = {0};

    for (struct span line; preview_take_line(&preview, &line);) {
        size_t position[2];
        if (!span_to_counts(span_take_word(&line), 1, &position[0]) ||
            !span_to_counts(span_take_word(&line), 1, &position[1]) || span_count_words(line) > 1)
            return false;
        position_order_add(&order, position);
    }
    return order.count >= CONVINCING_POSITIONS && position_order_is_sorted(&order);
}

static struct phrase find_padded_cell(struct preview preview, unsigned separator)
{
    while (!span_is_empty(preview.text)) {
        for (struct span line = without_tail(span_take_line(&preview.text));
             !span_is_empty(line);) {
            const struct span cell = take_cell(&line, separator);
            if (span_length(cell) > 1 && cell.start[0] == '0' && character_is_digit(cell.start[1]))
                return span_phrase(cell);
        }
    }
    return (struct phrase){""};
}

static bool has_empty_tail(struct span line, unsigned separator)
{
    const struct span tail = {without_tail(line).end, line.end};

    return separator != CHARACTER_BLANK && !span_contains(tail, CHARACTER_COMMENT) &&
           count_cells(tail, separator) > 1;
}

static agdmm_status refuse_printed(struct span first)
{
    struct span text = span_trim(first, CHARACTER_BLANK);
    size_t row;

    if (title_opens_brackets(first))
        return title_refuse_brackets();
    if (span_take_text(&text, "(") && span_take_count(&text, &row) && span_starts_with(text, ","))
        return FAIL(AGDMM_BAD_INPUT,
                    "a sparse matrix printed as \"(row, column) value\" is not read, because it "
                    "does not show its shape; save it as Matrix Market, .npz or .mat");
    if (span_mentions(first, " ... ") && number_is_meant(text))
        return FAIL(AGDMM_BAD_INPUT, "the matrix was printed with \"...\" for some of its "
                                     "entries; save all of it, as .npy or CSV");
    if (title_holds_elements(first))
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" holds field elements written as symbols, which are not read; write "
                    "each as its number (0 for a dot, and c0 + c1 p + ... for c0 + c1 x + ...), or "
                    "put # before the line if it is a heading",
                    span_phrase(span_trim(first, CHARACTER_BLANK)).text);
    return AGDMM_OK;
}

static agdmm_status judge_heading(const struct reader *reader, struct span heading,
                                  struct span first, struct table_layout *layout)
{
    const struct census names = take_census(heading, layout->separator);
    const struct census row = take_census(first, layout->separator);

    layout->has_row_names = names.cells + 1 == row.cells &&
                            (names.margin == row.margin + 1 || only_first_is_quoted(first));
    if (names.cells > row.cells && layout->separator != CHARACTER_BLANK &&
        names.margin + names.cells == count_cells(first, layout->separator))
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

static agdmm_status skip_first_line(struct input *input, struct table_layout *layout)
{
    TRY(scan_skip_to_word(input));
    TRY(scan_skip_line(input));
    layout->first_line = input->line;
    return AGDMM_OK;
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

    TRY(refuse_printed(first));
    layout->first_line = reader->input.line;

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
        return skip_first_line(&reader->input, layout);

    /* pandas numbers the columns and the rows, and leaves the corner empty. */
    const struct census next = take_census(second, layout->separator);
    if ((row.counts_from[0] || row.counts_from[1]) && row.margin == next.margin + 1 &&
        row.cells + 1 == next.cells) {
        layout->margin = next.margin;
        layout->has_row_names = true;
        layout->has_column_numbers = true;
        return skip_first_line(&reader->input, layout);
    }

    if (above->line)
        TRY(judge_heading(reader, heading, first, layout));

    const struct preview preview = preview_of(&reader->input);
    for (size_t base = 0; base < 2; base++)
        layout->first_row_counts_from[base] = row.counts_from[base] && next.cells > 0;
    layout->first_column_counts =
        !layout->has_row_names && first_column_counts(preview, above->line != 0);
    layout->has_empty_tail = has_empty_tail(first, layout->separator);
    layout->lists_positions = !layout->has_row_names && lists_positions(preview);
    layout->padded_cell = find_padded_cell(preview, layout->separator);
    layout->looks_like_digit_rows = digits_are_likely(preview);
    return AGDMM_OK;
}
