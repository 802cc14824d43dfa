/*
 * Function values on the second tower of Garcia and Stichtenoth, over GF(r^2):
 *
 *     x_(i+1)^r + x_(i+1) = x_i^r / (x_i^(r-1) + 1),  for 1 <= i < level.
 *
 * Q is the pole of x_1, and the places used are those where x_1^r + x_1 is not 0.
 */
#ifndef CURVE_TOWER_H
#define CURVE_TOWER_H

#include "field/field.h"

enum {
    /* Levels with r^(level-1) above this have a semigroup, but no function values. */
    TOWER_MAX_DEGREE = 256
};

struct tower {
    const struct field *field;
    uint32_t r;
    uint32_t level;
    uint32_t degree; /* over GF(q)(x_1): r^(level-1), which is also the pole order of x_1 */
};

/* Of a level whose semigroup is within its limit. */
struct tower tower_at(const struct field *field, uint32_t r, uint32_t level);

/* Sets coordinates[(i - 1) * count + j] to x_i(P_j). */
agdmm_status tower_places(const struct tower *tower, uint32_t count, uint32_t *coordinates);

/* As curve_values. */
agdmm_status tower_values(const struct tower *tower, const uint32_t *pole_orders,
                          size_t order_count, uint32_t place_count, uint32_t *values);

#endif
