/* agdmm-matrix eval and order. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "algebra/expression/evaluate.h"
#include "algebra/expression/parse.h"
#include "algebra/order.h"
#include "base/clock.h"
#include "base/json.h"
#include "base/sizes.h"
#include "cli/matrix/commands.h"
#include "cli/print.h"

enum {
    MOST_INPUTS = 256,
    NAME_SIZE = 64,
    USUAL_LIMIT = 1000000000
};

struct calculation {
    struct matrix_files files;
    struct algebra_options options;
    char names[MOST_INPUTS][NAME_SIZE];
    struct expression_input inputs[MOST_INPUTS];
    struct steps steps;
    struct expression_needs needs;
};

/* A table that had to be read before its size was known may lie in a spool. */
static agdmm_status load_input(void *context, uint32_t input, struct matrix *matrix)
{
    const struct matrix_files *files = context;
    struct store store;

    TRY(operands_take(files->operands, input, SIZE_MAX, &store));
    if (operands_note(files->operands, input))
        print_message("%s", operands_note(files->operands, input));
    if (store_is_resident(&store)) {
        *matrix = store.resident;
        return AGDMM_OK;
    }

    const agdmm_status status =
        store_borrow(&store, (struct window){0, 0, store.rows, store.cols}, matrix);
    store_close(&store);
    return status;
}

static agdmm_status read_binding(const char *text, size_t index, struct calculation *calculation,
                                 struct operand *operand)
{
    const size_t length = expression_name_length(text);
    char *name = calculation->names[index];

    if (length == 0 || text[length] != '=' || text[length + 1] == '\0')
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" is not NAME=FILE; name each matrix, as in a=g.m1, and quote the "
                    "expression",
                    text);
    if (length >= NAME_SIZE)
        return FAIL(AGDMM_BAD_INPUT, "%s: a name has at most %d characters", text, NAME_SIZE - 1);

    memcpy(name, text, length);
    for (size_t earlier = 0; earlier < index; earlier++)
        if (strcmp(calculation->names[earlier], name) == 0)
            return FAIL(AGDMM_BAD_INPUT, "two files are named %s; give each its own name", name);
    *operand = (struct operand){.path = text + length + 1};
    return AGDMM_OK;
}

static agdmm_status open_inputs(const struct cli_arguments *arguments, const char *output_path,
                                struct calculation *calculation)
{
    const size_t count = arguments->operand_count - 1;
    struct operand list[MOST_INPUTS];

    for (size_t i = 0; i < count; i++)
        TRY(read_binding(arguments->operands[i + 1], i, calculation, &list[i]));
    TRY(matrix_files_open(arguments, list, count, output_path, &calculation->files));

    const struct operands *operands = calculation->files.operands;
    for (size_t i = 0; i < count; i++)
        calculation->inputs[i] = (struct expression_input){
            calculation->names[i], operands_rows(operands, i), operands_cols(operands, i)};
    return AGDMM_OK;
}

/* What the budget leaves for the matrices, beside the tables that opening has read. */
static size_t room_of(const struct calculation *calculation)
{
    const struct matrix_files *files = &calculation->files;
    const size_t room =
        budget_matrix_bytes(files->budget.memory_bytes, calculation->options.work.threads);

    return room - size_min(operands_held_bytes(files->operands), room);
}

static agdmm_status take_room(struct calculation *calculation, size_t bytes, const char *cure)
{
    const size_t room = room_of(calculation);

    if (bytes > room)
        return FAIL(AGDMM_BAD_INPUT,
                    "this holds %s of matrices at once, but the memory has room for %s; %s",
                    text_bytes(bytes).text, text_bytes(room).text, cure);
    calculation->options.work.spare_bytes = (room - bytes) / 2;
    return AGDMM_OK;
}

static agdmm_status plan_steps(const struct cli_arguments *arguments,
                               struct calculation *calculation)
{
    const struct field *field = operands_field(calculation->files.operands);
    struct expression expression = {.text = arguments->operands[0],
                                    .field = field,
                                    .inputs = calculation->inputs,
                                    .input_count = arguments->operand_count - 1};
    size_t reduced_at;

    TRY(expression_parse(&expression, &calculation->steps, &reduced_at));
    TRY(expression_needs(&calculation->steps, &calculation->needs));
    if (calculation->needs.peak_bytes > room_of(calculation)) {
        expression.saves_memory = true;
        steps_free(&calculation->steps);
        TRY(expression_parse(&expression, &calculation->steps, &reduced_at));
        TRY(expression_needs(&calculation->steps, &calculation->needs));
    }
    if (reduced_at != 0 && field->degree > 1)
        print_message("position %zu of the expression: a number is a sum of ones, and so is "
                      "reduced modulo %u; it is not an element number of %s",
                      reduced_at, field->characteristic, field->name);
    return take_room(calculation, calculation->needs.peak_bytes,
                     "allow more with --memory, or use multiply, which works in rounds");
}

static agdmm_status read_options(const struct cli_arguments *arguments,
                                 struct calculation *calculation)
{
    calculation->options.verifies = !cli_has(arguments, "no-verify");
    return matrix_read_threads(arguments, &calculation->options.work.threads);
}

static agdmm_status print_evaluation(const struct calculation *calculation, double seconds)
{
    const struct store *result = calculation->files.stores;

    return print_json(json_from_members((struct json_member[]){
        {"field", json_integer(result->field->order)},
        {"modulus", json_string(result->field->modulus_text)},
        {"rows", json_integer((json_int_t)result->rows)},
        {"cols", json_integer((json_int_t)result->cols)},
        {"products", json_integer((json_int_t)calculation->needs.products)},
        {"verified", json_boolean(calculation->options.verifies)},
        {"seconds", json_from_members((struct json_member[]){{"total", json_real(seconds)}, {0}})},
        {0},
    }));
}

static agdmm_status run_eval(const struct cli_arguments *arguments, struct calculation *calculation)
{
    const double began = clock_seconds();
    struct matrix_files *files = &calculation->files;
    const char *path;

    TRY(matrix_require_output(arguments, &path));
    TRY(read_options(arguments, calculation));
    TRY(open_inputs(arguments, path, calculation));
    TRY(plan_steps(arguments, calculation));

    const struct step *last = &calculation->steps.list[calculation->steps.result];
    struct matrix result;

    TRY(matrix_files_open_output(arguments, path, last->rows, last->cols, files));
    TRY(expression_evaluate(&calculation->steps, load_input, files, &calculation->options,
                            &result));
    files->stores[0] = store_adopt(&result);
    TRY(matrix_files_write(files, files->stores));
    return cli_has(arguments, "json") ? print_evaluation(calculation, clock_seconds() - began)
                                      : AGDMM_OK;
}

static agdmm_status run_order(const struct cli_arguments *arguments,
                              struct calculation *calculation)
{
    const struct operand file = {.path = arguments->operands[0]};
    struct matrix_files *files = &calculation->files;
    uint64_t limit = USUAL_LIMIT;
    uint64_t order;
    struct matrix matrix;

    TRY(cli_count(arguments, "limit", 1, INT64_MAX, &limit));
    TRY(read_options(arguments, calculation));
    TRY(matrix_files_open(arguments, &file, 1, NULL, files));
    TRY(take_room(calculation,
                  size_multiply(operands_sizes(files->operands, 0).packed, ORDER_MATRICES),
                  "allow more with --memory"));
    TRY(load_input(files, 0, &matrix));
    files->stores[0] = store_adopt(&matrix);

    TRY(matrix_order(&files->stores[0].resident, limit, &calculation->options, &order));
    if (cli_has(arguments, "json"))
        return print_json(json_from_members(
            (struct json_member[]){{"order", json_integer((json_int_t)order)}, {0}}));
    printf("%" PRIu64 "\n", order);
    return AGDMM_OK;
}

static agdmm_status finish(agdmm_status status, struct calculation *calculation)
{
    steps_free(&calculation->steps);
    matrix_files_close(&calculation->files);
    return status;
}

static agdmm_status eval(const struct cli_arguments *arguments)
{
    struct calculation calculation = {0};

    return finish(run_eval(arguments, &calculation), &calculation);
}

static agdmm_status find_order(const struct cli_arguments *arguments)
{
    struct calculation calculation = {0};

    return finish(run_order(arguments, &calculation), &calculation);
}

static const struct cli_option eval_options[] = {
    {"output", 'o', "FILE", "where to write the result; - is standard output"},
    {"no-verify", 0, NULL, "do not check the products"},
    {0},
};

static const struct cli_option limit_option[] = {
    {"limit", 0, "N", "give up if the order is above this; by default 1000000000"},
    {0},
};

const struct cli_command matrix_eval_command = {
    .name = "eval",
    .operands = "EXPRESSION NAME=FILE... -o FILE",
    .least_operands = 2,
    .most_operands = 1 + MOST_INPUTS,
    .summary = "Compute an expression in matrices, with + - * ^ ( ) and ' for the transpose",
    .options = {eval_options, matrix_work_options, matrix_format_option, matrix_field_options,
                matrix_memory_options},
    .run = eval,
};

const struct cli_command matrix_order_command = {
    .name = "order",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Print the multiplicative order of an invertible matrix",
    .options = {limit_option, matrix_work_options, matrix_field_options, matrix_memory_options},
    .run = find_order,
};
