/*
 * Matdot codes, for splits 1 x p x 1. With degree sets they are polydot codes that need no power
 * of z. The systematic code uses the p functions of least pole order on both sides, in the basis
 * that is the identity at p places: AB is then the sum of the results there.
 */
#include "code/constructions/constructions.h"

#include <stdlib.h>
#include <string.h>

#include "matrix/echelon.h"

agdmm_status matdot_outline(struct code *code, const char *construction)
{
    const struct semigroup *semigroup = code->geometry->semigroup;

    code->construction = construction ? construction : "systematic";
    if (strcmp(code->construction, "systematic") == 0) {
        code->threshold = degrees_matdot_bound(semigroup, code->split.p);
        return AGDMM_OK;
    }
    if (strcmp(code->construction, "trivial") == 0)
        TRY(degrees_matdot_trivial(semigroup, code->split.p, &code->degrees));
    else
        TRY(degrees_matdot_optimal(semigroup, code->split.p, &code->degrees));
    code->threshold = code->degrees.threshold;
    return AGDMM_OK;
}

/* The functions are independent, for there are more places than any of them has poles. */
static agdmm_status fill_systematic(struct code *code, uint32_t *values, struct echelon *span)
{
    const size_t p = code->split.p, shares = code->shares;

    for (size_t j = 0; j < p; j++)
        TRY(echelon_add(span, values + j * shares, NULL));
    for (size_t j = 0; j < p; j++) {
        memcpy(values, echelon_row(span, j), shares * sizeof *values);
        echelon_reduce(span, j + 1, values);
        set_block_column(code->encode_a, p, j, values, code->shares);
        set_block_column(code->encode_b, p, j, values, code->shares);
    }
    return AGDMM_OK;
}

agdmm_status matdot_fill(struct code *code)
{
    if (code->degrees.count_a != 0)
        return polydot_fill(code);

    uint32_t *values;
    TRY(basis_values(code->geometry, code->split.p, code->shares, &values));

    struct echelon *span = NULL;
    agdmm_status status = echelon_new(code->field, code->shares, false, &span);
    if (status == AGDMM_OK)
        status = fill_systematic(code, values, span);
    echelon_free(span);
    free(values);
    return status;
}
