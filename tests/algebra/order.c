#include "algebra/order.h"

#include "base/sizes.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(order, .timeout = SUITE_SECONDS);

static const struct algebra_options verifying = {.verifies = true};

static bool is_identity(const struct matrix *matrix)
{
    for (size_t row = 0; row < matrix->rows; row++)
        for (size_t col = 0; col < matrix->cols; col++)
            if (naive_get(matrix, row, col) != (row == col))
                return false;
    return true;
}

/* 0 for a singular matrix, since no order is as high as q^n. */
static uint64_t naive_order(const struct matrix *matrix, uint64_t vectors)
{
    struct matrix power;
    uint64_t order = 1;

    assert_ok(matrix_duplicate(matrix, &power));
    for (; order < vectors && !is_identity(&power); order++) {
        const struct matrix next = naive_product(&power, matrix);

        matrix_free(&power);
        power = next;
    }
    matrix_free(&power);
    return order % vectors;
}

static void assert_order(const struct matrix *matrix, uint64_t expected)
{
    const uint64_t limits[] = {expected, expected + 1, INT64_MAX};
    uint64_t order;

    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        assert_ok(matrix_order(matrix, limits[i], &verifying, &order));
        cr_assert_eq(order, expected);
    }
    if (expected > 1)
        assert_fails(matrix_order(matrix, expected - 1, &verifying, &order), AGDMM_FAILED, "limit");
}

Test(order, agrees_with_repeated_multiplication)
{
    static const struct {
        uint32_t order, size, vectors;
    } cases[] = {{2, 4, 16},  {2, 10, 1024}, {3, 6, 729},  {4, 5, 1024},
                 {9, 3, 729}, {5, 4, 625},   {25, 2, 625}, {8191, 1, 8191}};
    struct random random = random_seeded(1);
    unsigned singular = 0;
    unsigned beyond_baby_steps = 0;

    for (unsigned round = 0; round < test_rounds(160); round++) {
        const size_t kind = round % COUNT_OF(cases);
        const struct field *field = test_field(cases[kind].order);
        struct matrix a = test_random_matrix(&random, field, cases[kind].size, cases[kind].size);
        const uint64_t expected = naive_order(&a, cases[kind].vectors);
        uint64_t order;

        if (expected == 0)
            assert_fails(matrix_order(&a, round % 3 ? INT64_MAX : 1, &verifying, &order),
                         AGDMM_BAD_INPUT, "singular");
        else
            assert_order(&a, expected);
        singular += expected == 0;
        beyond_baby_steps += expected > 256;
        matrix_free(&a);
        field_release(field);
    }
    cr_assert(singular > 10 && beyond_baby_steps > 10);
}

Test(order, of_a_permutation_is_the_lcm_of_its_cycles)
{
    static const size_t cycles[] = {1, 4, 6, 9, 5, 7, 11, 13, 17, 19};
    const struct field *field = test_field(2);
    struct matrix a = test_constant_matrix(field, 92, 92, 0);

    for (size_t i = 0, first = 0; i < COUNT_OF(cycles); first += cycles[i++])
        for (size_t point = 0; point < cycles[i]; point++)
            naive_set(&a, first + point, first + (point + 1) % cycles[i], 1);
    assert_order(&a, 36 * 5 * 7 * 11 * 13 * 17 * 19);
    matrix_free(&a);
    field_release(field);
}

/* x^31 + x^3 + 1 is irreducible over GF(2), and 2^31 - 1 is prime. */
Test(order, of_a_singer_cycle)
{
    const struct field *field = test_field(2);
    struct matrix a = test_constant_matrix(field, 31, 31, 0);

    for (size_t row = 0; row < 30; row++)
        naive_set(&a, row, row + 1, 1);
    naive_set(&a, 30, 0, 1);
    naive_set(&a, 30, 3, 1);
    assert_order(&a, INT32_MAX);
    matrix_free(&a);
    field_release(field);
}

/* Half of all vectors are fixed by it. */
Test(order, of_a_transvection_is_the_characteristic)
{
    static const uint32_t orders[] = {2, 16, 27, 65521};

    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        const struct field *field = test_field(orders[i]);

        for (size_t row = 1; row < 70; row += 17) {
            struct matrix a;

            assert_ok(matrix_identity(field, 70, &a));
            assert_order(&a, 1);
            naive_set(&a, row, row - 1, field->order - 1);
            assert_order(&a, field->characteristic);
            matrix_free(&a);
        }
        field_release(field);
    }
}
