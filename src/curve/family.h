/* The curves that have names. A family knows the size of each member without building it. */
#ifndef CURVE_FAMILY_H
#define CURVE_FAMILY_H

#include "curve/curve.h"

/* Gives a curve that has only its field the places, and the level or the plane, of a name. */
agdmm_status family_build(struct curve *curve, const char *name);

/* r, for a field of order r^e, where e divides its degree. */
uint32_t subfield_order(const struct field *field, uint32_t e);

#endif
