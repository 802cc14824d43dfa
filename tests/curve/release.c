/*
 * A stored job names its curve and construction, and its saved results are only of use if every
 * later release builds the same code from those names. These digests must therefore never change.
 */
#include "base/sizes.h"
#include "checks.h"
#include "semigroup/degrees.h"

TestSuite(release, .timeout = SUITE_SECONDS);

static uint32_t digest(uint32_t sum, const uint32_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum = (sum ^ numbers[i]) * 16777619 + 1;
    return sum;
}

Test(release, places_and_functions_stay_the_same)
{
    enum {
        SIZE = 20
    };
    const struct {
        uint32_t q;
        const char *name;
    } cases[] = {
        {23, "rational"}, {16, "hermitian"}, {25, "hermitian:3"},      {8, "norm-trace"},
        {16, "elliptic"}, {27, "elliptic"},  {2147483647, "elliptic"}, {31, "y^3+xy=x^4+2"},
        {4, "tower:5"},   {9, "tower:4"},    {16, "tower:3"},          {49, "elliptic"},
    };
    uint32_t sum = 0;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct curve *curve = test_curve(cases[i].q, cases[i].name);
        uint32_t orders[SIZE];
        uint32_t values[SIZE * SIZE];

        for (uint32_t j = 0; j < SIZE; j++)
            orders[j] = semigroup_element(curve->semigroup, j);
        assert_ok(curve_values(curve, orders, SIZE, SIZE, values));
        sum = digest(sum, values, COUNT_OF(values));
        curve_free(curve);
    }
    cr_assert_eq(sum, 141471878U, "the digest is %u", sum);
}

static uint32_t digest_sets(uint32_t sum, struct degrees *sets)
{
    sum = digest(digest(sum, sets->a, sets->count_a), sets->b, sets->count_b);
    degrees_free(sets);
    return sum;
}

Test(release, searches_find_the_same_degree_sets)
{
    struct curve *curve = test_curve(64, "hermitian");
    struct degrees sets;
    uint32_t sum = 0;

    for (uint32_t size = 2; size <= 12; size++) {
        assert_ok(
            degrees_polynomial_optimal(curve->semigroup, size, 7, DEGREES_QUICK_BUDGET, &sets));
        sum = digest_sets(sum, &sets);
        assert_ok(degrees_matdot_optimal(curve->semigroup, size * size, &sets));
        sum = digest_sets(sum, &sets);
        assert_ok(degrees_polydot(curve->semigroup, 2, size, 3, &sets));
        sum = digest_sets(sum, &sets);
    }
    cr_assert_eq(sum, 3283612273U, "the digest is %u", sum);
    curve_free(curve);
}
