#include <stdio.h>

#include "checks.h"
#include "curve/tower.h"

TestSuite(tower, .timeout = SUITE_SECONDS);

/* Every level of this field with at most 1024 places. */
static void check_levels(uint32_t r, uint32_t least_level)
{
    uint32_t places = r * r - r;

    for (uint32_t level = 1; places <= 1024 && level <= 8; level++, places *= r) {
        char name[CURVE_NAME_SIZE];

        snprintf(name, sizeof name, "tower:%u", level);
        struct curve *curve = test_curve(r * r, name);
        cr_assert_eq(curve->places, places);
        if (level >= least_level)
            check_functions(curve, places);
        curve_free(curve);
    }
}

Test(tower, functions_over_gf4)
{
    check_levels(2, 1);
}

Test(tower, functions_over_gf9)
{
    check_levels(3, 1);
}

Test(tower, functions_over_gf16)
{
    check_levels(4, 1);
}

Test(tower, functions_over_gf25)
{
    check_levels(5, 1);
}

Test(tower, functions_over_larger_fields)
{
    check_levels(7, 2);
    check_levels(8, 2);
    check_levels(9, 2);
    check_levels(11, 1);
}

Test(tower, functions_under_another_modulus)
{
    const struct field *field;
    struct curve *curve;

    assert_ok(field_parse("9", "x^2+1", &field));
    assert_ok(curve_new(field, "tower:4", &curve));
    check_functions(curve, 162);
    curve_free(curve);
    field_release(field);
}

Test(tower, places_are_distinct_and_solve_the_equations)
{
    enum {
        PLACES = 162
    };
    struct curve *curve = test_curve(9, "tower:4");
    const struct field *field = curve->field;
    const struct tower tower = tower_at(field, 3, 4);
    uint32_t x[4][PLACES];
    bool seen[9 * 9 * 9 * 9] = {false};

    assert_ok(tower_places(&tower, PLACES, x[0]));
    for (uint32_t j = 0; j < PLACES; j++) {
        const uint32_t number = ((x[0][j] * 9 + x[1][j]) * 9 + x[2][j]) * 9 + x[3][j];

        cr_assert(!seen[number] && x[0][j] != 0);
        seen[number] = true;
        for (uint32_t i = 0; i < 3; i++) {
            const uint32_t left = field_add(field, field_power(field, x[i + 1][j], 3), x[i + 1][j]);
            const uint32_t below = field_add(field, field_power(field, x[i][j], 2), 1);
            cr_assert_eq(field_multiply(field, left, below), field_power(field, x[i][j], 3));
        }
    }
    curve_free(curve);
}

Test(tower, a_high_level_has_a_semigroup_but_no_values)
{
    struct curve *curve = test_curve(16, "tower:6");
    uint32_t value;

    cr_assert_eq(curve->semigroup->genus, 63 * 63);
    assert_fails(curve_values(curve, (uint32_t[]){0}, 1, 1, &value), AGDMM_BAD_INPUT,
                 "lower level");
    curve_free(curve);
}
