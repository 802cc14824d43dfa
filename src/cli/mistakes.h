/* Command lines that parse, but that cannot mean what their author meant. */
#ifndef CLI_MISTAKES_H
#define CLI_MISTAKES_H

#include "cli/command.h"

/*
 * The last value of a repeated option counts. This fails where dropping the others could give a
 * wrong matrix, and prints a note if an operand is repeated with the same file.
 */
agdmm_status cli_check_repeats(const struct cli_arguments *arguments);

/* Fails. If the surplus operands look like values without their options, shows the right command.
 */
agdmm_status cli_refuse_operands(const struct cli_program *program,
                                 const struct cli_command *command,
                                 const struct cli_arguments *arguments);

#endif
