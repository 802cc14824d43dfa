/* The terms, the points and the function values of a C_ab curve. */
#include "curve/plane.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "curve/fibres.h"

agdmm_status plane_new(const struct field *field, struct plane **plane)
{
    *plane = memory_array(1, sizeof **plane);
    if (!*plane)
        return AGDMM_NO_MEMORY;
    (*plane)->field = field;
    return AGDMM_OK;
}

void plane_free(struct plane *plane)
{
    if (plane)
        free(plane->terms);
    free(plane);
}

static uint64_t rank_of(struct plane_term term)
{
    return (uint64_t)term.y_power << 32 | term.x_power;
}

static void find_degrees(struct plane *plane)
{
    plane->a = plane->term_count > 0 ? plane->terms[0].y_power : 0;
    plane->b = 0;
    for (size_t i = 0; i < plane->term_count; i++)
        if (plane->terms[i].x_power > plane->b)
            plane->b = plane->terms[i].x_power;
}

agdmm_status plane_add_term(struct plane *plane, struct plane_term term)
{
    struct plane_term *terms =
        memory_grow(plane->terms, &plane->term_capacity, plane->term_count + 1, sizeof *terms);
    size_t at = 0;

    if (!terms)
        return AGDMM_NO_MEMORY;
    plane->terms = terms;

    while (at < plane->term_count && rank_of(terms[at]) > rank_of(term))
        at++;
    if (at < plane->term_count && rank_of(terms[at]) == rank_of(term)) {
        term.coefficient = field_add(plane->field, term.coefficient, terms[at].coefficient);
        plane->term_count--;
        memmove(terms + at, terms + at + 1, (plane->term_count - at) * sizeof *terms);
    }
    if (term.coefficient != 0) {
        memmove(terms + at + 1, terms + at, (plane->term_count - at) * sizeof *terms);
        plane->term_count++;
        terms[at] = term;
    }
    find_degrees(plane);
    return AGDMM_OK;
}

agdmm_status plane_count(const struct plane *plane, uint64_t enough, uint64_t *count)
{
    struct fibres fibres;

    TRY(fibres_new(plane, &fibres));
    *count = 0;
    for (uint32_t x = 0; x < plane->field->order && *count < enough; x++)
        *count += fibres_above(&fibres, x, NULL);
    fibres_free(&fibres);
    return AGDMM_OK;
}

agdmm_status plane_points(const struct plane *plane, uint32_t count, struct point *points)
{
    struct fibres fibres;
    uint32_t found = 0;

    TRY(fibres_new(plane, &fibres));
    for (uint32_t round = 0; round < plane->a; round++) {
        for (uint32_t x = 0; x < plane->field->order && found < count; x++) {
            const uint32_t *ys;
            const uint32_t size = fibres_above(&fibres, x, &ys);

            if (round < size)
                points[found++] = (struct point){x, ys[fibre_choice(x, round, size)]};
        }
    }
    fibres_free(&fibres);
    if (found < count)
        return FAIL(AGDMM_FAILED, "the curve has %u points, but %u were expected", found, count);
    return AGDMM_OK;
}

static struct plane_term monomial_of_order(const struct plane *plane, uint32_t pole_order)
{
    uint32_t y_power = 0;

    while ((pole_order - y_power * plane->b) % plane->a != 0)
        y_power++;
    return (struct plane_term){1, (pole_order - y_power * plane->b) / plane->a, y_power};
}

/* The row of f_s / x, if it is among the few before row i, as it is when pole orders rise. */
static size_t row_without_x(const struct plane *plane, const uint32_t *pole_orders, size_t i)
{
    for (size_t back = 1; back <= plane->a && back <= i; back++)
        if (pole_orders[i - back] + plane->a == pole_orders[i])
            return i - back;
    return i;
}

agdmm_status plane_values(const struct plane *plane, const uint32_t *pole_orders,
                          size_t order_count, uint32_t place_count, uint32_t *values)
{
    const struct field *field = plane->field;
    struct point *points = memory_array(place_count, sizeof *points);
    const agdmm_status status = points ? plane_points(plane, place_count, points) : AGDMM_NO_MEMORY;

    for (size_t i = 0; status == AGDMM_OK && i < order_count; i++) {
        const struct plane_term monomial = monomial_of_order(plane, pole_orders[i]);
        const size_t earlier = row_without_x(plane, pole_orders, i);

        for (size_t j = 0; j < place_count; j++)
            values[i * place_count + j] =
                earlier < i ? field_multiply(field, values[earlier * place_count + j], points[j].x)
                            : term_value(field, monomial, points[j]);
    }
    free(points);
    return status;
}
