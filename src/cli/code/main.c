/* agdmm-code: the mathematics behind the codes, without running a job. */
#include "cli/code/commands.h"

const struct cli_option code_curve_options[] = {
    {"field", 0, "Q", "the field: 16, 2^4 or GF(16)"},
    {"modulus", 0, "M", "its modulus, as 0x13 or x^4+x+1; Conway's by default"},
    {"curve", 0, "CURVE", "a name such as hermitian or tower:3, or an equation"},
    {0},
};

agdmm_status code_field_from_arguments(const struct cli_arguments *arguments,
                                       const struct field **field)
{
    const char *order;

    TRY(cli_require(arguments, "field", &order));
    return field_parse(order, cli_value(arguments, "modulus"), field);
}

agdmm_status code_exclude(const struct cli_arguments *arguments, const char *thing,
                          const char *const *others)
{
    for (; *others; others++)
        if (cli_has(arguments, *others))
            return FAIL(AGDMM_BAD_INPUT, "--%s does not go with %s; give one or the other", *others,
                        thing);
    return AGDMM_OK;
}

int main(int argc, char **argv)
{
    const struct cli_command *const commands[] = {&code_semigroup_command, &code_curves_command,
                                                  &code_design_command, NULL};
    const struct cli_program program = {
        .name = "agdmm-code",
        .summary = "Explore semigroups, curves and codes for distributed matrix products",
        .commands = commands,
    };
    return cli_main(&program, argc, argv);
}
