/* agdmm-matrix random, convert and info. */
#include <stdio.h>

#include "base/json.h"
#include "base/sizes.h"
#include "base/text.h"
#include "cli/matrix/commands.h"
#include "cli/print.h"
#include "format/format.h"

static agdmm_status copy_operand(const struct cli_arguments *arguments,
                                 const struct operand *operand, const char *path,
                                 struct matrix_files *files)
{
    TRY(matrix_files_open(arguments, operand, 1, path, files));
    TRY(matrix_files_open_output(arguments, path, operands_rows(files->operands, 0),
                                 operands_cols(files->operands, 0), files));
    TRY(matrix_files_take_all(files, 1, 1));
    return matrix_files_write(files, &files->stores[0]);
}

static agdmm_status write_operand(const struct cli_arguments *arguments,
                                  const struct operand *operand, const char *path)
{
    struct matrix_files files = {0};
    const agdmm_status status = copy_operand(arguments, operand, path, &files);

    matrix_files_close(&files);
    return status;
}

static agdmm_status make_random(const struct cli_arguments *arguments)
{
    static const char *const required[] = {"field", "rows", "cols", "output"};
    struct operand operand = {0};
    uint64_t rows = 0;
    uint64_t cols = 0;
    const char *value;

    for (size_t i = 0; i < COUNT_OF(required); i++)
        TRY(cli_require(arguments, required[i], &value));
    TRY(cli_count(arguments, "rows", 0, INT32_MAX, &rows));
    TRY(cli_count(arguments, "cols", 0, INT32_MAX, &cols));
    TRY(cli_count(arguments, "seed", 0, UINT64_MAX, &operand.seed));
    operand.rows = rows;
    operand.cols = cols;
    return write_operand(arguments, &operand, cli_value(arguments, "output"));
}

static agdmm_status convert(const struct cli_arguments *arguments)
{
    const struct operand operand = {
        .path = arguments->operands[0],
        .transpose = cli_has(arguments, "transpose"),
        .format = cli_value(arguments, "from"),
    };

    return write_operand(arguments, &operand, arguments->operands[1]);
}

static json_t *facts_json(const struct file_facts *facts)
{
    const struct field *field = facts->field;
    const size_t bytes = field ? matrix_bytes(field, facts->rows, facts->cols) : SIZE_MAX;

    return json_from_members((struct json_member[]){
        {"format", json_string(facts->format->name)},
        {"gzip", json_boolean(facts->compressed)},
        {"rows", json_integer((json_int_t)facts->rows)},
        {"cols", json_integer((json_int_t)facts->cols)},
        {"field", field ? json_integer(field->order) : json_null()},
        {"modulus", json_from_text(field ? field->modulus_text : NULL)},
        {"states_field", json_boolean(facts->states_field)},
        {"packed_bytes", bytes <= INT64_MAX ? json_integer((json_int_t)bytes) : json_null()},
        {0},
    });
}

static void print_facts(const struct file_facts *facts)
{
    const struct field *field = facts->field;

    printf("format   %s%s\n", facts->format->name, facts->compressed ? ", gzip" : "");
    printf("shape    %zu x %zu\n", facts->rows, facts->cols);
    if (!field) {
        printf("field    not stated\n");
        return;
    }
    printf("field    %s%s\n", field->name, facts->states_field ? "" : " (not stated in the file)");
    if (field->degree > 1)
        printf("modulus  %s\n", field->modulus_text);
    printf("packed   %s\n", text_bytes(matrix_bytes(field, facts->rows, facts->cols)).text);
}

static agdmm_status show_info(const struct cli_arguments *arguments)
{
    const struct operand file = {.path = arguments->operands[0],
                                 .format = cli_value(arguments, "from")};
    struct file_facts facts;
    agdmm_status status = AGDMM_OK;

    TRY(operands_inspect(&file, cli_value(arguments, "field"), cli_value(arguments, "modulus"),
                         &facts));
    if (facts.note[0])
        print_message("%s", facts.note);
    if (cli_has(arguments, "json"))
        status = print_json(facts_json(&facts));
    else
        print_facts(&facts);
    field_release(facts.field);
    return status;
}

static const struct cli_option random_options[] = {
    {"rows", 0, "R", "the number of rows"},
    {"cols", 0, "C", "the number of columns"},
    {"seed", 0, "S", "one seed always gives one matrix; 0 by default"},
    {"output", 'o', "FILE", "where to write it; - is standard output"},
    {0},
};

static const struct cli_option from_option[] = {
    {"from", 0, "NAME", "the input's format, where its content is ambiguous"},
    {0},
};

static const struct cli_option transpose_option[] = {
    {"transpose", 0, NULL, "write the transpose"},
    {0},
};

const struct cli_command matrix_random_command = {
    .name = "random",
    .operands = "--field Q --rows R --cols C -o FILE",
    .summary = "Write a matrix of uniform random entries",
    .options = {random_options, matrix_format_option, matrix_field_options, matrix_memory_options},
    .run = make_random,
};

const struct cli_command matrix_convert_command = {
    .name = "convert",
    .operands = "IN OUT",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "Write a matrix file in another format",
    .options = {matrix_format_option, from_option, transpose_option, matrix_field_options,
                matrix_memory_options},
    .run = convert,
};

const struct cli_command matrix_info_command = {
    .name = "info",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Check a matrix file, and show its format, shape and field",
    .options = {from_option, matrix_field_options, cli_json_option},
    .run = show_info,
};
