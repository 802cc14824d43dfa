/* Checks that hold for every curve, and need only its values. */
#ifndef TESTS_CURVE_CHECKS_H
#define TESTS_CURVE_CHECKS_H

#include "curve/curve.h"
#include "support/check.h"

/* Over Conway's modulus. The curve keeps its field alive. */
struct curve *test_curve(uint32_t q, const char *name);

void assert_refused(uint32_t q, const char *name, const char *words);

/*
 * On the first `places` places: below that pole order the functions are independent, and remain
 * so on any k + 1 places up to pole order k; and f_a f_b has pole order exactly a + b.
 */
void check_functions(const struct curve *curve, uint32_t places);

#endif
