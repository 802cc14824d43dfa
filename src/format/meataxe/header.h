/* The first line of a MeatAxe text file: "mode q rows cols", or "matrix field=Q rows=R cols=C". */
#ifndef FORMAT_MEATAXE_HEADER_H
#define FORMAT_MEATAXE_HEADER_H

#include "format/reader.h"

enum meataxe_body {
    MEATAXE_DIGITS,    /* one to an entry, without separators */
    MEATAXE_POSITIONS, /* of the single 1 in each row */
    MEATAXE_NUMBERS,
    MEATAXE_RESIDUES /* integers to reduce by the characteristic, in any field */
};

bool meataxe_header_recognise(struct span start);

/* Sets the reader's shape and stated field, and moves past the line. */
agdmm_status meataxe_header_read(struct reader *reader, enum meataxe_body *body);

#endif
