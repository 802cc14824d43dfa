#include "codec/verify.h"

#include "base/sizes.h"
#include "matrix/families.h"

TestSuite(verify, .timeout = SUITE_SECONDS);

static bool passes(const struct matrix *a, const struct matrix *b, const struct matrix *c)
{
    bool correct;
    assert_ok(matrix_verify(a, b, c, &(struct multiply_options){.threads = 3}, &correct));
    return correct;
}

static void check_shape(struct random *random, const struct field *field, const size_t sides[3])
{
    struct matrix a = test_random_matrix(random, field, sides[0], sides[1]);
    struct matrix b = test_random_matrix(random, field, sides[1], sides[2]);
    struct matrix c = naive_product(&a, &b);
    cr_assert(passes(&a, &b, &c), "%s", field->name);

    if (!matrix_is_empty(&c)) {
        const size_t row = random_below(random, 2) ? c.rows - 1 : random_below(random, c.rows);
        const size_t col = random_below(random, 2) ? c.cols - 1 : random_below(random, c.cols);
        const uint32_t error = 1 + random_below(random, field->order - 1);
        naive_set(&c, row, col, naive_add(field, naive_get(&c, row, col), error));
        cr_assert_not(passes(&a, &b, &c), "%s", field->name);
    }
    matrix_free(&a);
    matrix_free(&b);
    matrix_free(&c);
}

static void one_long_side(struct random *random, const struct field *field)
{
    size_t sides[] = {test_random_size(random, 5), test_random_size(random, 5),
                      test_random_size(random, 5)};
    sides[random_below(random, 3)] = test_random_size(random, 600);
    check_shape(random, field, sides);
}

Test(verify, right_products_pass_and_one_wrong_entry_fails)
{
    check_in_every_family(one_long_side, 60);
}

Test(verify, every_slice_of_columns_is_checked)
{
    static const uint32_t orders[] = {2, 4, 3, 65521};
    struct random random = random_seeded(1);
    for (size_t i = 0; i < 4 * COUNT_OF(orders); i++) {
        const struct field *field = test_field(orders[i / 4]);
        check_shape(&random, field, (size_t[]){2, 2, 17000});
        field_release(field);
    }
}

Test(verify, the_error_is_below_two_to_the_minus_forty)
{
    static const uint32_t cases[][3] = {{2, 41, 20}, {3, 26, 13},   {16, 11, 5},
                                        {251, 6, 3}, {65536, 3, 2}, {2147483647, 2, 1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct field *field = test_field(cases[i][0]);
        cr_assert_eq(verify_probe_count(field, false), cases[i][1]);
        cr_assert_eq(verify_probe_count(field, true), cases[i][2]);
        field_release(field);
    }
}

Test(verify, can_be_watched_and_cancelled)
{
    const struct field *field = test_field(2);
    struct matrix zero = test_constant_matrix(field, 10, 10, 0);
    atomic_bool cancel = false;
    _Atomic uint64_t progress = 0;
    const struct multiply_options options = {.cancel = &cancel, .progress = &progress};
    bool correct;

    assert_ok(matrix_verify(&zero, &zero, &zero, &options, &correct));
    cr_assert(correct && progress > 0);
    cancel = true;
    assert_fails(matrix_verify(&zero, &zero, &zero, &options, &correct), AGDMM_CANCELLED, "cancel");
    cr_assert_not(correct);
    matrix_free(&zero);
    field_release(field);
}
