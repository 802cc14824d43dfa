/*
 * The command line of every program: tables of commands and options, from which parsing,
 * --help, --version, error messages and the exit status all follow.
 */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/text.h"

/* A table of options ends with {0}. */
struct cli_option {
    const char *name;  /* "output" is --output; a name of one letter is -a */
    char letter;       /* a short form of a long name, or 0 */
    const char *value; /* "FILE", or NULL for a switch */
    const char *help;
};

struct cli_setting {
    const struct cli_option *option;
    const char *value; /* "true" for a switch */
};

/* What the user typed after the command, in order. The strings are argv's. */
struct cli_arguments {
    struct cli_setting *settings;
    size_t setting_count;
    const char **operands;
    size_t operand_count;
};

enum {
    CLI_MAX_OPTION_TABLES = 6,
    CLI_MAX_USUAL_OPTIONS = 3
};

struct cli_command {
    const char *name;     /* NULL in a program that has no commands but this one */
    const char *operands; /* for the usage line: "[MANIFEST]" */
    size_t least_operands;
    size_t most_operands;
    /* The names of the options whose values other programs take as operands, in their order. */
    const char *usual_options[CLI_MAX_USUAL_OPTIONS];
    const char *summary;
    const struct cli_option *options[CLI_MAX_OPTION_TABLES];
    agdmm_status (*run)(const struct cli_arguments *arguments);
};

struct cli_program {
    const char *name;
    const char *summary;
    const struct cli_command *const *commands; /* ends with NULL */
};

/* A table with --json alone. */
extern const struct cli_option cli_json_option[];

/* Runs the command that argv names, prints its error if it fails, and returns the exit status. */
int cli_main(const struct cli_program *program, int argc, char **argv);

/* "--output" for "output", and "-a" for "a". */
struct phrase cli_spelling(const char *name);

/* NULL if the command has no such option. */
const struct cli_option *cli_option_named(const struct cli_command *command, const char *name);

/* The last value given for an option, or NULL. */
const char *cli_value(const struct cli_arguments *arguments, const char *name);

bool cli_has(const struct cli_arguments *arguments, const char *name);

/* As cli_value, for an option that the command cannot do without. */
agdmm_status cli_require(const struct cli_arguments *arguments, const char *name,
                         const char **value);

/* Reads a whole number within the bounds. *count keeps its value if the option is absent. */
agdmm_status cli_count(const struct cli_arguments *arguments, const char *name, uint64_t least,
                       uint64_t most, uint64_t *count);

#endif
