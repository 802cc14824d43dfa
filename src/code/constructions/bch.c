/*
 * The words are the multiples of the least polynomial over GF(q) with the roots g, ..., g^(d - 2),
 * where g generates a locator field GF(q^e), followed by an overall parity check. Their parity
 * check matrix then holds d - 1 rows of a Vandermonde matrix, so the distance is at least d.
 */
#include "code/constructions/bch.h"

#include <stddef.h>

enum {
    MOST_ROOTS = BCH_MAX_DISTANCE * FIELD_MAX_DEGREE,
    LARGEST_SUBFIELD = 256 /* of a locator field */
};

struct roots {
    uint32_t locator_order;
    uint32_t count;
    uint32_t exponents[MOST_ROOTS];
};

/* The exponents 1 to d - 2 and their conjugates. */
static void list_roots(uint32_t q, uint32_t distance, struct roots *roots)
{
    roots->count = 0;
    for (uint32_t first = 1; first + 2 <= distance; first++) {
        const uint32_t before = roots->count;
        uint32_t exponent = first;
        do {
            roots->exponents[roots->count++] = exponent;
            exponent = exponent * q % (roots->locator_order - 1);
        } while (exponent > first);
        if (exponent < first)
            roots->count = before; /* these conjugates were listed from a smaller exponent */
    }
}

/* In the least locator field that has an element for each symbol. */
static bool find_roots(const struct field *field, uint32_t dimension, uint32_t distance,
                       struct roots *roots)
{
    const uint64_t q = field->order;

    for (uint64_t order = q * q; order <= FIELD_MAX_EXTENSION_ORDER; order *= q) {
        if (order < (uint64_t)dimension + distance - 1)
            continue;
        roots->locator_order = (uint32_t)order;
        list_roots(field->order, distance, roots);
        if (dimension + roots->count + 1 <= order)
            return true;
    }
    return false;
}

uint32_t bch_checks(const struct field *field, uint32_t dimension, uint32_t distance)
{
    struct roots roots;
    return find_roots(field, dimension, distance, &roots) ? roots.count + 1 : 0;
}

static bool is_root_of_modulus(const struct field *field, const struct field *locators, uint32_t x)
{
    uint32_t value = 0;
    for (uint32_t i = field->degree + 1; i-- > 0;)
        value = field_add(locators, field_multiply(locators, value, x), field->modulus[i]);
    return value == 0;
}

/* images[a] is the element a of the field, as a locator. */
static void embed(const struct field *field, const struct field *locators, uint32_t *images)
{
    const uint32_t p = field->characteristic;
    uint32_t x = 0;

    while (!is_root_of_modulus(field, locators, x))
        x++;

    /* The element low + high p is the polynomial low + high x. */
    images[0] = 0;
    for (uint32_t high = 0; high * p < field->order; high++)
        for (uint32_t low = 0; low < p; low++)
            images[high * p + low] =
                field_add(locators, field_multiply(locators, images[high], x), low);
}

/* The product of x - root, from x^0 up. Its coefficients lie in the field. */
static agdmm_status find_generator(const struct field *field, const struct roots *roots,
                                   uint32_t *generator)
{
    const struct field *locators;
    TRY(field_new(roots->locator_order, NULL, &locators));

    generator[0] = 1;
    for (uint32_t degree = 0; degree < roots->count; degree++) {
        const uint32_t root = field_power(locators, locators->generator, roots->exponents[degree]);
        generator[degree + 1] = 1;
        for (uint32_t i = degree + 1; i-- > 0;)
            generator[i] = field_subtract(locators, i > 0 ? generator[i - 1] : 0,
                                          field_multiply(locators, root, generator[i]));
    }

    uint32_t images[LARGEST_SUBFIELD] = {0};
    embed(field, locators, images);
    for (uint32_t i = 0; i <= roots->count; i++) {
        uint32_t element = 0;
        while (images[element] != generator[i])
            element++;
        generator[i] = element;
    }
    field_release(locators);
    return AGDMM_OK;
}

agdmm_status bch_write_checks(const struct field *field, uint32_t dimension, uint32_t distance,
                              uint32_t count, uint32_t *rows)
{
    struct roots roots;
    if (!find_roots(field, dimension, distance, &roots))
        return FAIL(AGDMM_FAILED, "%s has no such BCH code", field->name);

    uint32_t generator[MOST_ROOTS + 1] = {0};
    TRY(find_generator(field, &roots, generator));

    /* Symbol i has the word x^(degree + i) + checks(x). The first is the generator itself. */
    const uint32_t degree = roots.count;
    uint32_t checks[MOST_ROOTS + 1] = {0};
    field_axpy(field, checks, 1, generator, degree);

    for (size_t i = 0; i < dimension; i++) {
        uint32_t sum = 1;
        for (uint32_t j = 0; j < degree; j++)
            sum = field_add(field, sum, checks[j]);

        /* The overall check comes last, so that it is the first to be dropped. */
        checks[degree] = field_negate(field, sum);
        for (size_t check = 0; check < count; check++)
            rows[check * dimension + i] = checks[check];

        for (uint32_t j = degree; j > 0; j--)
            checks[j] = checks[j - 1];
        checks[0] = 0;
        field_axpy(field, checks, field_negate(field, checks[degree]), generator, degree);
    }
    return AGDMM_OK;
}
