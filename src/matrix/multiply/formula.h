/*
 * Short bilinear formulas: a product in GF(p^k) from few products in GF(p). As the scalars are
 * only ever added and scaled, the same formula multiplies matrices plane by plane.
 */
#ifndef MATRIX_MULTIPLY_FORMULA_H
#define MATRIX_MULTIPLY_FORMULA_H

#include "field/field.h"

enum {
    FORMULA_MAX_LENGTH = 60 /* that of GF(2^16) */
};

/*
 * Product r is (sum of operand[r][i] a_i) times (sum of operand[r][i] b_i), and goes into c_i with
 * the factor result[r][i]. Factors fit a byte, for an extension field has p < 256.
 */
struct formula {
    uint32_t length;
    uint8_t operand[FORMULA_MAX_LENGTH][FIELD_MAX_DEGREE];
    uint8_t result[FORMULA_MAX_LENGTH][FIELD_MAX_DEGREE];
};

/* The number of products in the field's formula. It takes no time to speak of. */
uint32_t formula_length(const struct field *field);

/* The formula lasts until this thread asks for that of another extension field. */
agdmm_status formula_make(const struct field *field, const struct formula **formula);

#endif
