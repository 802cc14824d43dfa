#include "format/dense/row.h"

#include "base/memory.h"

agdmm_status open_row_make_room(struct open_row *row, struct reader *reader)
{
    if (row->count < row->capacity)
        return AGDMM_OK;
    if (row->count > READER_MOST_LINES)
        return FAIL(AGDMM_BAD_INPUT, "the row has more than %d entries", READER_MOST_LINES);

    uint32_t *cells = memory_grow(row->cells, &row->capacity, row->count + 1, sizeof *cells);
    if (!cells)
        return AGDMM_NO_MEMORY;
    row->cells = cells;
    input_allow(&reader->input, row->count);
    return AGDMM_OK;
}

agdmm_status open_row_finish(struct open_row *row, struct reader *reader)
{
    const size_t count = row->count;

    if (count == 0)
        return FAIL(AGDMM_BAD_INPUT, "row %zu has no entries", reader->rows);
    if (reader->rows > 0 && count != reader->cols)
        return FAIL(AGDMM_BAD_INPUT,
                    "row %zu has %zu %s, but the first has %zu; every row of a table needs as "
                    "many%s",
                    reader->rows, count, count == 1 ? "entry" : "entries", reader->cols,
                    reader->rows == 1 && reader->cols < count && reader->cols <= 4
                        ? ", so put # before the first if it is a header"
                        : " (lists of positions must be saved as Matrix Market)");
    row->count = 0;
    TRY(sink_append_row(&reader->sink, row->cells, count));
    input_allow(&reader->input, count);
    return reader_set_shape(reader, reader->rows + 1, count);
}
