#include "trial.h"

#include <stdlib.h>

#include "base/memory.h"

struct code *test_code(uint32_t order, struct code_request request)
{
    const struct field *field = test_field(order);
    struct code *code;

    assert_ok(code_new(field, &request, &code));
    field_release(field);
    return code;
}

struct shape full_shape(const struct code *code)
{
    const size_t unit = matrix_column_unit(code->field);

    return (struct shape){.rows = 2 * code->split.m - 1,
                          .inner = unit * (code->split.p - 1) + 2,
                          .cols = unit * (code->split.n - 1) + 2};
}

static struct matrix uniform_matrix(struct trial *trial, size_t rows, size_t cols)
{
    struct matrix matrix;

    assert_ok(matrix_new(trial->code->field, rows, cols, &matrix));
    matrix_randomize(&matrix, random_next(&trial->random));
    return matrix;
}

struct trial trial_new(const struct code *code, struct shape shape, uint64_t seed)
{
    struct trial trial = {.code = code, .random = random_seeded(seed)};
    const struct shape share = share_shape(code->field, code->split, shape);
    struct matrix a = uniform_matrix(&trial, shape.rows, shape.inner);
    struct matrix b = uniform_matrix(&trial, shape.inner, shape.cols);
    struct matrix share_a = test_noise_matrix(&trial.random, code->field, share.rows, share.inner);
    struct matrix share_b = test_noise_matrix(&trial.random, code->field, share.inner, share.cols);
    const struct store operands[] = {store_of_matrix(&a), store_of_matrix(&b)};
    struct encoder *encoder;

    trial.product = naive_product(&a, &b);
    trial.results = calloc(code->shares, sizeof *trial.results);
    cr_assert(trial.results);
    assert_ok(encoder_new(code, operands, &encoder));
    for (uint32_t index = 0; index < code->shares; index++) {
        const struct store sides[] = {encoder_share(encoder, index, SIDE_A),
                                      encoder_share(encoder, index, SIDE_B)};
        assert_ok(store_read(&sides[SIDE_A], 0, 0, &share_a, 1));
        assert_ok(store_read(&sides[SIDE_B], 0, 0, &share_b, 1));

        struct matrix result = naive_product(&share_a, &share_b);
        trial.results[index] = store_adopt(&result);
    }
    encoder_free(encoder);
    assert_ok(decoder_new(code, &trial.decoder));

    matrix_free(&a);
    matrix_free(&b);
    matrix_free(&share_a);
    matrix_free(&share_b);
    return trial;
}

void trial_free(struct trial *trial)
{
    for (uint32_t share = 0; share < trial->code->shares; share++)
        store_close(&trial->results[share]);
    free(trial->results);
    matrix_free(&trial->product);
    decoder_free(trial->decoder);
}

uint32_t trial_decode(struct trial *trial, const uint32_t *shares, uint32_t most)
{
    const struct code *code = trial->code;
    struct store *in_hand = memory_array(code->shares, sizeof *in_hand);
    uint32_t count = 0;

    cr_assert(in_hand);
    decoder_reset(trial->decoder);
    for (; count < most && !decoder_determined(trial->decoder); count++)
        if (decoder_add(trial->decoder, shares[count]))
            in_hand[shares[count]] = trial->results[shares[count]];
    cr_assert(decoder_determined(trial->decoder), "%u shares of a %s %s code do not decode", most,
              code->scheme, split_phrase(code->split).text);

    struct matrix c =
        test_noise_matrix(&trial->random, code->field, trial->product.rows, trial->product.cols);
    assert_ok(decode_product(trial->decoder, in_hand, &c, 1));
    assert_same_matrix(&c, &trial->product);
    matrix_free(&c);
    free(in_hand);
    return count;
}

void trial_random_subsets(struct trial *trial, unsigned rounds)
{
    uint32_t order[CODE_MAX_SHARES];

    for (unsigned round = 0; round < rounds; round++) {
        random_permutation(&trial->random, order, trial->code->shares);
        trial_decode(trial, order, trial->code->threshold);
    }
}

void trial_every_subset(struct trial *trial)
{
    const struct code *code = trial->code;

    cr_assert(code->shares <= 24);
    for (uint32_t subset = 0; subset < 1u << code->shares; subset++) {
        if ((uint32_t)__builtin_popcount(subset) != code->threshold)
            continue;
        uint32_t shares[24], count = 0;
        for (uint32_t share = code->shares; share-- > 0;)
            if (subset >> share & 1)
                shares[count++] = share;
        trial_decode(trial, shares, count);
    }
}
