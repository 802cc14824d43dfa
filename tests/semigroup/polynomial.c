#include <stdlib.h>

#include "census.h"

TestSuite(polynomial, .timeout = SUITE_SECONDS);

/* Checks the definition of a solution, frees the sets and returns their threshold. */
static uint32_t checked_threshold(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                  struct degrees *sets, uint64_t gaps)
{
    const uint32_t threshold = sets->threshold;
    bool *is_sum = calloc(threshold, sizeof *is_sum);

    check(sets->count_a == m && sets->count_b == n, gaps);
    check(threshold == sets->a[m - 1] + sets->b[n - 1] + 1, gaps);
    check(threshold >= degrees_bound(semigroup, m, 1, n), gaps);
    for (uint32_t i = 0; i < m; i++) {
        for (uint32_t k = 0; k < n; k++) {
            const uint32_t a = sets->a[i];
            const uint32_t b = sets->b[k];

            check(semigroup_contains(semigroup, a) && semigroup_contains(semigroup, b), gaps);
            check((i == 0 || sets->a[i - 1] < a) && (k == 0 || sets->b[k - 1] < b), gaps);
            check(a + b < threshold && !is_sum[a + b], gaps);
            is_sum[a + b] = true;
        }
    }
    free(is_sum);
    degrees_free(sets);
    return threshold;
}

static void check_table_entry(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                              uint64_t gaps)
{
    const uint32_t c = semigroup->conductor;
    uint32_t m_prime = m;
    uint32_t excess = 0;
    struct degrees sets;

    while (!is_element(gaps, m_prime))
        m_prime++;
    for (uint32_t i = 1; i < n; i++)
        while (!is_element(gaps, i * m + excess))
            excess++;

    check(degrees_polynomial_trivial(semigroup, m, n, &sets) == AGDMM_OK, gaps);
    check(checked_threshold(semigroup, m, n, &sets, gaps) == 2 * c + m * n, gaps);

    check(degrees_polynomial_apery(semigroup, m, n, &sets) == AGDMM_OK, gaps);
    const uint32_t apery = checked_threshold(semigroup, m, n, &sets, gaps);
    check(m == m_prime ? apery == c + m * n : apery < c + m_prime * n, gaps);

    check(degrees_polynomial_recursive(semigroup, m, n, &sets) == AGDMM_OK, gaps);
    check(sets.a[0] == (m == m_prime ? 0 : c), gaps);
    check(checked_threshold(semigroup, m, n, &sets, gaps) == c + m * n + excess, gaps);
}

static void check_table(const struct semigroup *semigroup, uint64_t gaps)
{
    for (uint32_t m = 1; m <= 8; m++)
        for (uint32_t n = 1; n <= 5; n++)
            check_table_entry(semigroup, m, n, gaps);
}

Test(polynomial, the_papers_table_of_thresholds_holds)
{
    census(10, check_table);
}

/* Sets of numbers below 64, as bits. */
struct brute_force {
    uint64_t gaps;
    uint32_t n;
    uint32_t best;
};

static void choose_b(struct brute_force *search, uint64_t a, uint64_t sums, uint32_t from,
                     uint32_t missing)
{
    const uint32_t max_a = 63 - (uint32_t)__builtin_clzll(a);

    for (uint32_t b = from; max_a + b + 1 < search->best; b++) {
        if (!is_element(search->gaps, b) || (sums & a << b))
            continue;
        if (missing == 1)
            search->best = max_a + b + 1;
        else
            choose_b(search, a, sums | a << b, b + 1, missing - 1);
    }
}

static void choose_a(struct brute_force *search, uint64_t a, uint32_t from, uint32_t missing)
{
    if (missing == 0)
        choose_b(search, a, 0, 0, search->n);
    for (uint32_t k = from; missing > 0 && k + 1 < search->best; k++)
        if (is_element(search->gaps, k))
            choose_a(search, a | 1ULL << k, k + 1, missing - 1);
}

static void check_optimal(const struct semigroup *semigroup, uint64_t gaps)
{
    for (uint32_t m = 1; m <= 4; m++) {
        for (uint32_t n = 1; n <= 4; n++) {
            struct brute_force search = {gaps, n, 64};
            struct degrees sets;

            choose_a(&search, 0, 0, m);
            check(degrees_polynomial_optimal(semigroup, m, n, DEGREES_FULL_BUDGET, &sets) ==
                      AGDMM_OK,
                  gaps);
            check(sets.proven, gaps);
            check(checked_threshold(semigroup, m, n, &sets, gaps) == search.best, gaps);

            check(search.best >= degrees_polynomial_bound(semigroup, m, n), gaps);
            check(m * n <= semigroup->small_count || search.best >= semigroup->genus + m * n, gaps);

            /* A search that is cut short claims no proof that it lacks. */
            for (uint64_t budget = 0; budget < 5000; budget = 3 * budget + 7) {
                check(degrees_polynomial_optimal(semigroup, m, n, budget, &sets) == AGDMM_OK, gaps);
                check(!sets.proven || sets.threshold == search.best, gaps);
                checked_threshold(semigroup, m, n, &sets, gaps);
            }
        }
    }
}

Test(polynomial, optimal_sets_and_the_corrected_bound_agree_with_brute_force)
{
    census(8, check_optimal);
}

Test(polynomial, the_papers_bound_fails_when_mn_equals_the_small_elements)
{
    struct semigroup *semigroup = generated_by("3,4");
    struct degrees sets;

    cr_assert_eq(semigroup->small_count, 3);
    assert_ok(degrees_polynomial_optimal(semigroup, 1, 3, DEGREES_QUICK_BUDGET, &sets));
    cr_assert_eq(checked_threshold(semigroup, 1, 3, &sets, 0), semigroup->genus + 3 - 1);
    semigroup_free(semigroup);
}

Test(polynomial, large_searches_end_within_their_budget_and_never_lose_to_the_paper)
{
    const char *generators[] = {"8,9", "16,17", "256,257", "2,65537"};
    const uint32_t splits[][2] = {{12, 12}, {30, 7}, {2, 4096}, {1024, 1024}};

    for (size_t i = 0; i < 16; i++) {
        struct semigroup *semigroup = generated_by(generators[i / 4]);
        const uint32_t m = splits[i % 4][0];
        const uint32_t n = splits[i % 4][1];
        struct degrees sets;

        assert_ok(degrees_polynomial_optimal(semigroup, m, n, DEGREES_QUICK_BUDGET, &sets));
        const uint32_t threshold = checked_threshold(semigroup, m, n, &sets, 0);
        assert_ok(degrees_polynomial_apery(semigroup, m, n, &sets));
        cr_assert_leq(threshold, checked_threshold(semigroup, m, n, &sets, 0));
        assert_ok(degrees_polynomial_recursive(semigroup, n, m, &sets));
        cr_assert_leq(threshold, checked_threshold(semigroup, n, m, &sets, 0));
        semigroup_free(semigroup);
    }
}

Test(polynomial, splits_past_the_limits_are_refused)
{
    struct semigroup *semigroup = generated_by("4,5");
    struct degrees sets;

    assert_fails(degrees_polynomial_apery(semigroup, 0, 1, &sets), AGDMM_BAD_INPUT, "at least 1");
    assert_fails(degrees_polynomial_trivial(semigroup, 4097, 1, &sets), AGDMM_BAD_INPUT, "4096");
    assert_fails(degrees_polynomial_optimal(semigroup, 4096, 4096, 1, &sets), AGDMM_BAD_INPUT,
                 "too fine");
    cr_assert_null(sets.a);
    semigroup_free(semigroup);
}
