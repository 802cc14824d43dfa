#include <stdlib.h>

#include "base/random.h"
#include "base/sizes.h"
#include "checks.h"
#include "curve/plane.h"

TestSuite(equations, .timeout = SUITE_SECONDS);

static struct plane *random_plane(const struct field *field, uint32_t a, uint32_t b,
                                  struct random *random)
{
    struct plane *plane;
    agdmm_status status = plane_new(field, &plane);

    for (uint32_t i = 0; i <= b; i++) {
        for (uint32_t j = 0; status == AGDMM_OK && a * i + b * j <= a * b; j++) {
            const uint32_t least = a * i + b * j == a * b;
            const uint32_t coefficient = least + random_below(random, field->order - least);
            status = plane_add_term(plane, (struct plane_term){coefficient, i, j});
        }
    }
    assert_ok(status);
    return plane;
}

/* The equation, or a derivative of it, at a point over `field`. */
static uint32_t evaluate(const struct field *field, const struct plane *plane, uint32_t by_x,
                         uint32_t by_y, struct point point)
{
    uint32_t sum = 0;

    for (size_t i = 0; i < plane->term_count; i++) {
        const struct plane_term term = plane->terms[i];
        const uint32_t times = (by_x ? term.x_power : 1) * (by_y ? term.y_power : 1);
        uint32_t value = field_multiply(field, term.coefficient, times % field->characteristic);

        for (uint32_t k = by_x; k < term.x_power; k++)
            value = field_multiply(field, value, point.x);
        for (uint32_t k = by_y; k < term.y_power; k++)
            value = field_multiply(field, value, point.y);
        sum = field_add(field, sum, value);
    }
    return sum;
}

static uint64_t count_by_trying(const struct field *field, const struct plane *plane, bool singular)
{
    uint64_t count = 0;

    for (struct point p = {0}; p.x < field->order; p.x++)
        for (p.y = 0; p.y < field->order; p.y++)
            count += evaluate(field, plane, 0, 0, p) == 0 &&
                     (!singular || (evaluate(field, plane, 1, 0, p) == 0 &&
                                    evaluate(field, plane, 0, 1, p) == 0));
    return count;
}

Test(equations, singular_curves_are_those_with_a_singular_point_over_some_extension)
{
    /* These have genus at most 3, so at most 3 singular points, each of degree at most 3. */
    const uint32_t degrees[][2] = {{2, 3}, {3, 2}, {2, 5}, {3, 4}, {4, 3}, {2, 7}};
    struct random random = random_seeded(1);
    unsigned outcomes[3] = {0};

    for (unsigned round = 0; round < test_rounds(600); round++) {
        const uint32_t p = 2 + random_below(&random, 2);
        const uint32_t *ab = degrees[round % COUNT_OF(degrees)];
        const struct field *fields[3];

        for (uint32_t i = 0, q = p; i < 3; i++, q *= p)
            assert_ok(field_new(q, NULL, &fields[i]));
        struct plane *plane = random_plane(fields[0], ab[0], ab[1], &random);

        if (count_by_trying(fields[0], plane, true) > 0) {
            assert_fails(plane_check_nonsingular(plane), AGDMM_BAD_INPUT, "singular at (x, y)");
            outcomes[0]++;
        } else if (count_by_trying(fields[1], plane, true) +
                   count_by_trying(fields[2], plane, true)) {
            assert_fails(plane_check_nonsingular(plane), AGDMM_BAD_INPUT, "over an extension");
            outcomes[1]++;
        } else {
            assert_ok(plane_check_nonsingular(plane));
            outcomes[2]++;
        }
        plane_free(plane);
        for (uint32_t i = 0; i < 3; i++)
            field_release(fields[i]);
    }
    cr_assert(outcomes[0] > 10 && outcomes[1] > 10 && outcomes[2] > 10);
}

Test(equations, random_curves_have_the_right_points_and_functions)
{
    const uint32_t orders[] = {2, 3, 4, 7, 8, 9, 16, 25, 27, 31, 32};
    const uint32_t degrees[][2] = {{1, 3}, {3, 1}, {2, 3}, {3, 4}, {5, 2}, {4, 5}, {9, 4}};
    struct random random = random_seeded(2);

    for (unsigned round = 0; round < test_rounds(154); round++) {
        const uint32_t *ab = degrees[round % COUNT_OF(degrees)];
        const struct field *field;
        struct curve *curve;

        assert_ok(field_new(orders[round % COUNT_OF(orders)], NULL, &field));
        struct plane *plane = random_plane(field, ab[0], ab[1], &random);
        char *equation = plane_equation(plane);

        if (plane_check_nonsingular(plane) == AGDMM_OK) {
            assert_ok(curve_new(field, equation, &curve));
            cr_assert_str_eq(curve->name, equation);
            cr_assert_eq(curve->places, count_by_trying(field, plane, false), "%s", equation);
            if (curve->places > 0)
                check_functions(curve, (uint32_t)curve->places);
            curve_free(curve);
        }
        free(equation);
        plane_free(plane);
        field_release(field);
    }
}

Test(equations, every_way_to_write_a_curve_gives_one_name)
{
    const char *spellings[] = {"y^2 = x^3 - x + 1", "y*y - x^3 + x - 1", "-x+8+x*x^2=y^2+0xy",
                               "y^2+x^9=x^9+x^3+6*x+1"};

    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        struct curve *curve = test_curve(7, spellings[i]);

        cr_assert_str_eq(curve->name, i == 2 ? "6y^2=6x^3+x+6" : "y^2=x^3+6x+1");
        cr_assert_eq(curve->places, 11);
        curve_free(curve);
    }
}

Test(equations, places_that_are_not_counted_are_a_lower_bound)
{
    struct curve *curve = test_curve(65537, "y^2=x^5+x+3");
    uint64_t counted;

    assert_ok(plane_count(curve->plane, UINT64_MAX, &counted));
    cr_assert(curve->places <= counted && curve->places >= CURVE_MAX_VALUE_PLACES);
    cr_assert(strstr(curve->note, "at least"));
    curve_free(curve);
}

Test(equations, what_is_no_nonsingular_curve_is_refused_with_the_reason)
{
    assert_refused(7, "y^2=x^3", "singular at (x, y) = (0, 0)");
    assert_refused(7, "y^2=x^3-3x+2", "singular at (x, y) = (1, 0)");
    assert_refused(3, "y^2=x^5+2x^3+x", "singular at a point over an extension of GF(3)");
    assert_refused(7, "y^2=x^4+1", "must be coprime");
    assert_refused(7, "y^2+x^2y=x^3+1", "the term in x^2y is too high");
    assert_refused(7, "y^2=1", "both x and y");
    assert_refused(7, "x=x", "both x and y");
    assert_refused(4, "y^2+y=x^3+4", "4 is not an element of GF(4)");
    assert_refused(7, "y^2=z^3", "character 4");
    assert_refused(7, "y^2=x^3+", "character 8");
    assert_refused(7, "y^2=x^3=1", "the end");
    assert_refused(7, "y^=x", "a number");
    assert_refused(7, "y^2=x^99999999999", "below 2^32");
    assert_refused(7, "y^2=x^4001", "limit");
    assert_refused(7, "y^65=x^2", "limit is 64");
}
