/* Product codes, the linear codes that they are made of, and the baselines. */
#include <stdlib.h>

#include "base/sizes.h"
#include "code/constructions/linear.h"
#include "trial.h"

TestSuite(product, .timeout = SUITE_SECONDS);

/* By going through all words, one change of a message symbol at a time. */
static uint32_t least_weight(const struct field *field, const uint32_t *generator,
                             uint32_t dimension, uint32_t length)
{
    uint32_t message[32] = {0}, word[CODE_MAX_SHARES] = {0}, least = length;

    for (;;) {
        uint32_t i = 0;
        do {
            if (i == dimension)
                return least;
            const uint32_t next = (message[i] + 1) % field->order;
            const uint32_t change = field_subtract(field, next, message[i]);
            for (size_t symbol = 0; symbol < length; symbol++)
                word[symbol] =
                    field_add(field, word[symbol],
                              field_multiply(field, change, generator[symbol * dimension + i]));
            message[i] = next;
        } while (message[i++] == 0);

        uint32_t weight = 0;
        for (size_t symbol = 0; symbol < length; symbol++)
            weight += word[symbol] != 0;
        least = weight < least ? weight : least;
    }
}

static void check_linear_code(const struct field *field, uint32_t dimension, uint32_t distance)
{
    uint32_t *generator, length;

    assert_ok(linear_generator(field, dimension, distance, &generator, &length));
    for (size_t entry = 0; entry < (size_t)dimension * dimension; entry++)
        cr_assert_eq(generator[entry], entry / dimension == entry % dimension);
    cr_assert(least_weight(field, generator, dimension, length) >= distance, "[%u, %u, %u] over %s",
              length, dimension, distance, field->name);
    free(generator);
}

Test(product, linear_codes_have_their_distance)
{
    static const uint32_t limits[][2] = {{2, 12}, {3, 7}, {4, 6}, {5, 5}, {7, 4}, {9, 3}};

    for (size_t index = 0; index < COUNT_OF(limits); index++) {
        const struct field *field = test_field(limits[index][0]);
        for (uint32_t dimension = 1; dimension <= limits[index][1]; dimension++)
            for (uint32_t distance = 1; distance <= 28; distance += 1 + distance / 9)
                check_linear_code(field, dimension, distance);
        field_release(field);
    }

    /* A BCH code has to find this field inside GF(64), under a modulus that is not Conway's. */
    const struct field *field;
    assert_ok(field_parse("8", "x^3+x^2+1", &field));
    for (uint32_t distance = 6; distance <= 12; distance++)
        check_linear_code(field, 5, distance);
    field_release(field);
}

Test(product, linear_codes_are_as_short_as_the_classical_ones)
{
    static const uint32_t known[][4] = {
        /* field, length, dimension, distance */
        {2, 7, 4, 3},   {2, 8, 4, 4},   {2, 15, 4, 8},  {2, 16, 7, 6},  {2, 32, 16, 8},
        {3, 13, 10, 3}, {4, 21, 3, 16}, {16, 17, 9, 9}, {2, 41, 40, 2}, {251, 30, 10, 21}};

    for (size_t index = 0; index < COUNT_OF(known); index++) {
        const struct field *field = test_field(known[index][0]);
        uint32_t lengths[32];
        linear_lengths(field, known[index][2], known[index][3], lengths);
        cr_assert_eq(lengths[known[index][3]], known[index][1], "code %zu", index);
        field_release(field);
    }
}

Test(product, every_subset_at_every_length)
{
    static const struct split splits[] = {{1, 1, 1}, {2, 1, 2}, {3, 1, 1}, {1, 1, 4}, {2, 1, 3}};

    for (uint32_t order = 2; order <= 4; order++) {
        for (size_t split = 0; split < COUNT_OF(splits); split++) {
            uint32_t tolerance = 0;
            for (uint32_t shares = splits[split].m * splits[split].n; shares <= 12; shares++) {
                struct code *code =
                    test_code(order, (struct code_request){"product", .split = splits[split],
                                                           .shares = shares});
                struct trial trial = trial_new(code, full_shape(code), shares);

                cr_assert(shares - code->threshold >= tolerance, "a longer code is weaker");
                tolerance = shares - code->threshold;
                trial_every_subset(&trial);
                trial_free(&trial);
                code_free(code);
            }
        }
    }
}

/*
 * Random losses rarely hurt a product code. These are the worst: the shares that still tell
 * something once all but one dimension is known are the support of a word, often a light one.
 */
static void check_light_words(const struct code *code, struct random *random)
{
    struct decoder *decoder;
    uint32_t order[CODE_MAX_SHARES], weight = 0;

    assert_ok(decoder_new(code, &decoder));
    random_permutation(random, order, code->shares);
    for (uint32_t next = 0; decoder_rank(decoder) + 1 < code->dimension; next++)
        decoder_add(decoder, order[next]);
    for (uint32_t share = 0; share < code->shares; share++)
        weight += decoder_would_gain(decoder, share);
    cr_assert(weight > code->shares - code->threshold);
    decoder_free(decoder);
}

Test(product, every_field_gets_every_tolerance)
{
    static const uint32_t orders[] = {2, 3, 4, 7, 9, 16, 251, 65536, 2147483647};
    static const uint32_t tolerances[] = {0, 1, 2, 3, 7, 12, 40, 150};
    static const struct split splits[] = {{2, 1, 2}, {5, 1, 3}, {1, 1, 13}};

    for (size_t round = 0; round < COUNT_OF(orders) * COUNT_OF(tolerances); round++) {
        const struct code_request request = {.scheme = "product",
                                             .split = splits[round % COUNT_OF(splits)],
                                             .has_tolerate = true,
                                             .tolerate = tolerances[round % COUNT_OF(tolerances)]};
        struct code *code = test_code(orders[round / COUNT_OF(tolerances)], request);
        struct trial trial = trial_new(code, full_shape(code), round);

        cr_assert(code->shares - code->threshold >= request.tolerate);
        trial_random_subsets(&trial, 2);
        for (unsigned word = 0; word < test_rounds(30); word++)
            check_light_words(code, &trial.random);
        trial_free(&trial);
        code_free(code);
    }
}

static uint32_t shares_for(uint32_t order, struct split split, uint32_t tolerate)
{
    struct code *code =
        test_code(order, (struct code_request){"product", .split = split, .has_tolerate = true,
                                               .tolerate = tolerate});
    const uint32_t shares = code->shares;

    code_free(code);
    return shares;
}

Test(product, lengths)
{
    cr_assert_eq(shares_for(2, (struct split){5, 1, 6}, 1), 31);
    cr_assert_eq(shares_for(2, (struct split){4, 1, 4}, 3), 25);
    cr_assert_eq(shares_for(2, (struct split){4, 1, 3}, 7), 32);
    cr_assert_eq(shares_for(251, (struct split){20, 1, 1}, 9), 29);
    cr_assert_eq(shares_for(2, (struct split){1, 1, 1}, CODE_MAX_SHARES - 1), CODE_MAX_SHARES);
}

Test(product, replicas_survive_what_they_promise_and_no_more)
{
    for (uint32_t shares = 4; shares <= 13; shares++) {
        struct code *code =
            test_code(3, (struct code_request){"replicated", .split = {2, 2, 1}, .shares = shares});
        struct trial trial = trial_new(code, full_shape(code), shares);

        trial_every_subset(&trial);
        decoder_reset(trial.decoder);
        for (uint32_t share = 0; share < shares; share++)
            if (share % 4 != 3)
                decoder_add(trial.decoder, share);
        cr_assert_not(decoder_determined(trial.decoder));
        cr_assert_eq(shares - code->threshold, shares / 4 - 1);
        trial_free(&trial);
        code_free(code);
    }
}

Test(product, a_mixture_survives_any_one_loss_and_nearly_any_order)
{
    static const uint32_t orders[] = {2, 3, 16};

    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        struct code *small = test_code(
            orders[i], (struct code_request){.scheme = "mixture", .split = {3, 1, 2}, .shares = 7});
        struct code *large =
            test_code(orders[i],
                      (struct code_request){.scheme = "mixture", .split = {8, 1, 8}, .shares = 96});
        struct trial trial = trial_new(small, full_shape(small), i);
        double results;

        cr_assert(small->threshold == 6 && large->threshold == 95);
        trial_every_subset(&trial);
        assert_ok(code_typical_results(large, &results));
        cr_assert_lt(results, 64 + (orders[i] == 2 ? 4 : 1.5), "%g over GF(%u)", results,
                     orders[i]);
        trial_free(&trial);
        code_free(small);
        code_free(large);
    }
}
