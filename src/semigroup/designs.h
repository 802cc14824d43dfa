/* The constructions that need only a semigroup, by name and side by side. */
#ifndef SEMIGROUP_DESIGNS_H
#define SEMIGROUP_DESIGNS_H

#include "semigroup/degrees.h"

enum {
    DESIGNS_MAX = 4
};

struct design {
    const char *construction;
    struct degrees degrees;
};

struct designs {
    struct design items[DESIGNS_MAX];
    size_t count;
    const struct design *best; /* the first item with the lowest threshold */
};

/*
 * One construction of a scheme, or all if `construction` is NULL. The split is one that the scheme
 * allows. Call designs_free whether or not this succeeds.
 */
agdmm_status designs_new(const struct semigroup *semigroup, const char *scheme,
                         const char *construction, uint32_t m, uint32_t p, uint32_t n,
                         struct designs *designs);
void designs_free(struct designs *designs);

#endif
