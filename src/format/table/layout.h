/* How a plain table is laid out, judged from its first lines. */
#ifndef FORMAT_TABLE_LAYOUT_H
#define FORMAT_TABLE_LAYOUT_H

#include "format/reader.h"

struct table_layout {
    unsigned separator; /* a character class; CHARACTER_BLANK means any run of blanks */
    size_t margin;      /* empty cells before each row */
    bool has_row_names; /* in the cell after the margin */
    bool has_column_numbers;
    bool has_empty_tail; /* a separator ends the first row */
    size_t first_line;   /* of the first row */
    bool has_size_line;
    size_t promised_rows; /* by the size line, or by a first row that looks like one */

    /* Grounds for doubt, which only the field or the rest of the file can settle. */
    bool first_row_counts_from[2]; /* 0 or 1, as pandas and R name columns */
    bool first_column_counts;
    bool lists_positions;
    bool looks_like_digit_rows;
    struct phrase padded_cell; /* one with a leading zero, or empty */
};

/* Leaves the input at the first row of entries. */
agdmm_status table_layout_read(struct reader *reader, struct table_layout *layout);

#endif
