/* What all degree sets share: their storage, their limits and the lower bounds. */
#include "semigroup/degrees.h"

#include <stdlib.h>

#include "base/memory.h"

agdmm_status degrees_new(uint32_t count_a, uint32_t count_b, struct degrees *degrees)
{
    *degrees = (struct degrees){
        .a = memory_array(count_a, sizeof *degrees->a),
        .b = memory_array(count_b, sizeof *degrees->b),
        .count_a = count_a,
        .count_b = count_b,
    };
    if (degrees->a && degrees->b)
        return AGDMM_OK;
    degrees_free(degrees);
    return AGDMM_NO_MEMORY;
}

void degrees_free(struct degrees *degrees)
{
    free(degrees->a);
    free(degrees->b);
    *degrees = (struct degrees){0};
}

agdmm_status degrees_check_split(uint32_t m, uint32_t p, uint32_t n)
{
    if (m == 0 || p == 0 || n == 0)
        return FAIL(AGDMM_BAD_INPUT, "split %ux%ux%u: each number must be at least 1", m, p, n);
    if (m > DEGREES_MAX_PARTS || p > DEGREES_MAX_PARTS || n > DEGREES_MAX_PARTS ||
        (uint64_t)m * p * n > DEGREES_MAX_PRODUCTS)
        return FAIL(AGDMM_BAD_INPUT,
                    "split %ux%ux%u is too fine: the limit is %d for each number "
                    "and %d for their product",
                    m, p, n, DEGREES_MAX_PARTS, DEGREES_MAX_PRODUCTS);
    return AGDMM_OK;
}

uint32_t degrees_polynomial_bound(const struct semigroup *semigroup, uint32_t m, uint32_t n)
{
    return semigroup_element(semigroup, m * n - 1) + 1;
}

uint32_t degrees_matdot_bound(const struct semigroup *semigroup, uint32_t p)
{
    return degrees_bound(semigroup, 1, p, 1);
}

uint32_t degrees_bound(const struct semigroup *semigroup, uint32_t m, uint32_t p, uint32_t n)
{
    /* The blocks of A get mp independent functions and those of B get pn; pole orders add. */
    const uint32_t factors =
        semigroup_element(semigroup, m * p - 1) + semigroup_element(semigroup, p * n - 1) + 1;
    const uint32_t products = degrees_polynomial_bound(semigroup, m, n);

    return factors > products ? factors : products;
}
