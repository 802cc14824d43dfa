/* agdmm-code design: a code on a curve, or the degree sets of a bare semigroup. */
#include "cli/code/commands.h"

#include <stdio.h>
#include <string.h>

#include "code/schemes.h"
#include "semigroup/designs.h"

static void print_table(const char *title, const json_t *rows)
{
    if (rows)
        printf("\n%s\n", title);
    for (size_t share = 0; share < json_array_size(rows); share++) {
        const json_t *row = json_array_get(rows, share);

        printf("%5zu:", share);
        for (size_t i = 0; i < json_array_size(row); i++)
            printf(" %3lld", (long long)json_integer_value(json_array_get(row, i)));
        putchar('\n');
    }
}

static void print_alternatives(const json_t *alternatives)
{
    if (json_array_size(alternatives) > 1)
        printf("\nconstruction   threshold\n");
    for (size_t i = 0; json_array_size(alternatives) > 1 && i < json_array_size(alternatives);
         i++) {
        const json_t *design = json_array_get(alternatives, i);

        code_print_value(json_string_value(json_object_get(design, "construction")),
                         json_object_get(design, "threshold"));
    }
}

static void print_text(const json_t *document)
{
    const json_t *proven = json_object_get(document, "proven");
    const json_t *threshold = json_object_get(document, "threshold");
    int m = 0, p = 0, n = 0;

    json_unpack(json_object_get(document, "split"), "[i, i, i]", &m, &p, &n);
    code_print_members(document, (const char *[]){"field", "modulus", "curve", "equation", "places",
                                                  "note", "generators", "genus", "conductor",
                                                  "scheme", "construction", NULL});
    printf("split          %dx%dx%d\n", m, p, n);
    code_print_members(document,
                       (const char *[]){"degrees_a", "degrees_b", "target", "step", "shares",
                                        "tolerates", "threshold", "lower_bound", NULL});
    if (json_equal(threshold, json_object_get(document, "lower_bound")))
        printf("optimal        proven: it meets the lower bound\n");
    else if (proven)
        printf("optimal        %s\n",
               json_is_true(proven) ? "proven among degree sets" : "not proven");
    print_alternatives(json_object_get(document, "alternatives"));
    print_table("encode_a: a row for each share; block (i, j) is column i P + j",
                json_object_get(document, "encode_a"));
    print_table("encode_b: a row for each share; block (j, k) is column j N + k",
                json_object_get(document, "encode_b"));
}

/* What the semigroup says about a threshold. `degrees` may be empty. */
static json_t *describe_degrees(const struct semigroup *semigroup, struct split split,
                                uint32_t threshold, const struct degrees *degrees,
                                const char *scheme)
{
    const uint32_t bound = degrees_bound(semigroup, split.m, split.p, split.n);
    json_t *document = code_json_invariants(semigroup);

    document = json_with_member(document, "lower_bound", json_integer(bound));
    document =
        json_with_member(document, "proven", json_boolean(threshold == bound || degrees->proven));
    if (degrees->count_a == 0)
        return document;

    document =
        json_with_member(document, "degrees_a", json_from_numbers(degrees->a, degrees->count_a));
    document =
        json_with_member(document, "degrees_b", json_from_numbers(degrees->b, degrees->count_b));
    if (strcmp(scheme, "polynomial") != 0)
        document = json_with_member(document, "target", json_integer(degrees->target));
    if (strcmp(scheme, "polydot") == 0)
        document = json_with_member(document, "step", json_integer(degrees->step));
    return document;
}

static json_t *table_of(const uint32_t *table, size_t rows, size_t columns)
{
    json_t *array = json_array();

    for (size_t row = 0; array && row < rows; row++)
        array = json_list_add(array, json_from_numbers(table + row * columns, columns));
    return array;
}

static json_t *describe_code(const struct code *code)
{
    const struct split split = code->split;
    json_t *document = json_merged(code_json_field(code->field), code_to_json(code));

    document =
        json_with_member(document, "tolerates", json_integer(code->shares - code->threshold));
    if (code->geometry) {
        document = json_merged(document, code_json_curve(code->geometry));
        document =
            json_merged(document, describe_degrees(code->geometry->semigroup, split,
                                                   code->threshold, &code->degrees, code->scheme));
    } else {
        document = json_with_member(document, "places", json_null());
        document = json_with_member(document, "genus", json_null());
        document = json_with_member(document, "conductor", json_null());
    }
    if (!code->encode_a)
        return document;

    document = json_with_member(document, "encode_a",
                                table_of(code->encode_a, code->shares, (size_t)split.m * split.p));
    return json_with_member(document, "encode_b",
                            table_of(code->encode_b, code->shares, (size_t)split.p * split.n));
}

/*
 * Adds a cure to the error, if a scheme without a curve gives the code that was asked for. A small
 * field has no long curves, and a smaller split, the usual cure, is then of little use.
 */
static void suggest_scheme_without_curve(const struct field *field, struct code_request request)
{
    char refusal[ERROR_MESSAGE_SIZE];
    struct code *code;

    if (request.curve || request.construction || strstr(error_message(), "--scheme"))
        return;
    snprintf(refusal, sizeof refusal, "%s", error_message());

    request.scheme = request.split.p == 1 ? "product" : "replicated";
    if (code_outline(field, &request, &code) != AGDMM_OK) {
        error_set("%s", refusal);
        return;
    }
    code_free(code);
    error_set("%s; or keep the split with --scheme %s, which needs no curve", refusal,
              request.scheme);
}

static agdmm_status design_over_field(const struct cli_arguments *arguments,
                                      const struct code_request *request)
{
    const struct field *field;
    struct code *code;

    TRY(code_request_check(request));
    TRY(code_field_from_arguments(arguments, &field));

    agdmm_status status = cli_has(arguments, "matrices") ? code_new(field, request, &code)
                                                         : code_outline(field, request, &code);
    if (status == AGDMM_OK) {
        status = code_print(arguments, describe_code(code), print_text);
        code_free(code);
    } else if (status == AGDMM_BAD_INPUT) {
        suggest_scheme_without_curve(field, *request);
    }
    field_release(field);
    return status;
}

static json_t *describe_alternatives(const struct designs *designs)
{
    json_t *list = json_array();

    for (size_t i = 0; i < designs->count; i++) {
        const struct design *design = &designs->items[i];
        json_t *item = json_from_members((struct json_member[]){
            {"construction", json_from_text(design->construction)},
            {"threshold", json_integer(design->degrees.threshold)},
            {0},
        });
        list = json_list_add(list, item);
    }
    return list;
}

static json_t *describe_designs(const struct semigroup *semigroup,
                                const struct code_request *request, const struct designs *designs)
{
    const struct design *best = designs->best;
    const struct split split = request->split;
    json_t *document = json_from_members((struct json_member[]){
        {"scheme", json_from_text(request->scheme)},
        {"construction", json_from_text(best->construction)},
        {"split", json_from_numbers((uint32_t[]){split.m, split.p, split.n}, 3)},
        {"threshold", json_integer(best->degrees.threshold)},
        {"places", json_null()},
        {"alternatives", describe_alternatives(designs)},
        {0},
    });

    return json_merged(document, describe_degrees(semigroup, split, best->degrees.threshold,
                                                  &best->degrees, request->scheme));
}

static agdmm_status design_on_semigroup(const struct cli_arguments *arguments,
                                        const struct code_request *request)
{
    const struct split split = request->split;
    struct semigroup *semigroup;
    struct designs designs;

    TRY(code_exclude(
        arguments, "--semigroup",
        (const char *[]){"field", "modulus", "curve", "shares", "tolerate", "matrices", NULL}));
    TRY(code_request_check(request));
    TRY(semigroup_parse(cli_value(arguments, "semigroup"), &semigroup));

    agdmm_status status = designs_new(semigroup, request->scheme, request->construction, split.m,
                                      split.p, split.n, &designs);
    if (status == AGDMM_OK)
        status = code_print(arguments, describe_designs(semigroup, request, &designs), print_text);
    designs_free(&designs);
    semigroup_free(semigroup);
    return status;
}

/* The simplest scheme on a curve that suits the rest. If none does, the request's check says why.
 */
static const char *implied_scheme(const struct code_request *request)
{
    for (size_t id = SCHEME_POLYNOMIAL; id < SCHEME_COUNT; id++)
        if (scheme_suits(&schemes[id], request))
            return schemes[id].name;
    return NULL;
}

static agdmm_status run(const struct cli_arguments *arguments)
{
    struct code_request request = {
        .scheme = cli_value(arguments, "scheme"),
        .curve = cli_value(arguments, "curve"),
        .construction = cli_value(arguments, "construction"),
        .has_tolerate = cli_has(arguments, "tolerate"),
    };
    const char *split;
    uint64_t shares = 0;
    uint64_t tolerate = 0;

    TRY(cli_require(arguments, "split", &split));
    TRY(split_parse(split, &request.split));
    TRY(cli_count(arguments, "shares", 1, CODE_MAX_SHARES, &shares));
    TRY(cli_count(arguments, "tolerate", 0, CODE_MAX_SHARES - 1, &tolerate));
    request.shares = (uint32_t)shares;
    request.tolerate = (uint32_t)tolerate;
    if (!request.scheme)
        request.scheme = implied_scheme(&request);

    if (cli_has(arguments, "semigroup"))
        return design_on_semigroup(arguments, &request);
    if (!cli_has(arguments, "field"))
        return FAIL(AGDMM_BAD_INPUT,
                    "design needs --field, or --semigroup with generators such as 4,5");
    return design_over_field(arguments, &request);
}

static const struct cli_option options[] = {
    {"semigroup", 0, "LIST", "work on the semigroup with these generators, with no field"},
    {"split", 0, "MxPxN", "cut A into M x P blocks and B into P x N"},
    {"scheme", 0, "NAME", "polynomial, matdot, polydot, product, uncoded or replicated"},
    {"construction", 0, "NAME", "by default the one with the lowest threshold"},
    {"shares", 0, "N", "the code's length; every place by default"},
    {"tolerate", 0, "S", "or, instead, the lost shares that it must survive"},
    {"matrices", 0, NULL, "also print the coefficients of every share"},
    {0},
};

const struct cli_command code_design_command = {
    .name = "design",
    .summary = "Work out a code: its degree sets, its threshold and the lower bound",
    .options = {code_curve_options, options, cli_json_option},
    .run = run,
};
