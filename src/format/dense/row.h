/* The row being read from a file that does not state its shape. */
#ifndef FORMAT_DENSE_ROW_H
#define FORMAT_DENSE_ROW_H

#include "format/reader.h"

struct open_row {
    uint32_t *cells; /* release with free() */
    size_t count;
    size_t capacity;
};

/* Makes sure that cells[count] exists. */
agdmm_status open_row_make_room(struct open_row *row, struct reader *reader);

/* Adds the row to the matrix, if it is as long as the first, and starts another. */
agdmm_status open_row_finish(struct open_row *row, struct reader *reader);

#endif
