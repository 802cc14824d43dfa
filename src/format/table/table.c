/*
 * Plain tables: a row of numbers on each line, as numpy.savetxt, MATLAB, R or a spreadsheet save
 * them. The shape is known only at the end.
 */
#include <stdlib.h>

#include "format/dense/row.h"
#include "format/format.h"
#include "format/table/doubts.h"
#include "format/writer.h"

struct table {
    struct reader *reader;
    struct table_layout layout;
    unsigned padding; /* the blanks that are not separators */
    struct open_row row;
    struct table_findings findings;
    size_t first_name; /* of numbered rows */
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
    uint32_t *cell = table->row.cells + table->row.count;

    for (const uint32_t *last = table->row.cells + table->row.capacity; cell < last; cell++) {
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
    table->row.count = (size_t)(cell - table->row.cells);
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
        table->findings.has_decimals = true;
    else if (table->findings.grouped++ == 0)
        table->findings.first_grouped_line = table->reader->input.line;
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

    TRY(reader_take_word(table->reader, cell, &table->row.cells[table->row.count]));
    watch_for_grouping(table, cell);
    TRY(take_separator(table));
    table->row.count++;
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

/* The fault lies with the first row, so the message points there. */
static agdmm_status refuse_margin(const struct table *table, size_t col)
{
    struct input *input = &table->reader->input;
    const size_t full_line = input->line;

    input->line = table->layout.first_line;
    return FAIL(AGDMM_BAD_INPUT,
                "row 0, column %zu: the cell is empty, although line %zu has an entry in that "
                "column; write 0 for a zero",
                col, full_line);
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
            return refuse_margin(table, i);
        TRY(take_separator(table));
    }
    return AGDMM_OK;
}

static agdmm_status read_row(struct table *table)
{
    struct reader *reader = table->reader;
    struct input *input = &reader->input;

    TRY(skip_margin(table));
    for (;;) {
        TRY(open_row_make_room(&table->row, reader));
        take_plain_cells(table);
        TRY(scan_skip(input, table->padding));
        if (scan_at_line_end(input))
            break;
        TRY(open_row_make_room(&table->row, reader));

        const agdmm_status status = take_any_cell(table);
        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "row %zu, column %zu", reader->rows, table->row.count);
    }
    if (reader->rows == 0)
        table->findings.reduced_in_first = reader->reduced;
    return open_row_finish(&table->row, reader);
}

/* Skips lines without entries. They may part two matrices, or be rows whose zeros are left out. */
static agdmm_status skip_to_row(const struct table *table)
{
    struct reader *reader = table->reader;
    struct input *input = &reader->input;
    const unsigned separator = table->layout.separator;
    const size_t start = input->line;

    while (!character_is_digit(*input->next)) {
        struct span line;
        TRY(scan_peek_line(input, &line));
        if (scan_at_end(input))
            return AGDMM_OK;

        struct span words = line;
        if (span_length(line) >= SCAN_LONGEST_WORD || !span_is_empty(span_take_word(&words)))
            break;
        if (separator != CHARACTER_BLANK && !reader->heading.empty_cells_line &&
            span_contains(line, separator) && !span_contains(line, CHARACTER_COMMENT))
            reader->heading.empty_cells_line = input->line;
        TRY(scan_skip_line(input));
    }
    if (reader->rows > 0 && input->line > start && start != reader->heading.empty_cells_line)
        reader_note_gap(reader, start);
    return AGDMM_OK;
}

static agdmm_status read_table(struct table *table)
{
    struct reader *reader = table->reader;

    TRY(table_doubt_before_rows(reader, &table->layout));
    for (;;) {
        TRY(skip_to_row(table));
        if (scan_at_end(&reader->input))
            break;
        TRY(read_row(table));
        TRY(scan_skip_line(&reader->input));
    }
    reader->input.line = 0;
    return table_doubt_after_rows(reader, &table->layout, &table->findings);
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

    free(table.row.cells);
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
