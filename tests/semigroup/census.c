#include "census.h"

/* A semigroup's children each lack one minimal generator beyond its last gap. */
static unsigned visit_tree(uint64_t gaps, uint32_t conductor, uint32_t depth, census_visitor *visit)
{
    uint32_t generators[64];
    size_t count = 0;
    struct semigroup *semigroup;
    unsigned visited = 1;

    for (uint32_t k = 1; k < 64; k++) {
        bool is_generator = is_element(gaps, k);
        for (uint32_t part = 1; part < k; part++)
            is_generator &= !is_element(gaps, part) || !is_element(gaps, k - part);
        if (is_generator)
            generators[count++] = k;
    }
    check(semigroup_new(generators, count, &semigroup) == AGDMM_OK, gaps);
    visit(semigroup, gaps);
    semigroup_free(semigroup);

    for (size_t i = 0; depth > 0 && i < count; i++)
        if (generators[i] >= conductor)
            visited +=
                visit_tree(gaps | 1ULL << generators[i], generators[i] + 1, depth - 1, visit);
    return visited;
}

unsigned census(uint32_t genus, census_visitor *visit)
{
    return visit_tree(0, 0, genus, visit);
}

struct semigroup *generated_by(const char *generators)
{
    struct semigroup *semigroup;

    assert_ok(semigroup_parse(generators, &semigroup));
    return semigroup;
}
