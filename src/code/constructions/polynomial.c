/*
 * Polynomial codes, for splits m x 1 x n. A's blocks ride on m functions and B's on n, whose mn
 * products are independent. Degree sets ensure that by giving the products different pole orders.
 */
#include "code/constructions/constructions.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

static agdmm_status find_degrees(const struct code *code, const char *construction,
                                 struct degrees *degrees)
{
    const struct semigroup *semigroup = code->geometry->semigroup;
    const uint32_t m = code->split.m, n = code->split.n;

    if (strcmp(construction, "trivial") == 0)
        return degrees_polynomial_trivial(semigroup, m, n, degrees);
    if (strcmp(construction, "apery") == 0)
        return degrees_polynomial_apery(semigroup, m, n, degrees);
    if (strcmp(construction, "recursive") == 0)
        return degrees_polynomial_recursive(semigroup, m, n, degrees);
    return degrees_polynomial_optimal(semigroup, m, n, DEGREES_FULL_BUDGET, degrees);
}

/* Takes a construction's degree sets if the code has none yet, or worse ones. */
static agdmm_status consider(struct code *code, const char *construction)
{
    struct degrees degrees;
    TRY(find_degrees(code, construction, &degrees));

    if (code->threshold != 0 && code->threshold <= degrees.threshold) {
        degrees_free(&degrees);
        return AGDMM_OK;
    }
    degrees_free(&code->degrees);
    code->degrees = degrees;
    code->threshold = degrees.threshold;
    code->construction = construction;
    return AGDMM_OK;
}

/*
 * Takes a tight code if one is found below the best degree sets that a quick search gives. If not,
 * a tight code uses those: they too are functions with independent products.
 */
static agdmm_status outline_tight(struct code *code)
{
    struct degrees degrees;
    TRY(degrees_polynomial_optimal(code->geometry->semigroup, code->split.m, code->split.n,
                                   DEGREES_QUICK_BUDGET, &degrees));
    degrees_free(&code->degrees);
    code->degrees = degrees;
    code->threshold = degrees.threshold;
    code->construction = "tight";

    bool found;
    TRY(tight_search(code, code->threshold, &found));
    if (found)
        degrees_free(&code->degrees);
    return AGDMM_OK;
}

agdmm_status polynomial_outline(struct code *code, const char *construction)
{
    if (construction)
        return strcmp(construction, "tight") == 0 ? outline_tight(code)
                                                  : consider(code, construction);

    TRY(consider(code, "apery"));
    TRY(consider(code, "recursive"));
    if (code->threshold == least_threshold(code->geometry->semigroup, code->split))
        return AGDMM_OK;

    /* Among equals, the paper's constructions are the ones that people can check by hand. */
    const char *simplest = code->construction;
    const uint32_t its_threshold = code->threshold;
    TRY(outline_tight(code));
    if (code->threshold < its_threshold)
        return AGDMM_OK;
    code->threshold = 0;
    return consider(code, simplest);
}

agdmm_status polynomial_fill(struct code *code)
{
    if (code->degrees.count_a == 0)
        return tight_fill(code);

    const size_t m = code->split.m, n = code->split.n;
    uint32_t *pole_orders = memory_array(m + n, sizeof *pole_orders);
    uint32_t *values = memory_array((m + n) * code->shares, sizeof *values);

    agdmm_status status = AGDMM_NO_MEMORY;
    if (pole_orders && values) {
        memcpy(pole_orders, code->degrees.a, m * sizeof *pole_orders);
        memcpy(pole_orders + m, code->degrees.b, n * sizeof *pole_orders);
        status = curve_values(code->geometry, pole_orders, m + n, code->shares, values);
    }
    if (status == AGDMM_OK) {
        for (size_t i = 0; i < m; i++)
            set_block_column(code->encode_a, m, i, values + i * code->shares, code->shares);
        for (size_t k = 0; k < n; k++)
            set_block_column(code->encode_b, n, k, values + (m + k) * code->shares, code->shares);
    }
    free(pole_orders);
    free(values);
    return status;
}
