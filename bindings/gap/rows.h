/* Between GAP's rows and the arrays that the library takes. */
#ifndef GAP_ROWS_H
#define GAP_ROWS_H

#include "elements.h"

/* Bits over GF(2), and else element numbers of 1, 2 or 4 bytes. */
struct array {
    size_t rows;
    size_t cols;
    size_t width;  /* 0 for bits */
    size_t stride; /* bytes, with room to write a word beyond a row's end */
    uint8_t *data; /* the caller frees it; NULL if memory ran out */
};

struct array array_new(const struct elements *elements, size_t rows, size_t cols);

/* 0 unless it is a compressed vector or a plain list. */
size_t row_length(Obj row);

/*
 * Fills the array from a plain list of rows. Returns the position, from 1, of the first row that
 * has another length or an entry outside the field, or else 0.
 */
size_t rows_to_array(const struct elements *elements, Obj rows, const struct array *array);

/* A plain list of rows, which are compressed over fields of up to 256 elements. */
Obj rows_from_array(const struct elements *elements, const struct array *array);

#endif
