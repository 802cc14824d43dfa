/* From the text of an expression to its steps. agdmm-matrix(1) has the grammar. */
#ifndef ALGEBRA_EXPRESSION_PARSE_H
#define ALGEBRA_EXPRESSION_PARSE_H

#include "algebra/expression/steps.h"

enum {
    EXPRESSION_MOST_CHARACTERS = 10000,
    EXPRESSION_MOST_NESTING = 100
};

struct expression_input {
    const char *name;
    size_t rows;
    size_t cols;
};

struct expression {
    const char *text;
    const struct field *field;
    const struct expression_input *inputs;
    size_t input_count;
    bool saves_memory; /* at the cost of more products */
};

/* The length of the name at the start of `text`: a letter or _, then those or digits. */
size_t expression_name_length(const char *text);

/*
 * Finds every mistake but a singular matrix under a negative exponent. Free the steps even after a
 * failure. *reduced_at gets the position of a number that is not below the characteristic, or 0.
 */
agdmm_status expression_parse(const struct expression *expression, struct steps *steps,
                              size_t *reduced_at);

/* Passes a failure on, with its position before its message. The first character is at 1. */
static inline agdmm_status expression_fail_at(size_t position, agdmm_status status)
{
    return FAIL_WITHIN(status, "position %zu of the expression", position);
}

#endif
