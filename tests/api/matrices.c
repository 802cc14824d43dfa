#include <stdlib.h>

#include "api/support.h"

TestSuite(matrices, .timeout = SUITE_SECONDS);

/* The gaps between the rows hold numbers outside every field, and must stay as they are. */
static void through_an_array(const agdmm_matrix *matrix, size_t width, size_t gap)
{
    const size_t rows = agdmm_matrix_rows(matrix);
    const size_t cols = agdmm_matrix_cols(matrix);
    const size_t stride = cols + gap;
    const size_t bytes = rows * stride * width + 1;
    uint8_t *actual = memset(malloc(bytes), 0xff, bytes);
    uint8_t *expected = memset(malloc(bytes), 0xff, bytes);
    for (size_t i = 0; i < rows * cols; i++) {
        const uint64_t element = naive_get(&matrix->packed, i / cols, i % cols);
        memcpy(expected + (i / cols * stride + i % cols) * width, &element, width);
    }

    assert_ok(agdmm_matrix_to_array(matrix, actual, width, stride));
    cr_assert(memcmp(actual, expected, bytes) == 0);
    agdmm_matrix *again;
    assert_ok(agdmm_matrix_from_array(agdmm_matrix_field(matrix), rows, cols, expected, width,
                                      stride, &again));
    assert_same_matrix(&again->packed, &matrix->packed);
    agdmm_matrix_free(again);
    free(actual);
    free(expected);
}

Test(matrices, go_through_arrays_and_multiply)
{
    struct random random = random_seeded(1);
    for (unsigned round = 0; round < test_rounds(40); round++) {
        struct problem problem =
            problem_new(&random, test_random_field(&random), test_random_size(&random, 5),
                        test_random_size(&random, 5), test_random_size(&random, 5000));
        const uint64_t order = agdmm_field_order(agdmm_matrix_field(problem.a));
        for (size_t width = 8; width > 0 && (width == 8 || (order - 1) >> 8 * width == 0);
             width /= 2)
            through_an_array(problem.b, width, random_below(&random, 3));

        agdmm_matrix *product;
        bool correct;
        assert_ok(agdmm_matrix_multiply(problem.a, problem.b, round % 3, &product));
        assert_ok(agdmm_matrix_verify(problem.a, problem.b, product, round % 3, &correct));
        cr_assert(correct && agdmm_matrix_equal(product, problem.product));
        assert_solves(product, &problem);
        problem_free(&problem);
    }
}

Test(matrices, bad_arrays_are_refused)
{
    const uint64_t wide[2][2] = {{1, 2}, {3, UINT64_C(1) << 32}};
    uint8_t narrow[2][2] = {{1, 16}, {2, 3}};
    agdmm_field *field;
    agdmm_matrix *matrix;
    assert_fails(agdmm_field_new(12, NULL, &field), AGDMM_BAD_INPUT, "prime power");
    assert_ok(agdmm_field_new(16, NULL, &field));

    assert_fails(agdmm_matrix_from_array(field, 2, 2, narrow, 1, 2, &matrix), AGDMM_BAD_INPUT,
                 "row 0, column 1: 16 is not an element of GF(16)");
    assert_fails(agdmm_matrix_from_array(field, 2, 2, wide, 8, 2, &matrix), AGDMM_BAD_INPUT,
                 "row 1, column 1: 4294967296");
    assert_fails(agdmm_matrix_from_array(field, 2, 2, wide, 3, 2, &matrix), AGDMM_BAD_INPUT,
                 "not 3");
    assert_fails(agdmm_matrix_from_array(field, 2, 2, wide, 8, 1, &matrix), AGDMM_BAD_INPUT,
                 "stride");
    assert_fails(agdmm_matrix_from_array(field, 2, 2, wide, 8, -2, &matrix), AGDMM_BAD_INPUT,
                 "stride");
    assert_fails(agdmm_matrix_from_array(field, 2, 2, NULL, 8, 2, &matrix), AGDMM_BAD_INPUT,
                 "NULL");
    assert_fails(agdmm_matrix_random(field, SIZE_MAX, 1, 0, &matrix), AGDMM_NO_MEMORY, "memory");
    cr_assert_null(matrix);
    agdmm_field_free(field);

    assert_ok(agdmm_field_new(257, NULL, &field));
    assert_ok(agdmm_matrix_random(field, 2, 2, 0, &matrix));
    agdmm_field_free(field);
    assert_fails(agdmm_matrix_to_array(matrix, narrow, 1, 2), AGDMM_BAD_INPUT, "GF(257)");
    agdmm_matrix_free(matrix);
}

Test(matrices, mismatched_operands_are_refused)
{
    struct random random = random_seeded(2);
    const struct field *aes;
    assert_ok(field_parse("256", "0x11b", &aes));
    struct problem one = problem_new(&random, test_field(256), 2, 3, 4);
    struct problem other = problem_new(&random, aes, 2, 3, 4);
    agdmm_matrix *product;
    bool correct;

    assert_fails(agdmm_matrix_multiply(one.a, other.b, 1, &product), AGDMM_BAD_INPUT, "B is over");
    assert_fails(agdmm_matrix_multiply(one.b, one.a, 1, &product), AGDMM_BAD_INPUT, "3 x 4");
    assert_fails(agdmm_matrix_verify(one.a, one.b, other.product, 1, &correct), AGDMM_BAD_INPUT,
                 "C is over");
    assert_ok(agdmm_matrix_verify(one.a, one.b, one.a, 1, &correct));
    cr_assert(!product && !correct);
    problem_free(&one);
    problem_free(&other);
}

Test(matrices, go_through_files, .init = enter_scratch, .fini = leave_scratch)
{
    struct random random = random_seeded(3);
    struct problem problem = problem_new(&random, test_field(25), 7, 8, 9);
    agdmm_matrix *read;

    assert_ok(agdmm_matrix_write(problem.product, "C.npy", NULL));
    assert_fails(agdmm_matrix_read(NULL, "C.npy", &read), AGDMM_BAD_INPUT, "field");
    assert_ok(agdmm_matrix_read(agdmm_matrix_field(problem.a), "C.npy", &read));
    assert_solves(read, &problem);

    assert_ok(agdmm_matrix_write(problem.product, "C", "meataxe"));
    assert_ok(agdmm_matrix_read(NULL, "C", &read));
    cr_assert_str_eq(agdmm_field_modulus(agdmm_matrix_field(read)), "x^2+4x+2");
    assert_solves(read, &problem);

    assert_fails(agdmm_matrix_read(NULL, "absent", &read), AGDMM_BAD_INPUT, "absent");
    assert_fails(agdmm_matrix_write(problem.a, "absent/A.npy", NULL), AGDMM_BAD_INPUT, "absent");
    problem_free(&problem);
}
