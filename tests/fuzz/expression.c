/* Any text is refused with a position, or has one value whether its pairs are shared or not. */
#include <string.h>

#include "algebra/expression/evaluate.h"
#include "algebra/expression/parse.h"
#include "base/sizes.h"
#include "fuzz/fuzz.h"

static const struct expression_input inputs[] = {{"a", 3, 3}, {"b", 3, 3}, {"v", 1, 3}};

static agdmm_status load(void *field, uint32_t input, struct matrix *matrix)
{
    TRY(matrix_new(field, inputs[input].rows, inputs[input].cols, matrix));
    matrix_randomize(matrix, input);
    return AGDMM_OK;
}

static agdmm_status evaluate(const struct expression *expression, struct matrix *result)
{
    struct steps steps;
    size_t reduced_at;
    agdmm_status status = expression_parse(expression, &steps, &reduced_at);

    if (status == AGDMM_OK)
        status = expression_evaluate(&steps, load, (void *)expression->field,
                                     &(struct algebra_options){0}, result);
    FUZZ_REQUIRE(status == AGDMM_OK || strncmp(error_message(), "position ", 9) == 0);
    steps_free(&steps);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    struct expression expression = {
        .text = text, .inputs = inputs, .input_count = COUNT_OF(inputs)};
    struct matrix results[2] = {{0}};

    FUZZ_REQUIRE(field_new(9, NULL, &expression.field) == AGDMM_OK);
    if (evaluate(&expression, &results[0]) == AGDMM_OK) {
        expression.saves_memory = true;
        FUZZ_REQUIRE(evaluate(&expression, &results[1]) == AGDMM_OK);
        FUZZ_REQUIRE(matrix_equal(&results[0], &results[1]));
    }
    matrix_free(&results[0]);
    matrix_free(&results[1]);
    field_release(expression.field);
    free(text);
    return 0;
}
