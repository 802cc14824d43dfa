/* Roots in GF(q) of polynomials of small degree. */
#ifndef CURVE_UNIVARIATE_H
#define CURVE_UNIVARIATE_H

#include "field/field.h"

enum {
    UNIVARIATE_MAX_DEGREE = 64
};

/* Coefficients from the constant up. The last one is not zero; zero itself has none. */
struct univariate {
    uint32_t length;
    uint32_t coefficients[2 * UNIVARIATE_MAX_DEGREE]; /* with room for a product */
};

/*
 * Returns the number of distinct roots of a polynomial of positive degree. Unless `roots` is NULL,
 * writes them there, rising.
 */
uint32_t univariate_roots(const struct field *field, const struct univariate *polynomial,
                          uint32_t *roots);

#endif
