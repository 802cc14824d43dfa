#include "format/table/doubts.h"

#include "format/format.h"

enum {
    LARGEST_DIGIT_FIELD = 9
};

agdmm_status table_doubt_before_rows(struct reader *reader, const struct table_layout *layout)
{
    if (!layout->looks_like_digit_rows || reader->format_was_named)
        return AGDMM_OK;
    if (reader->field->order <= LARGEST_DIGIT_FIELD)
        return FAIL(AGDMM_BAD_INPUT,
                    "lines of digits without separators are ambiguous: one number, or one row; for "
                    "rows, end the file's name in .digits, or use \"agdmm-matrix convert --from "
                    "digits\"");
    reader_note(reader, "each line was read as one number; if they are digit rows, end the file's "
                        "name in .digits");
    return AGDMM_OK;
}

/* A first row that may be a header, and alone has entries outside the field, probably is one. */
static agdmm_status refuse_odd_first_row(const struct reader *reader,
                                         const struct table_layout *layout)
{
    if (layout->first_row_counts_from[0] && reader->cols > 2)
        return FAIL(AGDMM_BAD_INPUT,
                    "the first row, 0 1 2 ..., is ambiguous: it alone has entries outside %s, so "
                    "it may number the columns; put # before it, or reduce it",
                    reader->field->name);
    if (reader->rival.name)
        return FAIL(AGDMM_BAD_INPUT,
                    "line %zu is ambiguous: it alone has entries outside %s, so the file may be "
                    "%s; turn it into .npy with \"agdmm-matrix convert --from %s\" or \"--from "
                    "table\"",
                    layout->first_line, reader->field->name, reader->rival.reading,
                    reader->rival.name);
    return AGDMM_OK;
}

static void note_possible_labels(struct reader *reader, const struct table_layout *layout,
                                 bool first_row_is_odd)
{
    const bool is_named_csv = format_claims_path(&format_csv, reader->path) &&
                              !format_claims_path(&format_table, reader->path);

    if ((layout->first_row_counts_from[0] && (reader->cols > 1 || is_named_csv)) ||
        (layout->first_row_counts_from[1] && first_row_is_odd))
        reader_note(reader,
                    "the first row, %s on line %zu, was read as entries; put # before it if it "
                    "numbers the columns",
                    layout->first_row_counts_from[0] ? "0 1 2 ..." : "1 2 3 ...",
                    layout->first_line);
    else if (first_row_is_odd)
        reader_note(
            reader,
            "only line %zu has entries outside the field; put # before it if it is a header",
            layout->first_line);
    if (layout->first_column_counts)
        reader_note(reader, "column 0 counts the rows, but was read as entries; remove it if it is "
                            "an index");
    if (reader->rival.name)
        reader_note(reader,
                    "line %zu was read as entries, but may give the size: if the file is %s, turn "
                    "it into .npy with \"agdmm-matrix convert --from %s\"",
                    layout->first_line, reader->rival.reading, reader->rival.name);
}

static void note_other_meanings(struct reader *reader, const struct table_layout *layout)
{
    if (layout->lists_positions)
        reader_note(reader, "columns 0 and 1 are sorted as index pairs would be, but were read as "
                            "entries; save a list of positions as Matrix Market");
    if (layout->padded_cell.text[0] && !layout->looks_like_digit_rows)
        reader_note(reader,
                    "entries such as %s were read as decimal numbers, despite the leading zero; "
                    "convert them if they are hexadecimal or binary",
                    layout->padded_cell.text);
}

static agdmm_status check_declared_shape(const struct reader *reader)
{
    const struct shape_claim claim = reader->heading.claims.declared;

    if (!claims_other_shape(claim, reader->rows, reader->cols))
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "line %zu declares a %zu x %zu matrix, but %zu x %zu entries follow; remove it if "
                "it is wrong, or else save the matrix with a row on each line",
                claim.line, claim.rows, claim.cols, reader->rows, reader->cols);
}

static void note_skipped_cells(struct reader *reader, const struct table_layout *layout)
{
    if (layout->has_column_numbers)
        reader_note(reader, "line %zu was skipped as the numbers of the columns",
                    layout->first_line - 1);
    if (layout->margin > 0)
        reader_note(reader, "the first %zu cell%s of each line, being empty, %s skipped",
                    layout->margin, text_plural(layout->margin),
                    layout->margin == 1 ? "was" : "were");
    if (layout->has_row_names)
        reader_note(reader, "column %zu was skipped as the names of the rows", layout->margin);
    if (layout->has_empty_tail)
        reader_note(reader, "the empty cells after column %zu were skipped; write 0 for a zero",
                    reader->cols - 1);
}

agdmm_status table_doubt_after_rows(struct reader *reader, const struct table_layout *layout,
                                    const struct table_findings *findings)
{
    const bool first_row_is_odd =
        reader->rows > 1 && reader->reduced > 0 && reader->reduced == findings->reduced_in_first;

    if (layout->has_size_line && layout->promised_rows != reader->rows)
        return FAIL(AGDMM_BAD_INPUT,
                    "the first line has two entries and the others %zu; if it gives the size, it "
                    "promises %zu rows, but %zu follow",
                    reader->cols, layout->promised_rows, reader->rows);
    if (reader->rows == 0)
        return FAIL(AGDMM_BAD_INPUT, "no row follows the heading; the file is truncated");
    note_skipped_cells(reader, layout);
    if (reader->format_was_named)
        return AGDMM_OK;

    TRY(check_declared_shape(reader));
    if (findings->grouped && findings->grouped < reader->rows * reader->cols &&
        !findings->has_decimals)
        return FAIL(AGDMM_BAD_INPUT,
                    "line %zu: a number such as 1.000 or 1,000 is ambiguous among plain integers: "
                    "one, or a thousand; save without thousands separators",
                    findings->first_grouped_line);
    if (!reader->rival.name && !layout->has_size_line && layout->promised_rows > 1 &&
        layout->promised_rows + 1 == reader->rows)
        reader->rival = (struct rival){format_dense.name, "\"rows cols\" and then the entries"};
    if (first_row_is_odd)
        TRY(refuse_odd_first_row(reader, layout));
    note_possible_labels(reader, layout, first_row_is_odd);
    note_other_meanings(reader, layout);
    return AGDMM_OK;
}
