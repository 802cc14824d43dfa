/* Raw machine numbers, as NumPy and MATLAB store them, and the elements that they stand for. */
#ifndef FORMAT_ARRAY_VALUES_H
#define FORMAT_ARRAY_VALUES_H

#include "format/reader.h"

struct value_type {
    size_t width; /* 1, 2, 4 or 8 bytes */
    char kind;    /* NumPy's letter: 'b' for bool, 'i', 'u' or 'f' */
    bool swapped; /* big-endian */
};

/*
 * Converts `count` values by the reader's rules, and keeps its count of reductions and its notes.
 * On failure, *converted is the index of the value at fault.
 */
agdmm_status values_convert(struct reader *reader, struct value_type type, const uint8_t *bytes,
                            size_t count, uint32_t *elements, size_t *converted);

/* Gives sink_room values to the reader's sink. */
agdmm_status values_put(struct reader *reader, struct value_type type, const uint8_t *bytes);

/* For a type of integers. An unsigned value above INT64_MAX comes out negative. */
int64_t value_as_integer(struct value_type type, const uint8_t *bytes);

#endif
