/*
 * Functions of the tower near x = x_1 = 0, as vectors of power series in x.
 *
 * Above x = 0 the coordinates vanish up to some x_t, which is a root of a^r + a, and the later
 * ones have poles unless t is the last level. Call the places with one t and one root a branch.
 * There x_1 ... x_t are power series in x. For t < i < 2t, z_i = x_i + a^2 / x_(2t-i) is regular
 * and generates an unramified step. From x_2t on each step is totally ramified. So the monomials
 * in these z_i and x_i, each to a power below r, are a local integral basis, once those with a
 * ramified coordinate are multiplied by x. No place has to be told from its conjugates.
 *
 * An expansion holds a function's coefficients in that basis, one column for each monomial of each
 * branch: entry [k * columns + column] belongs to x^k. The function is regular above x = 0 as long
 * as these are power series, and divisible by x if their constant terms all vanish.
 *
 * Scaling every coordinate by an element of GF(r) is a symmetry, and permutes the nonzero roots.
 * For functions whose terms have one degree modulo r - 1, a single root stands for them all.
 */
#ifndef CURVE_EXPANSION_H
#define CURVE_EXPANSION_H

#include "curve/tower.h"

struct expander {
    const struct tower *tower;
    uint32_t root;
    size_t precision; /* terms of each series */
    size_t columns;
    size_t length;         /* of the series below */
    uint32_t *coordinates; /* x_1 ... x_level on the branch where all vanish */
    uint32_t *reciprocals; /* x^(r^(i-1)) / x_i there */
};

agdmm_status expander_new(const struct tower *tower, size_t precision, struct expander *expander);
void expander_free(struct expander *expander);

/* The least k for which x^k x_i is regular above x = 0. */
uint32_t expansion_shift(const struct tower *tower, uint32_t i);

/* Writes the constant 1 into a zeroed expansion. */
void expansion_of_one(const struct expander *expander, uint32_t *one);

/* Adds f x^k x_i to `product`, with k as above. The degree of f in x_i is below r - 1. */
void expansion_multiply(const struct expander *expander, const uint32_t *f, uint32_t i,
                        uint32_t *product);

#endif
