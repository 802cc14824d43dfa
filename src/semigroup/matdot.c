/*
 * Degree sets for matdot and polydot codes. Both take p divisors of a target d, that is, elements
 * a with d - a in S. The product's pole order is then d + max a - min a, so the best divisors are
 * consecutive. Polydot adds e (mn - 1), for an element e such that d is in Ap(S, e).
 */
#include "semigroup/degrees.h"

#include <stdlib.h>

#include "base/memory.h"

/* Fills in b and the threshold, given a, the target and the step. */
static void finish(struct degrees *degrees, uint32_t blocks)
{
    const uint32_t p = degrees->count_a;

    for (uint32_t j = 0; j < p; j++)
        degrees->b[j] = degrees->target - degrees->a[j];
    degrees->threshold = degrees->step * (blocks - 1) + degrees->a[p - 1] + degrees->b[0] + 1;
}

static agdmm_status start(uint32_t m, uint32_t p, uint32_t n, struct degrees *degrees)
{
    *degrees = (struct degrees){0};
    TRY(degrees_check_split(m, p, n));
    return degrees_new(p, p, degrees);
}

/* Writes the divisors of an element, rising, and returns their number. */
static uint32_t list_divisors(const struct semigroup *semigroup, uint32_t d, uint32_t *divisors)
{
    uint32_t count = 0;

    for (uint32_t index = 0, a; 2 * (a = semigroup_element(semigroup, index)) <= d; index++)
        if (semigroup_contains(semigroup, d - a))
            divisors[count++] = a;
    for (uint32_t i = count; i-- > 0;)
        if (2 * divisors[i] != d)
            divisors[count++] = d - divisors[i];
    return count;
}

/* The first of the p consecutive divisors that lie closest together. There are at least p. */
static const uint32_t *narrowest(const uint32_t *divisors, uint32_t count, uint32_t p)
{
    const uint32_t *best = divisors;

    for (const uint32_t *first = divisors; first + p <= divisors + count; first++)
        if (first[p - 1] - first[0] < best[p - 1] - best[0])
            best = first;
    return best;
}

/* The least element e with d in Ap(S, e). */
static uint32_t least_step(const struct semigroup *semigroup, uint32_t d)
{
    const uint32_t c = semigroup->conductor;
    uint32_t e = semigroup_ceiling(semigroup, d >= c ? d - c + 1 : 1);

    while (!semigroup_in_apery(semigroup, e, d))
        e = semigroup_ceiling(semigroup, e + 1);
    return e;
}

/*
 * Chooses the target, the divisors and the step, for mn = `blocks`. Returns the threshold.
 * `divisors` has room for every number up to `last_target`.
 */
static uint64_t choose(const struct semigroup *semigroup, uint32_t blocks, uint32_t last_target,
                       uint32_t *divisors, struct degrees *degrees)
{
    const uint32_t p = degrees->count_a;
    uint64_t best = UINT64_MAX;

    for (uint32_t d = semigroup_element(semigroup, p - 1); d <= last_target && d + p < best;
         d = semigroup_ceiling(semigroup, d + 1)) {
        const uint32_t step = least_step(semigroup, d);
        const uint64_t base = (uint64_t)step * (blocks - 1) + d + 1;

        /* The divisors of d are in the Apery set too, which has only `step` elements. */
        if (step < p || base + p - 1 >= best)
            continue;
        const uint32_t count = list_divisors(semigroup, d, divisors);
        if (count < p)
            continue;
        const uint32_t *window = narrowest(divisors, count, p);
        if (base + window[p - 1] - window[0] >= best)
            continue;

        best = base + window[p - 1] - window[0];
        degrees->target = d;
        degrees->step = step;
        for (uint32_t j = 0; j < p; j++)
            degrees->a[j] = window[j];
    }
    return best;
}

static agdmm_status search(const struct semigroup *semigroup, uint32_t blocks,
                           struct degrees *degrees)
{
    /*
     * The trivial target 2c + p - 1 has p divisors in a row and a step of at most 2c + p.
     * From c further on, neither the step nor the pole order can be less.
     */
    const uint32_t last_target = 3 * semigroup->conductor + degrees->count_a;
    uint32_t *divisors = memory_array(last_target + 1, sizeof *divisors);
    agdmm_status status = divisors ? AGDMM_OK : AGDMM_NO_MEMORY;

    if (divisors && choose(semigroup, blocks, last_target, divisors, degrees) > INT32_MAX)
        status = FAIL(AGDMM_BAD_INPUT, "the threshold would be above 2^31; use a coarser split");
    if (status == AGDMM_OK)
        finish(degrees, blocks);
    else
        degrees_free(degrees);
    free(divisors);
    return status;
}

agdmm_status degrees_matdot_trivial(const struct semigroup *semigroup, uint32_t p,
                                    struct degrees *degrees)
{
    TRY(start(1, p, 1, degrees));
    degrees->target = 2 * semigroup->conductor + p - 1;
    for (uint32_t j = 0; j < p; j++)
        degrees->a[j] = semigroup->conductor + j;
    finish(degrees, 1);
    degrees->proven = degrees->threshold == degrees_matdot_bound(semigroup, p);
    return AGDMM_OK;
}

/* The paper's theorem, for p >= 2c: the divisors of d from delta to d - delta. */
static void apply_theorem(const struct semigroup *semigroup, struct degrees *degrees)
{
    const uint32_t p = degrees->count_a;
    const uint32_t delta = semigroup_delta_maximiser(semigroup);
    const uint32_t d =
        p - 1 + 2 * semigroup->conductor - (semigroup_delta(semigroup, delta) - delta);

    for (uint32_t j = 0, a = delta; j < p; a++)
        if (semigroup_contains(semigroup, a) && semigroup_contains(semigroup, d - a))
            degrees->a[j++] = a;
    degrees->target = d;
    finish(degrees, 1);
}

agdmm_status degrees_matdot_optimal(const struct semigroup *semigroup, uint32_t p,
                                    struct degrees *degrees)
{
    TRY(start(1, p, 1, degrees));
    if (p >= 2 * semigroup->conductor)
        apply_theorem(semigroup, degrees);
    else
        TRY(search(semigroup, 1, degrees));
    degrees->step = 0;
    degrees->proven = true;
    return AGDMM_OK;
}

agdmm_status degrees_polydot(const struct semigroup *semigroup, uint32_t m, uint32_t p, uint32_t n,
                             struct degrees *degrees)
{
    TRY(start(m, p, n, degrees));
    TRY(search(semigroup, m * n, degrees));
    degrees->proven = degrees->threshold == degrees_bound(semigroup, m, p, n);
    return AGDMM_OK;
}
