/* Arithmetic on elements and on vectors of them: residues in prime fields, logarithms in others. */
#include "field/field.h"

#include "field/axpy_avx2.h"

static inline uint32_t residue_sum(uint32_t p, uint32_t a, uint32_t b)
{
    const uint32_t sum = a + b;
    return sum >= p ? sum - p : sum;
}

/* a + b in an odd extension field, as a(1 + b/a). */
static inline uint32_t zech_sum(const struct field *field, uint32_t a, uint32_t b)
{
    if (a == 0 || b == 0)
        return a | b;
    const uint32_t log_a = field->log[a];
    return field->exp[log_a + field->zech[field->log[b] + (field->order - 1) - log_a]];
}

uint32_t field_add(const struct field *field, uint32_t a, uint32_t b)
{
    if (field->characteristic == 2)
        return a ^ b;
    if (field->degree == 1)
        return residue_sum(field->order, a, b);
    return zech_sum(field, a, b);
}

uint32_t field_negate(const struct field *field, uint32_t a)
{
    if (field->characteristic == 2 || a == 0)
        return a;
    if (field->degree == 1)
        return field->order - a;
    return field->exp[field->log[a] + (field->order - 1) / 2];
}

uint32_t field_subtract(const struct field *field, uint32_t a, uint32_t b)
{
    return field_add(field, a, field_negate(field, b));
}

uint32_t field_multiply(const struct field *field, uint32_t a, uint32_t b)
{
    if (field->degree == 1)
        return (uint32_t)((uint64_t)a * b % field->order);
    return field->exp[field->log[a] + field->log[b]];
}

uint32_t field_power(const struct field *field, uint32_t a, uint64_t exponent)
{
    if (a == 0)
        return exponent == 0;

    const uint32_t units = field->order - 1;
    exponent %= units;
    if (field->degree > 1)
        return field->exp[field->log[a] * exponent % units];

    uint32_t power = 1;
    for (; exponent != 0; exponent /= 2) {
        if (exponent % 2 != 0)
            power = field_multiply(field, power, a);
        a = field_multiply(field, a, a);
    }
    return power;
}

uint32_t field_invert(const struct field *field, uint32_t nonzero)
{
    if (field->degree > 1)
        return field->exp[field->order - 1 - field->log[nonzero]];
    return field_power(field, nonzero, field->order - 2);
}

/* Shoup's product: with floor(factor 2^32 / p) at hand, the quotient is at most one short. */
static void prime_axpy(uint32_t p, uint32_t *y, uint32_t factor, const uint32_t *x, size_t count)
{
    const uint64_t ratio = ((uint64_t)factor << 32) / p;
    for (size_t i = 0; i < count; i++) {
        const uint32_t quotient = (uint32_t)(x[i] * ratio >> 32);
        y[i] = residue_sum(p, y[i], residue_sum(p, x[i] * factor - quotient * p, 0));
    }
}

void field_axpy(const struct field *field, uint32_t *y, uint32_t factor, const uint32_t *x,
                size_t count)
{
    if (factor == 0)
        return;

    const size_t done = axpy_avx2(field, y, factor, x, count);
    x += done;
    y += done;
    count -= done;
    if (field->degree == 1) {
        prime_axpy(field->order, y, factor, x, count);
        return;
    }

    const struct field tables = *field; /* a copy, which the stores to y cannot alias */
    const uint16_t *multiples = tables.exp + tables.log[factor];
    if (tables.characteristic == 2) {
        for (size_t i = 0; i < count; i++)
            y[i] ^= multiples[tables.log[x[i]]];
    } else {
        for (size_t i = 0; i < count; i++)
            y[i] = zech_sum(&tables, y[i], multiples[tables.log[x[i]]]);
    }
}

void field_scale(const struct field *field, uint32_t *x, uint32_t factor, size_t count)
{
    field_axpy(field, x, field_subtract(field, factor, 1), x, count);
}

uint32_t field_dot(const struct field *field, const uint32_t *x, const uint32_t *y, size_t count)
{
    if (field->degree > 1) {
        uint32_t sum = 0;
        for (size_t i = 0; i < count; i++)
            sum = field_add(field, sum, field->exp[field->log[x[i]] + field->log[y[i]]]);
        return sum;
    }

    /* Products are below 2^62, so a sum below 2^63 can take one more. */
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (uint64_t)x[i] * y[i];
        if (sum >> 63)
            sum %= field->order;
    }
    return (uint32_t)(sum % field->order);
}
