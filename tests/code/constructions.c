/* Every construction keeps its guarantee, on every family of curves. */
#include <stdlib.h>

#include "base/sizes.h"
#include "trial.h"

TestSuite(constructions, .timeout = SUITE_SECONDS);

static const struct code_request constructions[] = {
    {.scheme = "polynomial", .construction = "trivial"},
    {.scheme = "polynomial", .construction = "apery"},
    {.scheme = "polynomial", .construction = "recursive"},
    {.scheme = "polynomial", .construction = "optimal"},
    {.scheme = "polynomial", .construction = "tight"},
    {.scheme = "matdot", .construction = "trivial"},
    {.scheme = "matdot", .construction = "optimal"},
    {.scheme = "matdot", .construction = "systematic"},
    {.scheme = "polydot", .construction = "apery"},
};

static const struct {
    uint32_t order;
    const char *name;
} curves[] = {
    {17, "rational"},    {32, "rational"}, {9, "hermitian"},     {16, "hermitian"},
    {25, "hermitian:3"}, {19, "elliptic"}, {16, "elliptic"},     {27, "norm-trace"},
    {16, "tower:2"},     {9, "tower:3"},   {23, "y^2=x^5+3x+1"}, {2147483647, "rational"},
};

/* The split as far as the construction's scheme allows it. */
static struct code_request request_for(size_t construction, const char *curve, struct split split)
{
    struct code_request request = constructions[construction];

    request.curve = curve;
    request.split = split;
    if (strcmp(request.scheme, "polynomial") == 0)
        request.split.p = 1;
    if (strcmp(request.scheme, "matdot") == 0)
        request.split.m = request.split.n = 1;
    return request;
}

/* With at most `most` shares; NULL if the curve is too short. */
static struct code *code_if_possible(uint32_t order, struct code_request request, uint32_t most)
{
    const struct field *field = test_field(order);
    struct code *code;

    if (code_outline(field, &request, &code) == AGDMM_OK) {
        code->shares = (uint32_t)size_max(size_min(code->shares, most), code->threshold);
        assert_ok(code_complete(code));
    } else {
        cr_assert(strstr(error_message(), "places"), "%s", error_message());
    }
    field_release(field);
    return code;
}

/*
 * The worst subsets: whole fibres of f, the function of least positive pole order. A product of
 * the f - c vanishes on as many places as it has poles.
 */
static void decode_from_fibres(struct trial *trial)
{
    const struct code *code = trial->code;
    const uint32_t pole_order = code->geometry->semigroup->multiplicity;
    uint32_t values[CODE_MAX_SHARES], order[CODE_MAX_SHARES], count = 0;
    bool taken[CODE_MAX_SHARES] = {false};

    assert_ok(curve_values(code->geometry, &pole_order, 1, code->shares, values));
    const uint32_t start = random_below(&trial->random, code->shares);
    for (uint32_t step = 0; step < code->shares; step++) {
        const uint32_t fibre = values[(start + step) % code->shares];
        for (uint32_t share = 0; share < code->shares; share++) {
            if (!taken[share] && values[code->share_places[share]] == fibre) {
                taken[share] = true;
                order[count++] = share;
            }
        }
    }
    trial_decode(trial, order, code->threshold);
}

static void check_guarantee(const struct code *code, uint64_t seed)
{
    struct trial trial = trial_new(code, full_shape(code), seed);

    trial_random_subsets(&trial, test_rounds(4));
    for (unsigned round = 0; round < test_rounds(3); round++)
        decode_from_fibres(&trial);
    trial_free(&trial);
}

Test(constructions, each_on_each_family)
{
    static const struct split splits[] = {{2, 2, 1}, {1, 3, 2}, {2, 2, 2}, {3, 1, 2}, {1, 1, 1}};

    for (size_t curve = 0; curve < COUNT_OF(curves); curve++) {
        for (size_t construction = 0; construction < COUNT_OF(constructions); construction++) {
            unsigned built = 0;
            for (size_t split = 0; split < COUNT_OF(splits); split++) {
                struct code *code = code_if_possible(
                    curves[curve].order,
                    request_for(construction, curves[curve].name, splits[split]), 64);
                if (code)
                    check_guarantee(code, split);
                built += code && split_products(code->split) > 1;
                code_free(code);
            }
            cr_assert(built > 0, "construction %zu never fits on %s", construction,
                      curves[curve].name);
        }
    }
}

Test(constructions, every_subset_of_small_codes)
{
    static const struct {
        uint32_t order;
        const char *name;
    } small[] = {
        {4, "hermitian"}, {4, "tower:3"}, {7, "rational"}, {5, "elliptic"}, {2, "elliptic"}};
    unsigned built = 0;

    for (size_t curve = 0; curve < COUNT_OF(small); curve++) {
        for (size_t construction = 0; construction < COUNT_OF(constructions); construction++) {
            for (uint32_t parts = 0; parts < 27; parts++) {
                const struct split split = {1 + parts % 3, 1 + parts / 3 % 3, 1 + parts / 9};
                const struct code_request request =
                    request_for(construction, small[curve].name, split);
                if (split_products(request.split) != split_products(split))
                    continue;
                struct code *code = code_if_possible(small[curve].order, request, 24);
                if (!code)
                    continue;
                struct trial trial = trial_new(code, full_shape(code), parts);
                trial_every_subset(&trial);
                trial_free(&trial);
                code_free(code);
                built++;
            }
        }
    }
    cr_assert(built >= 150, "only %u codes", built);
}

Test(constructions, long_codes)
{
    static const struct {
        uint32_t order;
        uint32_t threshold;
        struct code_request request;
    } cases[] = {
        {16, 28, {"polynomial", "hermitian", "apery", {4, 1, 4}, .shares = 40}},
        {16, 55, {"polynomial", "hermitian", "tight", {7, 1, 7}, .shares = 64}},
        {16, 100, {"polynomial", "tower:3", "recursive", {4, 1, 4}, .shares = 192}},
        {16, 105, {"matdot", "tower:3", "systematic", {1, 8, 1}, .shares = 192}},
        {25, 111, {"matdot", "hermitian", "optimal", {1, 40, 1}, .shares = 125}},
        {25, 99, {"matdot", "hermitian", "systematic", {1, 40, 1}, .shares = 125}},
        {25, 65, {"polydot", "hermitian", "apery", {3, 3, 3}, .shares = 125}},
        {9, 127, {"matdot", "tower:4", "optimal", {1, 4, 1}, .shares = 162}},
        {251, 131, {"polydot", "rational", "apery", {2, 12, 5}, .shares = 150}},
    };

    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        struct code *code = test_code(cases[index].order, cases[index].request);
        cr_assert_eq(code->threshold, cases[index].threshold, "case %zu: %u", index,
                     code->threshold);
        check_guarantee(code, index);
        code_free(code);
    }
}

Test(constructions, any_shape_and_field)
{
    static const char *const schemes[] = {"uncoded",    "replicated", "product",
                                          "polynomial", "matdot",     "polydot"};
    struct random random = random_seeded(1);
    unsigned built = 0;

    for (unsigned round = 0; round < test_rounds(240); round++) {
        const struct field *field = test_random_field(&random);
        const size_t scheme = round % COUNT_OF(schemes);
        struct code_request request = {.scheme = schemes[scheme],
                                       .split = {1 + random_below(&random, 3),
                                                 1 + random_below(&random, 3),
                                                 1 + random_below(&random, 3)},
                                       .has_tolerate = true,
                                       .tolerate = scheme == 0 ? 0 : random_below(&random, 4)};
        if (scheme == 2 || scheme == 3)
            request.split.p = 1;
        if (scheme == 4)
            request.split.m = request.split.n = 1;

        struct code *code;
        if (code_new(field, &request, &code) == AGDMM_OK) {
            const size_t widest = 3 * matrix_column_unit(field);
            const struct shape shape = {test_random_size(&random, 4),
                                        test_random_size(&random, widest),
                                        test_random_size(&random, widest)};
            cr_assert(code->shares - code->threshold >= request.tolerate);
            struct trial trial = trial_new(code, shape, round);
            trial_random_subsets(&trial, 2);
            trial_free(&trial);
            built++;
        } else {
            cr_assert(scheme >= 3 && strstr(error_message(), "places"), "%s", error_message());
        }
        code_free(code);
        field_release(field);
    }
    cr_assert(built >= test_rounds(200), "only %u codes", built);
}

static uint32_t prefix_of(uint32_t order, struct code_request request)
{
    struct code *code = test_code(order, request);
    uint32_t count;

    assert_ok(code_shortest_prefix(code, &count));
    code_free(code);
    return count;
}

Test(constructions, the_shortest_prefix_is_the_uncoded_work)
{
    for (size_t construction = 0; construction < 5; construction++)
        cr_assert_eq(prefix_of(16, request_for(construction, "hermitian", (struct split){4, 1, 4})),
                     16);
    cr_assert_eq(prefix_of(16, request_for(1, "tower:3", (struct split){4, 1, 4})), 16);
    cr_assert_eq(prefix_of(9, request_for(7, "hermitian", (struct split){1, 8, 1})), 8);
    cr_assert_eq(prefix_of(16, request_for(7, "tower:3", (struct split){1, 32, 1})), 32);
    cr_assert_eq(prefix_of(2, (struct code_request){"product", .split = {3, 1, 4}, .shares = 40}),
                 12);
    cr_assert_eq(prefix_of(3, (struct code_request){"replicated", .split = {3, 2, 2}}), 12);
}

Test(constructions, the_first_systematic_shares_are_uncoded)
{
    struct code *code = test_code(16, request_for(7, "hermitian", (struct split){1, 12, 1}));

    for (size_t share = 0; share < 12; share++) {
        size_t weight = 0;
        for (size_t j = 0; j < 12; j++) {
            cr_assert(code->encode_a[share * 12 + j] <= 1);
            cr_assert_eq(code->encode_a[share * 12 + j], code->encode_b[share * 12 + j]);
            weight += code->encode_a[share * 12 + j];
        }
        cr_assert_eq(weight, 1);
    }
    code_free(code);
}

static uint32_t threshold_of(uint32_t order, struct code_request request)
{
    const struct field *field = test_field(order);
    struct code *outline;
    const uint32_t threshold =
        code_outline(field, &request, &outline) == AGDMM_OK ? outline->threshold : UINT32_MAX;

    code_free(outline);
    field_release(field);
    return threshold;
}

Test(constructions, the_default_has_the_lowest_threshold)
{
    static const struct split splits[] = {{2, 2, 2}, {2, 3, 3}, {3, 4, 3}, {4, 8, 2}, {1, 5, 4}};

    for (size_t curve = 0; curve < COUNT_OF(curves); curve++) {
        for (size_t construction = 0; construction < COUNT_OF(constructions); construction++) {
            for (size_t split = 0; split < COUNT_OF(splits); split++) {
                struct code_request request =
                    request_for(construction, curves[curve].name, splits[split]);
                const uint32_t named = threshold_of(curves[curve].order, request);
                request.construction = NULL;
                cr_assert(threshold_of(curves[curve].order, request) <= named,
                          "%s, construction %zu, split %zu", curves[curve].name, construction,
                          split);
            }
        }
    }
}

Test(constructions, tight_codes_meet_the_bound_of_genus_plus_products)
{
    for (uint32_t m = 3; m <= 7; m++)
        cr_assert_eq(threshold_of(16, request_for(4, "hermitian", (struct split){m, 1, m})),
                     6 + m * m);
    cr_assert_eq(threshold_of(64, request_for(4, "hermitian", (struct split){12, 1, 12})),
                 28 + 144);
}
