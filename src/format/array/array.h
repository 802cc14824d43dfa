/* An array of raw values in a file, read once from its start with a fixed amount of memory. */
#ifndef FORMAT_ARRAY_ARRAY_H
#define FORMAT_ARRAY_ARRAY_H

#include "format/array/values.h"

struct byte_source {
    /* Takes `size` bytes, or all that is left. */
    agdmm_status (*read)(void *context, void *bytes, size_t size, size_t *taken);
    void *context;
};

struct array {
    const char *name; /* for messages, such as "column indices" */
    struct byte_source source;
    struct value_type type;
    size_t count;
    size_t fetched; /* values that have come from the source */
    size_t next;    /* in the buffer, in bytes */
    size_t end;
    uint8_t buffer[SINK_RUN * sizeof(uint64_t)];
};

/* The name and the source are borrowed. */
void array_start(struct array *array, const char *name, struct byte_source source,
                 struct value_type type, size_t count);

/* Takes the next `count` values, at most SINK_RUN. The bytes last until the next call. */
agdmm_status array_take(struct array *array, size_t count, const uint8_t **bytes);

/* Takes the next value, which must be an integer from `least` to `most`. */
agdmm_status array_take_index(struct array *array, size_t least, size_t most, size_t *index);

agdmm_status array_skip(struct array *array, size_t count);
agdmm_status array_skip_rest(struct array *array);

/* Gives all entries of a dense matrix to the reader's sink. */
agdmm_status array_read_dense(struct reader *reader, struct array *values);

enum sparse_layout {
    SPARSE_BY_ROWS,    /* `lines` has the start of each row in the other arrays, and their end */
    SPARSE_BY_COLUMNS, /* likewise for columns */
    SPARSE_COORDINATES /* `lines` has the row of each value */
};

struct sparse_arrays {
    enum sparse_layout layout;
    struct array lines;
    struct array positions; /* of each value within its row or column */
    struct array values;
};

/* Gives the listed entries to the reader's sink. Indices count from 0. */
agdmm_status array_read_sparse(struct reader *reader, struct sparse_arrays *arrays);

#endif
