/* Short polynomials over GF(p): as much as is needed to read, check and use a modulus. */
#ifndef FIELD_POLYNOMIAL_H
#define FIELD_POLYNOMIAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum {
    POLYNOMIAL_MAX_DEGREE = 32,
    POLYNOMIAL_TEXT_SIZE = 160
};

/* Coefficients above the degree are zero. The zero polynomial has degree 0. */
struct polynomial {
    uint32_t p;
    uint32_t degree;
    uint32_t coefficient[POLYNOMIAL_MAX_DEGREE + 1];
};

struct polynomial_text {
    char text[POLYNOMIAL_TEXT_SIZE];
};

/* The number of a polynomial is its value at x = p. */
struct polynomial polynomial_from_number(uint32_t p, uint32_t number);
uint32_t polynomial_number(const struct polynomial *a);

/* From "x^2+2x+2", "x**2 - x - 1", or a number such as "0x11b" or "283". */
agdmm_status polynomial_parse(uint32_t p, const char *text, struct polynomial *a);

/* "x^2+2x+2" */
struct polynomial_text polynomial_format(const struct polynomial *a);

/* In the functions below p < 256, and `modulus` is monic, of a higher degree than a and b. */

struct polynomial polynomial_multiply(const struct polynomial *a, const struct polynomial *b,
                                      const struct polynomial *modulus);

/* Finds a monic factor of least degree, unless the modulus is irreducible. */
bool polynomial_find_factor(const struct polynomial *modulus, struct polynomial *factor);

#endif
