/*
 * Whether a C_ab curve F = 0 is singular. It is not, over any extension of the field, exactly when
 * the two derivatives of F generate the unit ideal of GF(q)[x, y] / F. As a module over GF(q)[x],
 * that ideal is spanned by their products with 1, y, ..., y^(a-1). Cancelling leading terms leaves
 * a basis whose weights differ modulo a, and the ideal holds 1 if one of them has weight 0.
 *
 * A function is an array of coefficients indexed by weight, which determines x^i y^j with j < a.
 */
#include "curve/plane.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "curve/fibres.h"

struct ideal {
    const struct plane *plane;
    size_t length;   /* of a function: all weights stay below 2ab */
    uint32_t *basis; /* a functions, by their weight modulo a; zero where none is known */
};

static struct plane_term derivative(const struct field *field, struct plane_term term, bool by_y)
{
    uint32_t *power = by_y ? &term.y_power : &term.x_power;

    term.coefficient = field_multiply(field, term.coefficient, *power % field->characteristic);
    if (*power > 0)
        --*power;
    return term;
}

static size_t weight_of(const struct plane *plane, struct plane_term term)
{
    return (size_t)plane->a * term.x_power + (size_t)plane->b * term.y_power;
}

/* One more than the weight of f, which is less than `length`; 0 if f is zero. */
static size_t used_length(const uint32_t *f, size_t length)
{
    while (length > 0 && f[length - 1] == 0)
        length--;
    return length;
}

static void multiply_by_y(const struct ideal *ideal, const uint32_t *f, uint32_t *product)
{
    const struct plane *plane = ideal->plane;
    const struct field *field = plane->field;
    const size_t last_column = (size_t)plane->b * (plane->a - 1);
    const uint32_t scale = field_negate(field, field_invert(field, plane->terms[0].coefficient));

    memset(product, 0, ideal->length * sizeof *product);
    for (size_t weight = 0; weight + plane->b < ideal->length; weight++) {
        if (f[weight] == 0)
            continue;
        if (weight % plane->a != last_column % plane->a) {
            field_axpy(field, &product[weight + plane->b], 1, &f[weight], 1);
            continue;
        }
        /* x^i y^a is x^i times the other terms of F, divided by minus the first coefficient. */
        for (size_t i = 1; i < plane->term_count; i++)
            field_axpy(field, &product[weight - last_column + weight_of(plane, plane->terms[i])],
                       field_multiply(field, scale, f[weight]), &plane->terms[i].coefficient, 1);
    }
}

static void exchange(uint32_t *f, uint32_t *g, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const uint32_t coefficient = f[i];
        f[i] = g[i];
        g[i] = coefficient;
    }
}

/* Adds f to the ideal, and leaves f zero. */
static void insert(struct ideal *ideal, uint32_t *f)
{
    const struct field *field = ideal->plane->field;

    for (size_t length = ideal->length; (length = used_length(f, length)) > 0;) {
        uint32_t *known = ideal->basis + (length - 1) % ideal->plane->a * ideal->length;
        const size_t known_length = used_length(known, ideal->length);

        if (known_length == 0 || known_length > length) {
            field_scale(field, f, field_invert(field, f[length - 1]), length);
            exchange(f, known, ideal->length);
            length = known_length;
        } else {
            field_axpy(field, f + length - known_length, field_negate(field, f[length - 1]), known,
                       known_length);
        }
    }
}

/* `scratch` holds two functions. */
static void insert_derivative(struct ideal *ideal, bool by_y, uint32_t *scratch)
{
    const struct plane *plane = ideal->plane;
    uint32_t *f = scratch;
    uint32_t *next = scratch + ideal->length;

    memset(f, 0, ideal->length * sizeof *f);
    for (size_t i = 0; i < plane->term_count; i++) {
        const struct plane_term term = derivative(plane->field, plane->terms[i], by_y);
        if (term.coefficient != 0)
            f[weight_of(plane, term)] = term.coefficient;
    }
    for (uint32_t j = 0; j < plane->a; j++) {
        multiply_by_y(ideal, f, next);
        insert(ideal, f);
        exchange(f, next, ideal->length);
    }
}

static bool derivative_vanishes(const struct plane *plane, bool by_y, struct point point)
{
    const struct field *field = plane->field;
    uint32_t sum = 0;

    for (size_t i = 0; i < plane->term_count; i++)
        sum = field_add(field, sum,
                        term_value(field, derivative(field, plane->terms[i], by_y), point));
    return sum == 0;
}

/* Names a singular point, if a short look finds a rational one. */
static agdmm_status refuse(const struct plane *plane)
{
    const uint32_t q = plane->field->order;
    const uint32_t limit = 4096;
    const char *cure = "both derivatives vanish there; change a coefficient";
    struct fibres fibres;

    TRY(fibres_new(plane, &fibres));
    for (uint32_t x = 0; x < q && x < limit; x++) {
        const uint32_t *ys;

        for (uint32_t i = fibres_above(&fibres, x, &ys); i-- > 0;) {
            const struct point point = {x, ys[i]};
            if (derivative_vanishes(plane, false, point) &&
                derivative_vanishes(plane, true, point)) {
                fibres_free(&fibres);
                return FAIL(AGDMM_BAD_INPUT, "singular at (x, y) = (%u, %u): %s", x, point.y, cure);
            }
        }
    }
    fibres_free(&fibres);
    return FAIL(AGDMM_BAD_INPUT, "singular at a point over %s%s%s: %s",
                q <= limit ? "an extension of " : "", plane->field->name,
                q <= limit ? "" : " or an extension", cure);
}

agdmm_status plane_check_nonsingular(const struct plane *plane)
{
    struct ideal ideal = {.plane = plane, .length = 2 * (size_t)plane->a * plane->b};

    ideal.basis = memory_array((plane->a + 2) * ideal.length, sizeof *ideal.basis);
    if (!ideal.basis)
        return AGDMM_NO_MEMORY;

    uint32_t *scratch = ideal.basis + plane->a * ideal.length;
    insert_derivative(&ideal, false, scratch);
    insert_derivative(&ideal, true, scratch);

    const bool holds_one = used_length(ideal.basis, ideal.length) == 1;
    free(ideal.basis);
    return holds_one ? AGDMM_OK : refuse(plane);
}
