/* The search for an elliptic curve with as many points as its field allows. */
#ifndef CURVE_ELLIPTIC_H
#define CURVE_ELLIPTIC_H

#include "curve/plane.h"

/* floor(2 sqrt(q)). A curve of genus g has q + 1 rational places, give or take g times this. */
uint32_t serre_width(const struct field *field);

/* The most points, not counting infinity, of any elliptic curve over the field. */
uint64_t elliptic_most_places(const struct field *field);

/*
 * Gives an empty plane the terms of a curve, always the same one, and counts its points exactly.
 * It has the most possible up to GF(65536). Over larger primes it is the best of a few dozen.
 */
agdmm_status elliptic_search(struct plane *plane, uint64_t *places);

#endif
