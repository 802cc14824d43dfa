/*
 * Numerical semigroups: sets 0 = s_0 < s_1 < ... of natural numbers that are closed under addition
 * and miss only finitely many, the gaps. A semigroup never changes once made.
 */
#ifndef SEMIGROUP_SEMIGROUP_H
#define SEMIGROUP_SEMIGROUP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum {
    SEMIGROUP_MAX_CONDUCTOR = 65536,
    SEMIGROUP_MAX_GENERATOR = 1 << 20
};

struct semigroup {
    uint32_t conductor;    /* c: it and everything above are elements */
    uint32_t genus;        /* g: the number of gaps */
    uint32_t small_count;  /* n(S): the number of elements below the conductor */
    uint32_t multiplicity; /* the least positive element */
    uint32_t *small;       /* the elements up to the conductor, rising */
    uint32_t *below;       /* below[k] elements are less than k, for k up to the conductor */
};

uint32_t greatest_common_divisor(uint32_t a, uint32_t b);

agdmm_status semigroup_new(const uint32_t *generators, size_t count, struct semigroup **semigroup);

/* From "4,5". */
agdmm_status semigroup_parse(const char *generators, struct semigroup **semigroup);

/* The Weierstrass semigroup of a level, from 1, of the Garcia-Stichtenoth tower over GF(r^2). */
agdmm_status semigroup_of_tower(uint32_t r, uint32_t level, struct semigroup **semigroup);

void semigroup_free(struct semigroup *semigroup);

static inline bool semigroup_contains(const struct semigroup *semigroup, uint32_t k)
{
    return k >= semigroup->conductor || semigroup->below[k + 1] > semigroup->below[k];
}

/* s_index */
static inline uint32_t semigroup_element(const struct semigroup *semigroup, uint32_t index)
{
    return index < semigroup->small_count ? semigroup->small[index] : index + semigroup->genus;
}

/* The number of elements less than k. It is the index of k, if k is an element. */
static inline uint32_t semigroup_count_below(const struct semigroup *semigroup, uint32_t k)
{
    return k < semigroup->conductor ? semigroup->below[k] : k - semigroup->genus;
}

/* The number of elements up to k: the dimension of L(kQ). */
static inline uint32_t semigroup_dimension(const struct semigroup *semigroup, uint32_t k)
{
    return semigroup_count_below(semigroup, k + 1);
}

/* The least element that is k or more. */
static inline uint32_t semigroup_ceiling(const struct semigroup *semigroup, uint32_t k)
{
    return semigroup_element(semigroup, semigroup_count_below(semigroup, k));
}

/* Whether k is in the Apery set Ap(S, e): an element, while k - e is none. */
static inline bool semigroup_in_apery(const struct semigroup *semigroup, uint32_t e, uint32_t k)
{
    return semigroup_contains(semigroup, k) && (k < e || !semigroup_contains(semigroup, k - e));
}

/* The `count` least elements of Ap(S, e), rising. The set has e elements, if e is an element. */
void semigroup_apery(const struct semigroup *semigroup, uint32_t e, uint32_t count,
                     uint32_t *apery);

/* Writes the minimal generators, rising, and returns their number: at most the multiplicity. */
uint32_t semigroup_generators(const struct semigroup *semigroup, uint32_t *generators);

/* Half of the numbers below the conductor are elements. */
bool semigroup_is_symmetric(const struct semigroup *semigroup);

/* No two elements below the conductor are consecutive. */
bool semigroup_is_sparse(const struct semigroup *semigroup);

/* The map Delta(s) = s + 2 |S meet [s, c)|, on the elements up to the conductor. */
uint32_t semigroup_delta(const struct semigroup *semigroup, uint32_t element);

/* The greatest element at which Delta has its maximum. */
uint32_t semigroup_delta_maximiser(const struct semigroup *semigroup);

#endif
