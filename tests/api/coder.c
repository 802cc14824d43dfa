#include <stdlib.h>

#include "api/message.h"
#include "api/support.h"
#include "base/sizes.h"
#include "code/code.h"

TestSuite(coder, .timeout = SUITE_SECONDS);

static const char *const hermitian[] = {"curve", "hermitian", "construction", "apery", "split",
                                        "4x1x4", "shares",    "40",           NULL};

/* Gives a buffer with the result `offset` bytes into it. A wrong one still has a valid checksum. */
static uint8_t *compute_result(const agdmm_coder *coder, uint32_t index, size_t offset, bool wrong)
{
    const size_t size = agdmm_coder_share_size(coder);
    uint8_t *share = malloc(offset + size);
    size_t result_size;
    assert_ok(agdmm_coder_encode(coder, index, share + offset, size));
    assert_ok(agdmm_share_result_size(share + offset, size, &result_size));
    cr_assert_eq(result_size, agdmm_coder_result_size(coder));

    uint8_t *result = malloc(offset + result_size);
    assert_ok(agdmm_share_multiply(share + offset, size, 1, result + offset, result_size));
    if (wrong) {
        struct coded_message message;
        assert_ok(message_read(MESSAGE_RESULT, result + offset, result_size, &message));
        naive_set(message.matrices, 0, 0, !naive_get(message.matrices, 0, 0));
        message_finish(&message, result + offset);
        message_close(&message);
    }
    free(share);
    return result;
}

static void add_result(agdmm_coder *coder, uint32_t index, size_t offset, bool wrong)
{
    uint8_t *result = compute_result(coder, index, offset, wrong);
    assert_ok(agdmm_coder_add(coder, result + offset, agdmm_coder_result_size(coder)));
    free(result);
}

static void assert_decodes(agdmm_coder *coder, const struct problem *problem)
{
    agdmm_matrix *product;
    assert_ok(agdmm_coder_decode(coder, 2, &product));
    assert_solves(product, problem);
}

Test(coder, any_order_of_results_decodes_by_the_threshold)
{
    static const char *const settings[][7] = {
        {NULL},
        {"workers", "5", NULL},
        {"split", "2x1x2", "tolerate", "1", NULL},
        {"scheme", "replicated", "split", "1x2x2", "shares", "8", NULL},
    };
    struct random random = random_seeded(1);
    for (unsigned round = 0; round < test_rounds(32); round++) {
        struct problem problem =
            problem_new(&random, test_random_field(&random), test_random_size(&random, 20),
                        test_random_size(&random, 130), test_random_size(&random, 130));
        agdmm_coder *coder;
        assert_ok(
            agdmm_coder_new(problem.a, problem.b, settings[round % COUNT_OF(settings)], &coder));

        uint32_t order[CODE_MAX_SHARES];
        random_permutation(&random, order, agdmm_coder_shares(coder));
        for (uint32_t i = 0; !agdmm_coder_determined(coder); i++) {
            cr_assert_lt(i, agdmm_coder_threshold(coder));
            add_result(coder, order[i], random_below(&random, 3), false);
            add_result(coder, order[i / 2], 0, false);
        }
        assert_decodes(coder, &problem);
        agdmm_coder_free(coder);
        problem_free(&problem);
    }
}

Test(coder, wrong_results_are_dropped)
{
    struct random random = random_seeded(2);
    struct problem problem = problem_new(&random, test_field(16), 9, 10, 300);
    agdmm_coder *coder;
    agdmm_matrix *product;
    assert_ok(agdmm_coder_new(problem.a, problem.b, hermitian, &coder));
    cr_assert_eq(agdmm_coder_threshold(coder), 28);
    assert_fails(agdmm_coder_decode(coder, 1, &product), AGDMM_FAILED, "any 28");

    for (uint32_t index = 0; !agdmm_coder_determined(coder); index++)
        add_result(coder, index, 0, index == 3 || index == 7);
    assert_fails(agdmm_coder_decode(coder, 1, &product), AGDMM_FAILED, "2 wrong results");
    cr_assert(!product && !agdmm_coder_determined(coder));

    /* With enough to spare, the same call finds the wrong one and goes on. */
    for (uint32_t index = 0; index < 40; index++)
        add_result(coder, index, 0, index == 3);
    assert_decodes(coder, &problem);
    agdmm_coder_free(coder);
    problem_free(&problem);
}

Test(coder, damaged_and_foreign_messages_are_refused)
{
    struct random random = random_seeded(3);
    struct problem problem = problem_new(&random, test_field(16), 4, 4, 4);
    agdmm_coder *coder, *twin, *stranger;
    assert_ok(agdmm_coder_new(problem.a, problem.b, hermitian, &coder));
    assert_ok(agdmm_coder_new(problem.a, problem.b, hermitian, &twin));
    assert_ok(agdmm_coder_new(problem.b, problem.a, hermitian, &stranger));
    const size_t size = agdmm_coder_result_size(coder);
    uint8_t *result = compute_result(coder, 5, 0, false);

    for (size_t bit = 0; bit < 8 * size; bit++) {
        result[bit / 8] ^= 1 << bit % 8;
        cr_assert_eq(agdmm_coder_add(coder, result, size), AGDMM_BAD_INPUT, "bit %zu", bit);
        result[bit / 8] ^= 1 << bit % 8;
    }
    assert_fails(agdmm_coder_add(coder, result, size - 1), AGDMM_BAD_INPUT, "pass it whole");
    assert_fails(agdmm_coder_add(coder, NULL, 0), AGDMM_BAD_INPUT, "not a result");
    assert_fails(agdmm_coder_add(stranger, result, size), AGDMM_BAD_INPUT, "other operands");
    assert_fails(agdmm_share_multiply(result, size, 1, NULL, 0), AGDMM_BAD_INPUT, "not a share");
    assert_ok(agdmm_coder_add(twin, result, size));
    result[8] = 2;
    assert_fails(agdmm_coder_add(coder, result, size), AGDMM_BAD_INPUT, "upgrade");
    assert_fails(agdmm_coder_encode(coder, 0, result, size), AGDMM_BAD_INPUT, "the share needs");
    assert_fails(agdmm_coder_encode(coder, 40, result, size), AGDMM_BAD_INPUT, "0 to 39");

    free(result);
    agdmm_coder_free(coder);
    agdmm_coder_free(twin);
    agdmm_coder_free(stranger);
    problem_free(&problem);
}

Test(coder, bad_settings_are_refused)
{
    static const char *const cases[][6] = {
        {"did you mean \"shares\"", "shars", "4"},
        {"no setting", "listen", "tcp://127.0.0.1:0"},
        {"no value", "split"},
        {"only one", "shares", "9", "tolerate", "1"},
        {"4y4", "split", "4y4"},
    };
    struct random random = random_seeded(4);
    struct problem problem = problem_new(&random, test_field(16), 4, 4, 4);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        agdmm_coder *coder;
        assert_fails(agdmm_coder_new(problem.a, problem.b, cases[i] + 1, &coder), AGDMM_BAD_INPUT,
                     cases[i][0]);
        cr_assert_null(coder);
    }
    problem_free(&problem);
}

/* Built from the description in agdmm(3): (x, 1) times the column (x, 2x) over GF(9) is 1. */
Test(coder, version_1_of_the_format_still_works)
{
    static const uint64_t share[] = {0x5248534d4d444741,
                                     0x700000001,
                                     0x11ba3a527f14d608,
                                     0xabcdef,
                                     0x1100000009,
                                     1,
                                     2,
                                     1,
                                     0x0100,
                                     0x0001,
                                     0,
                                     0,
                                     1,
                                     2};
    static const uint64_t expected[] = {
        0x5345524d4d444741, 0x700000001, 0x879b8371eb715279, 0xabcdef, 0x1100000009, 1, 2, 1, 1, 0};
    uint64_t result[COUNT_OF(expected)];
    assert_ok(agdmm_share_multiply(share, sizeof share, 1, result, sizeof result));
    cr_assert_arr_eq(result, expected, sizeof result);
}
