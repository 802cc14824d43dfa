/* The field of a gf array in Octave and MATLAB. Its modulus is often not Conway's. */
#ifndef FORMAT_OCTAVE_GALOIS_H
#define FORMAT_OCTAVE_GALOIS_H

#include "format/reader.h"

/* Records that the file is over GF(2^degree). Bit i of `modulus` is the coefficient of x^i. */
agdmm_status galois_state_field(struct reader *reader, size_t degree, size_t modulus);

#endif
