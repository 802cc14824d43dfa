/* Every numerical semigroup of small genus, found without the code under test. */
#ifndef TESTS_SEMIGROUP_CENSUS_H
#define TESTS_SEMIGROUP_CENSUS_H

#include "semigroup/degrees.h"
#include "support/check.h"

/* Bit k of `gaps` is set if k is a gap. */
typedef void census_visitor(const struct semigroup *semigroup, uint64_t gaps);

/* Visits each semigroup whose genus is at most `genus`, below 20, and returns their number. */
unsigned census(uint32_t genus, census_visitor *visit);

static inline bool is_element(uint64_t gaps, uint32_t k)
{
    return k >= 64 || !(gaps >> k & 1);
}

struct semigroup *generated_by(const char *generators);

/* Criterion reports every assertion that holds, which is too slow for inner loops. */
#define check(condition, gaps)                                                                     \
    do {                                                                                           \
        if (!(condition))                                                                          \
            cr_assert_fail("%s, for the gaps 0x%llx", #condition, (unsigned long long)(gaps));     \
    } while (0)

#endif
