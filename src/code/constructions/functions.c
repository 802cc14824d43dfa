/* What all constructions on curves have in common. */
#include "code/constructions/constructions.h"

#include <stdlib.h>

#include "base/memory.h"

uint32_t least_threshold(const struct semigroup *semigroup, struct split split)
{
    return degrees_bound(semigroup, split.m, split.p, split.n);
}

uint32_t usable_places(const struct curve *curve)
{
    return curve->places < CODE_MAX_SHARES ? (uint32_t)curve->places : CODE_MAX_SHARES;
}

agdmm_status basis_values(const struct curve *curve, uint32_t count, uint32_t places,
                          uint32_t **values)
{
    uint32_t *pole_orders = memory_array(count, sizeof *pole_orders);
    *values = memory_array((size_t)count * places, sizeof **values);

    agdmm_status status = AGDMM_NO_MEMORY;
    if (pole_orders && *values) {
        for (uint32_t index = 0; index < count; index++)
            pole_orders[index] = semigroup_element(curve->semigroup, index);
        status = curve_values(curve, pole_orders, count, places, *values);
    }
    free(pole_orders);
    if (status != AGDMM_OK) {
        free(*values);
        *values = NULL;
    }
    return status;
}

void set_block_column(uint32_t *table, size_t blocks, size_t block, const uint32_t *values,
                      uint32_t shares)
{
    for (size_t share = 0; share < shares; share++)
        table[share * blocks + block] = values[share];
}
