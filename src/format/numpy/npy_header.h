/* The Python dictionary at the start of a .npy file. */
#ifndef FORMAT_NUMPY_NPY_HEADER_H
#define FORMAT_NUMPY_NPY_HEADER_H

#include "format/text/span.h"

struct npy_header {
    char kind;    /* 'b', 'i', 'u' or 'f' */
    size_t width; /* 1, 2, 4 or 8 bytes */
    bool swapped; /* big-endian */
    bool fortran_order;
    size_t rows;
    size_t cols;
};

/* Fails unless it describes a matrix of numbers. */
agdmm_status npy_header_parse(struct span text, struct npy_header *header);

#endif
