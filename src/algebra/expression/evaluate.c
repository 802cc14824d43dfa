#include "algebra/expression/evaluate.h"

#include <stdlib.h>

#include "algebra/expression/parse.h"
#include "algebra/inverse.h"
#include "base/memory.h"
#include "base/sizes.h"

struct evaluation {
    const struct steps *steps;
    expression_loader *load;
    void *context;
    const struct algebra_options *options;
    struct matrix *values; /* by step */
};

static size_t operand_count(const struct step *step)
{
    return step->operands[0] == NO_STEP ? 0 : step->operands[1] == NO_STEP ? 1 : 2;
}

/* A new array of the last step that reads each: 0 if the result does not depend on it. */
static uint32_t *find_last_uses(const struct steps *steps)
{
    uint32_t *last_uses = memory_array(steps->count, sizeof *last_uses);

    if (!last_uses)
        return NULL;
    last_uses[steps->result] = NO_STEP;
    for (uint32_t number = steps->result; number > 0; number--) {
        const struct step *step = &steps->list[number];

        for (size_t i = 0; last_uses[number] != 0 && i < operand_count(step); i++)
            if (last_uses[step->operands[i]] == 0)
                last_uses[step->operands[i]] = number;
    }
    return last_uses;
}

/* Whether a step is the last to read its operand `i`. One that is read twice counts once. */
static bool releases(const struct step *step, uint32_t number, size_t i, const uint32_t *last_uses)
{
    return last_uses[step->operands[i]] == number &&
           (i == 0 || step->operands[1] != step->operands[0]);
}

static size_t bytes_of(const struct steps *steps, uint32_t number)
{
    return matrix_bytes(steps->field, steps->list[number].rows, steps->list[number].cols);
}

agdmm_status expression_needs(const struct steps *steps, struct expression_needs *needs)
{
    uint32_t *last_uses = find_last_uses(steps);
    size_t held = 0;

    *needs = (struct expression_needs){0};
    if (!last_uses)
        return AGDMM_NO_MEMORY;
    for (uint32_t number = 0; number <= steps->result; number++) {
        const struct step *step = &steps->list[number];
        const size_t bytes = bytes_of(steps, number);
        const size_t working = step->kind == STEP_INVERSE ? INVERSE_WORKING_MATRICES : 0;

        if (last_uses[number] == 0)
            continue;
        held = size_add(held, bytes);
        needs->peak_bytes =
            size_max(needs->peak_bytes, size_add(held, size_multiply(working, bytes)));
        needs->products += step->kind == STEP_PRODUCT;
        for (size_t i = 0; i < operand_count(step); i++)
            if (releases(step, number, i, last_uses))
                held -= size_min(bytes_of(steps, step->operands[i]), held);
    }
    free(last_uses);
    return AGDMM_OK;
}

static agdmm_status take_step(const struct evaluation *evaluation, const struct step *step,
                              struct matrix *value)
{
    struct matrix operands[2] = {{0}};

    for (size_t i = 0; i < operand_count(step); i++)
        operands[i] = evaluation->values[step->operands[i]];

    switch (step->kind) {
    case STEP_INPUT:
        return evaluation->load(evaluation->context, step->input, value);
    case STEP_IDENTITY:
        return matrix_identity(evaluation->steps->field, step->rows, value);
    case STEP_SUM:
        return matrix_weighted_sum(step->weights, operands, operand_count(step), value);
    case STEP_PRODUCT:
        return matrix_product(&operands[0], &operands[1], evaluation->options, value);
    case STEP_TRANSPOSE:
        return matrix_transpose(operands, value);
    case STEP_INVERSE:
        break;
    }

    const agdmm_status status = matrix_invert(operands, evaluation->options, value);
    return status == AGDMM_BAD_INPUT ? expression_fail_at(step->position, status) : status;
}

static agdmm_status take_steps(const struct evaluation *evaluation, const uint32_t *last_uses)
{
    const struct steps *steps = evaluation->steps;

    for (uint32_t number = 0; number <= steps->result; number++) {
        const struct step *step = &steps->list[number];

        if (last_uses[number] == 0)
            continue;
        TRY(take_step(evaluation, step, &evaluation->values[number]));
        for (size_t i = 0; i < operand_count(step); i++)
            if (releases(step, number, i, last_uses))
                matrix_free(&evaluation->values[step->operands[i]]);
    }
    return AGDMM_OK;
}

agdmm_status expression_evaluate(const struct steps *steps, expression_loader *load, void *context,
                                 const struct algebra_options *options, struct matrix *result)
{
    struct matrix *values = memory_array(steps->count, sizeof *values);
    uint32_t *last_uses = find_last_uses(steps);
    const struct evaluation evaluation = {steps, load, context, options, values};
    const agdmm_status status =
        values && last_uses ? take_steps(&evaluation, last_uses) : AGDMM_NO_MEMORY;

    *result = (struct matrix){0};
    if (status == AGDMM_OK) {
        *result = values[steps->result];
        values[steps->result] = (struct matrix){0};
    }
    for (size_t number = 0; values && number < steps->count; number++)
        matrix_free(&values[number]);
    free(values);
    free(last_uses);
    return status;
}
