#include "cli/command.h"

#include <ctype.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "base/memory.h"
#include "cli/mistakes.h"
#include "cli/print.h"

enum {
    HELP_COLUMN = 28
};

const struct cli_option cli_json_option[] = {
    {"json", 0, NULL, "print the result as one JSON document"},
    {0},
};

static const char *dashes(const char *name)
{
    return name[1] ? "--" : "-";
}

struct phrase cli_spelling(const char *name)
{
    struct phrase phrase;

    snprintf(phrase.text, sizeof phrase.text, "%s%s", dashes(name), name);
    return phrase;
}

/* The command's options across its tables, by position; NULL past the last. */
static const struct cli_option *option_at(const struct cli_command *command, size_t position)
{
    for (size_t table = 0; table < CLI_MAX_OPTION_TABLES && command->options[table]; table++)
        for (const struct cli_option *option = command->options[table]; option->name; option++)
            if (position-- == 0)
                return option;
    return NULL;
}

const struct cli_option *cli_option_named(const struct cli_command *command, const char *name)
{
    const struct cli_option *option;

    for (size_t i = 0; (option = option_at(command, i)); i++)
        if (strcmp(option->name, name) == 0)
            break;
    return option;
}

static void print_option(const struct cli_option *option)
{
    int width = option->letter ? printf("  -%c, ", option->letter) : printf("  ");

    width += printf("%s %s", cli_spelling(option->name).text, option->value ? option->value : "");
    printf("%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", option->help);
}

static void print_command_help(const struct cli_program *program, const struct cli_command *command)
{
    const struct cli_option *option;

    printf("Usage: %s", program->name);
    if (command->name)
        printf(" %s", command->name);
    if (command->operands)
        printf(" %s", command->operands);
    printf(" [options]\n%c%s.\n\n", toupper(command->summary[0]), command->summary + 1);

    for (size_t i = 0; (option = option_at(command, i)); i++)
        print_option(option);
    print_option(&(struct cli_option){"help", 'h', NULL, "show this help"});
    print_option(&(struct cli_option){"version", 0, NULL, "show the version"});
    printf("\nSee %s(1).\n", program->name);
}

static void print_program_help(const struct cli_program *program)
{
    printf("Usage: %s COMMAND [options]\n%s\n\nCommands:\n", program->name, program->summary);
    for (const struct cli_command *const *command = program->commands; *command; command++)
        printf("  %-12s%s\n", (*command)->name, (*command)->summary);
    printf("\n\"%s COMMAND --help\" lists a command's options. See also %s(1).\n", program->name,
           program->name);
}

static agdmm_status find_command(const struct cli_program *program, const char *name,
                                 const struct cli_command **found)
{
    struct suggestion suggestion = {.word = name};

    for (const struct cli_command *const *command = program->commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0) {
            *found = *command;
            return AGDMM_OK;
        }
        suggestion_consider(&suggestion, (*command)->name);
    }
    return FAIL(AGDMM_BAD_INPUT, "unknown command \"%s\" (--help lists them)%s", name,
                suggestion_phrase(&suggestion, "").text);
}

/* `word` is "--name", "--name=value" or "-n". */
static agdmm_status find_option(const struct cli_command *command, const char *word,
                                const struct cli_option **found)
{
    char name[48];
    const char *start = word + (word[1] == '-' ? 2 : 1);
    struct suggestion suggestion = {.word = name};

    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    for (size_t i = 0; (*found = option_at(command, i)); i++) {
        if (strcmp((*found)->name, name) == 0 || (strlen(name) == 1 && (*found)->letter == name[0]))
            return AGDMM_OK;
        suggestion_consider(&suggestion, (*found)->name);
    }
    return FAIL(
        AGDMM_BAD_INPUT, "unknown option %.*s (--help lists them)%s", (int)strcspn(word, "="), word,
        suggestion_phrase(&suggestion, suggestion.best ? dashes(suggestion.best) : "").text);
}

/* Reads the option at **words, and leaves *words at the last word that belongs to it. */
static agdmm_status parse_setting(const struct cli_command *command, char ***words,
                                  struct cli_setting *setting)
{
    const char *equals = strchr(**words, '=');

    TRY(find_option(command, **words, &setting->option));
    const struct cli_option *option = setting->option;
    if (!option->value && equals)
        return FAIL(AGDMM_BAD_INPUT, "%s takes no value", cli_spelling(option->name).text);
    if (option->value && !equals && !(*words)[1])
        return FAIL(AGDMM_BAD_INPUT, "%s needs a value: %s %s", **words, **words, option->value);

    setting->value = !option->value ? "true" : equals ? equals + 1 : *++*words;
    return AGDMM_OK;
}

static agdmm_status parse(const struct cli_program *program, const struct cli_command *command,
                          char **words, struct cli_arguments *arguments)
{
    bool options_ended = false;

    for (; *words; words++) {
        if (options_ended || (*words)[0] != '-' || (*words)[1] == '\0')
            arguments->operands[arguments->operand_count++] = *words;
        else if (strcmp(*words, "--") == 0)
            options_ended = true;
        else
            TRY(parse_setting(command, &words, &arguments->settings[arguments->setting_count++]));
    }
    if (arguments->operand_count < command->least_operands)
        return FAIL(AGDMM_BAD_INPUT, "%s needs %s; see --help", command->name, command->operands);
    if (arguments->operand_count > command->most_operands)
        return cli_refuse_operands(program, command, arguments);
    return cli_check_repeats(arguments);
}

static agdmm_status run(const struct cli_program *program, const struct cli_command *command,
                        char **words, size_t word_count)
{
    struct cli_arguments arguments = {
        .settings = memory_array(word_count, sizeof *arguments.settings),
        .operands = memory_array(word_count, sizeof *arguments.operands),
    };
    agdmm_status status = AGDMM_NO_MEMORY;

    if (arguments.settings && arguments.operands)
        status = parse(program, command, words, &arguments);
    if (status == AGDMM_OK)
        status = command->run(&arguments);
    free(arguments.settings);
    free(arguments.operands);
    return status;
}

static bool mentions(char *const *words, const char *flag)
{
    for (; *words && strcmp(*words, "--") != 0; words++)
        if (strcmp(*words, flag) == 0)
            return true;
    return false;
}

static agdmm_status dispatch(const struct cli_program *program, char **words, size_t word_count)
{
    const struct cli_command *command = program->commands[0];
    const bool wants_help = mentions(words, "--help") || mentions(words, "-h");

    if (mentions(words, "--version")) {
        printf("%s %s\n", program->name, AGDMM_RELEASE);
        return AGDMM_OK;
    }
    if (command->name) {
        if (!*words)
            return FAIL(AGDMM_BAD_INPUT, "a command is needed; \"%s --help\" lists them",
                        program->name);
        if ((wants_help && **words == '-') || strcmp(*words, "help") == 0) {
            print_program_help(program);
            return AGDMM_OK;
        }
        TRY(find_command(program, *words++, &command));
    }
    if (wants_help) {
        print_command_help(program, command);
        return AGDMM_OK;
    }
    return run(program, command, words, word_count);
}

/*
 * The C library reserves 64 MiB of addresses for the heap of each thread. Under a limit on them,
 * that can leave none for another of ZeroMQ's threads, which then aborts the process.
 */
static void share_one_heap_if_addresses_are_limited(void)
{
#ifdef M_ARENA_MAX
    struct rlimit limit;

    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        mallopt(M_ARENA_MAX, 1);
#endif
}

int cli_main(const struct cli_program *program, int argc, char **argv)
{
    /* A closed pipe and a limit on file size become errors with a message. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* OpenBLAS reads this when it is loaded; the products bring their own threads. */
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    share_one_heap_if_addresses_are_limited();
    print_start(program->name);

    agdmm_status status = dispatch(program, argv + (argc > 0), (size_t)argc);
    if (status == AGDMM_OK)
        status = print_flush();
    if (status == AGDMM_OK)
        return 0;
    print_message("%s", error_message());
    return status == AGDMM_BAD_INPUT ? 2 : 1;
}

const char *cli_value(const struct cli_arguments *arguments, const char *name)
{
    for (size_t i = arguments->setting_count; i-- > 0;)
        if (strcmp(arguments->settings[i].option->name, name) == 0)
            return arguments->settings[i].value;
    return NULL;
}

bool cli_has(const struct cli_arguments *arguments, const char *name)
{
    return cli_value(arguments, name) != NULL;
}

agdmm_status cli_require(const struct cli_arguments *arguments, const char *name,
                         const char **value)
{
    *value = cli_value(arguments, name);
    if (!*value)
        return FAIL(AGDMM_BAD_INPUT, "%s is needed; see --help", cli_spelling(name).text);
    return AGDMM_OK;
}

agdmm_status cli_count(const struct cli_arguments *arguments, const char *name, uint64_t least,
                       uint64_t most, uint64_t *count)
{
    const char *value = cli_value(arguments, name);

    return value ? text_to_count(cli_spelling(name).text, value, least, most, count) : AGDMM_OK;
}
