#include <unistd.h>

#include "api/support.h"

TestSuite(algebra, .timeout = SUITE_SECONDS);

Test(algebra, sums_and_multiples_agree_with_naive_arithmetic)
{
    struct random random = random_seeded(1);

    for (unsigned round = 0; round < test_rounds(60); round++) {
        const size_t size = test_random_size(&random, 70);
        struct problem problem = problem_new(&random, test_random_field(&random), size, size, size);
        const struct field *field = problem.a->packed.field;
        const uint32_t element = random_below(&random, field->order);
        agdmm_matrix *sum, *difference, *multiple;

        assert_ok(agdmm_matrix_add(problem.a, problem.b, &sum));
        assert_ok(agdmm_matrix_subtract(sum, problem.b, &difference));
        assert_ok(agdmm_matrix_scale(problem.a, element, &multiple));
        assert_same_matrix(&difference->packed, &problem.a->packed);
        for (size_t i = 0; i < size * size; i++) {
            const uint32_t a = naive_get(&problem.a->packed, i / size, i % size);
            const uint32_t b = naive_get(&problem.b->packed, i / size, i % size);

            if (naive_get(&sum->packed, i / size, i % size) != naive_add(field, a, b) ||
                naive_get(&multiple->packed, i / size, i % size) !=
                    naive_multiply(field, a, element))
                cr_assert_fail("%s, entry %zu", field->name, i);
        }
        agdmm_matrix_free(sum);
        agdmm_matrix_free(difference);
        agdmm_matrix_free(multiple);
        assert_fails(agdmm_matrix_scale(problem.a, field->order, &multiple), AGDMM_BAD_INPUT,
                     "not an element");
        problem_free(&problem);
    }
}

/* The k-th power of this matrix has k in place of its upper 1. */
Test(algebra, powers_take_every_exponent)
{
    static const int64_t exponents[] = {0, 1, 2, 3, -1, -2, 1000003, INT64_MAX, INT64_MIN};
    agdmm_field *field;
    agdmm_matrix *shear, *power;
    uint64_t order;

    assert_ok(agdmm_field_parse("GF(251)", NULL, &field));
    assert_ok(agdmm_matrix_from_array(field, 2, 2, (uint8_t[]){1, 1, 0, 1}, 1, 2, &shear));
    for (size_t i = 0; i < sizeof exponents / sizeof *exponents; i++) {
        assert_ok(agdmm_matrix_power(shear, exponents[i], 0, &power));
        cr_assert_eq(naive_get(&power->packed, 0, 1), (exponents[i] % 251 + 251) % 251);
        agdmm_matrix_free(power);
    }
    assert_ok(agdmm_matrix_order(shear, 1000, 0, &order));
    cr_assert_eq(order, agdmm_field_characteristic(field));
    agdmm_matrix_free(shear);
    agdmm_field_free(field);
}

Test(algebra, shapes_and_fields_must_fit)
{
    struct random random = random_seeded(2);
    struct problem one = problem_new(&random, test_field(5), 2, 3, 4);
    struct problem other = problem_new(&random, test_field(7), 2, 3, 4);
    agdmm_matrix *result;
    uint64_t order;

    assert_fails(agdmm_matrix_add(one.a, one.b, &result), AGDMM_BAD_INPUT, "equal shapes");
    assert_fails(agdmm_matrix_subtract(one.a, other.a, &result), AGDMM_BAD_INPUT, "GF(7)");
    assert_fails(agdmm_matrix_power(one.a, 1, 1, &result), AGDMM_BAD_INPUT, "square");
    assert_fails(agdmm_matrix_order(one.a, 9, 1, &order), AGDMM_BAD_INPUT, "square");
    assert_fails(agdmm_matrix_to_bits(one.a, &order, 1), AGDMM_BAD_INPUT, "GF(2)");
    cr_assert_null(result);
    problem_free(&one);
    problem_free(&other);
}

Test(algebra, bits_beyond_a_row_are_ignored)
{
    uint8_t bits[] = {0x81, 0xfe, 0xff, 0x02, 0xf9, 0xff};
    agdmm_field *field;
    agdmm_matrix *matrix, *expected;

    assert_ok(agdmm_field_new(2, NULL, &field));
    assert_fails(agdmm_matrix_from_bits(field, 2, 10, bits, 1, &matrix), AGDMM_BAD_INPUT, "stride");
    assert_ok(agdmm_matrix_from_bits(field, 2, 10, bits, 3, &matrix));
    assert_ok(agdmm_matrix_from_triples(
        field, 2, 10, (int64_t[]){0, 0, 1, 0, 7, 1, 0, 9, 1, 1, 1, 1, 1, 8, 1, 1, 4, 1, 1, 4, 1}, 7,
        &expected));
    assert_same_matrix(&matrix->packed, &expected->packed);
    assert_ok(agdmm_matrix_to_bits(matrix, bits, 3));
    cr_assert_arr_eq(bits, ((uint8_t[]){0x81, 0x02, 0xff, 0x02, 0x01, 0xff}), sizeof bits);
    agdmm_matrix_free(matrix);
    agdmm_matrix_free(expected);

    assert_fails(agdmm_matrix_from_triples(field, 2, 10, (int64_t[]){2, 0, 1}, 1, &matrix),
                 AGDMM_BAD_INPUT, "outside");
    assert_fails(agdmm_matrix_from_triples(field, 2, 10, (int64_t[]){0, 0, -1}, 1, &matrix),
                 AGDMM_BAD_INPUT, "-1 is not an element");
    agdmm_field_free(field);
}

Test(algebra, a_canceller_stops_the_thread_that_obeys_it, .init = enter_scratch,
     .fini = leave_scratch)
{
    struct random random = random_seeded(3);
    struct problem problem = problem_new(&random, test_field(7), 70, 70, 70);
    agdmm_canceller *canceller;
    agdmm_matrix *result;
    uint8_t entries[70 * 70];
    uint64_t order;

    assert_ok(agdmm_canceller_new(&canceller));
    agdmm_canceller_attach(canceller);
    assert_ok(agdmm_matrix_write(problem.a, "a.agdmm", NULL));
    agdmm_canceller_cancel(canceller);

    assert_fails(agdmm_matrix_multiply(problem.a, problem.b, 1, &result), AGDMM_CANCELLED,
                 "cancel");
    assert_fails(agdmm_matrix_power(problem.a, 9, 1, &result), AGDMM_CANCELLED, "cancel");
    assert_fails(agdmm_matrix_order(problem.a, 9, 1, &order), AGDMM_CANCELLED, "cancel");
    assert_fails(agdmm_matrix_to_array(problem.a, entries, 1, 70), AGDMM_CANCELLED, "cancel");
    assert_fails(agdmm_matrix_read(NULL, "a.agdmm", &result), AGDMM_CANCELLED, "cancel");
    assert_fails(agdmm_matrix_write(problem.a, "b.agdmm", NULL), AGDMM_CANCELLED, "cancel");
    cr_assert(access("b.agdmm", F_OK) != 0);

    agdmm_canceller_free(canceller);
    assert_ok(agdmm_matrix_multiply(problem.a, problem.b, 1, &result));
    assert_solves(result, &problem);
    problem_free(&problem);
}
