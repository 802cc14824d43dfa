/* The points of a plane curve above each x. */
#ifndef CURVE_FIBRES_H
#define CURVE_FIBRES_H

#include "curve/plane.h"
#include "curve/univariate.h"

/*
 * Where no term has both x and y, and the field is small, a table holds every y, grouped by the
 * value of the terms in y. Otherwise each fibre is a search for roots, and a is at most
 * UNIVARIATE_MAX_DEGREE.
 */
struct fibres {
    const struct plane *plane;
    uint32_t *grouped;
    uint32_t *group_start; /* by value, and one more */
    uint32_t roots[UNIVARIATE_MAX_DEGREE];
};

agdmm_status fibres_new(const struct plane *plane, struct fibres *fibres);
void fibres_free(struct fibres *fibres);

/* Returns the number of points above x. Unless `ys` is NULL, *ys lists them until the next call. */
uint32_t fibres_above(struct fibres *fibres, uint32_t x, const uint32_t **ys);

/*
 * Which of the `size` places above x comes in this round, counted from 0. A seeded start keeps the
 * places of one round off any curve of low degree.
 */
uint32_t fibre_choice(uint32_t x, uint32_t round, uint32_t size);

#endif
