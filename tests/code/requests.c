/* Requests: the same one always gives the same code, and an impossible one is told the nearest. */
#include "base/sizes.h"
#include "trial.h"

TestSuite(requests, .timeout = SUITE_SECONDS);

static uint32_t checksum(const struct code *code)
{
    const size_t row = (size_t)code->shares * code->split.p;
    uint32_t sum = code->threshold;

    for (size_t entry = 0; entry < row * code->split.m; entry++)
        sum = (sum ^ code->encode_a[entry]) * 16777619;
    for (size_t entry = 0; entry < row * code->split.n; entry++)
        sum = (sum ^ code->encode_b[entry]) * 16777619;
    return sum;
}

/* A checkpoint holds results of the code that its request names, so these must never change. */
Test(requests, codes_are_the_same_in_every_release)
{
    static const struct {
        uint32_t checksum;
        uint32_t order;
        struct code_request request;
    } pinned[] = {
        {0xbe4ef8a7, 16, {"polynomial", "hermitian", "apery", {4, 1, 4}, .shares = 40}},
        {0x336e7bba, 16, {"polynomial", "hermitian", "optimal", {3, 1, 3}, .shares = 20}},
        {0xab9e5046, 16, {"polynomial", "hermitian", .split = {6, 1, 6}}},
        {0xc74ff315, 9, {"polynomial", "tower:3", .split = {3, 1, 3}}},
        {0x7952f193, 251, {"polynomial", .split = {3, 1, 2}, .has_tolerate = true, .tolerate = 2}},
        {0xad9cc59, 25, {"matdot", "hermitian", "optimal", {1, 12, 1}, .shares = 60}},
        {0x1192545f, 19, {"matdot", "elliptic", .split = {1, 5, 1}}},
        {0x10883a64, 8, {"polydot", "norm-trace", .split = {2, 2, 1}}},
        {0x477030c9, 2, {"product", .split = {7, 1, 4}, .has_tolerate = true, .tolerate = 23}},
        {0x861b7e7b, 4, {"product", .split = {9, 1, 1}, .shares = 20}},
        {0x79453756, 3, {"replicated", .split = {2, 2, 2}, .shares = 19}},
    };

    for (size_t index = 0; index < COUNT_OF(pinned); index++) {
        struct code *code = test_code(pinned[index].order, pinned[index].request);
        struct code *again = test_code(pinned[index].order, code_to_request(code));

        cr_expect_eq(checksum(code), pinned[index].checksum, "code %zu has %#x", index,
                     checksum(code));
        cr_assert_eq(checksum(again), checksum(code), "code %zu", index);
        code_free(code);
        code_free(again);
    }
}

Test(requests, refusals_name_the_cause_and_the_cure)
{
    static const struct {
        const char *words;
        struct code_request request;
    } cases[] = {
        {"did you mean \"matdot\"", {"matdto", .split = {1, 2, 1}}},
        {"did you mean \"apery\"", {"polynomial", NULL, "appery", .split = {2, 1, 2}}},
        {"are trivial, optimal, systematic", {"matdot", NULL, "tight", .split = {1, 2, 1}}},
        {"has no curve", {"product", "hermitian", .split = {2, 1, 2}}},
        {"use --split 2x1x4", {"polynomial", .split = {2, 3, 4}}},
        {"use --split 1x3x1", {"matdot", .split = {2, 3, 4}}},
        {"give --scheme and --split", {.scheme = "matdot"}},
        {"at least 1", {"polydot", .split = {2, 0, 2}}},
        {"limit of 4096", {"uncoded", .split = {4096, 4096, 4096}}},
        {"use --shares 4096", {"replicated", .split = {1, 1, 1}, .shares = 4097}},
        {"use --shares 4 ", {"uncoded", .split = {2, 1, 2}, .shares = 5}},
        {"survives no loss", {"uncoded", .split = {2, 1, 2}, .has_tolerate = true, .tolerate = 1}},
        {"use --tolerate 39",
         {"replicated", .split = {10, 1, 10}, .has_tolerate = true, .tolerate = 40}},
        {"use --shares 6 or more", {"product", .split = {2, 1, 3}, .shares = 5}},
        {"64 places over GF(16); use --shares 64",
         {"polynomial", "hermitian", "apery", {4, 1, 4}, .shares = 65}},
        {"use --shares 28, or --split 3x1x4",
         {"polynomial", "hermitian", "apery", {4, 1, 4}, .shares = 27}},
        {"use --tolerate 36, or --split 3x1x4",
         {"polynomial", "hermitian", "apery", {4, 1, 4}, .has_tolerate = true, .tolerate = 37}},
        {"use --split 4x1x4, or --curve elliptic", {"polynomial", "rational", .split = {5, 1, 4}}},
        {"no other curve will do", {"polynomial", .split = {60, 1, 60}}},
        {"use --tolerate 2, or leave out --shares",
         {"matdot", "rational", NULL, {1, 2, 1}, .shares = 5, .has_tolerate = true, .tolerate = 3}},
    };
    const struct field *field = test_field(16);

    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        struct code *code;
        cr_assert_eq(code_new(field, &cases[index].request, &code), AGDMM_BAD_INPUT, "case %zu",
                     index);
        cr_expect(strstr(error_message(), cases[index].words), "case %zu: %s", index,
                  error_message());
        cr_assert_null(code);
    }
    field_release(field);
}

Test(requests, splits)
{
    static const char *const wrong[] = {"",       "4",    "4x4",    "4x1x4x1", "0x1x1",
                                        "4x-1x4", "4x1x", " 4x1x4", "4*1*4"};
    struct split split;

    assert_ok(split_parse("12x3X4096", &split));
    cr_assert_str_eq(split_phrase(split).text, "12x3x4096");
    for (size_t index = 0; index < COUNT_OF(wrong); index++)
        assert_fails(split_parse(wrong[index], &split), AGDMM_BAD_INPUT, "such as 4x1x4");
    assert_fails(split_parse("4294967297x1x1", &split), AGDMM_BAD_INPUT, "limit");
}
