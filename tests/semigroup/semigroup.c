#include "census.h"

TestSuite(semigroup, .timeout = SUITE_SECONDS);

static void check_invariants(const struct semigroup *semigroup, uint64_t gaps)
{
    const uint32_t conductor = gaps ? 64 - (uint32_t)__builtin_clzll(gaps) : 0;
    bool symmetric = true;
    bool sparse = true;
    uint32_t count = 0;

    for (uint32_t k = 0; k < 80; k++) {
        check(semigroup_contains(semigroup, k) == is_element(gaps, k), gaps);
        check(semigroup_count_below(semigroup, k) == count, gaps);
        if (is_element(gaps, k))
            check(semigroup_element(semigroup, count++) == k, gaps);
        if (k < conductor) {
            symmetric &= is_element(gaps, k) != is_element(gaps, conductor - 1 - k);
            sparse &= !is_element(gaps, k) || !is_element(gaps, k + 1);
        }
    }
    check(semigroup->conductor == conductor, gaps);
    check(semigroup->genus == (uint32_t)__builtin_popcountll(gaps), gaps);
    check(semigroup->multiplicity == (uint32_t)__builtin_ctzll(~(gaps | 1)), gaps);
    check(semigroup_is_symmetric(semigroup) == symmetric, gaps);
    check(semigroup_is_sparse(semigroup) == sparse, gaps);
}

Test(semigroup, invariants_follow_their_definitions)
{
    /* The numbers by genus are 1, 1, 2, 4, 7, 12, 23, 39, 67, 118, 204, 343, 592. */
    cr_assert_eq(census(12, check_invariants), 1413);
}

static void check_generators(const struct semigroup *semigroup, uint64_t gaps)
{
    uint32_t generators[64];
    const uint32_t count = semigroup_generators(semigroup, generators);
    uint32_t found = 0;

    for (uint32_t k = 1; k < 64; k++) {
        bool is_sum = false;
        for (uint32_t part = 1; part < k; part++)
            is_sum |= is_element(gaps, part) && is_element(gaps, k - part);
        if (is_element(gaps, k) && !is_sum)
            check(found < count && generators[found++] == k, gaps);
    }
    check(found == count, gaps);
}

Test(semigroup, minimal_generators_are_the_elements_that_are_no_sums)
{
    census(10, check_generators);
}

static void check_apery(const struct semigroup *semigroup, uint64_t gaps)
{
    for (uint32_t index = 1; index < 6; index++) {
        const uint32_t e = semigroup_element(semigroup, index);
        uint32_t apery[64];

        semigroup_apery(semigroup, e, e, apery);
        for (uint32_t i = 0; i < e; i++) {
            uint32_t least = apery[i] % e;
            while (!is_element(gaps, least))
                least += e;
            check(apery[i] == least && (i == 0 || apery[i - 1] < apery[i]), gaps);
        }
        check(semigroup->conductor == apery[e - 1] + 1 - e, gaps);
    }
}

Test(semigroup, apery_sets_hold_the_least_element_of_each_residue)
{
    census(11, check_apery);
}

static void check_delta(const struct semigroup *semigroup, uint64_t gaps)
{
    const uint32_t c = semigroup->conductor;
    const uint32_t best = semigroup_delta_maximiser(semigroup);

    for (uint32_t s = 0; s <= c; s++) {
        uint32_t delta = s;
        for (uint32_t k = s; k < c; k++)
            delta += 2 * is_element(gaps, k);
        if (is_element(gaps, s)) {
            check(semigroup_delta(semigroup, s) == delta, gaps);
            check(delta + (s > best) <= semigroup_delta(semigroup, best), gaps);
        }
    }
    check(is_element(gaps, best) && 2 * best >= c, gaps);
    check(!semigroup_is_sparse(semigroup) || best == c, gaps);
}

Test(semigroup, delta_peaks_past_half_the_conductor_and_at_it_if_sparse)
{
    census(13, check_delta);
}

Test(semigroup, delta_of_a_hermitian_semigroup_peaks_where_the_paper_says)
{
    for (uint32_t r = 2; r <= 256; r += 1 + r / 32) {
        struct semigroup *semigroup;

        assert_ok(semigroup_new((uint32_t[]){r, r + 1}, 2, &semigroup));
        cr_assert_eq(semigroup->conductor, r * (r - 1));
        cr_assert_eq(semigroup_delta_maximiser(semigroup), r * (r / 2));
        semigroup_free(semigroup);
    }
}

static uint32_t power(uint32_t base, uint32_t exponent)
{
    return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

static bool in_tower(uint32_t r, uint32_t level, uint32_t k)
{
    return k >= power(r, level) - power(r, (level + 1) / 2) ||
           (k % r == 0 && in_tower(r, level - 1, k / r));
}

Test(semigroup, the_tower_follows_its_recursion_and_has_the_genus_of_its_curve)
{
    for (uint32_t r = 2; r <= 9; r++) {
        for (uint32_t level = 1; power(r, level) <= 20000; level++) {
            struct semigroup *semigroup;

            assert_ok(semigroup_of_tower(r, level, &semigroup));
            cr_assert_eq(semigroup->genus,
                         (power(r, level / 2) - 1) * (power(r, (level + 1) / 2) - 1));
            cr_assert(semigroup_is_sparse(semigroup));
            for (uint32_t k = 0; k < power(r, level); k++)
                check(semigroup_contains(semigroup, k) == in_tower(r, level, k), 0);
            semigroup_free(semigroup);
        }
    }
}

Test(semigroup, bad_generators_are_refused)
{
    struct semigroup *semigroup;

    assert_fails(semigroup_parse("4,6", &semigroup), AGDMM_BAD_INPUT, "multiple of 2");
    assert_fails(semigroup_parse("", &semigroup), AGDMM_BAD_INPUT, "such as 4,5");
    assert_fails(semigroup_parse("4,5,", &semigroup), AGDMM_BAD_INPUT, "such as 4,5");
    assert_fails(semigroup_parse("4,-5", &semigroup), AGDMM_BAD_INPUT, "such as 4,5");
    assert_fails(semigroup_parse("0,1", &semigroup), AGDMM_BAD_INPUT, "such as 4,5");
    assert_fails(semigroup_parse("1000003,1000033", &semigroup), AGDMM_BAD_INPUT, "limit of 65536");
    assert_fails(semigroup_of_tower(256, 200, &semigroup), AGDMM_BAD_INPUT, "limit of 65536");
}

Test(semigroup, the_limit_on_the_conductor_is_exact)
{
    struct semigroup *semigroup = generated_by("65537, 2");

    cr_assert_eq(semigroup->conductor, SEMIGROUP_MAX_CONDUCTOR);
    semigroup_free(semigroup);
    assert_fails(semigroup_parse("2,65539", &semigroup), AGDMM_BAD_INPUT, "limit of 65536");
}
