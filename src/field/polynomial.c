#include "field/polynomial.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void trim(struct polynomial *a)
{
    while (a->degree > 0 && a->coefficient[a->degree] == 0)
        a->degree--;
}

struct polynomial polynomial_from_number(uint32_t p, uint32_t number)
{
    struct polynomial a = {.p = p};
    for (uint32_t i = 0; number != 0; i++, number /= p) {
        a.coefficient[i] = number % p;
        a.degree = i;
    }
    return a;
}

uint32_t polynomial_number(const struct polynomial *a)
{
    uint32_t number = 0;
    for (uint32_t i = a->degree + 1; i-- > 0;)
        number = number * a->p + a->coefficient[i];
    return number;
}

/* Takes coefficients below 2^31, reduced or not, and leaves the reduced remainder. */
static void reduce(struct polynomial *a, const struct polynomial *modulus)
{
    const uint32_t p = modulus->p;
    for (uint32_t i = a->degree; i >= modulus->degree; i--) {
        const uint32_t quotient = a->coefficient[i] % p;
        uint32_t *window = &a->coefficient[i - modulus->degree];
        for (uint32_t j = 0; j < modulus->degree; j++)
            window[j] += (p - quotient) * modulus->coefficient[j];
        a->coefficient[i] = 0;
    }
    for (uint32_t i = 0; i < modulus->degree; i++)
        a->coefficient[i] %= p;
    trim(a);
}

struct polynomial polynomial_multiply(const struct polynomial *a, const struct polynomial *b,
                                      const struct polynomial *modulus)
{
    struct polynomial product = {.p = a->p, .degree = a->degree + b->degree};
    for (uint32_t i = 0; i <= a->degree; i++)
        for (uint32_t j = 0; j <= b->degree; j++)
            product.coefficient[i + j] += a->coefficient[i] * b->coefficient[j];
    reduce(&product, modulus);
    return product;
}

/* Trial division will do: a field of at most 2^16 elements leaves at most 510 candidates. */
bool polynomial_find_factor(const struct polynomial *modulus, struct polynomial *factor)
{
    uint32_t leading_term = 1;
    for (uint32_t degree = 1; 2 * degree <= modulus->degree; degree++) {
        leading_term *= modulus->p;
        for (uint32_t rest = 0; rest < leading_term; rest++) {
            struct polynomial remainder = *modulus;
            *factor = polynomial_from_number(modulus->p, leading_term + rest);
            reduce(&remainder, factor);
            if (polynomial_number(&remainder) == 0)
                return true;
        }
    }
    return false;
}

struct polynomial_text polynomial_format(const struct polynomial *a)
{
    struct polynomial_text out = {"0"};
    size_t length = 0;
    for (uint32_t i = a->degree + 1; i-- > 0 && length < sizeof out.text;) {
        if (a->coefficient[i] == 0)
            continue;

        char coefficient[16] = "";
        char power[16] = "";
        if (a->coefficient[i] != 1 || i == 0)
            snprintf(coefficient, sizeof coefficient, "%u", a->coefficient[i]);
        if (i > 1)
            snprintf(power, sizeof power, "^%u", i);
        length += (size_t)snprintf(out.text + length, sizeof out.text - length, "%s%s%s%s",
                                   length > 0 ? "+" : "", coefficient, i > 0 ? "x" : "", power);
    }
    return out;
}

/* Passes over blanks, and then over `token` if it comes next. */
static bool accept(const char **cursor, const char *token)
{
    *cursor += strspn(*cursor, " \t");
    const size_t length = strlen(token);
    if (strncmp(*cursor, token, length) != 0)
        return false;
    *cursor += length;
    return true;
}

/* A number too large for 64 bits reads as the largest, which every caller refuses. */
static bool accept_number(const char **cursor, int base, unsigned long long *number)
{
    accept(cursor, "");
    if (!isdigit((unsigned char)**cursor))
        return false;
    char *end;
    *number = strtoull(*cursor, &end, base);
    *cursor = end;
    return true;
}

static agdmm_status not_a_polynomial(void)
{
    return FAIL(AGDMM_BAD_INPUT, "not a polynomial; write it like x^2+2x+2 or 0x11b");
}

static agdmm_status degree_too_high(void)
{
    return FAIL(AGDMM_BAD_INPUT, "the degree is too high; the modulus of GF(p^k) has degree k");
}

/* Adds a term such as "2", "x", "2x^3" or "2*x**3" to `a`. */
static agdmm_status parse_term(const char **cursor, bool negative, struct polynomial *a)
{
    unsigned long long coefficient = 1;
    unsigned long long power = 0;
    const bool has_coefficient = accept_number(cursor, 10, &coefficient);
    const bool has_star = has_coefficient && accept(cursor, "*");

    if (accept(cursor, "x") || accept(cursor, "X")) {
        power = 1;
        if ((accept(cursor, "^") || accept(cursor, "**")) && !accept_number(cursor, 10, &power))
            return not_a_polynomial();
    } else if (!has_coefficient || has_star) {
        return not_a_polynomial();
    }

    if (power > POLYNOMIAL_MAX_DEGREE)
        return degree_too_high();
    if (coefficient >= a->p)
        return FAIL(AGDMM_BAD_INPUT, "coefficients in characteristic %u are 0 to %u, not %llu",
                    a->p, a->p - 1, coefficient);
    if (negative)
        coefficient = a->p - coefficient;
    a->coefficient[power] = (uint32_t)((a->coefficient[power] + coefficient) % a->p);
    return AGDMM_OK;
}

static bool is_number(const char *text, unsigned long long *number)
{
    const bool hexadecimal = strcasestr(text, "0x") != NULL;
    return accept_number(&text, hexadecimal ? 16 : 10, number) && accept(&text, "") && !*text;
}

agdmm_status polynomial_parse(uint32_t p, const char *text, struct polynomial *a)
{
    unsigned long long number;
    if (is_number(text, &number)) {
        if (number > UINT32_MAX)
            return degree_too_high();
        *a = polynomial_from_number(p, (uint32_t)number);
        return AGDMM_OK;
    }

    *a = (struct polynomial){.p = p, .degree = POLYNOMIAL_MAX_DEGREE};
    bool negative = accept(&text, "-");
    do {
        TRY(parse_term(&text, negative, a));
        negative = accept(&text, "-");
    } while (negative || accept(&text, "+"));
    if (*text != '\0')
        return not_a_polynomial();
    trim(a);
    return AGDMM_OK;
}
