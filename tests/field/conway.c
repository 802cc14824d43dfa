/* The default moduli against the definition of Conway polynomials, and against GAP's. */
#include "base/sizes.h"
#include "support/check.h"
#include "support/naive.h"

TestSuite(conway, .timeout = SUITE_SECONDS);

static bool is_prime(uint32_t n)
{
    for (uint32_t divisor = 2; divisor * divisor <= n; divisor++)
        if (n % divisor == 0)
            return false;
    return n >= 2;
}

/* These take any monic modulus, and compute in the ring of polynomials modulo it. */
static uint32_t ring_power(const struct field *ring, uint32_t base, uint32_t exponent)
{
    uint32_t power = 1;
    for (; exponent != 0; exponent /= 2, base = naive_multiply(ring, base, base))
        if (exponent % 2 != 0)
            power = naive_multiply(ring, power, base);
    return power;
}

static bool is_primitive(const struct field *ring, uint32_t element)
{
    const uint32_t units = ring->order - 1;
    if (ring_power(ring, element, units) != 1)
        return false;
    for (uint32_t prime = 2, rest = units; rest > 1; prime++) {
        if (rest % prime == 0 && ring_power(ring, element, units / prime) == 1)
            return false;
        while (rest % prime == 0)
            rest /= prime;
    }
    return true;
}

/* Whether the norm of x is a root of the subfield's modulus. */
static bool is_compatible(const struct field *ring, const struct field *subfield)
{
    const uint32_t units = ring->order - 1;
    const uint32_t subfield_units = size_max(subfield->order - 1, 1);
    const uint32_t norm = ring_power(ring, ring->characteristic, units / subfield_units);
    uint32_t value = 0;
    for (uint32_t i = subfield->degree + 1; i-- > 0;)
        value = naive_add(ring, naive_multiply(ring, value, norm), subfield->modulus[i]);
    return value == 0;
}

/* `smaller` holds the fields of each lower degree. */
static void check_least_compatible(const struct field *field, const struct field **smaller)
{
    const uint32_t p = field->characteristic;
    const uint32_t k = field->degree;
    struct field ring = {.order = field->order, .characteristic = p, .degree = k};
    ring.modulus[k] = 1;

    /* The last digit is the norm of x in GF(p), which compatibility fixes. */
    for (uint32_t rank = smaller[1]->generator; rank < field->order; rank += p) {
        for (uint32_t i = 0, rest = rank; i < k; i++, rest /= p)
            ring.modulus[i] = (k - i) % 2 == 0 ? rest % p : (p - rest % p) % p;

        bool fits = true;
        for (uint32_t degree = 1; degree < k && fits; degree++)
            fits = k % degree != 0 || is_compatible(&ring, smaller[degree]);
        if (fits && is_primitive(&ring, p))
            break;
    }
    cr_assert_arr_eq(ring.modulus, field->modulus, sizeof ring.modulus, "%s", field->name);
    cr_assert_eq(field->generator, p);
}

Test(conway, every_modulus_meets_the_definition)
{
    uint32_t checked = 0;
    for (uint32_t p = 2; p < 256; p++) {
        if (!is_prime(p))
            continue;
        const struct field *fields[FIELD_MAX_DEGREE + 1] = {NULL, test_field(p)};
        cr_assert(is_primitive(fields[1], fields[1]->generator));
        for (uint32_t less = 1; less < fields[1]->generator; less++)
            cr_assert_not(is_primitive(fields[1], less));

        for (uint32_t k = 2, order = p * p; order <= 65536; k++, order *= p, checked++) {
            fields[k] = test_field(order);
            check_least_compatible(fields[k], fields);
        }
        for (size_t k = 0; k < COUNT_OF(fields); k++)
            field_release(fields[k]);
    }
    cr_assert_eq(checked, 93);
}

Test(conway, moduli_are_those_of_gap)
{
    static const char *const known[][2] = {
        {"4", "0x7"},         {"8", "0xb"},          {"16", "0x13"},       {"32", "0x25"},
        {"64", "0x5b"},       {"128", "0x83"},       {"256", "0x11d"},     {"65536", "0x1002d"},
        {"9", "x^2+2x+2"},    {"27", "x^3+2x+1"},    {"81", "x^4+2x^3+2"}, {"243", "x^5+2x+1"},
        {"25", "x^2+4x+2"},   {"125", "x^3+3x+3"},   {"49", "x^2+6x+3"},   {"121", "x^2+7x+2"},
        {"169", "x^2+12x+2"}, {"343", "x^3+6x^2+4"},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        const struct field *usual;
        const struct field *given;
        assert_ok(field_parse(known[i][0], NULL, &usual));
        assert_ok(field_parse(known[i][0], known[i][1], &given));
        cr_assert(field_equal(usual, given), "%s has %s", usual->name, usual->modulus_text);
        field_release(usual);
        field_release(given);
    }
}
