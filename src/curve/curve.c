#include "curve/curve.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "curve/elliptic.h"
#include "curve/family.h"
#include "curve/tower.h"

static struct tower tower_of(const struct curve *curve)
{
    return tower_at(curve->field, subfield_order(curve->field, 2), curve->level);
}

/* Over a large prime there are too many points to count, and more than any code can use. */
static agdmm_status count_places(struct curve *curve)
{
    const struct plane *plane = curve->plane;
    const uint64_t q = curve->field->order;
    const uint64_t spread =
        (uint64_t)(plane->a - 1) * (plane->b - 1) / 2 * serre_width(curve->field);

    if (q <= FIELD_MAX_EXTENSION_ORDER)
        return plane_count(plane, UINT64_MAX, &curve->places);
    if (spread > 0)
        curve->note = "at least this many places; they are counted only up to GF(65536)";
    if (q < spread + CURVE_MAX_VALUE_PLACES)
        return plane_count(plane, CURVE_MAX_VALUE_PLACES, &curve->places);
    curve->places = q - spread;
    return AGDMM_OK;
}

static agdmm_status build_from_equation(struct curve *curve, const char *equation)
{
    TRY(plane_new(curve->field, &curve->plane));
    TRY(plane_parse(curve->plane, equation));
    TRY(plane_check_nonsingular(curve->plane));
    return count_places(curve);
}

static char *tower_equation(const struct tower *tower)
{
    char text[96];

    snprintf(text, sizeof text, "x(i+1)^%u+x(i+1)=x(i)^%u/(x(i)^%u+1) for 0<i<%u", tower->r,
             tower->r, tower->r - 1, tower->level);
    return memory_string(text);
}

static agdmm_status build(struct curve *curve, const char *name)
{
    const bool is_equation = strpbrk(name, "^=+") != NULL;

    TRY(is_equation ? build_from_equation(curve, name) : family_build(curve, name));
    if (curve->plane) {
        TRY(semigroup_new((uint32_t[]){curve->plane->a, curve->plane->b}, 2, &curve->semigroup));
        curve->equation = plane_equation(curve->plane);
    } else {
        const struct tower tower = tower_of(curve);

        TRY(semigroup_of_tower(tower.r, tower.level, &curve->semigroup));
        curve->equation = tower_equation(&tower);
    }
    if (curve->equation)
        curve->name = memory_string(is_equation ? curve->equation : name);
    return curve->name ? AGDMM_OK : AGDMM_NO_MEMORY;
}

agdmm_status curve_new(const struct field *field, const char *name, struct curve **curve)
{
    struct curve *made = memory_array(1, sizeof *made);

    *curve = NULL;
    if (!made)
        return AGDMM_NO_MEMORY;
    made->field = field_retain(field);

    const agdmm_status status = build(made, name);
    if (status != AGDMM_OK) {
        curve_free(made);
        return FAIL_WITHIN(status, "curve \"%.200s\"", name);
    }
    *curve = made;
    return AGDMM_OK;
}

void curve_free(struct curve *curve)
{
    if (!curve)
        return;
    plane_free(curve->plane);
    semigroup_free(curve->semigroup);
    free(curve->equation);
    free(curve->name);
    field_release(curve->field);
    free(curve);
}

agdmm_status curve_values(const struct curve *curve, const uint32_t *pole_orders,
                          size_t order_count, uint32_t place_count, uint32_t *values)
{
    if (place_count > curve->places || place_count > CURVE_MAX_VALUE_PLACES)
        return FAIL(AGDMM_BAD_INPUT, "curve \"%.200s\" over %s cannot give %u places", curve->name,
                    curve->field->name, place_count);
    for (size_t i = 0; i < order_count; i++)
        if (!semigroup_contains(curve->semigroup, pole_orders[i]))
            return FAIL(AGDMM_BAD_INPUT, "curve \"%.200s\" has no function of pole order %u",
                        curve->name, pole_orders[i]);
    if (curve->plane)
        return plane_values(curve->plane, pole_orders, order_count, place_count, values);

    const struct tower tower = tower_of(curve);
    if (tower.degree > TOWER_MAX_DEGREE)
        return FAIL(AGDMM_BAD_INPUT,
                    "curve \"%s\" over %s is too high for function values: r^(LEVEL-1) is %u, "
                    "and the limit is %d; choose a lower level",
                    curve->name, curve->field->name, tower.degree, TOWER_MAX_DEGREE);
    return tower_values(&tower, pole_orders, order_count, place_count, values);
}
