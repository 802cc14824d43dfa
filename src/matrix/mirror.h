/* Completes a symmetric or skew-symmetric matrix from one of its triangles. */
#ifndef MATRIX_MIRROR_H
#define MATRIX_MIRROR_H

#include "matrix/matrix.h"

/* Overwrites the other triangle of a square matrix. The diagonal stays. */
agdmm_status matrix_mirror(struct matrix *matrix, bool from_upper, bool negate);

/* Overwrites `to` with the transpose of `from`, or its negative. */
agdmm_status matrix_reflect(struct matrix *to, const struct matrix *from, bool negate);

#endif
