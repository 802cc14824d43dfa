/* Conway polynomials, the default moduli of GAP, the MeatAxe, Magma, Sage and galois. */
#ifndef FIELD_CONWAY_H
#define FIELD_CONWAY_H

#include "field/polynomial.h"

/* For p^degree <= 65536 and degree >= 2. */
struct polynomial conway_polynomial(uint32_t p, uint32_t degree);

#endif
