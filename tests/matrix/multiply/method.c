#include "matrix/multiply/method.h"

#include <math.h>

#include "base/sizes.h"
#include "matrix/multiply/calibration.h"
#include "matrix/multiply/multiply.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(method, .timeout = SUITE_SECONDS);

static struct method choice(const struct field *field, struct extent whole, size_t spare_bytes)
{
    return method_choose(&(struct method_request){cpu_family_best(), field, whole, 1, spare_bytes});
}

Test(method, takes_no_more_memory_than_is_spare_and_gains_from_more)
{
    static const uint32_t orders[] = {2, 3, 16, 251};
    const struct extent whole = {65536, 70000, 60000};

    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        const struct field *field = test_field(orders[i]);
        const struct method frugal = choice(field, whole, 0);
        struct method last = frugal;

        cr_assert(frugal.outer_levels == 0 && frugal.spare_bytes == 0);
        for (size_t spare = 1 << 20; spare < (size_t)1 << 36; spare += spare / 3) {
            const struct method method = choice(field, whole, spare);

            cr_assert(method.spare_bytes <= spare && method.seconds <= last.seconds);
            last = method;
        }
        cr_assert(last.outer_levels > 0 && last.seconds < frugal.seconds);
        cr_assert_leq(last.spare_bytes, matrix_bytes(field, 70000, 70000));
        field_release(field);
    }
}

Test(method, small_and_thin_products_over_gf2_are_not_packed)
{
    static const struct extent extents[] = {{16, 16, 16}, {1, 4096, 4096}, {4096, 4096, 1}};
    const struct field *field = test_field(2);

    for (size_t i = 0; i < COUNT_OF(extents); i++)
        cr_assert_not_null(choice(field, extents[i], 0).schedule.kernel->multiply_directly);
    field_release(field);
}

Test(method, two_bit_copies_of_square_matrices_fit_in_the_product)
{
    for (size_t side = 100; side < 10000; side += side / 7) {
        const size_t width = round_up(side, 32) / 4;
        const struct copy_places places = method_place_copies((struct extent){side, side, side});

        cr_assert(places.b == 0 && places.a == width && places.c >= 2 * width);
        cr_assert_eq(places.c + width, round_up(side, 8));
    }
    cr_assert_eq(method_place_copies((struct extent){100, 101, 1000}).b, SIZE_MAX);
    cr_assert_eq(method_place_copies((struct extent){1000, 1000, 100}).a, SIZE_MAX);
}

/* A thread remembers its last few choices, and must not take one for another. */
Test(method, products_in_a_loop_get_their_own_methods)
{
    static const uint32_t orders[] = {2, 3, 4, 251};
    struct random random = random_seeded(3);

    for (unsigned round = 0; round < 400; round++) {
        const struct field *field = test_field(orders[random_below(&random, round < 200 ? 2 : 4)]);
        const size_t inner = random_below(&random, 2) ? 5 : 70;
        struct matrix a =
            test_random_matrix(&random, field, random_below(&random, 2) ? 5 : 70, inner);
        struct matrix b =
            test_random_matrix(&random, field, inner, random_below(&random, 2) ? 5 : 70);
        struct matrix c = test_noise_matrix(&random, field, a.rows, b.cols);
        struct matrix expected = naive_product(&a, &b);

        assert_ok(matrix_multiply(&c, &a, &b, &(struct multiply_options){0}));
        assert_same_matrix(&c, &expected);
        matrix_free(&a);
        matrix_free(&b);
        matrix_free(&c);
        matrix_free(&expected);
        field_release(field);
    }
}

Test(method, the_fit_finds_the_costs_behind_exact_times_and_none_negative)
{
    static const double costs[COST_COUNT] = {900, 0, 0.002, 0.1, 0.3, 0.05, 0.02, 0.04, 0.2};
    struct random random = random_seeded(9);
    struct probe_result results[40] = {0};
    double found[COST_COUNT];

    for (struct probe_result *result = results; result < results + COUNT_OF(results); result++) {
        result->weight = 1;
        for (enum cost cost = 0; cost < COST_COUNT; cost++) {
            result->counts[cost] =
                pow(10, random_below(&random, 400) / 100.0) / fmax(costs[cost], 0.001);
            result->seconds += result->counts[cost] * costs[cost] * 1e-9;
        }
    }
    cr_assert_lt(calibration_fit(results, COUNT_OF(results), found), 1e-6);
    for (enum cost cost = 0; cost < COST_COUNT; cost++)
        cr_assert_float_eq(found[cost], costs[cost], 1e-4 * costs[cost] + 1e-9);

    for (size_t i = 0; i < COUNT_OF(results); i++)
        results[i].seconds *= results[i].counts[COST_BLOCK] > 1e5 ? 0.7 : 1;
    cr_assert_gt(calibration_fit(results, COUNT_OF(results), found), 0.05);
    cr_assert_eq(found[COST_BLOCK], 0);
}
