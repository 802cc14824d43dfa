/*
 * Degree sets: the pole orders of the functions that carry the blocks of A and of B, for a split
 * m x p x n. The constructions and bounds are those of Fidalgo-Díaz and Martínez-Peñas,
 * arXiv:2401.13573, and of agdmm-codes(7). They need a semigroup and no curve.
 */
#ifndef SEMIGROUP_DEGREES_H
#define SEMIGROUP_DEGREES_H

#include "semigroup/semigroup.h"

enum {
    /* Limits on each of m, p and n, and on their product. */
    DEGREES_MAX_PARTS = 4096,
    DEGREES_MAX_PRODUCTS = 1 << 20,

    /* Steps of the search for optimal polynomial sets: about a second, and about a millisecond. */
    DEGREES_FULL_BUDGET = 200000000,
    DEGREES_QUICK_BUDGET = 200000
};

/*
 * Polynomial: a has m entries and b has n, both rising, and all sums a[i] + b[k] differ.
 * Matdot and polydot: both have p entries, a rises, and a[j] + b[j] = target.
 * {0} is safe to free, and is what a failed call leaves.
 */
struct degrees {
    uint32_t *a;
    uint32_t *b;
    uint32_t count_a;
    uint32_t count_b;
    uint32_t target;    /* d, in matdot and polydot */
    uint32_t step;      /* e, in polydot: the pole order of z. The target is in Ap(S, e). */
    uint32_t threshold; /* one more than the greatest pole order of a share's product */
    bool proven;        /* no degree sets of this scheme have a lower threshold */
};

/* Zeroed sets of these sizes. */
agdmm_status degrees_new(uint32_t count_a, uint32_t count_b, struct degrees *degrees);
void degrees_free(struct degrees *degrees);

agdmm_status degrees_polynomial_trivial(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                        struct degrees *degrees);
agdmm_status degrees_polynomial_apery(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                      struct degrees *degrees);
agdmm_status degrees_polynomial_recursive(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                          struct degrees *degrees);

/*
 * Branch and bound, for at most `budget` steps. Never worse than the three constructions above,
 * with A and B in either role. One budget always gives one answer.
 */
agdmm_status degrees_polynomial_optimal(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                        uint64_t budget, struct degrees *degrees);

agdmm_status degrees_matdot_trivial(const struct semigroup *semigroup, uint32_t p,
                                    struct degrees *degrees);

/* For any p. From p = 2c on, these are the sets of the paper's theorem. */
agdmm_status degrees_matdot_optimal(const struct semigroup *semigroup, uint32_t p,
                                    struct degrees *degrees);

/*
 * Block (i, j) of A has pole order a[j] + i step, and block (j, k) of B has b[j] + k m step.
 * The threshold is the least of this form.
 */
agdmm_status degrees_polydot(const struct semigroup *semigroup, uint32_t m, uint32_t p, uint32_t n,
                             struct degrees *degrees);

/* Refuses a split past the limits above. The bounds below take only splits within them. */
agdmm_status degrees_check_split(uint32_t m, uint32_t p, uint32_t n);

/* s_(mn-1) + 1: the mn products are independent functions, so no polynomial code is below it. */
uint32_t degrees_polynomial_bound(const struct semigroup *semigroup, uint32_t m, uint32_t n);

/* 2 s_(p-1) + 1: each side needs p independent functions. The systematic matdot code meets it. */
uint32_t degrees_matdot_bound(const struct semigroup *semigroup, uint32_t p);

/* A bound on k + 1 for any code whose shares' products lie in L(kQ). It covers the two above. */
uint32_t degrees_bound(const struct semigroup *semigroup, uint32_t m, uint32_t p, uint32_t n);

#endif
