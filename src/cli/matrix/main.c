/* agdmm-matrix: matrix files, and products in one process. */
#include "cli/matrix/commands.h"

int main(int argc, char **argv)
{
    static const struct cli_command *const commands[] = {
        &matrix_multiply_command,  &matrix_verify_command,
        &matrix_eval_command,      &matrix_order_command,
        &matrix_random_command,    &matrix_convert_command,
        &matrix_info_command,      &matrix_kernels_command,
        &matrix_calibrate_command, NULL,
    };
    const struct cli_program program = {
        .name = "agdmm-matrix",
        .summary = "Multiply, check, make and convert matrices over a finite field, in one process",
        .commands = commands,
    };

    return cli_main(&program, argc, argv);
}
