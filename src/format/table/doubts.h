/* What may have been misread in a plain table. Each doubt becomes a note or a refusal. */
#ifndef FORMAT_TABLE_DOUBTS_H
#define FORMAT_TABLE_DOUBTS_H

#include "format/table/layout.h"

/* What reading the rows has shown. */
struct table_findings {
    size_t reduced_in_first; /* entries of the first row */
    size_t grouped;          /* cells such as 1.000, which may mean a thousand */
    size_t first_grouped_line;
    bool has_decimals; /* some cell has a mark that cannot group thousands */
};

/* Saying "--from table" dismisses every doubt, but what was skipped is still noted. */
agdmm_status table_doubt_before_rows(struct reader *reader, const struct table_layout *layout);
agdmm_status table_doubt_after_rows(struct reader *reader, const struct table_layout *layout,
                                    const struct table_findings *findings);

#endif
