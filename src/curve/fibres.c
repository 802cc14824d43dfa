#include "curve/fibres.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"

static bool suits_table(const struct plane *plane)
{
    for (size_t i = 0; i < plane->term_count; i++)
        if (plane->terms[i].x_power > 0 && plane->terms[i].y_power > 0)
            return false;
    return plane->a > 1 && plane->field->order <= FIELD_MAX_EXTENSION_ORDER;
}

/* The sum of the terms that have y, or of those that have not. */
static uint32_t side_value(const struct plane *plane, bool with_y, struct point point)
{
    uint32_t sum = 0;

    for (size_t i = 0; i < plane->term_count; i++)
        if ((plane->terms[i].y_power > 0) == with_y)
            sum = field_add(plane->field, sum, term_value(plane->field, plane->terms[i], point));
    return sum;
}

agdmm_status fibres_new(const struct plane *plane, struct fibres *fibres)
{
    const uint32_t q = plane->field->order;

    *fibres = (struct fibres){.plane = plane};
    if (!suits_table(plane))
        return AGDMM_OK;

    fibres->grouped = memory_array(q, sizeof *fibres->grouped);
    fibres->group_start = memory_array(q + 1, sizeof *fibres->group_start);
    if (!fibres->grouped || !fibres->group_start) {
        fibres_free(fibres);
        return AGDMM_NO_MEMORY;
    }

    /* A counting sort: each entry goes from its group's size to its end, and back to its start. */
    uint32_t *start = fibres->group_start;
    for (uint32_t y = 0; y < q; y++)
        start[side_value(plane, true, (struct point){.y = y})]++;
    for (uint32_t value = 1; value <= q; value++)
        start[value] += start[value - 1];
    for (uint32_t y = q; y-- > 0;)
        fibres->grouped[--start[side_value(plane, true, (struct point){.y = y})]] = y;
    return AGDMM_OK;
}

void fibres_free(struct fibres *fibres)
{
    free(fibres->grouped);
    free(fibres->group_start);
    *fibres = (struct fibres){0};
}

uint32_t fibres_above(struct fibres *fibres, uint32_t x, const uint32_t **ys)
{
    const struct plane *plane = fibres->plane;
    const struct field *field = plane->field;

    if (fibres->grouped) {
        const uint32_t value =
            field_negate(field, side_value(plane, false, (struct point){.x = x}));
        if (ys)
            *ys = fibres->grouped + fibres->group_start[value];
        return fibres->group_start[value + 1] - fibres->group_start[value];
    }

    struct univariate in_y = {.length = plane->a + 1};
    for (size_t i = 0; i < plane->term_count; i++) {
        uint32_t *coefficient = &in_y.coefficients[plane->terms[i].y_power];
        *coefficient = field_add(field, *coefficient,
                                 term_value(field, plane->terms[i], (struct point){x, 1}));
    }
    if (ys)
        *ys = fibres->roots;
    return univariate_roots(field, &in_y, ys ? fibres->roots : NULL);
}

uint32_t fibre_choice(uint32_t x, uint32_t round, uint32_t size)
{
    struct random random = random_seeded(x);

    return (random_below(&random, size) + round) % size;
}
