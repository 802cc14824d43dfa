#include "semigroup/designs.h"

#include <string.h>

#include "base/sizes.h"

/* Each has the one function that suits its scheme. */
struct construction {
    const char *scheme;
    const char *name;
    agdmm_status (*polynomial)(const struct semigroup *, uint32_t, uint32_t, struct degrees *);
    agdmm_status (*matdot)(const struct semigroup *, uint32_t, struct degrees *);
};

static agdmm_status polynomial_optimal(const struct semigroup *semigroup, uint32_t m, uint32_t n,
                                       struct degrees *degrees)
{
    return degrees_polynomial_optimal(semigroup, m, n, DEGREES_FULL_BUDGET, degrees);
}

/* It has a threshold, but no degree sets. */
static agdmm_status matdot_systematic(const struct semigroup *semigroup, uint32_t p,
                                      struct degrees *degrees)
{
    TRY(degrees_check_split(1, p, 1));
    *degrees = (struct degrees){.threshold = degrees_matdot_bound(semigroup, p), .proven = true};
    return AGDMM_OK;
}

static const struct construction constructions[] = {
    {"polynomial", "trivial", .polynomial = degrees_polynomial_trivial},
    {"polynomial", "apery", .polynomial = degrees_polynomial_apery},
    {"polynomial", "recursive", .polynomial = degrees_polynomial_recursive},
    {"polynomial", "optimal", .polynomial = polynomial_optimal},
    {"matdot", "trivial", .matdot = degrees_matdot_trivial},
    {"matdot", "optimal", .matdot = degrees_matdot_optimal},
    {"matdot", "systematic", .matdot = matdot_systematic},
    {"polydot", "apery", NULL, NULL},
};

static agdmm_status construct(const struct construction *construction,
                              const struct semigroup *semigroup, uint32_t m, uint32_t p, uint32_t n,
                              struct degrees *degrees)
{
    if (construction->polynomial)
        return construction->polynomial(semigroup, m, n, degrees);
    if (construction->matdot)
        return construction->matdot(semigroup, p, degrees);
    return degrees_polydot(semigroup, m, p, n, degrees);
}

agdmm_status designs_new(const struct semigroup *semigroup, const char *scheme,
                         const char *construction, uint32_t m, uint32_t p, uint32_t n,
                         struct designs *designs)
{
    struct design *best = designs->items;

    *designs = (struct designs){0};
    for (size_t i = 0; i < COUNT_OF(constructions); i++) {
        if (strcmp(constructions[i].scheme, scheme) != 0 ||
            (construction && strcmp(constructions[i].name, construction) != 0))
            continue;

        struct design *design = &designs->items[designs->count++];
        design->construction = constructions[i].name;
        TRY(construct(&constructions[i], semigroup, m, p, n, &design->degrees));
        if (design->degrees.threshold < best->degrees.threshold)
            best = design;
        /* What a later search proves holds for an earlier construction that equals it. */
        if (design->degrees.threshold == best->degrees.threshold)
            best->degrees.proven |= design->degrees.proven;
    }
    if (designs->count == 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "a %s code depends on more than a semigroup; give --field instead",
                    construction ? construction : scheme);
    designs->best = best;
    return AGDMM_OK;
}

void designs_free(struct designs *designs)
{
    for (size_t i = 0; i < designs->count; i++)
        degrees_free(&designs->items[i].degrees);
    *designs = (struct designs){0};
}
