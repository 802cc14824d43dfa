/* The start of a .npy file: a magic string, a version, and a Python dictionary. */
#ifndef FORMAT_NUMPY_NPY_HEADER_H
#define FORMAT_NUMPY_NPY_HEADER_H

#include "format/array/array.h"

#define NPY_MAGIC "\x93NUMPY"

enum {
    NPY_WRITTEN_HEADER_BYTES = 128
};

struct npy_header {
    struct value_type type;  /* of any kind and width, until npy_header_require_numbers */
    struct phrase type_name; /* such as "<i8" */
    bool fortran_order;
    size_t dimensions;
    size_t shape[2]; /* the first two lengths */
    size_t count;    /* of values; saturates */
    size_t bytes;    /* before the first value */
};

/* `longest` bounds the dictionary's bytes. Python objects and structured types are refused. */
agdmm_status npy_header_read(struct byte_source source, size_t longest, struct npy_header *header);

agdmm_status npy_header_require_numbers(const struct npy_header *header);

/* Gives the reader its shape, if the header describes a matrix of numbers. */
agdmm_status npy_header_take_matrix(const struct npy_header *header, struct reader *reader);

/* The narrowest unsigned type that holds the field's elements, as galois chooses. */
struct value_type npy_element_type(const struct field *field);

/* A header for a little-endian array in C order, of up to two dimensions. */
void npy_header_make(struct value_type type, size_t dimensions, const size_t *shape,
                     uint8_t bytes[NPY_WRITTEN_HEADER_BYTES]);

#endif
