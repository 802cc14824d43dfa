/* The first line of a MeatAxe text file: "mode q rows cols", or "matrix field=Q rows=R cols=C". */
#ifndef FORMAT_MEATAXE_HEADER_H
#define FORMAT_MEATAXE_HEADER_H

#include "format/reader.h"

/* Mode, order, rows and columns, in the classic columns as far as a blank still parts them. */
#define MEATAXE_NUMERIC_HEADER "%2zu %5zu %5zu %5zu"

enum meataxe_body {
    MEATAXE_DIGITS,      /* one character to an entry, without separators */
    MEATAXE_POSITIONS,   /* of the single 1 in each row */
    MEATAXE_PERMUTATION, /* likewise, and no two are the same */
    MEATAXE_NUMBERS,
    MEATAXE_RESIDUES /* integers to reduce by the characteristic, in any field */
};

struct meataxe_layout {
    enum meataxe_body body;
    size_t cell_width; /* if the numbers can fill their cells and touch, else 0 */
    size_t objects;    /* one header may stand above several permutations */
};

bool meataxe_header_recognise(struct span start);

/* Sets the reader's shape and stated field, and moves past the line. */
agdmm_status meataxe_header_read(struct reader *reader, struct meataxe_layout *layout);

#endif
