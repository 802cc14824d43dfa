#include <stdlib.h>

#include "base/sizes.h"
#include "checks.h"
#include "curve/elliptic.h"

TestSuite(families, .timeout = SUITE_SECONDS);

static void check_entry(uint32_t q, const struct curve_entry *entry)
{
    struct curve *curve = test_curve(q, entry->name);
    uint64_t counted = curve->places;

    cr_assert_str_eq(curve->name, entry->name);
    cr_assert_eq(curve->semigroup->genus, entry->genus, "%s over GF(%u)", entry->name, q);
    cr_assert_null(curve->note);
    if (curve->plane)
        assert_ok(plane_count(curve->plane, UINT64_MAX, &counted));
    cr_assert_eq(counted, entry->places, "%s over GF(%u)", entry->name, q);
    if (curve->plane && entry->genus < 500)
        check_functions(curve, (uint32_t)size_min(entry->places, 130));
    curve_free(curve);
}

Test(families, the_catalogue_tells_the_truth_about_every_curve)
{
    const uint32_t orders[] = {2, 3, 4, 5, 8, 9, 16, 25, 27, 32, 49, 64, 81, 125, 251, 256};

    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        const struct field *field;
        struct curve_entry *entries;
        size_t count;

        assert_ok(field_new(orders[i], NULL, &field));
        assert_ok(curve_catalogue(field, &entries, &count));
        cr_assert(count >= 2 && strcmp(entries[0].name, "rational") == 0);
        for (size_t j = 0; j < count; j++) {
            cr_assert(j == 0 || entries[j - 1].genus <= entries[j].genus);
            check_entry(orders[i], &entries[j]);
        }
        free(entries);
        field_release(field);
    }
}

Test(families, equations_are_those_of_the_literature)
{
    const struct {
        uint32_t q;
        const char *name;
        const char *equation;
        uint64_t places;
    } cases[] = {
        {7, "rational", "y=x", 7},
        {16, "hermitian", "y^4+y=x^5", 64},
        {25, "hermitian:3", "y^5+y=x^3", 65},
        {8, "norm-trace", "y^4+y^2+y=x^7", 32},
        {16, "norm-trace", "y^8+y^4+y^2+y=x^15", 128},
        {16, "norm-trace:2", "y^4+y=x^5", 64},
        {64, "norm-trace", "y^16+y^4+y=x^21", 1024},
        {65536, "hermitian", "y^256+y=x^257", 1 << 24},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct curve *curve = test_curve(cases[i].q, cases[i].name);

        cr_assert_str_eq(curve->equation, cases[i].equation);
        cr_assert_eq(curve->places, cases[i].places);
        curve_free(curve);
    }
}

Test(families, large_fields_give_a_few_places)
{
    const struct {
        uint32_t q;
        const char *name;
    } cases[] = {
        {2147483647, "rational"}, {2147483647, "elliptic"}, {2147483647, "y^3+xy=x^4+5"},
        {65536, "hermitian"},     {65536, "elliptic"},      {59049, "hermitian:4"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct curve *curve = test_curve(cases[i].q, cases[i].name);

        check_functions(curve, 24);
        curve_free(curve);
    }
}

Test(families, elliptic_curves_have_the_most_points_known)
{
    /* N_q(1), with infinity. GF(128) is the first field that misses Serre's bound. */
    const uint32_t most[][2] = {{2, 5},       {3, 7},      {4, 9},   {5, 10},   {7, 13},
                                {8, 14},      {9, 16},     {11, 18}, {13, 21},  {16, 25},
                                {27, 38},     {32, 44},    {64, 81}, {81, 100}, {128, 150},
                                {2048, 2138}, {2187, 2280}};

    for (size_t i = 0; i < COUNT_OF(most); i++) {
        struct curve *curve = test_curve(most[i][0], "elliptic");
        struct curve *again = test_curve(most[i][0], curve->equation);

        cr_assert_eq(curve->places + 1, most[i][1], "GF(%u)", most[i][0]);
        cr_assert_eq(again->places, curve->places);
        curve_free(again);
        curve_free(curve);
    }
}

Test(families, the_elliptic_search_succeeds_in_every_small_field)
{
    for (uint32_t q = 2; q <= test_rounds(400); q++) {
        const struct field *field;
        struct curve *curve;

        if (field_new(q, NULL, &field) != AGDMM_OK)
            continue;
        assert_ok(curve_new(field, "elliptic", &curve));
        assert_ok(plane_check_nonsingular(curve->plane));
        curve_free(curve);
        field_release(field);
    }
}

Test(families, over_a_large_prime_the_elliptic_count_is_exact_and_not_called_best)
{
    struct curve *curve = test_curve(65537, "elliptic");
    uint64_t counted;

    assert_ok(plane_count(curve->plane, UINT64_MAX, &counted));
    cr_assert_eq(curve->places, counted);
    cr_assert(counted > 65537 + 256 && counted < 65537 + 512);
    cr_assert_not_null(curve->note);
    curve_free(curve);
}

Test(families, names_that_do_not_fit_are_refused)
{
    assert_refused(8, "hermitian", "square order");
    assert_refused(7, "tower:2", "square order");
    assert_refused(16, "hermitian:3", "E must divide 5");
    assert_refused(16, "hermitian:0", "E");
    assert_refused(16, "hermitean", "did you mean \"hermitian\"");
    assert_refused(16, "", "no such curve");
    assert_refused(16, "tower", "as in tower:2");
    assert_refused(16, "tower:40", "limit of 65536");
    assert_refused(16, "rational:2", "no parameter");
    assert_refused(7, "norm-trace", "extension field");
    assert_refused(16, "norm-trace:3", "E must divide 4");
    assert_refused(65536, "norm-trace:16", "limit of 65536");
}

Test(families, gaps_and_missing_places_have_no_values)
{
    struct curve *curve = test_curve(4, "hermitian");
    uint32_t values[9];

    assert_fails(curve_values(curve, (uint32_t[]){1}, 1, 8, values), AGDMM_BAD_INPUT,
                 "pole order 1");
    assert_fails(curve_values(curve, (uint32_t[]){2}, 1, 9, values), AGDMM_BAD_INPUT, "9 places");
    curve_free(curve);
}
