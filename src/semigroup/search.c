/*
 * The search for the best degree sets of a polynomial code.
 *
 * Fix the greatest element of each set, and measure every other element, and every sum, by its
 * depth below the greatest. An element at depth k makes no sum shallower than k. So with elements
 * chosen by rising depth, an element of S that is no sum yet never will be: it is wasted. The mn
 * sums fit below the threshold only if few are wasted, and that ends most branches early.
 */
#include "semigroup/degrees.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"

enum {
    FIRST_ALLOWANCE = 256, /* steps for each pair of greatest elements, in the first pass */
    ALLOWANCE_GROWTH = 8
};

struct set {
    uint32_t *members; /* elements in the greedy stage, depths in the exact one */
    uint32_t count;
    uint32_t wanted;
    uint32_t greatest;
};

struct degree_search {
    const struct semigroup *semigroup;
    struct degrees *best;
    struct set sets[2];
    bool *is_sum; /* as long as the first threshold; all false between attempts */
    uint64_t steps;
    uint64_t step_limit;
};

typedef agdmm_status construction(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                  struct degrees *degrees);

static struct degrees exchanged(struct degrees degrees)
{
    struct degrees other = degrees;

    other.a = degrees.b;
    other.b = degrees.a;
    other.count_a = degrees.count_b;
    other.count_b = degrees.count_a;
    return other;
}

static agdmm_status best_of_paper(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                  struct degrees *best)
{
    construction *const constructions[] = {degrees_polynomial_apery, degrees_polynomial_recursive};

    for (size_t i = 0; i < 2 * COUNT_OF(constructions); i++) {
        const bool exchange = i >= COUNT_OF(constructions);
        struct degrees degrees;

        TRY(constructions[i % COUNT_OF(constructions)](semigroup, exchange ? n : m,
                                                       exchange ? m : n, &degrees));
        if (best->a && best->threshold <= degrees.threshold) {
            degrees_free(&degrees);
        } else {
            degrees_free(best);
            *best = exchange ? exchanged(degrees) : degrees;
        }
    }
    return AGDMM_OK;
}

static void mark_sums(struct degree_search *search, uint32_t member, const struct set *other,
                      bool mark)
{
    for (uint32_t i = 0; i < other->count; i++)
        search->is_sum[member + other->members[i]] = mark;
    search->steps += other->count;
}

/* Adds a member to one set, unless one of its sums exists already. */
static bool push(struct degree_search *search, size_t side, uint32_t member)
{
    struct set *set = &search->sets[side];
    const struct set *other = &search->sets[1 - side];

    for (uint32_t i = 0; i < other->count; i++) {
        search->steps++;
        if (search->is_sum[member + other->members[i]])
            return false;
    }
    mark_sums(search, member, other, true);
    set->members[set->count++] = member;
    return true;
}

static void pop(struct degree_search *search, size_t side)
{
    struct set *set = &search->sets[side];

    mark_sums(search, set->members[--set->count], &search->sets[1 - side], false);
}

static void clear(struct degree_search *search)
{
    while (search->sets[0].count > 0)
        pop(search, 0);
    search->sets[1].count = 0;
}

static bool complete(const struct degree_search *search)
{
    return search->sets[0].count == search->sets[0].wanted &&
           search->sets[1].count == search->sets[1].wanted;
}

static void keep(struct degree_search *search, bool as_depths)
{
    struct degrees *best = search->best;

    for (size_t side = 0; side < 2; side++) {
        const struct set *set = &search->sets[side];
        uint32_t *degrees = side == 0 ? best->a : best->b;

        for (uint32_t i = 0; i < set->count; i++)
            degrees[i] =
                as_depths ? set->greatest - set->members[set->count - 1 - i] : set->members[i];
    }
    best->threshold = best->a[best->count_a - 1] + best->b[best->count_b - 1] + 1;
}

/* The least element from which `count` elements follow each other at this step. */
static uint32_t progression_start(struct degree_search *search, uint32_t count, uint32_t step)
{
    for (uint32_t index = 0;; index++) {
        const uint32_t first = semigroup_element(search->semigroup, index);
        uint32_t length = 1;

        while (length < count && semigroup_contains(search->semigroup, first + length * step))
            length++;
        search->steps += length;
        if (length == count)
            return first;
    }
}

/* Gives one side an arithmetic progression, and the other the least elements that fit. */
static void try_progression(struct degree_search *search, size_t side, uint32_t step)
{
    const uint32_t count = search->sets[side].wanted;
    const uint32_t first = progression_start(search, count, step);
    const uint32_t last = first + (count - 1) * step;

    for (uint32_t i = 0; i < count; i++)
        push(search, side, first + i * step);
    for (uint32_t index = 0; !complete(search) && search->steps < search->step_limit; index++) {
        const uint32_t element = semigroup_element(search->semigroup, index);
        if (last + element + 1 >= search->best->threshold)
            break;
        push(search, 1 - side, element);
    }
    if (complete(search))
        keep(search, false);
    clear(search);
}

static void try_progressions(struct degree_search *search)
{
    for (uint32_t step = 1; step < search->best->threshold && search->steps < search->step_limit;
         step++)
        for (size_t side = 0; side < 2; side++)
            if ((uint64_t)step * (search->sets[side].wanted - 1) < search->best->threshold)
                try_progression(search, side, step);
}

/* Whether enough elements lie at this depth or deeper to fill the set. */
static bool can_fill(const struct degree_search *search, const struct set *set, uint32_t depth)
{
    return set->count == set->wanted ||
           (depth <= set->greatest &&
            semigroup_dimension(search->semigroup, set->greatest - depth) >=
                set->wanted - set->count);
}

/* Completes the sets with members at `depth` or deeper, wasting at most `slack` elements. */
static bool descend(struct degree_search *search, uint32_t depth, uint32_t slack)
{
    const uint32_t top = search->sets[0].greatest + search->sets[1].greatest;

    if (complete(search))
        return true;
    for (; search->steps++ < search->step_limit; depth++) {
        if (!can_fill(search, &search->sets[0], depth) ||
            !can_fill(search, &search->sets[1], depth))
            return false;
        if (search->is_sum[depth] || !semigroup_contains(search->semigroup, top - depth))
            continue;
        for (size_t side = 0; side < 2; side++) {
            const struct set *set = &search->sets[side];

            if (set->count == set->wanted ||
                !semigroup_contains(search->semigroup, set->greatest - depth) ||
                !push(search, side, depth))
                continue;
            if (descend(search, depth + 1, slack))
                return true;
            pop(search, side);
        }
        if (slack-- == 0)
            return false;
    }
    return false;
}

/* Returns whether there are sets with these greatest elements, as far as the step limit shows. */
static bool try_greatest(struct degree_search *search, uint32_t a, uint32_t b)
{
    const uint32_t sums = search->sets[0].wanted * search->sets[1].wanted;

    search->sets[0].greatest = a;
    search->sets[1].greatest = b;
    push(search, 0, 0);
    push(search, 1, 0);

    const bool found = descend(search, 1, semigroup_dimension(search->semigroup, a + b) - sums);
    if (found)
        keep(search, true);
    clear(search);
    return found;
}

/* Tries every threshold below the best. Returns whether no attempt was cut short. */
static bool pass(struct degree_search *search, uint64_t allowance, uint64_t budget)
{
    const struct semigroup *semigroup = search->semigroup;
    const uint32_t m = search->sets[0].wanted;
    const uint32_t n = search->sets[1].wanted;
    const uint32_t least_b = semigroup_element(semigroup, n - 1);
    const uint32_t bound = degrees_bound(semigroup, m, 1, n);
    bool exhausted = true;

    for (uint32_t threshold = search->best->threshold - 1; threshold >= bound; threshold--) {
        const uint32_t top = threshold - 1;
        const uint32_t last_a = m == n ? top / 2 : top - least_b;

        for (uint32_t i = m - 1, a; (a = semigroup_element(semigroup, i)) <= last_a; i++) {
            if (search->steps++ >= budget)
                return false;
            if (!semigroup_contains(semigroup, top - a))
                continue;
            search->step_limit = search->steps + size_min(allowance, budget - search->steps);
            if (try_greatest(search, a, top - a)) {
                exhausted = true;
                break;
            }
            exhausted = exhausted && search->steps < search->step_limit;
        }
    }
    return exhausted;
}

static agdmm_status improve(const struct semigroup *semigroup, uint64_t budget,
                            struct degrees *best)
{
    struct degrees scratch;

    TRY(degrees_new(best->count_a, best->count_b, &scratch));
    struct degree_search search = {
        .semigroup = semigroup,
        .best = best,
        .sets = {{.members = scratch.a, .wanted = best->count_a},
                 {.members = scratch.b, .wanted = best->count_b}},
        .is_sum = memory_array(best->threshold, sizeof *search.is_sum),
        .step_limit = budget / 2,
    };
    const agdmm_status status = search.is_sum ? AGDMM_OK : AGDMM_NO_MEMORY;

    if (status == AGDMM_OK) {
        try_progressions(&search);
        /* Easy improvements come first, however hard other thresholds are to rule out. */
        for (uint64_t allowance = FIRST_ALLOWANCE; !best->proven && search.steps < budget;
             allowance *= ALLOWANCE_GROWTH)
            best->proven = pass(&search, allowance, budget);
    }
    free(search.is_sum);
    degrees_free(&scratch);
    return status;
}

agdmm_status degrees_polynomial_optimal(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                        uint64_t budget, struct degrees *degrees)
{
    *degrees = (struct degrees){0};

    /* The trivial sets are never better than the recursive ones. */
    agdmm_status status = best_of_paper(semigroup, m, n, degrees);
    if (status == AGDMM_OK && !degrees->proven)
        status = improve(semigroup, budget, degrees);
    if (status != AGDMM_OK)
        degrees_free(degrees);
    return status;
}
