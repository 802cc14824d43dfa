#include "format/array/array.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_REPEATS = 1 << 24 /* of listed entries, beyond one for each position */
};

void array_start(struct array *array, const char *name, struct byte_source source,
                 struct value_type type, size_t count)
{
    array->name = name;
    array->source = source;
    array->type = type;
    array->count = count;
    array->fetched = array->next = array->end = 0;
}

static size_t taken_so_far(const struct array *array)
{
    return array->fetched - (array->end - array->next) / array->type.width;
}

static agdmm_status refill(struct array *array)
{
    const size_t width = array->type.width;
    const size_t kept = array->end - array->next;
    const size_t count =
        size_min((sizeof array->buffer - kept) / width, array->count - array->fetched);
    size_t taken;

    memmove(array->buffer, array->buffer + array->next, kept);
    TRY(array->source.read(array->source.context, array->buffer + kept, count * width, &taken));
    if (taken < count * width)
        return FAIL(AGDMM_BAD_INPUT,
                    "truncated: the %s end after %zu of %zu; save or copy the file again",
                    array->name, array->fetched + taken / width, array->count);
    array->fetched += count;
    array->next = 0;
    array->end = kept + taken;
    return AGDMM_OK;
}

agdmm_status array_take(struct array *array, size_t count, const uint8_t **bytes)
{
    const size_t size = count * array->type.width;

    if (array->end - array->next < size)
        TRY(refill(array));
    if (array->end - array->next < size)
        return FAIL(AGDMM_BAD_INPUT, "there are only %zu %s, too few for the matrix; save it again",
                    array->count, array->name);
    *bytes = array->buffer + array->next;
    array->next += size;
    return AGDMM_OK;
}

agdmm_status array_take_index(struct array *array, size_t least, size_t most, size_t *index)
{
    const uint8_t *bytes;

    if (array->type.kind != 'i' && array->type.kind != 'u')
        return FAIL(AGDMM_BAD_INPUT, "the %s are not integers; save the matrix again", array->name);
    TRY(array_take(array, 1, &bytes));

    const int64_t value = value_as_integer(array->type, bytes);
    *index = (size_t)value;
    if (value >= 0 && *index >= least && *index <= most)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "number %zu of the %s is %" PRId64 ", but must be from %zu to %zu; save the matrix "
                "again",
                taken_so_far(array) - 1, array->name, value, least, most);
}

agdmm_status array_skip(struct array *array, size_t count)
{
    const uint8_t *bytes;

    for (size_t done = 0; done < count; done += SINK_RUN)
        TRY(array_take(array, size_min(count - done, SINK_RUN), &bytes));
    return AGDMM_OK;
}

agdmm_status array_skip_rest(struct array *array)
{
    return array_skip(array, array->count - taken_so_far(array));
}

agdmm_status array_read_dense(struct reader *reader, struct array *values)
{
    for (size_t count; (count = sink_room(&reader->sink)) > 0;) {
        const uint8_t *bytes;
        TRY(array_take(values, count, &bytes));
        TRY(values_put(reader, values->type, bytes));
    }
    return AGDMM_OK;
}

static agdmm_status add_value(struct reader *reader, struct array *values, size_t row, size_t col)
{
    const uint8_t *bytes;
    uint32_t element;
    size_t converted;

    TRY(array_take(values, 1, &bytes));
    agdmm_status status = values_convert(reader, values->type, bytes, 1, &element, &converted);

    /* SciPy takes true + true as true, which is not their sum in a field, so they may not meet. */
    if (status == AGDMM_OK && element != 0 && values->type.kind == 'b')
        return sink_add(&reader->sink, row, col, element, false);
    if (status == AGDMM_OK)
        status = reader_add(reader, row, col, element);
    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "row %zu, column %zu", row, col);
}

static agdmm_status add_entry(struct reader *reader, struct sparse_arrays *arrays, size_t line)
{
    const bool by_columns = arrays->layout == SPARSE_BY_COLUMNS;
    size_t position;

    if (reader->rows == 0 || reader->cols == 0)
        return FAIL(AGDMM_BAD_INPUT, "an entry is listed for a %zu x %zu matrix; save it again",
                    reader->rows, reader->cols);
    TRY(array_take_index(&arrays->positions, 0, (by_columns ? reader->rows : reader->cols) - 1,
                         &position));
    return add_value(reader, &arrays->values, by_columns ? position : line,
                     by_columns ? line : position);
}

static agdmm_status read_coordinates(struct reader *reader, struct sparse_arrays *arrays)
{
    for (size_t i = 0; i < arrays->values.count; i++) {
        size_t row;
        TRY(array_take_index(&arrays->lines, 0, reader->rows - 1, &row));
        TRY(add_entry(reader, arrays, row));
    }
    return AGDMM_OK;
}

/* SciPy and MATLAB both allow unused room after the last line's entries. */
static agdmm_status read_compressed_lines(struct reader *reader, struct sparse_arrays *arrays)
{
    const size_t lines = arrays->layout == SPARSE_BY_COLUMNS ? reader->cols : reader->rows;
    size_t entry;

    if (arrays->lines.count != lines + 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "there are %zu %s, but a %zu x %zu matrix has %zu; save it again",
                    arrays->lines.count, arrays->lines.name, reader->rows, reader->cols, lines + 1);
    TRY(array_take_index(&arrays->lines, 0, 0, &entry));
    for (size_t line = 0; line < lines; line++) {
        size_t end;
        TRY(array_take_index(&arrays->lines, entry, arrays->values.count, &end));
        for (; entry < end; entry++)
            TRY(add_entry(reader, arrays, line));
    }
    return AGDMM_OK;
}

agdmm_status array_read_sparse(struct reader *reader, struct sparse_arrays *arrays)
{
    if (arrays->values.count > reader->rows * reader->cols + MOST_REPEATS)
        return FAIL(AGDMM_BAD_INPUT,
                    "%zu entries are listed, far more than a %zu x %zu matrix has; sum those that "
                    "share a position, and save it again",
                    arrays->values.count, reader->rows, reader->cols);
    return arrays->layout == SPARSE_COORDINATES ? read_coordinates(reader, arrays)
                                                : read_compressed_lines(reader, arrays);
}
