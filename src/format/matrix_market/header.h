/* The banner, the comments and the size line of a Matrix Market file. */
#ifndef FORMAT_MATRIX_MARKET_HEADER_H
#define FORMAT_MATRIX_MARKET_HEADER_H

#include "format/reader.h"

enum symmetry {
    SYMMETRY_GENERAL,
    SYMMETRY_SYMMETRIC,
    SYMMETRY_SKEW
};

struct market_header {
    bool is_array;
    bool is_pattern;
    bool has_exponents; /* values are logarithms to the base x, and -1 is zero */
    enum symmetry symmetry;
    size_t entries; /* that the file lists */
};

bool market_header_recognise(struct span start);

/* Also sets the reader's shape and stated field. */
agdmm_status market_header_read(struct reader *reader, struct market_header *header);

/* Fails unless every nonzero element is a power of x. */
agdmm_status market_require_primitive(const struct field *field);

#endif
