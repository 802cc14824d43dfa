/* agdmm-code semigroup */
#include "cli/code/commands.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

static json_t *gaps_of(const struct semigroup *semigroup)
{
    json_t *gaps = json_array();

    for (uint32_t k = 0; gaps && k < semigroup->conductor; k++)
        if (!semigroup_contains(semigroup, k))
            gaps = json_list_add(gaps, json_integer(k));
    return gaps;
}

static json_t *apery_of(const struct semigroup *semigroup, uint32_t e)
{
    uint32_t *apery = memory_array(e, sizeof *apery);

    if (!apery)
        return NULL;
    semigroup_apery(semigroup, e, e, apery);

    json_t *set = json_from_members((struct json_member[]){
        {"element", json_integer(e)},
        {"set", json_from_numbers(apery, e)},
        {0},
    });
    free(apery);
    return set;
}

/* Of the element asked for, or else of the two least generators. */
static json_t *apery_sets_of(const struct semigroup *semigroup, uint32_t asked)
{
    const uint32_t first = semigroup->multiplicity;
    uint32_t second = first;
    json_t *sets = json_list_add(json_array(), apery_of(semigroup, asked != 0 ? asked : first));

    if (asked != 0 || first == 1)
        return sets;
    while (second % first == 0)
        second = semigroup_ceiling(semigroup, second + 1);
    return json_list_add(sets, apery_of(semigroup, second));
}

static json_t *delta_map_of(const struct semigroup *semigroup)
{
    json_t *map = json_array();

    for (uint32_t i = 0; map && i <= semigroup->small_count; i++) {
        const uint32_t s = semigroup->small[i];
        map = json_list_add(map,
                            json_from_numbers((uint32_t[]){s, semigroup_delta(semigroup, s)}, 2));
    }
    return map;
}

static json_t *describe(const struct semigroup *semigroup, uint32_t apery)
{
    const uint32_t delta = semigroup_delta_maximiser(semigroup);
    json_t *details = json_from_members((struct json_member[]){
        {"n", json_integer(semigroup->small_count)},
        {"multiplicity", json_integer(semigroup->multiplicity)},
        {"symmetric", json_boolean(semigroup_is_symmetric(semigroup))},
        {"sparse", json_boolean(semigroup_is_sparse(semigroup))},
        {"elements", json_from_numbers(semigroup->small, semigroup->small_count + 1)},
        {"gaps", gaps_of(semigroup)},
        {"apery", apery_sets_of(semigroup, apery)},
        {"delta_map", delta_map_of(semigroup)},
        {"delta", json_integer(delta)},
        {"delta_maximum", json_integer(semigroup_delta(semigroup, delta))},
        {0},
    });

    return json_merged(code_json_invariants(semigroup), details);
}

static void print_text(const json_t *document)
{
    const json_t *sets = json_object_get(document, "apery");

    code_print_members(document,
                       (const char *[]){"curve", "equation", "places", "note", "generators", "gaps",
                                        "genus", "conductor", NULL});
    code_print_value("elements to c", json_object_get(document, "elements"));
    code_print_value("n(S)", json_object_get(document, "n"));
    code_print_members(document, (const char *[]){"multiplicity", "symmetric", "sparse", NULL});
    for (size_t i = 0; i < json_array_size(sets); i++) {
        const json_t *set = json_array_get(sets, i);
        char label[32];

        snprintf(label, sizeof label, "Ap(S, %lld)",
                 (long long)json_integer_value(json_object_get(set, "element")));
        code_print_value(label, json_object_get(set, "set"));
    }
    code_print_value("s:Delta(s)", json_object_get(document, "delta_map"));
    code_print_value("delta", json_object_get(document, "delta"));
    code_print_value("Delta(delta)", json_object_get(document, "delta_maximum"));
}

/* `curve` may be NULL. */
static agdmm_status show(const struct cli_arguments *arguments, const struct curve *curve,
                         const struct semigroup *semigroup)
{
    uint64_t apery = 0;

    TRY(cli_count(arguments, "apery", 1, SEMIGROUP_MAX_GENERATOR, &apery));
    if (!semigroup_contains(semigroup, (uint32_t)apery))
        return FAIL(AGDMM_BAD_INPUT, "--apery: %u is a gap; the next element is %u",
                    (uint32_t)apery, semigroup_ceiling(semigroup, (uint32_t)apery));

    json_t *origin =
        curve ? json_merged(code_json_field(curve->field), code_json_curve(curve)) : json_object();
    return code_print(arguments, json_merged(origin, describe(semigroup, (uint32_t)apery)),
                      print_text);
}

static agdmm_status show_generated(const struct cli_arguments *arguments)
{
    struct semigroup *semigroup;

    TRY(code_exclude(arguments, "generators", (const char *[]){"field", "modulus", "curve", NULL}));
    TRY(semigroup_parse(arguments->operands[0], &semigroup));

    const agdmm_status status = show(arguments, NULL, semigroup);
    semigroup_free(semigroup);
    return status;
}

static agdmm_status run(const struct cli_arguments *arguments)
{
    const struct field *field;
    struct curve *curve;

    if (arguments->operand_count > 0)
        return show_generated(arguments);
    if (!cli_has(arguments, "curve"))
        return FAIL(AGDMM_BAD_INPUT,
                    "semigroup needs generators such as 4,5, or --field and --curve");
    TRY(code_field_from_arguments(arguments, &field));

    agdmm_status status = curve_new(field, cli_value(arguments, "curve"), &curve);
    if (status == AGDMM_OK)
        status = show(arguments, curve, curve->semigroup);
    curve_free(curve);
    field_release(field);
    return status;
}

static const struct cli_option options[] = {
    {"apery", 0, "E", "show the Apery set of this element"},
    {0},
};

const struct cli_command code_semigroup_command = {
    .name = "semigroup",
    .operands = "[GENERATORS]",
    .most_operands = 1,
    .summary = "Describe a numerical semigroup, given generators such as 4,5 or a curve",
    .options = {code_curve_options, options, cli_json_option},
    .run = run,
};
