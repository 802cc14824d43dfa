/* The equation of a C_ab curve as text. Coefficients are element numbers. */
#include "curve/plane.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "curve/univariate.h"
#include "semigroup/semigroup.h"

enum {
    TERM_TEXT_SIZE = 40 /* a sign, two letters, two carets and three 32-bit numbers */
};

struct equation_parser {
    const struct field *field;
    const char *start;
    const char *at;
};

static char peek(struct equation_parser *reader)
{
    while (*reader->at == ' ')
        reader->at++;
    return *reader->at;
}

static bool accept(struct equation_parser *reader, char symbol)
{
    if (peek(reader) != symbol)
        return false;
    reader->at++;
    return true;
}

static agdmm_status expected(const struct equation_parser *reader, const char *what)
{
    return FAIL(AGDMM_BAD_INPUT, "character %td: expected %s; write it as in y^2+xy=x^3+2",
                reader->at - reader->start, what);
}

static agdmm_status read_number(struct equation_parser *reader, uint32_t *number)
{
    uint64_t value = 0;

    if (!isdigit((unsigned char)peek(reader)))
        return expected(reader, "a number");
    for (; isdigit((unsigned char)*reader->at); reader->at++) {
        value = 10 * value + (uint64_t)(*reader->at - '0');
        if (value > UINT32_MAX)
            return expected(reader, "a number below 2^32");
    }
    *number = (uint32_t)value;
    return AGDMM_OK;
}

static agdmm_status read_coefficient(struct equation_parser *reader, uint32_t *coefficient)
{
    const struct field *field = reader->field;

    TRY(read_number(reader, coefficient));
    if (field->degree > 1 && *coefficient >= field->order)
        return FAIL(AGDMM_BAD_INPUT, "%u is not an element of %s; elements are 0 to %u",
                    *coefficient, field->name, field->order - 1);
    *coefficient %= field->order;
    return AGDMM_OK;
}

/* Multiplies a term by x, y or a power of either. */
static agdmm_status read_power(struct equation_parser *reader, struct plane_term *term)
{
    uint32_t *power = peek(reader) == 'x' ? &term->x_power : &term->y_power;
    uint32_t exponent = 1;

    if (!accept(reader, 'x') && !accept(reader, 'y'))
        return expected(reader, "x, y or a coefficient before them");
    if (accept(reader, '^'))
        TRY(read_number(reader, &exponent));
    if (exponent > PLANE_MAX_WEIGHT - *power)
        return FAIL(AGDMM_BAD_INPUT, "an exponent is above the limit of %d", PLANE_MAX_WEIGHT);
    *power += exponent;
    return AGDMM_OK;
}

static agdmm_status read_term(struct equation_parser *reader, struct plane_term *term)
{
    *term = (struct plane_term){.coefficient = 1};
    if (isdigit((unsigned char)peek(reader)))
        TRY(read_coefficient(reader, &term->coefficient));
    else
        TRY(read_power(reader, term));
    while (accept(reader, '*') || peek(reader) == 'x' || peek(reader) == 'y')
        TRY(read_power(reader, term));
    return AGDMM_OK;
}

static agdmm_status read_side(struct equation_parser *reader, bool is_right, struct plane *plane)
{
    do {
        const bool minus = !accept(reader, '+') && accept(reader, '-');
        struct plane_term term;

        TRY(read_term(reader, &term));
        if (minus != is_right)
            term.coefficient = field_negate(plane->field, term.coefficient);
        TRY(plane_add_term(plane, term));
    } while (peek(reader) == '+' || peek(reader) == '-');
    return AGDMM_OK;
}

/* Returns the end of the text, which has room for TERM_TEXT_SIZE characters. */
static char *write_term(char *text, struct plane_term term)
{
    const uint32_t powers[] = {term.x_power, term.y_power};

    if (term.coefficient != 1 || (term.x_power == 0 && term.y_power == 0))
        text += sprintf(text, "%u", term.coefficient);
    for (size_t i = 0; i < 2; i++) {
        if (powers[i] > 0)
            text += sprintf(text, "%c", "xy"[i]);
        if (powers[i] > 1)
            text += sprintf(text, "^%u", powers[i]);
    }
    return text;
}

static agdmm_status check_form(const struct plane *plane)
{
    const uint32_t a = plane->a;
    const uint32_t b = plane->b;

    if (a == 0 || b == 0)
        return FAIL(AGDMM_BAD_INPUT, "the equation needs both x and y, as in y^2+y=x^3");
    if (greatest_common_divisor(a, b) != 1)
        return FAIL(AGDMM_BAD_INPUT, "the degrees %u in y and %u in x must be coprime", a, b);
    if (a > UNIVARIATE_MAX_DEGREE || a * b > PLANE_MAX_WEIGHT)
        return FAIL(AGDMM_BAD_INPUT,
                    "the degrees %u in y and %u in x are too high: the limit is %d in y, "
                    "and %d for their product",
                    a, b, UNIVARIATE_MAX_DEGREE, PLANE_MAX_WEIGHT);

    for (size_t i = 0; i < plane->term_count; i++) {
        const struct plane_term term = plane->terms[i];
        char text[TERM_TEXT_SIZE];

        if (a * term.x_power + b * term.y_power <= a * b)
            continue;
        write_term(text, (struct plane_term){1, term.x_power, term.y_power});
        return FAIL(AGDMM_BAD_INPUT,
                    "the term in %s is too high for a C_ab curve: beside y^%u and x^%u, "
                    "each x^i y^j needs %ui + %uj < %u",
                    text, a, b, a, b, a * b);
    }
    return AGDMM_OK;
}

agdmm_status plane_parse(struct plane *plane, const char *equation)
{
    struct equation_parser reader = {plane->field, equation, equation};

    TRY(read_side(&reader, false, plane));
    if (accept(&reader, '='))
        TRY(read_side(&reader, true, plane));
    if (peek(&reader) != '\0')
        return expected(&reader, "+, - or the end");
    return check_form(plane);
}

char *plane_equation(const struct plane *plane)
{
    char *text = memory_array(plane->term_count, TERM_TEXT_SIZE);
    char *end = text;

    for (size_t i = 0; text && i < plane->term_count; i++) {
        struct plane_term term = plane->terms[i];

        if (term.y_power == 0)
            term.coefficient = field_negate(plane->field, term.coefficient);
        if (i > 0)
            *end++ = term.y_power == 0 && plane->terms[i - 1].y_power > 0 ? '=' : '+';
        end = write_term(end, term);
    }
    return text;
}
