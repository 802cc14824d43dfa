/* Encoding, decoding and the checks, wherever their matrices lie. */
#include "base/sizes.h"
#include "code/trial.h"
#include "store/anywhere.h"

TestSuite(stores, .timeout = SUITE_SECONDS);

static struct code *some_code(unsigned index)
{
    static const struct {
        uint32_t order;
        struct code_request request;
    } cases[] = {
        {16, {"polynomial", "hermitian", .split = {2, 1, 3}}},
        {251, {"matdot", .split = {1, 3, 1}, .shares = 7}},
        {2, {"product", .split = {2, 1, 2}}},
        {9, {"uncoded", .split = {2, 2, 2}}},
    };

    return test_code(cases[index % COUNT_OF(cases)].order, cases[index % COUNT_OF(cases)].request);
}

/* A block of a share's side, by the definition. */
static struct matrix naive_share(const struct matrix *operand, const uint32_t *coefficients,
                                 uint32_t down, uint32_t across, size_t rows, size_t cols)
{
    const struct field *field = operand->field;
    struct matrix share = test_constant_matrix(field, rows, cols, 0);

    cr_assert(down * rows >= operand->rows && across * cols >= operand->cols);
    for (size_t row = 0; row < operand->rows; row++) {
        for (size_t col = 0; col < operand->cols; col++) {
            const uint32_t term =
                naive_multiply(field, coefficients[row / rows * across + col / cols],
                               naive_get(operand, row, col));
            naive_set(&share, row % rows, col % cols,
                      naive_add(field, naive_get(&share, row % rows, col % cols), term));
        }
    }
    return share;
}

Test(stores, any_window_of_a_share_is_encoded_from_any_store)
{
    struct random random = random_seeded(1);

    for (unsigned round = 0; round < test_rounds(24); round++) {
        struct code *code = some_code(round);
        const struct split split = code->split;
        const uint32_t share = random_below(&random, code->shares);
        struct matrix a = test_random_matrix(&random, code->field, 1 + random_below(&random, 90),
                                             1 + random_below(&random, 300));
        struct matrix b =
            test_random_matrix(&random, code->field, a.cols, 1 + random_below(&random, 300));
        struct store operands[] = {store_anywhere(&random, &a), store_anywhere(&random, &b)};
        struct encoder *encoder;

        assert_ok(encoder_new(code, operands, &encoder));
        const struct store sides[] = {encoder_share(encoder, share, SIDE_A),
                                      encoder_share(encoder, share, SIDE_B)};
        struct matrix expected[] = {
            naive_share(&a, code->encode_a + (size_t)share * split.m * split.p, split.m, split.p,
                        sides[0].rows, sides[0].cols),
            naive_share(&b, code->encode_b + (size_t)share * split.p * split.n, split.p, split.n,
                        sides[1].rows, sides[1].cols)};
        for (enum side side = SIDE_A; side <= SIDE_B; side++) {
            assert_store_holds(&random, &sides[side], &expected[side]);
            matrix_free(&expected[side]);
            store_close(&operands[side]);
        }
        encoder_free(encoder);
        matrix_free(&a);
        matrix_free(&b);
        code_free(code);
    }
}

Test(stores, results_are_decoded_from_any_store)
{
    for (unsigned round = 0; round < test_rounds(8); round++) {
        struct code *code = some_code(round);
        struct trial trial = trial_new(code, full_shape(code), round);

        for (uint32_t share = 0; share < code->shares; share++) {
            const struct store moved =
                store_anywhere(&trial.random, &trial.results[share].resident);
            store_close(&trial.results[share]);
            trial.results[share] = moved;
        }
        trial_random_subsets(&trial, 3);
        trial_free(&trial);
        code_free(code);
    }
}

static bool passes_anywhere(struct random *random, const struct matrix *matrices)
{
    const struct verify_options options = {.work.threads = 2, .vector_bytes = 1};
    struct store stores[3];
    bool correct;

    for (size_t i = 0; i < 3; i++)
        stores[i] = store_anywhere(random, &matrices[i]);
    assert_ok(store_verify(&stores[0], &stores[1], &stores[2], &options, &correct));
    for (size_t i = 0; i < 3; i++)
        store_close(&stores[i]);
    return correct;
}

Test(stores, a_wrong_entry_is_found_in_any_segment_of_the_vectors)
{
    struct random random = random_seeded(2);

    for (unsigned round = 0; round < test_rounds(18); round++) {
        const struct field *field = test_random_field(&random);
        size_t sides[] = {3, 3, 3};
        struct matrix matrices[3];

        sides[round % 3] = 1025 + random_below(&random, 3000);
        matrices[0] = test_random_matrix(&random, field, sides[0], sides[1]);
        matrices[1] = test_random_matrix(&random, field, sides[1], sides[2]);
        matrices[2] = naive_product(&matrices[0], &matrices[1]);
        cr_assert(passes_anywhere(&random, matrices));

        const size_t row = random_below(&random, sides[0]);
        const size_t col = random_below(&random, sides[2]);
        naive_set(&matrices[2], row, col, naive_add(field, naive_get(&matrices[2], row, col), 1));
        cr_assert_not(passes_anywhere(&random, matrices));
        for (size_t i = 0; i < 3; i++)
            matrix_free(&matrices[i]);
        field_release(field);
    }
}

Test(stores, an_entry_that_is_right_only_modulo_p_is_wrong)
{
    const struct field *field = test_field(3);
    struct matrix zero = test_constant_matrix(field, 5, 5, 0);
    struct matrix c = test_constant_matrix(field, 5, 5, 0);
    bool correct;

    matrix_row(&c, 0, 4)[4] = 3;
    assert_ok(matrix_verify(&zero, &zero, &c, &(struct multiply_options){0}, &correct));
    cr_assert_not(correct);
    matrix_free(&zero);
    matrix_free(&c);
    field_release(field);
}
