/* The paper's three degree sets for polynomial codes. */
#include "semigroup/degrees.h"

static agdmm_status start(uint32_t m, uint32_t n, struct degrees *degrees)
{
    *degrees = (struct degrees){0};
    TRY(degrees_check_split(m, 1, n));
    return degrees_new(m, n, degrees);
}

static agdmm_status finish(const struct semigroup *semigroup, struct degrees *degrees)
{
    const uint32_t m = degrees->count_a;
    const uint32_t n = degrees->count_b;

    degrees->threshold = degrees->a[m - 1] + degrees->b[n - 1] + 1;
    degrees->proven = degrees->threshold == degrees_bound(semigroup, m, 1, n);
    return AGDMM_OK;
}

static void progression(uint32_t *set, uint32_t count, uint32_t first, uint32_t step)
{
    for (uint32_t i = 0; i < count; i++)
        set[i] = first + i * step;
}

agdmm_status degrees_polynomial_trivial(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                        struct degrees *degrees)
{
    TRY(start(m, n, degrees));
    progression(degrees->a, m, semigroup->conductor, 1);
    progression(degrees->b, n, semigroup->conductor, m);
    return finish(semigroup, degrees);
}

agdmm_status degrees_polynomial_apery(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                      struct degrees *degrees)
{
    TRY(start(m, n, degrees));

    const uint32_t step = semigroup_ceiling(semigroup, m);
    semigroup_apery(semigroup, step, m, degrees->a);
    progression(degrees->b, n, 0, step);
    return finish(semigroup, degrees);
}

agdmm_status degrees_polynomial_recursive(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                          struct degrees *degrees)
{
    TRY(start(m, n, degrees));

    if (semigroup_contains(semigroup, m)) {
        /* B gets multiples of m, so only residues matter, and 0 can stand for its own. */
        for (uint32_t i = 1, k = semigroup->conductor; i < m; k++)
            if (k % m != 0)
                degrees->a[i++] = k;
    } else {
        progression(degrees->a, m, semigroup->conductor, 1);
    }
    for (uint32_t k = 1; k < n; k++)
        degrees->b[k] = semigroup_ceiling(semigroup, degrees->b[k - 1] + m);
    return finish(semigroup, degrees);
}
