/*
 * GAP holds an element as its logarithm to the base Z(q), and agdmm as its coefficients in the
 * powers of Z(q), which is a root of Conway's polynomial. Elements of larger prime fields pass as
 * integers.
 */
#ifndef GAP_ELEMENTS_H
#define GAP_ELEMENTS_H

#include <gap_all.h>

#include "agdmm.h"

#define NOT_AN_ELEMENT UINT32_MAX

struct elements {
    agdmm_field *field;
    uint32_t order;
    FF internal;                           /* GAP's field, or 0 if it has no internal one */
    FFV values[MAXSIZE_GF_INTERNAL];       /* by element number */
    uint16_t numbers[MAXSIZE_GF_INTERNAL]; /* by GAP's value */
};

/* Valid until the next call. NULL if the library has no such field. */
const struct elements *elements_of_order(uint32_t order);

/* The number of an element of the field or of a subfield, or else NOT_AN_ELEMENT. */
uint32_t element_number(const struct elements *elements, Obj element);

Obj element_of_number(const struct elements *elements, uint32_t number);

#endif
