#include "cli/mistakes.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/sizes.h"
#include "cli/print.h"
#include "field/field.h"

#define TWO_FACTORS "a product has two factors, so multiply a longer one in steps"
#define SAFE_IN_A_SHELL "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:@%"

/* Whether two different texts are one value of an option. */
typedef bool value_comparison(const struct cli_arguments *arguments, const char *first,
                              const char *second);

static bool same_file(const struct cli_arguments *arguments, const char *first, const char *second)
{
    struct stat a;
    struct stat b;

    (void)arguments;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static bool fields_agree(const char *order_a, const char *modulus_a, const char *order_b,
                         const char *modulus_b)
{
    const struct field *a = NULL;
    const struct field *b = NULL;
    const bool agree = field_parse(order_a, modulus_a, &a) == AGDMM_OK &&
                       field_parse(order_b, modulus_b, &b) == AGDMM_OK && field_equal(a, b);

    field_release(a);
    field_release(b);
    return agree;
}

static bool same_order(const struct cli_arguments *arguments, const char *first, const char *second)
{
    (void)arguments;
    return fields_agree(first, NULL, second, NULL);
}

static bool same_modulus(const struct cli_arguments *arguments, const char *first,
                         const char *second)
{
    const char *order = cli_value(arguments, "field");

    return order && fields_agree(order, first, order, second);
}

/* The options that say which matrices are read, and how their entries are to be understood. */
static const struct single_option {
    const char *name;
    value_comparison *same; /* NULL if a value has only one spelling */
    const char *reason;
    bool is_factor;
} single_options[] = {
    {"a", same_file, TWO_FACTORS, true},
    {"b", same_file, TWO_FACTORS, true},
    {"c", same_file, "one product is checked at a time", false},
    {"field", same_order, "all the matrices are over one field", false},
    {"modulus", same_modulus, "all the matrices are over one field", false},
    {"from", NULL, "a file has one format", false},
};

static agdmm_status check_single(const struct cli_arguments *arguments,
                                 const struct single_option *single)
{
    const struct phrase flag = cli_spelling(single->name);
    const char *last = cli_value(arguments, single->name);
    size_t count = 0;

    for (size_t i = 0; i < arguments->setting_count; i++) {
        const char *value = arguments->settings[i].value;
        if (strcmp(arguments->settings[i].option->name, single->name) != 0)
            continue;

        count++;
        if (strcmp(value, last) != 0 && !(single->same && single->same(arguments, value, last)))
            return FAIL(AGDMM_BAD_INPUT, "%s is given as both \"%s\" and \"%s\"; give it once: %s",
                        flag.text, value, last, single->reason);
    }
    if (count > 1 && single->is_factor)
        print_message("%s %s is given %zu times, and counts once: %s", flag.text, last, count,
                      single->reason);
    return AGDMM_OK;
}

agdmm_status cli_check_repeats(const struct cli_arguments *arguments)
{
    for (size_t i = 0; i < COUNT_OF(single_options); i++)
        TRY(check_single(arguments, &single_options[i]));
    return AGDMM_OK;
}

/* Quoted if need be, so that the command can be pasted into a shell. */
static void write_word(FILE *line, const char *word)
{
    if (*word && !word[strspn(word, SAFE_IN_A_SHELL)]) {
        fprintf(line, " %s", word);
        return;
    }
    fputs(" '", line);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\''", line);
        else
            fputc(*word, line);
    }
    fputc('\'', line);
}

static void write_setting(FILE *line, const struct cli_option *option, const char *value)
{
    if (option->letter)
        fprintf(line, " -%c", option->letter);
    else
        write_word(line, cli_spelling(option->name).text);
    if (option->value)
        write_word(line, value);
}

/* Gives the operands to the usual options that are missing. False unless they pair off exactly. */
static bool write_options(FILE *line, const struct cli_command *command,
                          const struct cli_arguments *arguments)
{
    size_t used = 0;

    for (size_t i = 0; i < CLI_MAX_USUAL_OPTIONS && command->usual_options[i]; i++) {
        const char *name = command->usual_options[i];
        if (cli_has(arguments, name))
            continue;
        if (used == arguments->operand_count)
            return false;
        write_setting(line, cli_option_named(command, name), arguments->operands[used++]);
    }
    for (size_t i = 0; i < arguments->setting_count; i++)
        write_setting(line, arguments->settings[i].option, arguments->settings[i].value);
    return used == arguments->operand_count;
}

agdmm_status cli_refuse_operands(const struct cli_program *program,
                                 const struct cli_command *command,
                                 const struct cli_arguments *arguments)
{
    const char *surplus = arguments->operands[command->most_operands];
    char options[ERROR_MESSAGE_SIZE / 2] = "";
    FILE *line = fmemopen(options, sizeof options - 1, "w");
    const bool paired = line && write_options(line, command, arguments);
    const bool complete = line && fclose(line) == 0 && strlen(options) < sizeof options - 2;

    if (paired && complete)
        return FAIL(AGDMM_BAD_INPUT, "unexpected argument \"%s\"; files go after options: %s %s%s",
                    surplus, program->name, command->name, options);
    return FAIL(AGDMM_BAD_INPUT, "unexpected argument \"%s\"; see --help", surplus);
}
