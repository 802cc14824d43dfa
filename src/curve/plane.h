/*
 * C_ab curves: y^a + x^b + terms of lower weight = 0, with a and b coprime. At the one place Q at
 * infinity x has pole order a and y has pole order b; that is a term's weight. If the curve is
 * nonsingular, its other places are its points, and the x^i y^j with j < a are a basis of the
 * functions with no other pole.
 */
#ifndef CURVE_PLANE_H
#define CURVE_PLANE_H

#include "field/field.h"

enum {
    PLANE_MAX_WEIGHT = 2048 /* ab, in an equation from a user */
};

struct plane_term {
    uint32_t coefficient;
    uint32_t x_power;
    uint32_t y_power;
};

/* The sum of the terms is zero. They are unlike, not zero, and by falling powers of y, then x. */
struct plane {
    const struct field *field; /* borrowed */
    uint32_t a;
    uint32_t b;
    struct plane_term *terms;
    size_t term_count;
    size_t term_capacity;
};

struct point {
    uint32_t x;
    uint32_t y;
};

/* An equation with no terms yet. */
agdmm_status plane_new(const struct field *field, struct plane **plane);
void plane_free(struct plane *plane);

agdmm_status plane_add_term(struct plane *plane, struct plane_term term);

/* Adds the terms of "y^2+y=x^3+2x", and refuses what is not of the C_ab form. */
agdmm_status plane_parse(struct plane *plane, const char *equation);

/* An equation that plane_parse reads, or NULL if memory ran out. Release with free(). */
char *plane_equation(const struct plane *plane);

/* Refuses a curve that is singular anywhere, also over an extension of its field. */
agdmm_status plane_check_nonsingular(const struct plane *plane);

/* Counts the rational points, but may stop once it has `enough`. */
agdmm_status plane_count(const struct plane *plane, uint64_t enough, uint64_t *count);

/* The first points in a fixed order that repeats an x only after all others. So many exist. */
agdmm_status plane_points(const struct plane *plane, uint32_t count, struct point *points);

/* As curve_values. */
agdmm_status plane_values(const struct plane *plane, const uint32_t *pole_orders,
                          size_t order_count, uint32_t place_count, uint32_t *values);

static inline uint32_t term_value(const struct field *field, struct plane_term term,
                                  struct point point)
{
    return field_multiply(field, term.coefficient,
                          field_multiply(field, field_power(field, point.x, term.x_power),
                                         field_power(field, point.y, term.y_power)));
}

#endif
