/* What the full alist and the short one share. */
#ifndef FORMAT_SPARSE_ALIST_H
#define FORMAT_SPARSE_ALIST_H

#include "format/reader.h"

#define ALIST_SHAPE_HINT                                                                           \
    "an alist is read columns first, as MacKay defined it, so one that was written rows first, "   \
    "as by the ldpc Python package, arrives transposed"

/* Reads "cols rows", and leaves a note if the matrix is taller than wide. */
agdmm_status alist_read_shape(struct reader *reader);

#endif
