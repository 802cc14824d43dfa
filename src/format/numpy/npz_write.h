/* Writing .npz archives. */
#ifndef FORMAT_NUMPY_NPZ_WRITE_H
#define FORMAT_NUMPY_NPZ_WRITE_H

#include "format/writer.h"

/* The one array arr_0, as numpy.savez names it. */
void npz_write_dense(struct writer *writer);

/* The arrays of a CSR matrix, as scipy.sparse.save_npz names them. */
void npz_write_sparse(struct writer *writer);

#endif
