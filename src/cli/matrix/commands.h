/* The commands of agdmm-matrix, and what they share. */
#ifndef CLI_MATRIX_COMMANDS_H
#define CLI_MATRIX_COMMANDS_H

#include "cli/command.h"
#include "store/operands.h"
#include "store/output.h"

extern const struct cli_command matrix_multiply_command;
extern const struct cli_command matrix_verify_command;
extern const struct cli_command matrix_kernels_command;
extern const struct cli_command matrix_random_command;
extern const struct cli_command matrix_convert_command;
extern const struct cli_command matrix_info_command;

/* --field and --modulus. */
extern const struct cli_option matrix_field_options[];

/* --format. */
extern const struct cli_option matrix_format_option[];

/* Opens operands over the field that the options name. */
agdmm_status matrix_command_open(const struct cli_arguments *arguments, const struct operand *list,
                                 size_t count, struct operands **operands);

/* Opens the output, by default in the format of the first operand. */
agdmm_status matrix_command_open_output(const struct cli_arguments *arguments, const char *path,
                                        const struct operands *operands, size_t rows, size_t cols,
                                        struct output **output);

/* Loads an operand and prints its note. */
agdmm_status matrix_command_load(struct operands *operands, size_t index, struct matrix *matrix);

#endif
