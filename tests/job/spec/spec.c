#include "base/sizes.h"
#include "job/support.h"

TestSuite(spec, .timeout = SUITE_SECONDS);

Test(spec, settings_go_by_flag_or_by_key)
{
    struct job_spec *spec = spec_of("{'a': {'random': {'rows': 1, 'cols': 1}}, 'b': 'B'}");

    assert_ok(job_spec_set(spec, "a", "A"));
    assert_ok(job_spec_set(spec, "b.random.rows", "5"));
    assert_ok(job_spec_set(spec, "no-checkpoint", "true"));
    cr_assert(spec->operands[0].path && !spec->is_random[0]);
    cr_assert(!spec->operands[1].path && spec->is_random[1]);
    cr_assert_eq(spec->checkpoint, CHECKPOINT_NEVER);
    assert_fails(job_spec_set(spec, "shars", "1"), AGDMM_BAD_INPUT, "did you mean \"shares\"");
    assert_fails(job_spec_set(spec, "shares", "0"), AGDMM_BAD_INPUT, "--shares: \"0\"");
    job_spec_free(spec);
}

Test(spec, gaps_and_contradictions_are_refused)
{
    static const char *const cases[][2] = {
        {"{'b': 'B', 'output': 'C'}", "operand A is missing"},
        {"{'a': 'A', 'b': {'transpose': true}, 'output': 'C'}", "operand B is missing"},
        {"{'a': 'A', 'b': 'B'}", "output is missing"},
        {"{'a': 'A', 'b': 'B', 'output': 'C', 'workers': 0}", "nobody would do the work"},
        {"{'code': {'shares': 4, 'tolerate': 0}}", "--shares and --tolerate"},
        {"{'key': 'K', 'insecure': true}", "--key and --insecure"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct job_spec *spec = spec_of(cases[i][0]);
        assert_fails(job_spec_check(spec), AGDMM_BAD_INPUT, cases[i][1]);
        job_spec_free(spec);
    }
}

Test(spec, link_rates_tell_bits_from_bytes)
{
    static const struct {
        const char *text;
        double bytes;
    } rates[] = {{"1Gbit", 125e6},  {"1 Gb/s", 125e6},    {"100Mbps", 12.5e6}, {"1.25GB/s", 1.25e9},
                 {"2MiB", 2 << 20}, {"10gbit/s", 1.25e9}, {"1e6", 1e6}};
    static const char *const wrong[] = {"10G", "fast", "0", "-1MB", "", "1e99GB"};
    struct job_spec *spec = spec_of("{}");

    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        assert_ok(job_spec_set(spec, "link", rates[i].text));
        cr_assert_eq(job_spec_cluster(spec).link_bytes_per_second, rates[i].bytes);
    }
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_fails(job_spec_set(spec, "link", wrong[i]), AGDMM_BAD_INPUT, "is not a speed");
    job_spec_free(spec);
}

Test(spec, injections_add_up_and_are_checked_against_the_job)
{
    static const char *const wrong[] = {"drop",      "drop=",     "drop=3-1", "drop=-1",
                                        "drop=1,,2", "drop=4096", "drop=1 2", "drop=1-"};
    static const uint32_t dropped[] = {0, 3, 8, 9, 10};
    struct injections injections = {0};

    assert_ok(injections_add(&injections, "drop=8-10, 3"));
    assert_ok(injections_add(&injections, "drop=0,9"));
    assert_ok(injections_add(&injections, "corrupt=2"));
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_fails(injections_add(&injections, wrong[i]), AGDMM_BAD_INPUT, "as in 0,3,8-11");
    assert_fails(injections_add(&injections, "stal=1"), AGDMM_BAD_INPUT, "did you mean \"stall\"");

    cr_assert_eq(injections.drop.count, COUNT_OF(dropped));
    cr_assert_arr_eq(injections.drop.numbers, dropped, sizeof dropped);
    assert_ok(injections_check(&injections, 11, 3));
    assert_fails(injections_check(&injections, 10, 3), AGDMM_BAD_INPUT,
                 "drop=10: the job has 10 shares");
    assert_fails(injections_check(&injections, 11, 2), AGDMM_BAD_INPUT, "has 2 local workers");
    injections_free(&injections);
}
