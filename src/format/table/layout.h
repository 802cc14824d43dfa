/* How a plain table is laid out, judged from its first lines. */
#ifndef FORMAT_TABLE_LAYOUT_H
#define FORMAT_TABLE_LAYOUT_H

#include "format/reader.h"

struct table_layout {
    unsigned separator; /* a character class; CHARACTER_BLANK means any run of blanks */
    size_t margin;      /* empty cells before each row */
    bool has_row_names; /* in the cell after the margin */
    bool has_size_line;
    size_t promised_rows; /* by the size line, or by a first row that looks like one */

    /* Grounds for doubt, which only the field or the rest of the file can settle. */
    bool starts_by_counting; /* 0, 1, 2 ... as pandas names columns */
    bool looks_like_bit_rows;
};

/* Leaves the input at the first row of entries. */
agdmm_status table_layout_read(struct reader *reader, struct table_layout *layout);

#endif
