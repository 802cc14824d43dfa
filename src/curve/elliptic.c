/*
 * Curves are drawn from a seeded sequence, each through a point P drawn with it. The number of
 * points is a multiple of P's order, so a few group operations rule out nearly every curve.
 */
#include "curve/elliptic.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/sizes.h"

enum {
    /* About one curve in 6q is best where they are rarest, so this misses once in e^21 fields. */
    DRAWS_PER_ELEMENT = 128,
    LARGE_FIELD_DRAWS = 48,
    BABY_STEPS = 432 /* its square covers the 4 sqrt(q) possible counts, for q below 2^31 */
};

/* y^2 + a1 xy + a3 y = x^3 + a2 x^2 + a4 x + a6 */
struct cubic {
    const struct field *field;
    uint32_t a1, a2, a3, a4, a6;
};

static const struct point infinity = {UINT32_MAX, UINT32_MAX};

static bool is_infinity(struct point p)
{
    return p.x == infinity.x;
}

uint32_t serre_width(const struct field *field)
{
    uint64_t width = 0;

    for (uint64_t bit = 1 << 17; bit > 0; bit /= 2)
        if ((width + bit) * (width + bit) <= 4 * (uint64_t)field->order)
            width += bit;
    return (uint32_t)width;
}

uint64_t elliptic_most_places(const struct field *field)
{
    /* Deuring and Waterhouse: the bound is met, or in these fields missed by one. */
    const uint32_t width = serre_width(field);
    const bool missed =
        field->degree % 2 == 1 && field->degree > 1 && width % field->characteristic == 0;

    return (uint64_t)field->order + width - missed;
}

/* a b + c */
static uint32_t fused(const struct field *field, uint32_t a, uint32_t b, uint32_t c)
{
    return field_add(field, field_multiply(field, a, b), c);
}

/* The other y at the same x. */
static uint32_t opposite_y(const struct cubic *curve, struct point p)
{
    const struct field *field = curve->field;

    return field_negate(field, field_add(field, p.y, fused(field, curve->a1, p.x, curve->a3)));
}

/* Of the line through two points that are not opposite, or of the tangent at one. */
static uint32_t slope_through(const struct cubic *curve, struct point p, struct point q)
{
    const struct field *field = curve->field;
    uint32_t rise = field_subtract(field, q.y, p.y);
    uint32_t run = field_subtract(field, q.x, p.x);

    if (run == 0) {
        const uint32_t inner =
            fused(field, 3 % field->characteristic, p.x, field_add(field, curve->a2, curve->a2));
        rise = field_subtract(field, fused(field, inner, p.x, curve->a4),
                              field_multiply(field, curve->a1, p.y));
        run = field_subtract(field, p.y, opposite_y(curve, p));
    }
    return field_multiply(field, rise, field_invert(field, run));
}

static struct point add(const struct cubic *curve, struct point p, struct point q)
{
    const struct field *field = curve->field;

    if (is_infinity(p) || is_infinity(q))
        return is_infinity(p) ? q : p;
    if (p.x == q.x && q.y == opposite_y(curve, p))
        return infinity;

    const uint32_t slope = slope_through(curve, p, q);
    struct point third;
    third.x =
        field_subtract(field, field_multiply(field, slope, field_add(field, slope, curve->a1)),
                       field_add(field, curve->a2, field_add(field, p.x, q.x)));
    third.y = fused(field, slope, field_subtract(field, third.x, p.x), p.y);
    return (struct point){third.x, opposite_y(curve, third)};
}

static struct point multiple(const struct cubic *curve, struct point p, uint64_t factor)
{
    struct point sum = infinity;

    for (; factor > 0; factor /= 2, p = add(curve, p, p))
        if (factor % 2 == 1)
            sum = add(curve, sum, p);
    return sum;
}

/* Draws a point, and sets a6 so that the curve passes through it. */
static struct point pass_through_point(struct cubic *curve, struct random *random)
{
    const struct field *field = curve->field;
    struct point p;

    p.x = random_below(random, field->order);
    p.y = random_below(random, field->order);

    const uint32_t left = field_negate(field, field_multiply(field, p.y, opposite_y(curve, p)));
    const uint32_t right = fused(field, field_add(field, p.x, curve->a2), p.x, curve->a4);
    curve->a6 = field_subtract(field, left, field_multiply(field, right, p.x));
    return p;
}

/*
 * Over a field of square order the best curves are supersingular, and too rare to meet by chance.
 * But one of them is a quadratic twist of a curve over the prime field.
 */
static struct point draw_twist(struct cubic *curve, struct random *random)
{
    const struct field *field = curve->field;

    if (field->characteristic == 2) {
        curve->a3 = 1;
        return pass_through_point(curve, random);
    }

    /* With t = x^3 + a4 x + a6 at any x, the twist by t passes through (t x, t^2). */
    const uint32_t a4 = random_below(random, field->characteristic);
    const uint32_t a6 = random_below(random, field->characteristic);
    const uint32_t x = random_below(random, field->order);
    const uint32_t t = fused(field, fused(field, x, x, a4), x, a6);

    curve->a4 = field_multiply(field, a4, field_power(field, t, 2));
    curve->a6 = field_multiply(field, a6, field_power(field, t, 3));
    return (struct point){field_multiply(field, t, x), field_power(field, t, 2)};
}

static struct point draw(const struct field *field, struct random *random, struct cubic *curve)
{
    *curve = (struct cubic){.field = field};
    if (field->degree % 2 == 0)
        return draw_twist(curve, random);

    /* Each of these can be removed by a change of coordinates in the other characteristics. */
    if (field->characteristic == 2) {
        curve->a1 = random_below(random, 2);
        curve->a3 = 1 - curve->a1;
    }
    if (field->characteristic <= 3)
        curve->a2 = random_below(random, field->order);
    curve->a4 = random_below(random, field->order);
    return pass_through_point(curve, random);
}

static agdmm_status write_terms(const struct cubic *curve, struct plane *plane)
{
    const struct plane_term terms[] = {
        {1, 0, 2},         {curve->a1, 1, 1}, {curve->a3, 0, 1}, {1, 3, 0},
        {curve->a2, 2, 0}, {curve->a4, 1, 0}, {curve->a6, 0, 0},
    };

    plane->term_count = 0;
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        struct plane_term term = terms[i];

        if (term.y_power == 0)
            term.coefficient = field_negate(curve->field, term.coefficient);
        TRY(plane_add_term(plane, term));
    }
    return AGDMM_OK;
}

/* A singular cubic has at most q + 1 affine points, so the count also shows that this is none. */
static agdmm_status find_best(struct plane *plane, uint64_t *places)
{
    const struct field *field = plane->field;
    const uint64_t most = elliptic_most_places(field);
    struct random random = random_seeded(field->order);

    for (uint32_t i = 0; i < DRAWS_PER_ELEMENT * field->order; i++) {
        struct cubic curve;
        const struct point p = draw(field, &random, &curve);

        /* A point of order 2 would pass too often. */
        if (p.y == opposite_y(&curve, p) || !is_infinity(multiple(&curve, p, most + 1)))
            continue;
        TRY(write_terms(&curve, plane));
        TRY(plane_count(plane, UINT64_MAX, places));
        if (*places == most)
            return AGDMM_OK;
    }
    return FAIL(AGDMM_FAILED, "the search over %s found no best curve; give an equation instead",
                field->name);
}

struct baby_step {
    struct point point;
    uint32_t factor;
};

static int compare_steps(const void *left, const void *right)
{
    const struct point p = ((const struct baby_step *)left)->point;
    const struct point q = ((const struct baby_step *)right)->point;

    return p.x != q.x ? (p.x > q.x) - (p.x < q.x) : (p.y > q.y) - (p.y < q.y);
}

/*
 * The order of the group, by baby steps and giant steps. Returns 0 unless exactly one multiple of
 * P's order lies in Hasse's interval.
 */
static uint64_t group_order(const struct cubic *curve, struct point p)
{
    const uint32_t width = serre_width(curve->field);
    const uint64_t least = (uint64_t)curve->field->order + 1 - width;
    struct baby_step steps[BABY_STEPS];
    struct point stride = infinity;
    uint64_t order = 0;

    for (uint32_t j = 0; j < BABY_STEPS; j++) {
        steps[j] = (struct baby_step){stride, j};
        stride = add(curve, stride, p);
        if (is_infinity(stride))
            return 0;
    }
    qsort(steps, BABY_STEPS, sizeof *steps, compare_steps);

    uint64_t factor = least + BABY_STEPS - 1;
    struct baby_step giant = {.point = multiple(curve, p, factor)};
    for (; factor < least + 2 * width + BABY_STEPS; factor += BABY_STEPS) {
        const struct baby_step *same =
            bsearch(&giant, steps, BABY_STEPS, sizeof *steps, compare_steps);

        if (same && order != 0)
            return 0;
        if (same)
            order = factor - same->factor;
        giant.point = add(curve, giant.point, stride);
    }
    return order;
}

/* Of y^2 = x^3 + a4 x + a6, in characteristic above 27. */
static bool is_singular(const struct cubic *curve)
{
    const struct field *field = curve->field;

    return fused(field, 4, field_power(field, curve->a4, 3),
                 field_multiply(field, 27, field_power(field, curve->a6, 2))) == 0;
}

static agdmm_status find_good(struct plane *plane, uint64_t *places)
{
    struct random random = random_seeded(plane->field->order);

    *places = 0;
    for (uint32_t i = 0; i < LARGE_FIELD_DRAWS || *places == 0; i++) {
        struct cubic curve;
        const struct point p = draw(plane->field, &random, &curve);
        const uint64_t order = is_singular(&curve) ? 0 : group_order(&curve, p);

        if (order > *places + 1) {
            *places = order - 1;
            TRY(write_terms(&curve, plane));
        }
    }
    return AGDMM_OK;
}

agdmm_status elliptic_search(struct plane *plane, uint64_t *places)
{
    return plane->field->order <= FIELD_MAX_EXTENSION_ORDER ? find_best(plane, places)
                                                            : find_good(plane, places);
}
