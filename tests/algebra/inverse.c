#include "algebra/inverse.h"

#include "support/check.h"
#include "support/naive.h"

TestSuite(inverse, .timeout = SUITE_SECONDS);

static const struct algebra_options plain = {0};

/* The rows of L U in a random order, so that pivots have to be sought. U lacks one pivot, or none.
 */
static struct matrix shuffled_product(struct random *random, const struct field *field, size_t size,
                                      size_t missing_pivot)
{
    struct matrix lower = test_constant_matrix(field, size, size, 0);
    struct matrix upper = test_random_matrix(random, field, size, size);
    const bool is_dense = random_below(random, 2);
    uint32_t places[300];
    struct matrix product;

    random_permutation(random, places, (uint32_t)size);
    for (size_t row = 0; row < size; row++) {
        for (size_t col = 0; col < row; col++) {
            naive_set(&upper, row, col, 0);
            naive_set(&lower, places[row], col, is_dense ? random_below(random, field->order) : 0);
        }
        naive_set(&lower, places[row], row, 1);
        naive_set(&upper, row, row,
                  row == missing_pivot ? 0 : 1 + random_below(random, field->order - 1));
    }
    assert_ok(matrix_product(&lower, &upper, &plain, &product));
    matrix_free(&lower);
    matrix_free(&upper);
    return product;
}

Test(inverse, times_the_matrix_is_the_identity)
{
    struct random random = random_seeded(1);

    for (unsigned round = 0; round < test_rounds(40); round++) {
        const struct field *field = test_random_field(&random);
        const size_t size = test_random_size(&random, 300);
        struct matrix a = shuffled_product(&random, field, size, SIZE_MAX);
        struct matrix inverse;
        struct matrix product;
        bool singular;

        assert_ok(matrix_is_singular(&a, &plain, &singular));
        cr_assert(!singular);
        assert_ok(matrix_invert(&a, &(struct algebra_options){.verifies = round % 2}, &inverse));
        cr_assert(matrix_is_valid(&inverse));
        assert_ok(matrix_product(&inverse, &a, &plain, &product));
        for (size_t i = 0; i < size * size; i++)
            if (naive_get(&product, i / size, i % size) != (i / size == i % size))
                cr_assert_fail("%s, size %zu, entry %zu", field->name, size, i);
        matrix_free(&a);
        matrix_free(&inverse);
        matrix_free(&product);
        field_release(field);
    }
}

Test(inverse, a_missing_pivot_is_found_in_any_panel)
{
    struct random random = random_seeded(2);

    for (unsigned round = 0; round < test_rounds(30); round++) {
        const struct field *field = test_random_field(&random);
        const uint32_t size = 1 + (uint32_t)test_random_size(&random, 299);
        struct matrix a = shuffled_product(&random, field, size,
                                           round % 2 ? size - 1 : random_below(&random, size));
        struct matrix inverse;
        bool singular;

        assert_ok(matrix_is_singular(&a, &plain, &singular));
        cr_assert(singular);
        assert_fails(matrix_invert(&a, &plain, &inverse), AGDMM_BAD_INPUT, "singular");
        cr_assert_null(inverse.data);
        matrix_free(&a);
        field_release(field);
    }
}

Test(inverse, a_wrong_product_is_not_confirmed)
{
    const struct field *field = test_field(9);
    struct matrix ones = test_constant_matrix(field, 4, 4, 1);
    struct matrix twos = test_constant_matrix(field, 4, 4, 2);
    const struct algebra_options verifying = {.verifies = true};

    assert_ok(matrix_confirm_product(&ones, &ones, &ones, &verifying));
    assert_fails(matrix_confirm_product(&ones, &ones, &twos, &verifying), AGDMM_FAILED, "check");
    matrix_free(&ones);
    matrix_free(&twos);
    field_release(field);
}
