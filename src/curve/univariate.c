/* Cantor and Zassenhaus's method, on the product of the linear factors. */
#include "curve/univariate.h"

#include <string.h>

#include "base/random.h"

static void trim(struct univariate *f)
{
    while (f->length > 0 && f->coefficients[f->length - 1] == 0)
        f->length--;
}

static void add_term(const struct field *field, struct univariate *f, uint32_t coefficient,
                     uint32_t power)
{
    while (f->length <= power)
        f->coefficients[f->length++] = 0;
    f->coefficients[power] = field_add(field, f->coefficients[power], coefficient);
    trim(f);
}

static void make_monic(const struct field *field, struct univariate *f)
{
    field_scale(field, f->coefficients, field_invert(field, f->coefficients[f->length - 1]),
                f->length);
}

/* Leaves the remainder in f. `quotient` may be NULL. */
static void divide(const struct field *field, struct univariate *f, const struct univariate *monic,
                   struct univariate *quotient)
{
    if (quotient)
        quotient->length = f->length - monic->length + 1;
    for (; f->length >= monic->length; f->length--) {
        const uint32_t shift = f->length - monic->length;
        const uint32_t factor = f->coefficients[f->length - 1];

        if (quotient)
            quotient->coefficients[shift] = factor;
        field_axpy(field, f->coefficients + shift, field_negate(field, factor), monic->coefficients,
                   monic->length - 1);
    }
    trim(f);
}

/* f = f g mod `monic`. g may be f. */
static void multiply(const struct field *field, struct univariate *f, const struct univariate *g,
                     const struct univariate *monic)
{
    uint32_t product[2 * UNIVARIATE_MAX_DEGREE];
    const uint32_t length = f->length && g->length ? f->length + g->length - 1 : 0;

    memset(product, 0, length * sizeof *product);
    for (uint32_t i = 0; i < g->length; i++)
        field_axpy(field, product + i, g->coefficients[i], f->coefficients, f->length);
    memcpy(f->coefficients, product, length * sizeof *product);
    f->length = length;
    divide(field, f, monic, NULL);
}

/* (y + constant)^exponent mod `monic` */
static struct univariate linear_power(const struct field *field, uint32_t constant,
                                      uint32_t exponent, const struct univariate *monic)
{
    const struct univariate base = {2, {constant, 1}};
    struct univariate power = {1, {1}};

    for (int bit = 31 - __builtin_clz(exponent); bit >= 0; bit--) {
        multiply(field, &power, &power, monic);
        if (exponent >> bit & 1)
            multiply(field, &power, &base, monic);
    }
    return power;
}

static struct univariate common_divisor(const struct field *field, struct univariate monic,
                                        struct univariate other)
{
    struct univariate *f = &monic;
    struct univariate *g = &other;

    while (g->length > 0) {
        struct univariate *remainder = f;

        make_monic(field, g);
        divide(field, remainder, g, NULL);
        f = g;
        g = remainder;
    }
    return *f;
}

/* A polynomial, modulo `monic`, that vanishes on a half of the field chosen by `element`. */
static struct univariate halver(const struct field *field, uint32_t element,
                                const struct univariate *monic)
{
    struct univariate f = {0};

    if (field->characteristic != 2) {
        f = linear_power(field, element, (field->order - 1) / 2, monic);
        add_term(field, &f, 1, 0);
        return f;
    }
    /* The trace of element * y. */
    for (uint32_t i = 0; i < field->degree; i++) {
        multiply(field, &f, &f, monic);
        add_term(field, &f, element, 1);
    }
    return f;
}

/* Writes the roots of a monic product of distinct linear factors. */
static void split(const struct field *field, struct univariate *f, struct random *random,
                  uint32_t *roots)
{
    while (f->length > 2) {
        struct univariate factor =
            common_divisor(field, *f, halver(field, random_below(random, field->order), f));
        struct univariate cofactor;

        if (factor.length == 1 || factor.length == f->length)
            continue;
        divide(field, f, &factor, &cofactor);
        *f = cofactor;

        const uint32_t found = factor.length - 1;
        split(field, &factor, random, roots);
        roots += found;
    }
    if (f->length == 2)
        *roots = field_negate(field, f->coefficients[0]);
}

static void sort(uint32_t *roots, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++) {
        const uint32_t root = roots[i];
        uint32_t at = i;

        for (; at > 0 && roots[at - 1] > root; at--)
            roots[at] = roots[at - 1];
        roots[at] = root;
    }
}

uint32_t univariate_roots(const struct field *field, const struct univariate *polynomial,
                          uint32_t *roots)
{
    struct univariate f = *polynomial;

    make_monic(field, &f);
    if (f.length > 2) {
        /* y^q - y has each element as a simple root. */
        struct univariate vanishing = linear_power(field, 0, field->order, &f);
        add_term(field, &vanishing, field_negate(field, 1), 1);
        f = common_divisor(field, f, vanishing);
    }

    const uint32_t count = f.length - 1;
    if (roots) {
        struct random random = random_seeded(0);
        split(field, &f, &random, roots);
        sort(roots, count);
    }
    return count;
}
