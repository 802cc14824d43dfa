/* The decoder against plain elimination on the shares' full rows, and the encoder's windows. */
#include <stdlib.h>

#include "base/sizes.h"
#include "matrix/echelon.h"
#include "trial.h"

TestSuite(decoder, .timeout = SUITE_SECONDS);

enum {
    WIDEST_ROW = 1024
};

static const struct {
    uint32_t order;
    struct code_request request;
} cases[] = {
    {4, {"polynomial", "hermitian", "apery", {2, 1, 2}, .shares = 8}},
    {16, {"polynomial", "hermitian", "apery", {4, 1, 4}, .shares = 64}},
    {9, {"matdot", "hermitian", "optimal", {1, 4, 1}, .shares = 27}},
    {16, {"matdot", "hermitian", "trivial", {1, 12, 1}, .shares = 64}},
    {16, {"matdot", "hermitian", "systematic", {1, 12, 1}, .shares = 64}},
    {16, {"polydot", "hermitian", "apery", {3, 3, 3}, .shares = 64}},
    {2, {"product", .split = {3, 1, 4}, .shares = 45}},
    {3, {"replicated", .split = {2, 3, 2}, .shares = 31}},
    {5, {"uncoded", .split = {2, 3, 2}}},
};

/* The coefficient of each product of a block of A with a block of B. */
static void full_row(const struct code *code, uint32_t share, uint32_t *row)
{
    const size_t count_a = code->split.m * code->split.p, count_b = code->split.p * code->split.n;

    for (size_t u = 0; u < count_a; u++)
        for (size_t v = 0; v < count_b; v++)
            row[u * count_b + v] = naive_multiply(code->field, code->encode_a[share * count_a + u],
                                                  code->encode_b[share * count_b + v]);
}

static bool spans_the_product(const struct code *code, struct echelon *span)
{
    const size_t m = code->split.m, p = code->split.p, n = code->split.n;

    for (size_t block = 0; block < m * n; block++) {
        uint32_t target[WIDEST_ROW] = {0};
        for (size_t j = 0; j < p; j++)
            target[(block / n * p + j) * p * n + j * n + block % n] = 1;
        if (!echelon_contains(span, target))
            return false;
    }
    return true;
}

static void follow_arrivals(const struct code *code, struct decoder *decoder, struct random *random)
{
    struct echelon *span;
    uint32_t row[WIDEST_ROW];

    assert_ok(echelon_new(code->field, split_products(code->split) * code->split.p, false, &span));
    decoder_reset(decoder);
    for (uint32_t arrival = 0; arrival < 3 * code->shares; arrival++) {
        const uint32_t share = random_below(random, code->shares);
        bool gains;

        full_row(code, share, row);
        assert_ok(echelon_add(span, row, &gains));
        cr_assert_eq(decoder_would_gain(decoder, share), gains);
        cr_assert_eq(decoder_add(decoder, share), gains);
        cr_assert_eq(decoder_rank(decoder), echelon_rank(span));
        cr_assert_eq(decoder_determined(decoder), spans_the_product(code, span));
    }
    echelon_free(span);
}

Test(decoder, knows_the_very_result_that_determines_the_product)
{
    struct random random = random_seeded(2);

    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        struct code *code = test_code(cases[index].order, cases[index].request);
        struct decoder *decoder;

        assert_ok(decoder_new(code, &decoder));
        for (unsigned round = 0; round < test_rounds(6); round++)
            follow_arrivals(code, decoder, &random);
        decoder_free(decoder);
        code_free(code);
    }
}

Test(decoder, decodes_with_results_to_spare)
{
    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        struct code *code = test_code(cases[index].order, cases[index].request);
        struct trial trial = trial_new(code, full_shape(code), index);
        struct matrix c =
            test_noise_matrix(&trial.random, code->field, trial.product.rows, trial.product.cols);

        assert_fails(decode_product(trial.decoder, trial.results, &c, 1), AGDMM_FAILED,
                     "do not determine");
        for (uint32_t share = code->shares; share-- > 0;)
            decoder_add(trial.decoder, share);
        assert_ok(decode_product(trial.decoder, trial.results, &c, 3));
        assert_same_matrix(&c, &trial.product);
        matrix_free(&c);
        trial_free(&trial);
        code_free(code);
    }
}

Test(decoder, typical_results_lie_between_the_work_and_the_guarantee)
{
    struct code *tight =
        test_code(16, (struct code_request){"polynomial", "hermitian", .split = {4, 1, 4}});
    struct code *copies = test_code(2, (struct code_request){"replicated", .split = {2, 1, 1}});
    double mean;

    assert_ok(code_typical_results(tight, &mean));
    cr_assert(mean >= 16 && mean < 16.3, "%f", mean);

    /* The second result is the first one's twin one time in three. */
    assert_ok(code_typical_results(copies, &mean));
    cr_assert(mean > 2.15 && mean < 2.5, "%f", mean);
    code_free(tight);
    code_free(copies);
}
