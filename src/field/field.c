/* Making a field: checking its order and modulus, and filling its tables. */
#include "field/field.h"

#include <ctype.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "field/conway.h"
#include "field/polynomial.h"

#define SUPPORTED "any prime power up to 65536 or any prime below 2^31"

enum {
    MAX_PRIME_FACTORS = 9 /* the product of the first ten primes is above 2^32 */
};

struct stored_field {
    struct field field;
    atomic_size_t references;
    uint32_t tables[];
};

static uint32_t least_prime_factor(uint32_t n)
{
    if (n % 2 == 0)
        return 2;
    for (uint32_t divisor = 3; divisor <= n / divisor; divisor += 2)
        if (n % divisor == 0)
            return divisor;
    return n;
}

/* Sets the order, characteristic, degree and name. */
static agdmm_status set_order(struct field *field, uint64_t order)
{
    if (order > INT32_MAX)
        return FAIL(AGDMM_BAD_INPUT, "GF(%llu) is too large; the order may be " SUPPORTED,
                    (unsigned long long)order);

    field->order = (uint32_t)order;
    field->characteristic = least_prime_factor(field->order);
    snprintf(field->name, sizeof field->name, "GF(%u)", field->order);

    uint32_t rest = field->order;
    for (; rest > 1 && rest % field->characteristic == 0; rest /= field->characteristic)
        field->degree++;
    if (order < 2 || rest != 1)
        return FAIL(AGDMM_BAD_INPUT,
                    "there is no field of order %u, which is not a prime power; the order may "
                    "be " SUPPORTED,
                    field->order);
    if (field->degree > 1 && order > FIELD_MAX_EXTENSION_ORDER)
        return FAIL(AGDMM_BAD_INPUT, "GF(%u^%u) is too large; the order may be " SUPPORTED,
                    field->characteristic, field->degree);
    return AGDMM_OK;
}

static struct field prime_field(uint32_t p)
{
    return (struct field){.order = p, .characteristic = p, .degree = 1};
}

static struct polynomial modulus_of(const struct field *field)
{
    struct polynomial modulus = {.p = field->characteristic, .degree = field->degree};
    memcpy(modulus.coefficient, field->modulus, sizeof field->modulus);
    return modulus;
}

static void store_modulus(struct field *field, const struct polynomial *modulus)
{
    memcpy(field->modulus, modulus->coefficient, sizeof field->modulus);
    snprintf(field->modulus_text, sizeof field->modulus_text, "%s",
             polynomial_format(modulus).text);
}

/* A constant multiple of a modulus gives the same field, so the monic one is kept. */
static agdmm_status set_modulus(struct field *field, const struct polynomial *given)
{
    if (given->degree != field->degree)
        return FAIL(AGDMM_BAD_INPUT, "the modulus %s has degree %u, but %s needs degree %u",
                    polynomial_format(given).text, given->degree, field->name, field->degree);

    const struct field base = prime_field(field->characteristic);
    struct polynomial monic = *given;
    field_scale(&base, monic.coefficient, field_invert(&base, monic.coefficient[monic.degree]),
                monic.degree + 1);

    struct polynomial factor;
    if (polynomial_find_factor(&monic, &factor))
        return FAIL(AGDMM_BAD_INPUT,
                    "the modulus %s is reducible over GF(%u): %s divides it; give an "
                    "irreducible one, or none for Conway's",
                    polynomial_format(given).text, base.order, polynomial_format(&factor).text);
    store_modulus(field, &monic);
    return AGDMM_OK;
}

/* As field_power, before there are tables. */
static uint32_t slow_power(const struct field *field, uint32_t element, uint32_t exponent)
{
    if (field->degree == 1)
        return field_power(field, element, exponent);

    const struct polynomial modulus = modulus_of(field);
    struct polynomial square = polynomial_from_number(modulus.p, element);
    struct polynomial power = polynomial_from_number(modulus.p, 1);
    for (; exponent != 0; exponent /= 2) {
        if (exponent % 2 != 0)
            power = polynomial_multiply(&power, &square, &modulus);
        square = polynomial_multiply(&square, &square, &modulus);
    }
    return polynomial_number(&power);
}

/* The primitive element with the least number. That is x wherever x is primitive. */
static uint32_t find_generator(const struct field *field)
{
    const uint32_t units = field->order - 1;
    uint32_t primes[MAX_PRIME_FACTORS];
    uint32_t prime_count = 0;
    for (uint32_t rest = units; rest > 1; prime_count++) {
        primes[prime_count] = least_prime_factor(rest);
        while (rest % primes[prime_count] == 0)
            rest /= primes[prime_count];
    }

    for (uint32_t candidate = field->degree > 1 ? field->characteristic : 1;; candidate++) {
        uint32_t passed = 0;
        while (passed < prime_count && slow_power(field, candidate, units / primes[passed]) != 1)
            passed++;
        if (passed == prime_count)
            return candidate;
    }
}

/* Multiplying by the generator is linear over GF(2), so two tables of 256 products cover it. */
static void fill_binary_powers(const struct field *field, uint16_t *powers)
{
    const struct polynomial modulus = modulus_of(field);
    const uint32_t modulus_bits = polynomial_number(&modulus);
    uint16_t products[2][256] = {{0}};

    uint32_t product = field->generator;
    for (uint32_t bit = 0; bit < field->degree; bit++) {
        uint16_t *table = products[bit / 8];
        const uint32_t filled = 1U << bit % 8;
        for (uint32_t i = 0; i < filled; i++)
            table[filled + i] = (uint16_t)(table[i] ^ product);
        product <<= 1;
        if (product & field->order)
            product ^= modulus_bits;
    }

    powers[0] = 1;
    for (uint32_t i = 1; i < field->order - 1; i++)
        powers[i] = products[0][powers[i - 1] & 0xff] ^ products[1][powers[i - 1] >> 8];
}

static void fill_odd_powers(const struct field *field, uint16_t *powers)
{
    const struct polynomial modulus = modulus_of(field);
    const struct polynomial generator = polynomial_from_number(modulus.p, field->generator);
    struct polynomial power = polynomial_from_number(modulus.p, 1);
    for (uint32_t i = 0; i < field->order - 1; i++) {
        powers[i] = (uint16_t)polynomial_number(&power);
        power = polynomial_multiply(&generator, &power, &modulus);
    }
}

static size_t zech_entries(const struct field *field)
{
    return field->characteristic == 2 ? 0 : 2 * (size_t)field->order;
}

static size_t table_bytes(const struct field *field)
{
    if (field->degree == 1)
        return 0;
    return (field->order + zech_entries(field)) * sizeof *field->log +
           4 * (size_t)field->order * sizeof *field->exp;
}

static void fill_tables(struct field *field, uint32_t *zeroed_tables)
{
    const uint32_t p = field->characteristic;
    const uint32_t units = field->order - 1;
    uint32_t *log = zeroed_tables;
    uint32_t *zech = log + field->order;
    uint16_t *exp = (uint16_t *)(zech + zech_entries(field));

    if (p == 2)
        fill_binary_powers(field, exp);
    else
        fill_odd_powers(field, exp);
    memcpy(exp + units, exp, units * sizeof *exp);
    field->exp = exp;

    log[0] = 2 * units;
    for (uint32_t i = 0; i < units; i++)
        log[exp[i]] = i;
    field->log = log;

    if (p == 2)
        return;
    for (uint32_t i = 0; i < units; i++) {
        const uint32_t successor = exp[i] % p == p - 1 ? exp[i] - (p - 1) : exp[i] + 1U;
        zech[i] = zech[units + i] = log[successor];
    }
    field->zech = zech;
}

/* Completes a draft that has its order. `modulus` is NULL for Conway's. */
static agdmm_status complete(struct field *draft, const struct polynomial *modulus,
                             const struct field **field)
{
    if (modulus) {
        TRY(set_modulus(draft, modulus));
    } else if (draft->degree > 1) {
        const struct polynomial conway = conway_polynomial(draft->characteristic, draft->degree);
        store_modulus(draft, &conway);
    }

    draft->generator = find_generator(draft);
    if (draft->degree == 1) {
        /* Numbers in a prime field do not depend on the modulus, so it is always Conway's. */
        const struct polynomial linear = {draft->order, 1, {draft->order - draft->generator, 1}};
        store_modulus(draft, &linear);
    }

    struct stored_field *stored = memory_array(1, sizeof *stored + table_bytes(draft));
    if (!stored)
        return AGDMM_NO_MEMORY;
    stored->field = *draft;
    stored->field.cpu_family = cpu_family_in_use();
    atomic_init(&stored->references, 1);
    if (draft->degree > 1)
        fill_tables(&stored->field, stored->tables);
    *field = &stored->field;
    return AGDMM_OK;
}

agdmm_status field_new(uint64_t order, const uint32_t *modulus, const struct field **field)
{
    struct field draft = {0};
    *field = NULL;
    TRY(set_order(&draft, order));
    if (!modulus)
        return complete(&draft, NULL, field);

    struct polynomial given = {.p = draft.characteristic};
    for (uint32_t i = 0; i <= draft.degree; i++) {
        if (modulus[i] >= given.p)
            return FAIL(AGDMM_BAD_INPUT, "the coefficients of a modulus of %s are 0 to %u, not %u",
                        draft.name, given.p - 1, modulus[i]);
        given.coefficient[i] = modulus[i];
        if (modulus[i] != 0)
            given.degree = i;
    }
    return complete(&draft, &given, field);
}

/* Reads "16" or "2^4". An order beyond 64 bits reads as UINT64_MAX. */
static bool parse_power(const char *text, char **end, uint64_t *order)
{
    if (!isdigit((unsigned char)*text))
        return false;
    const uint64_t base = strtoull(text, end, 10);
    *order = base;
    if (**end != '^' && strncmp(*end, "**", 2) != 0)
        return true;

    text = *end + (**end == '^' ? 1 : 2);
    if (!isdigit((unsigned char)*text))
        return false;
    const uint64_t exponent = strtoull(text, end, 10);
    *order = 1;
    for (uint64_t i = 0; i < exponent && i < 64; i++)
        if (__builtin_mul_overflow(*order, base, order))
            *order = UINT64_MAX;
    return true;
}

static agdmm_status parse_order(const char *text, uint64_t *order)
{
    const bool wrapped = strncasecmp(text, "GF(", 3) == 0;
    char *end;
    if (!parse_power(wrapped ? text + 3 : text, &end, order) ||
        strcmp(end, wrapped ? ")" : "") != 0)
        return FAIL(AGDMM_BAD_INPUT, "\"%s\" is not a field; write it like 16, 2^4 or GF(16)",
                    text);
    if (*order > INT32_MAX)
        return FAIL(AGDMM_BAD_INPUT, "the field %s is too large; the order may be " SUPPORTED,
                    text);
    return AGDMM_OK;
}

agdmm_status field_parse(const char *order, const char *modulus, const struct field **field)
{
    struct field draft = {0};
    uint64_t number;
    *field = NULL;
    TRY(parse_order(order, &number));
    TRY(set_order(&draft, number));
    if (!modulus)
        return complete(&draft, NULL, field);

    struct polynomial given;
    const agdmm_status status = polynomial_parse(draft.characteristic, modulus, &given);
    if (status != AGDMM_OK)
        return FAIL_WITHIN(status, "modulus \"%s\"", modulus);
    return complete(&draft, &given, field);
}

const struct field *field_retain(const struct field *field)
{
    if (field)
        atomic_fetch_add(&((struct stored_field *)field)->references, 1);
    return field;
}

void field_release(const struct field *field)
{
    struct stored_field *stored = (struct stored_field *)field;
    if (stored && atomic_fetch_sub(&stored->references, 1) == 1)
        free(stored);
}

bool field_equal(const struct field *a, const struct field *b)
{
    return a->order == b->order && memcmp(a->modulus, b->modulus, sizeof a->modulus) == 0;
}
