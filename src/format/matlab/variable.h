/*
 * One variable of a version 5 MAT-file: a sequence of tagged data elements, which may be compressed
 * as a whole. Its flags, dimensions and name come first, and then its data.
 */
#ifndef FORMAT_MATLAB_VARIABLE_H
#define FORMAT_MATLAB_VARIABLE_H

#include "format/array/array.h"

enum {
    MAT_TAG_BYTES = 8,
    MAT_LONGEST_NAME = 1024
};

enum mat_class {
    MAT_CELL = 1,
    MAT_STRUCT = 2,
    MAT_OBJECT = 3,
    MAT_CHAR = 4,
    MAT_SPARSE = 5,
    MAT_DOUBLE = 6, /* the classes of dense numbers are these two and those between */
    MAT_UINT64 = 15,
    MAT_FUNCTION = 16,
    MAT_OPAQUE = 17
};

struct mat_file {
    int descriptor;
    size_t bytes;
    bool swapped; /* big-endian */
};

struct mat_variable {
    size_t start; /* in the file, of its tag */
    size_t end;
    char name[MAT_LONGEST_NAME + 1];
    enum mat_class class;
    bool is_complex;
    bool is_logical;
    size_t dimensions; /* not counting trailing lengths of 1 beyond the second */
    size_t rows;
    size_t cols;
    size_t bytes; /* once expanded */

    struct stream *stream;
    bool swapped;
    size_t left;   /* of `bytes` */
    size_t unread; /* of the current data element, with its padding */
};

/* Reads as far as the name. Close the variable even if this fails. Closing twice does no harm. */
agdmm_status mat_variable_open(struct mat_variable *variable, const struct mat_file *file,
                               size_t start);
void mat_variable_close(struct mat_variable *variable);

/* Moves to the next data element, which must hold numbers, and starts an array on it. */
agdmm_status mat_variable_next_array(struct mat_variable *variable, const char *name,
                                     struct array *array, size_t *bytes);

/* Whether another data element follows the current one. */
bool mat_variable_has_more(const struct mat_variable *variable);

/* Comes after the last data element. Fails if more follows, or if the checksum is wrong. */
agdmm_status mat_variable_finish(struct mat_variable *variable);

#endif
