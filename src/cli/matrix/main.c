/* agdmm-matrix: matrix files, and products in one process. */
#include "cli/matrix/commands.h"
#include "cli/print.h"

const struct cli_option matrix_field_options[] = {
    {"field", 0, "Q", "the field, as 16, 2^4 or GF(16), if no file states it"},
    {"modulus", 0, "M", "as 0x11b or x^2+2x+2; by default the files', else Conway's"},
    {0},
};

const struct cli_option matrix_format_option[] = {
    {"format", 0, "NAME", "the output's format, where its extension does not say"},
    {0},
};

agdmm_status matrix_command_open(const struct cli_arguments *arguments, const struct operand *list,
                                 size_t count, struct operands **operands)
{
    return operands_open(list, count, cli_value(arguments, "field"),
                         cli_value(arguments, "modulus"), operands);
}

agdmm_status matrix_command_open_output(const struct cli_arguments *arguments, const char *path,
                                        const struct operands *operands, size_t rows, size_t cols,
                                        struct output **output)
{
    return output_open(path, cli_value(arguments, "format"), operands_format(operands, 0),
                       operands_field(operands), rows, cols, output);
}

agdmm_status matrix_command_load(struct operands *operands, size_t index, struct matrix *matrix)
{
    TRY(operands_load(operands, index, matrix));
    if (operands_note(operands, index))
        print_message("%s", operands_note(operands, index));
    return AGDMM_OK;
}

int main(int argc, char **argv)
{
    static const struct cli_command *const commands[] = {
        &matrix_multiply_command,
        &matrix_verify_command,
        &matrix_random_command,
        &matrix_convert_command,
        &matrix_info_command,
        &matrix_kernels_command,
        NULL,
    };
    const struct cli_program program = {
        .name = "agdmm-matrix",
        .summary = "Multiply, check, make and convert matrices over a finite field, in one process",
        .commands = commands,
    };

    return cli_main(&program, argc, argv);
}
