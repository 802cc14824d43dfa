/*
 * Plain tables: a row of numbers on each line, as numpy.savetxt, MATLAB, R or a spreadsheet save
 * them. The shape is known only at the end.
 */
#include <stdlib.h>

#include "base/memory.h"
#include "format/format.h"
#include "format/table/layout.h"
#include "format/writer.h"

enum {
    LARGEST_DIGIT_FIELD = 9
};

struct table {
    struct reader *reader;
    struct table_layout layout;
    unsigned padding; /* the blanks that are not separators */

    uint32_t *cells; /* of the row being read */
    size_t cell_count;
    size_t cell_capacity;

    size_t first_name;       /* of numbered rows */
    size_t reduced_in_first; /* entries of the first row */
    size_t grouped;          /* cells such as 1.000, which may mean a thousand */
    size_t first_grouped_line;
    bool has_decimals; /* some cell has a mark that cannot group thousands */
};

static agdmm_status read_header(struct reader *reader)
{
    TRY(reader_add_details(reader, sizeof(struct table_layout)));
    struct table_layout *layout = reader->details;

    TRY(table_layout_read(reader, layout));
    reader->format = layout->separator == CHARACTER_BLANK ? &format_table
                     : layout->separator == CHARACTER_TAB ? &format_tsv
                                                          : &format_csv;
    return AGDMM_OK;
}

/* Takes plain numbers up to the end of the line, and stops early before any other cell. */
static void take_plain_cells(struct table *table)
{
    struct reader *reader = table->reader;
    const uint8_t *next = reader->input.next;
    const unsigned padding = table->padding;
    const unsigned ends = table->layout.separator | CHARACTER_NEWLINE;
    uint32_t *cell = table->cells + table->cell_count;

    for (const uint32_t *last = table->cells + table->cell_capacity; cell < last; cell++) {
        int64_t value;
        while (character_is(*next, padding))
            next++;

        const uint8_t *after = number_parse_plain(next, &value);
        if (!after || !character_is(*after, ends) || !reader_take_integer(reader, value, cell))
            break;
        next = after;
        if (*next == '\n') {
            cell++;
            break;
        }
        next++;
    }
    reader->input.next = next;
    table->cell_count = (size_t)(cell - table->cells);
}

/* The cell stays in the window. `ends` is what ends a cell that has no quotes. */
static agdmm_status take_cell(struct input *input, unsigned ends, struct span *cell)
{
    if (*input->next != '"')
        return scan_until(input, ends | CHARACTER_NEWLINE, cell);

    input->next++;
    TRY(scan_until(input, CHARACTER_QUOTE | CHARACTER_NEWLINE, cell));
    if (*input->next != '"')
        return FAIL(AGDMM_BAD_INPUT, "a quotation mark is not closed");
    input->next++;
    return AGDMM_OK;
}

static agdmm_status take_separator(const struct table *table)
{
    struct input *input = &table->reader->input;
    const unsigned separator = table->layout.separator;
    struct span word;

    if (separator == CHARACTER_BLANK)
        return AGDMM_OK;
    TRY(scan_skip(input, table->padding));
    if (character_is(*input->next, separator)) {
        input->next++;
        return AGDMM_OK;
    }
    TRY(scan_word(input, &word));
    if (span_is_empty(word))
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "\"%s\" is not set off by the separator of the first row; use one separator "
                "throughout, and none inside a number",
                span_phrase(word).text);
}

static void watch_for_grouping(struct table *table, struct span cell)
{
    const size_t length = span_length(cell);

    if (length < 5 || length > 8 || (cell.end[-4] != '.' && cell.end[-4] != ','))
        return;
    if (*cell.start == '0')
        table->has_decimals = true;
    else if (table->grouped++ == 0)
        table->first_grouped_line = table->reader->input.line;
}

/* Empty cells may only trail. */
static agdmm_status take_empty_cell(struct input *input)
{
    TRY(scan_skip_in_line(input));
    if (scan_at_line_end(input))
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT, "the cell is empty, or its separator differs from the first "
                                 "row's; write 0 for a zero");
}

static agdmm_status take_any_cell(struct table *table)
{
    struct input *input = &table->reader->input;
    const unsigned separator = table->layout.separator;
    const unsigned marks = separator == CHARACTER_BLANK ? 0 : CHARACTER_COMMA & ~separator;
    struct span cell;

    TRY(take_cell(input, (CHARACTER_BLANK | CHARACTER_DELIMITER) & ~marks, &cell));
    cell = span_trim(cell, CHARACTER_BLANK);
    if (span_is_empty(cell))
        return take_empty_cell(input);

    TRY(reader_take_word(table->reader, cell, &table->cells[table->cell_count]));
    watch_for_grouping(table, cell);
    TRY(take_separator(table));
    table->cell_count++;
    return AGDMM_OK;
}

/* Numbers that do not count the rows may well be entries under a heading that is out of place. */
static agdmm_status check_row_name(struct table *table, struct span name)
{
    const size_t row = table->reader->rows;
    size_t number = 0;

    if (!number_is_meant(name))
        return AGDMM_OK;
    const bool is_count = span_to_counts(name, 1, &number);
    if (row == 0)
        table->first_name = number != 0;
    if (!is_count || number != table->first_name + row)
        return FAIL(AGDMM_BAD_INPUT,
                    "the first column is ambiguous: it has no heading, as if it named the rows, "
                    "but \"%s\" does not number this row; remove the column, or the heading",
                    span_phrase(name).text);
    return AGDMM_OK;
}

static agdmm_status skip_margin(struct table *table)
{
    struct input *input = &table->reader->input;

    for (size_t i = 0; i < table->layout.margin + table->layout.has_row_names; i++) {
        struct span cell;
        TRY(scan_skip(input, table->padding));
        TRY(take_cell(input, table->layout.separator, &cell));
        cell = span_trim(cell, CHARACTER_BLANK);

        if (i == table->layout.margin)
            TRY(check_row_name(table, cell));
        else if (!span_is_empty(cell))
            return FAIL(AGDMM_BAD_INPUT,
                        "row 0, column %zu: the cell is empty, but not in this row; write 0 for a "
                        "zero",
                        i);
        TRY(take_separator(table));
    }
    return AGDMM_OK;
}

static agdmm_status make_room_for_cells(struct table *table)
{
    if (table->cell_count < table->cell_capacity)
        return AGDMM_OK;
    if (table->cell_count > READER_MOST_LINES)
        return FAIL(AGDMM_BAD_INPUT, "the row has more than %d entries", READER_MOST_LINES);

    uint32_t *cells =
        memory_grow(table->cells, &table->cell_capacity, table->cell_count + 1, sizeof *cells);
    if (!cells)
        return AGDMM_NO_MEMORY;
    table->cells = cells;
    input_allow(&table->reader->input, table->cell_count);
    return AGDMM_OK;
}

static agdmm_status read_row(struct table *table)
{
    struct input *input = &table->reader->input;

    table->cell_count = 0;
    TRY(skip_margin(table));
    for (;;) {
        TRY(make_room_for_cells(table));
        take_plain_cells(table);
        TRY(scan_skip(input, table->padding));
        if (scan_at_line_end(input))
            return AGDMM_OK;
        TRY(make_room_for_cells(table));

        const agdmm_status status = take_any_cell(table);
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "row %zu, column %zu", table->reader->rows,
                               table->cell_count);
    }
}

static agdmm_status keep_row(struct table *table)
{
    struct reader *reader = table->reader;

    if (reader->rows == 0) {
        reader->cols = table->cell_count;
        table->reduced_in_first = reader->reduced;
    }
    if (table->cell_count == 0)
        return FAIL(AGDMM_BAD_INPUT, "row %zu has no entries", reader->rows);
    if (table->cell_count != reader->cols)
        return FAIL(AGDMM_BAD_INPUT,
                    "row %zu has %zu %s, but the first has %zu; every row of a table needs as many",
                    reader->rows, table->cell_count, table->cell_count == 1 ? "entry" : "entries",
                    reader->cols);
    TRY(sink_append_row(&reader->sink, table->cells, table->cell_count));
    input_allow(&reader->input, reader->cols);
    return reader_set_shape(reader, reader->rows + 1, reader->cols);
}

static agdmm_status read_rows(struct table *table)
{
    struct input *input = &table->reader->input;

    for (;;) {
        struct span line;
        if (!character_is_digit(*input->next)) {
            TRY(scan_peek_line(input, &line));
            if (scan_at_end(input))
                return AGDMM_OK;
            if (span_length(line) < SCAN_LONGEST_WORD && span_is_empty(span_take_word(&line))) {
                TRY(scan_skip_line(input));
                continue;
            }
        }
        TRY(read_row(table));
        TRY(keep_row(table));
        TRY(scan_skip_line(input));
    }
}

/* What could not be judged from the first lines. Saying "--from table" dismisses all doubt. */
static agdmm_status settle_doubts(const struct table *table)
{
    struct reader *reader = table->reader;
    const struct table_layout *layout = &table->layout;

    if (layout->has_size_line && layout->promised_rows != reader->rows)
        return FAIL(AGDMM_BAD_INPUT,
                    "the first line has two entries and the others %zu; if it gives the size, it "
                    "promises %zu rows, but %zu follow",
                    reader->cols, layout->promised_rows, reader->rows);
    if (reader->format_was_named)
        return AGDMM_OK;

    if (table->grouped && table->grouped < reader->rows * reader->cols && !table->has_decimals)
        return FAIL(AGDMM_BAD_INPUT,
                    "line %zu: a number such as 1.000 or 1,000 is ambiguous among plain integers: "
                    "one, or a thousand; save without thousands separators",
                    table->first_grouped_line);
    if (layout->starts_by_counting && reader->reduced > 0 &&
        reader->reduced == table->reduced_in_first)
        return FAIL(AGDMM_BAD_INPUT,
                    "the first row, 0 1 2 ..., is ambiguous: it alone has entries outside %s, so "
                    "it may number the columns; put # before it, or reduce it",
                    reader->field->name);
    if (layout->starts_by_counting)
        reader->remark = "the first row, 0 1 2 ..., was read as entries; put # before it if it "
                         "numbers the columns";
    if (!layout->has_size_line && layout->promised_rows > 1 &&
        layout->promised_rows + 1 == reader->rows)
        reader->remark = "the first row was read as entries; put # before it if it gives the size";
    return AGDMM_OK;
}

static agdmm_status read_table(struct table *table)
{
    struct reader *reader = table->reader;

    if (table->layout.looks_like_bit_rows && !reader->format_was_named &&
        reader->field->order <= LARGEST_DIGIT_FIELD)
        return FAIL(AGDMM_BAD_INPUT,
                    "lines of digits without separators are ambiguous: one number, or one row; put "
                    "blanks between the entries, or \"matrix field=%u rows=R cols=C\" above them",
                    reader->field->order);
    TRY(read_rows(table));
    reader->input.line = 0;
    return settle_doubts(table);
}

static agdmm_status read_entries(struct reader *reader)
{
    const struct table_layout *layout = reader->details;
    struct table table = {
        .reader = reader,
        .layout = *layout,
        .padding = layout->separator == CHARACTER_TAB ? CHARACTER_SPACE : CHARACTER_BLANK,
    };
    const agdmm_status status = read_table(&table);

    free(table.cells);
    return status;
}

static agdmm_status measure(const struct field *field, size_t rows, size_t cols, size_t *bytes)
{
    (void)field;
    *bytes = 2 * rows * cols;
    if (rows == 0 || cols == 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "a plain table cannot show the shape of an empty %zu x %zu matrix; write .npy "
                    "or .mtx",
                    rows, cols);
    return AGDMM_OK;
}

static void write_commas(struct writer *writer)
{
    writer_separate_entries(writer, WALK_ROWS, ',');
}

static void write_tabs(struct writer *writer)
{
    writer_separate_entries(writer, WALK_ROWS, '\t');
}

static void write_blanks(struct writer *writer)
{
    writer_separate_entries(writer, WALK_ROWS, ' ');
}

const struct format format_csv = {
    .name = "csv",
    .extensions = "csv txt",
    .is_text = true,
    .has_no_shape = true,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_commas,
};

const struct format format_tsv = {
    .name = "tsv",
    .extensions = "tsv txt",
    .is_text = true,
    .has_no_shape = true,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_tabs,
};

const struct format format_table = {
    .name = "table",
    .extensions = "txt",
    .is_text = true,
    .has_no_shape = true,
    .read_header = read_header,
    .read_entries = read_entries,
    .measure = measure,
    .write = write_blanks,
};
