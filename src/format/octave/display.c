/*
 * What Octave and MATLAB print on the screen: "A =", perhaps the field of a gf array, and the rows,
 * in blocks of columns if they are long. Only the last block shows the shape, so the text is gone
 * through twice, and its length has a limit.
 */
#include "format/format.h"
#include "format/octave/galois.h"

enum {
    LONGEST_DISPLAY = 16 << 20
};

enum display_line {
    DISPLAY_NOTHING, /* a blank, a prompt, "Array elements =", "Diagonal Matrix" ... */
    DISPLAY_NAME,
    DISPLAY_FIELD,
    DISPLAY_COLUMNS,
    DISPLAY_SCALE,
    DISPLAY_SPARSE,
    DISPLAY_ENTRIES
};

/* One pass over the lines of the chosen matrix. */
struct display {
    struct span text;
    size_t first_line;
    bool is_sparse;
    size_t promised; /* entries of a sparse matrix */

    bool has_sink; /* in the second pass */
    size_t listed;
    size_t row; /* the next, in this block */
    size_t first_col;
    size_t end_col; /* 0 until a heading or a row shows it */
};

/* Takes "NAME =", and leaves what follows it. */
static bool take_name(struct span *line, struct span *name)
{
    struct span rest = *line;

    if (!span_mentions(rest, "="))
        return false;
    *name = span_trim(span_take_until(&rest, '='), CHARACTER_GAP);

    struct span letters = *name;
    if (span_count_words(*name) != 1 || span_is_empty(span_take_letters(&letters)) ||
        span_mentions(*name, ">"))
        return false;
    *line = span_trim(rest, CHARACTER_GAP);
    return true;
}

static bool is_remark(struct span line)
{
    static const char *const starts[] = {">>", "octave:", "Array elements", "Diagonal Matrix",
                                         "Permutation Matrix"};
    struct span size = line;
    size_t rows;

    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (span_starts_with(line, starts[i]))
            return true;

    /* MATLAB's "2x3 logical array" and "2x3 uint8 matrix". */
    return span_count_words(line) == 0 ||
           (span_take_count(&size, &rows) && !span_is_empty(span_take_letters(&size)) &&
            (span_mentions(size, " array") || span_mentions(size, " matrix")));
}

static enum display_line classify(struct span line)
{
    struct span rest = line;
    struct span name;
    size_t first;

    if (is_remark(line))
        return DISPLAY_NOTHING;
    if (span_starts_with(line, "GF(2") && span_mentions(line, ") array."))
        return DISPLAY_FIELD;
    if ((span_take_text(&rest, "Columns ") || span_take_text(&rest, "Column ")) &&
        span_take_count(&rest, &first))
        return DISPLAY_COLUMNS;
    if (span_starts_with(line, "Compressed Column Sparse"))
        return DISPLAY_SPARSE;
    if (span_starts_with(line, "Common scale factor") ||
        (line.end[-1] == '*' && number_is_meant(line) && span_count_words(line) == 2))
        return DISPLAY_SCALE;
    return take_name(&line, &name) ? DISPLAY_NAME : DISPLAY_ENTRIES;
}

static struct span take_line(struct span *rest)
{
    return span_trim(span_take_until(rest, '\n'), CHARACTER_GAP);
}

/* "Columns 1 through 16" may start a display, but "Column 1,Column 2" heads a table. */
static bool is_distinctive(struct span line)
{
    const enum display_line kind = classify(line);

    if (kind == DISPLAY_COLUMNS)
        return span_mentions(line, " through ") ||
               (span_mentions(line, " and ") && line.end[-1] == ':');
    return kind == DISPLAY_FIELD || kind == DISPLAY_SPARSE || kind == DISPLAY_SCALE;
}

/* A lone "A =" above plain rows is a table with a title, and may be of any length. */
static bool recognise(struct span start)
{
    struct span line = take_line(&start);
    struct span name;
    bool has_rows = false;

    if (classify(line) != DISPLAY_NAME)
        return is_distinctive(line);
    take_name(&line, &name);
    if (!span_is_empty(line))
        return is_distinctive(line);
    while (!span_is_empty(start)) {
        line = take_line(&start);
        if (is_distinctive(line) || (has_rows && classify(line) == DISPLAY_NAME))
            return true;
        has_rows |= classify(line) == DISPLAY_ENTRIES;
    }
    return false;
}

/* Finds the lines of the chosen matrix. Each name starts one, as does a second gf banner. */
static agdmm_status choose_matrix(struct reader *reader, struct display *display)
{
    struct span rest = scan_window(&reader->input);
    bool is_chosen = false;
    bool has_rows = false;

    for (size_t number = reader->input.line; !span_is_empty(rest); number++) {
        const uint8_t *start = rest.start;
        struct span line = take_line(&rest);
        const enum display_line kind = classify(line);
        struct span name = span_of("ans");

        if (kind == DISPLAY_NAME && take_name(&line, &name))
            start = line.start;
        if (kind == DISPLAY_NAME || (kind == DISPLAY_FIELD && has_rows) ||
            (kind != DISPLAY_NOTHING && reader->choice.offered == 0)) {
            is_chosen = choice_offer(&reader->choice, name);
            has_rows = false;
            if (is_chosen)
                *display = (struct display){.text.start = start, .first_line = number};
        }
        has_rows |= kind == DISPLAY_ENTRIES;
        if (is_chosen)
            display->text.end = rest.start;
    }
    reader->input.line = 0;
    return choice_settle(&reader->choice);
}

/* Takes the next run of digits, wherever it is. */
static bool take_next_count(struct span *rest, size_t *count)
{
    while (!span_is_empty(*rest) && !character_is_digit(*rest->start))
        rest->start++;
    return span_take_count(rest, count);
}

/* "GF(2^6) array. Primitive Polynomial = D^6+D+1 (decimal 67)"; MATLAB has "(67 decimal)". */
static agdmm_status take_field(struct reader *reader, struct span line)
{
    size_t degree = 1;
    size_t modulus = 0;

    if (reader->stated)
        return FAIL(AGDMM_BAD_INPUT, "the field is stated twice; remove one of the lines");
    if (span_take_text(&line, "GF(2^"))
        span_take_count(&line, &degree);
    else if (!span_starts_with(line, "GF(2)"))
        degree = 0;
    if (span_skip_past(&line, "=") && span_skip_past(&line, "("))
        take_next_count(&line, &modulus);
    return galois_state_field(reader, degree, modulus);
}

/* "Compressed Column Sparse (rows = 2, cols = 3, nnz = 6 [100%])" */
static agdmm_status take_sparse_size(struct reader *reader, struct display *display,
                                     struct span line)
{
    size_t rows;
    size_t cols;

    if (display->is_sparse || display->end_col > 0 || !take_next_count(&line, &rows) ||
        !take_next_count(&line, &cols) || !take_next_count(&line, &display->promised))
        return FAIL(AGDMM_BAD_INPUT, "the size of the sparse matrix is damaged or misplaced; save "
                                     "the matrix with save -text");
    display->is_sparse = true;
    return reader_set_shape(reader, rows, cols);
}

/* "(1, 2) -> 5" */
static agdmm_status take_sparse_entry(struct reader *reader, struct display *display,
                                      struct span line)
{
    size_t row;
    size_t col;
    uint32_t element;

    if (!take_next_count(&line, &row) || !take_next_count(&line, &col) ||
        !span_skip_past(&line, "->") || row - 1 >= reader->rows || col - 1 >= reader->cols)
        return FAIL(AGDMM_BAD_INPUT, "this is not \"(row, column) -> value\" within %zu x %zu",
                    reader->rows, reader->cols);
    display->listed++;
    if (!display->has_sink)
        return AGDMM_OK;
    TRY(reader_take_word(reader, span_trim(line, CHARACTER_GAP), &element));
    return reader_add(reader, row - 1, col - 1, element);
}

static agdmm_status end_block(struct reader *reader, struct display *display)
{
    if (display->row == 0)
        return FAIL(AGDMM_BAD_INPUT, "no rows are displayed here; the text is truncated");
    if (display->first_col > 0 && display->row != reader->rows)
        return FAIL(AGDMM_BAD_INPUT,
                    "the block of columns above has %zu rows, but the first has %zu; save the "
                    "matrix with save -text or writematrix",
                    display->row, reader->rows);
    return display->has_sink ? AGDMM_OK : reader_set_shape(reader, display->row, display->end_col);
}

/* "Columns 1 through 16:", "Columns 17 and 18:" or "Column 17:" */
static agdmm_status start_block(struct reader *reader, struct display *display, struct span line)
{
    size_t first;
    size_t last;

    if (display->end_col > 0)
        TRY(end_block(reader, display));
    take_next_count(&line, &first);
    if (!take_next_count(&line, &last))
        last = first;
    if (display->is_sparse || first != display->end_col + 1 || last < first)
        return FAIL(AGDMM_BAD_INPUT,
                    "the next block should start at column %zu; copy the whole display",
                    display->end_col + 1);
    display->row = 0;
    display->first_col = display->end_col;
    display->end_col = last;
    return AGDMM_OK;
}

static agdmm_status take_row(struct reader *reader, struct display *display, struct span line)
{
    const size_t count = span_count_words(line);

    if (display->end_col == 0)
        display->end_col = count;
    if (count != display->end_col - display->first_col)
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" is not a row of %zu entries; remove it, or save the matrix with save "
                    "-text or writematrix",
                    span_phrase(line).text, display->end_col - display->first_col);
    for (size_t col = display->first_col; display->has_sink && col < display->end_col; col++) {
        uint32_t element;
        const agdmm_status status = reader_take_word(reader, span_take_word(&line), &element);
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "row %zu, column %zu", display->row, col);
        TRY(reader_add(reader, display->row, col, element));
    }
    display->row++;
    return AGDMM_OK;
}

static agdmm_status take_any_line(struct reader *reader, struct display *display, struct span line)
{
    switch (classify(line)) {
    case DISPLAY_NOTHING:
        return AGDMM_OK;
    case DISPLAY_FIELD:
        return display->has_sink ? AGDMM_OK : take_field(reader, line);
    case DISPLAY_COLUMNS:
        return start_block(reader, display, line);
    case DISPLAY_SPARSE:
        return take_sparse_size(reader, display, line);
    case DISPLAY_SCALE:
        return FAIL(AGDMM_BAD_INPUT, "the entries are displayed rounded, under a common factor; "
                                     "save the matrix with save -text or writematrix");
    default:
        return display->is_sparse ? take_sparse_entry(reader, display, line)
                                  : take_row(reader, display, line);
    }
}

static agdmm_status go_through(struct reader *reader, bool has_sink)
{
    struct display display = *(const struct display *)reader->details;
    size_t last_row_line = 0;

    display.has_sink = has_sink;
    for (size_t number = display.first_line; !span_is_empty(display.text); number++) {
        const size_t row = display.row;
        reader->input.line = number;
        TRY(take_any_line(reader, &display, take_line(&display.text)));
        if (display.row > row && row > 0 && number > last_row_line + 1)
            reader_note_gap(reader, last_row_line + 1);
        if (display.row > row)
            last_row_line = number;
    }
    if (!display.is_sparse)
        return end_block(reader, &display);
    if (display.listed != display.promised)
        return FAIL(AGDMM_BAD_INPUT, "%zu entries are displayed, not %zu; copy the whole display",
                    display.listed, display.promised);
    return AGDMM_OK;
}

static agdmm_status read_header(struct reader *reader)
{
    struct input *input = &reader->input;

    TRY(reader_add_details(reader, sizeof(struct display)));
    TRY(input_fill(input, LONGEST_DISPLAY + 1));
    if (input_available(input) > LONGEST_DISPLAY)
        return FAIL(AGDMM_BAD_INPUT,
                    "a display of more than %s is not read; save the matrix with save -text or "
                    "writematrix",
                    text_bytes(LONGEST_DISPLAY).text);
    TRY(choose_matrix(reader, reader->details));
    return go_through(reader, false);
}

static agdmm_status read_entries(struct reader *reader)
{
    return go_through(reader, true);
}

const struct format format_octave_display = {
    .name = "octave-display",
    .aliases = "matlab-display",
    .is_text = true,
    .has_names = true,
    .recognise = recognise,
    .read_header = read_header,
    .read_entries = read_entries,
};
