/*
 * An expression as a list of steps, each of which makes one matrix from earlier ones. Asking for a
 * step that is already listed gives that one, so nothing is computed twice.
 */
#ifndef ALGEBRA_EXPRESSION_STEPS_H
#define ALGEBRA_EXPRESSION_STEPS_H

#include "field/field.h"

#define NO_STEP UINT32_MAX

enum step_kind {
    STEP_INPUT,
    STEP_IDENTITY,
    STEP_SUM, /* of one or two weighted operands */
    STEP_PRODUCT,
    STEP_TRANSPOSE,
    STEP_INVERSE
};

struct step {
    enum step_kind kind;
    uint32_t operands[2]; /* numbers of earlier steps, or NO_STEP */
    uint32_t weights[2];
    uint32_t input;
    size_t rows;
    size_t cols;
    size_t position; /* in the text, for messages */

    /* Lists of the steps that have the same first operand. */
    uint32_t first_user;
    uint32_t next_user;
};

/* {0} is safe to free. */
struct steps {
    const struct field *field;
    struct step *list;
    size_t count;
    size_t capacity;
    uint32_t result;
};

void steps_free(struct steps *steps);

/* Each gives a step's number through its last argument. The caller has checked the shapes. */

agdmm_status steps_input(struct steps *steps, uint32_t input, size_t rows, size_t cols,
                         uint32_t *step);
agdmm_status steps_identity(struct steps *steps, size_t size, uint32_t *step);
agdmm_status steps_multiple(struct steps *steps, uint32_t weight, uint32_t operand, uint32_t *step);
agdmm_status steps_sum(struct steps *steps, const uint32_t weights[2], const uint32_t operands[2],
                       uint32_t *step);
agdmm_status steps_transpose(struct steps *steps, uint32_t operand, uint32_t *step);
agdmm_status steps_inverse(struct steps *steps, uint32_t operand, size_t position, uint32_t *step);
agdmm_status steps_power(struct steps *steps, uint32_t base, uint64_t exponent, uint32_t *step);

/*
 * The product of one factor or more, whose list is overwritten. With `shares_pairs`, neighbours
 * that recur in it are multiplied once, which takes fewer products but holds more matrices.
 */
agdmm_status steps_product(struct steps *steps, uint32_t *factors, size_t count, bool shares_pairs,
                           uint32_t *step);

#endif
