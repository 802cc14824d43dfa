/* Takes the steps of an expression, and holds each matrix only until its last use. */
#ifndef ALGEBRA_EXPRESSION_EVALUATE_H
#define ALGEBRA_EXPRESSION_EVALUATE_H

#include "algebra/arithmetic.h"
#include "algebra/expression/steps.h"

struct expression_needs {
    size_t peak_bytes; /* of the matrices that are held at once */
    size_t products;
};

agdmm_status expression_needs(const struct steps *steps, struct expression_needs *needs);

/* Hands an input over. It is asked at most once for each. */
typedef agdmm_status expression_loader(void *context, uint32_t input, struct matrix *matrix);

agdmm_status expression_evaluate(const struct steps *steps, expression_loader *load, void *context,
                                 const struct algebra_options *options, struct matrix *result);

#endif
