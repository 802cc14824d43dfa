#include "census.h"

TestSuite(matdot, .timeout = SUITE_SECONDS);

/* Checks the definition of a solution, frees the sets and returns their threshold. */
static uint32_t checked_threshold(uint32_t blocks, uint32_t p, struct degrees *sets, uint64_t gaps)
{
    const uint32_t threshold = sets->threshold;

    check(sets->count_a == p && sets->count_b == p, gaps);
    check(threshold == sets->step * (blocks - 1) + sets->a[p - 1] + sets->b[0] + 1, gaps);
    for (uint32_t j = 0; j < p; j++) {
        check(is_element(gaps, sets->a[j]) && is_element(gaps, sets->b[j]), gaps);
        check(sets->a[j] + sets->b[j] == sets->target, gaps);
        check(j == 0 || sets->a[j - 1] < sets->a[j], gaps);
    }
    degrees_free(sets);
    return threshold;
}

/* The least max D_A + max D_B + 1 for a target, over every pair of ends; `none` if there is none.
 */
static uint32_t best_for_target(uint64_t gaps, uint32_t d, uint32_t p, uint32_t none)
{
    uint32_t best = none;

    for (uint32_t low = 0; low <= d; low++) {
        for (uint32_t high = low, pairs = 0; high <= d && high + d - low + 1 < best; high++) {
            pairs += is_element(gaps, high) && is_element(gaps, d - high);
            if (pairs >= p)
                best = high + d - low + 1;
        }
    }
    return best;
}

static uint32_t brute_force(uint64_t gaps, uint32_t p)
{
    uint32_t best = UINT32_MAX;

    for (uint32_t d = 0; d < best; d++)
        best = best_for_target(gaps, d, p, best);
    return best;
}

static void check_matdot(const struct semigroup *semigroup, uint64_t gaps)
{
    const uint32_t c = semigroup->conductor;
    const uint32_t delta = semigroup_delta_maximiser(semigroup);
    const uint32_t above_delta = semigroup->small_count - semigroup_count_below(semigroup, delta);

    for (uint32_t p = 1; p <= 2 * c + 3; p++) {
        const uint32_t best = brute_force(gaps, p);
        struct degrees sets;

        check(degrees_matdot_trivial(semigroup, p, &sets) == AGDMM_OK, gaps);
        check(checked_threshold(1, p, &sets, gaps) == 2 * (c + p) - 1, gaps);
        check(degrees_matdot_optimal(semigroup, p, &sets) == AGDMM_OK, gaps);
        check(checked_threshold(1, p, &sets, gaps) == best, gaps);

        check(p < 2 * c || best == 2 * (p - 1 + 2 * c - 2 * above_delta - delta) + 1, gaps);
        check(degrees_matdot_bound(semigroup, p) <= best, gaps);
        check(degrees_matdot_bound(semigroup, p) <= 2 * p - 1 + 2 * semigroup->genus, gaps);
    }
}

Test(matdot, the_optimal_theorem_and_the_search_below_it_agree_with_brute_force)
{
    census(8, check_matdot);
}

static uint32_t polydot_by_brute_force(uint64_t gaps, uint32_t blocks, uint32_t p)
{
    uint32_t best = 2000;

    for (uint32_t e = 1; e < 60; e++)
        for (uint32_t d = 0; is_element(gaps, e) && d < e + 20; d++)
            if ((d < e || !is_element(gaps, d - e)) && e * (blocks - 1) + d < best)
                best = e * (blocks - 1) + best_for_target(gaps, d, p, best - e * (blocks - 1));
    return best;
}

static void check_polydot(const struct semigroup *semigroup, uint64_t gaps)
{
    for (uint32_t m = 1; m <= 3; m++) {
        for (uint32_t p = 1; p <= 6; p++) {
            const uint32_t n = m * (1 + p % 2);
            struct degrees sets;

            check(degrees_polydot(semigroup, m, p, n, &sets) == AGDMM_OK, gaps);
            check(sets.step > 0 && is_element(gaps, sets.step), gaps);
            check(sets.target < sets.step || !is_element(gaps, sets.target - sets.step), gaps);

            const uint32_t threshold = checked_threshold(m * n, p, &sets, gaps);
            check(threshold == polydot_by_brute_force(gaps, m * n, p), gaps);
            check(threshold >= degrees_bound(semigroup, m, p, n), gaps);
            check(gaps != 0 || threshold == m * p * n + p - 1, gaps);
        }
    }
}

Test(matdot, polydot_is_the_best_of_its_form_and_the_entangled_code_on_a_line)
{
    census(8, check_polydot);
}
