/* agdmm-code curves */
#include "cli/code/commands.h"

#include <stdio.h>
#include <stdlib.h>

static void print_text(const json_t *curves)
{
    printf("%-16s %10s %6s %9s  %s\n", "curve", "places", "genus", "conductor", "equation");
    for (size_t i = 0; i < json_array_size(curves); i++) {
        const char *name;
        const char *equation;
        const char *note = NULL;
        json_int_t places;
        int genus;
        int conductor;

        json_unpack(json_array_get(curves, i), "{s:s, s:s, s?s, s:I, s:i, s:i}", "curve", &name,
                    "equation", &equation, "note", &note, "places", &places, "genus", &genus,
                    "conductor", &conductor);
        printf("%-16s %10lld %6d %9d  %s\n", name, (long long)places, genus, conductor, equation);
        if (note)
            printf("%16s (%s)\n", "", note);
    }
}

static agdmm_status add_curve(const struct field *field, const char *name, json_t **curves)
{
    struct curve *curve;

    TRY(curve_new(field, name, &curve));
    *curves = json_list_add(
        *curves, json_merged(code_json_curve(curve), code_json_invariants(curve->semigroup)));
    curve_free(curve);
    return AGDMM_OK;
}

static agdmm_status add_catalogue(const struct field *field, json_t **curves)
{
    struct curve_entry *entries;
    size_t count;
    agdmm_status status = AGDMM_OK;

    TRY(curve_catalogue(field, &entries, &count));
    for (size_t i = 0; status == AGDMM_OK && i < count; i++)
        status = add_curve(field, entries[i].name, curves);
    free(entries);

    /* The catalogue has no formula for this one. */
    if (status == AGDMM_OK && field->order > FIELD_MAX_EXTENSION_ORDER)
        status = add_curve(field, "elliptic", curves);
    return status;
}

static agdmm_status run(const struct cli_arguments *arguments)
{
    const char *name = cli_value(arguments, "curve");
    const struct field *field;

    TRY(code_field_from_arguments(arguments, &field));

    json_t *curves = json_array();
    agdmm_status status = name ? add_curve(field, name, &curves) : add_catalogue(field, &curves);
    if (status == AGDMM_OK)
        status = code_print(arguments, curves, print_text);
    else
        json_decref(curves);
    field_release(field);
    return status;
}

const struct cli_command code_curves_command = {
    .name = "curves",
    .summary = "List the curves of a field with their places and genus, or check one",
    .options = {code_curve_options, cli_json_option},
    .run = run,
};
