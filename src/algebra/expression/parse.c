#include "algebra/expression/parse.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"

#define MISTAKE(position, ...) expression_fail_at(position, FAIL(AGDMM_BAD_INPUT, __VA_ARGS__))

enum {
    QUOTED_LETTERS = 40
};

struct parser {
    const struct expression *expression;
    struct steps *steps;
    const char *next; /* never at a space */
    size_t depth;
    size_t reduced_at;
};

/* A matrix, or else a number. */
struct value {
    uint32_t step;
    uint32_t element; /* if there is no step */
};

/* The factors of one product. */
struct factors {
    uint32_t coefficient;
    uint32_t *matrices;
    size_t count;
    size_t capacity;
};

static agdmm_status parse_sum(struct parser *parser, struct value *sum);

static bool is_letter(char letter)
{
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || letter == '_';
}

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

size_t expression_name_length(const char *text)
{
    size_t length = 0;

    while (is_letter(text[length]) || (length > 0 && is_digit(text[length])))
        length++;
    return length;
}

static size_t position(const struct parser *parser)
{
    return (size_t)(parser->next - parser->expression->text) + 1;
}

static void skip(struct parser *parser, size_t length)
{
    parser->next += length;
    parser->next += strspn(parser->next, " \t\r\n");
}

static bool accept(struct parser *parser, char symbol)
{
    const bool is_next = *parser->next == symbol;

    if (is_next)
        skip(parser, 1);
    return is_next;
}

static agdmm_status unexpected(const struct parser *parser, const char *wanted)
{
    const char found = *parser->next;

    if (found == '\0')
        return MISTAKE(position(parser), "it ends where %s should be", wanted);
    if (found < ' ' || found > '~')
        return MISTAKE(position(parser),
                       "a character that is not printable ASCII stands where %s should be", wanted);
    return MISTAKE(position(parser), "\"%c\" stands where %s should be", found, wanted);
}

static const struct step *step_of(const struct parser *parser, uint32_t number)
{
    return &parser->steps->list[number];
}

static agdmm_status parse_number(struct parser *parser, uint64_t *number)
{
    const size_t length = strspn(parser->next, "0123456789");

    *number = 0;
    for (size_t i = 0; i < length; i++)
        if (__builtin_mul_overflow(*number, 10, number) ||
            __builtin_add_overflow(*number, parser->next[i] - '0', number))
            return MISTAKE(position(parser), "a number must be below 2^64");
    skip(parser, length);
    return AGDMM_OK;
}

static uint32_t find_input(const struct expression *expression, const char *name, size_t length)
{
    uint32_t input = 0;

    while (input < expression->input_count &&
           (strncmp(expression->inputs[input].name, name, length) != 0 ||
            expression->inputs[input].name[length] != '\0'))
        input++;
    return input;
}

static agdmm_status refuse_name(const struct parser *parser, size_t length)
{
    const struct expression *expression = parser->expression;
    const char *name = parser->next;
    const int shown = (int)size_min(length, QUOTED_LETTERS);
    size_t known = 0;

    while (known < length && find_input(expression, name + known, 1) < expression->input_count)
        known++;
    if (known == length)
        return MISTAKE(position(parser), "no matrix is named %.*s; write a product as %c*%c", shown,
                       name, name[0], name[1]);
    return MISTAKE(position(parser), "no matrix is named %.*s; add %.*s=FILE", shown, name, shown,
                   name);
}

static agdmm_status parse_name(struct parser *parser, struct value *value)
{
    const struct expression *expression = parser->expression;
    const size_t length = expression_name_length(parser->next);
    const uint32_t input = find_input(expression, parser->next, length);

    if (input == expression->input_count)
        return refuse_name(parser, length);
    skip(parser, length);
    return steps_input(parser->steps, input, expression->inputs[input].rows,
                       expression->inputs[input].cols, &value->step);
}

static agdmm_status parse_element(struct parser *parser, struct value *value)
{
    const size_t start = position(parser);
    uint64_t number;

    TRY(parse_number(parser, &number));
    value->element = (uint32_t)(number % parser->expression->field->characteristic);
    if (value->element != number && parser->reduced_at == 0)
        parser->reduced_at = start;
    return AGDMM_OK;
}

static agdmm_status parse_atom(struct parser *parser, struct value *value)
{
    const size_t start = position(parser);

    *value = (struct value){.step = NO_STEP};
    if (is_letter(*parser->next))
        return parse_name(parser, value);
    if (is_digit(*parser->next))
        return parse_element(parser, value);
    if (!accept(parser, '('))
        return unexpected(parser, "a name, a number or (");
    if (++parser->depth > EXPRESSION_MOST_NESTING)
        return MISTAKE(start, "parentheses may be nested at most %d deep", EXPRESSION_MOST_NESTING);

    TRY(parse_sum(parser, value));
    parser->depth--;
    if (*parser->next == '\0')
        return MISTAKE(start, "this ( is never closed");
    return accept(parser, ')') ? AGDMM_OK : unexpected(parser, "an operator or )");
}

static agdmm_status parse_exponent(struct parser *parser, bool *negative, uint64_t *exponent)
{
    const bool is_enclosed = accept(parser, '(');

    *negative = accept(parser, '-');
    if (is_letter(*parser->next))
        return MISTAKE(position(parser), "an exponent must be a whole number; write a transpose as "
                                         "a', and a conjugate as b^-1*a*b");
    if (!is_digit(*parser->next))
        return unexpected(parser, "a whole number");
    TRY(parse_number(parser, exponent));
    if (is_enclosed && !accept(parser, ')'))
        return unexpected(parser, "the ) after the exponent");
    if (*parser->next == '^')
        return MISTAKE(position(parser), "a power of a power needs parentheses, as in (a^2)^3");
    return AGDMM_OK;
}

static agdmm_status parse_power(struct parser *parser, size_t caret, struct value *value)
{
    const struct field *field = parser->expression->field;
    uint64_t exponent = 0;
    bool negative;

    TRY(parse_exponent(parser, &negative, &exponent));
    negative = negative && exponent > 0;
    if (value->step == NO_STEP) {
        if (negative && value->element == 0)
            return MISTAKE(caret, "the base is zero in %s, so it has no inverse", field->name);
        value->element = field_power(
            field, negative ? field_invert(field, value->element) : value->element, exponent);
        return AGDMM_OK;
    }

    const struct step *base = step_of(parser, value->step);
    if (base->rows != base->cols)
        return MISTAKE(caret, "the base is %zu x %zu, and only a square matrix has powers",
                       base->rows, base->cols);
    if (negative)
        TRY(steps_inverse(parser->steps, value->step, caret, &value->step));
    return steps_power(parser->steps, value->step, exponent, &value->step);
}

/* An atom with its powers and transposes. */
static agdmm_status parse_factor(struct parser *parser, struct value *value)
{
    TRY(parse_atom(parser, value));
    for (;;) {
        const size_t here = position(parser);

        if (accept(parser, '^'))
            TRY(parse_power(parser, here, value));
        else if (!accept(parser, '\''))
            return AGDMM_OK;
        else if (value->step != NO_STEP)
            TRY(steps_transpose(parser->steps, value->step, &value->step));
    }
}

static agdmm_status append_matrix(const struct parser *parser, size_t star, uint32_t matrix,
                                  struct factors *factors)
{
    if (factors->count > 0) {
        const struct step *left = step_of(parser, factors->matrices[factors->count - 1]);
        const struct step *right = step_of(parser, matrix);

        if (left->cols != right->rows)
            return MISTAKE(star,
                           "the shapes do not match: %zu x %zu times %zu x %zu; the left factor "
                           "needs as many columns as the right has rows",
                           left->rows, left->cols, right->rows, right->cols);
    }

    uint32_t *matrices =
        memory_grow(factors->matrices, &factors->capacity, factors->count + 1, sizeof *matrices);
    if (!matrices)
        return AGDMM_NO_MEMORY;
    matrices[factors->count++] = matrix;
    factors->matrices = matrices;
    return AGDMM_OK;
}

static agdmm_status parse_factors(struct parser *parser, struct factors *factors)
{
    const struct field *field = parser->expression->field;
    size_t star = 0;

    do {
        struct value value;

        while (accept(parser, '-'))
            factors->coefficient = field_negate(field, factors->coefficient);
        TRY(parse_factor(parser, &value));
        if (value.step == NO_STEP)
            factors->coefficient = field_multiply(field, factors->coefficient, value.element);
        else
            TRY(append_matrix(parser, star, value.step, factors));
        star = position(parser);
    } while (accept(parser, '*'));
    return AGDMM_OK;
}

/* Gives the product of the matrices, or NO_STEP, and that of the numbers as the element. */
static agdmm_status parse_term(struct parser *parser, struct value *term)
{
    struct factors factors = {.coefficient = 1};
    agdmm_status status = parse_factors(parser, &factors);

    *term = (struct value){.step = NO_STEP, .element = factors.coefficient};
    if (status == AGDMM_OK && factors.count > 0)
        status = steps_product(parser->steps, factors.matrices, factors.count,
                               !parser->expression->saves_memory, &term->step);
    free(factors.matrices);
    return status;
}

/* Adds a term to the sum. In both, the element multiplies the step; alone, it multiplies I. */
static agdmm_status add_term(struct parser *parser, size_t sign, struct value *sum,
                             struct value term)
{
    if (sum->step == NO_STEP && term.step == NO_STEP) {
        sum->element = field_add(parser->expression->field, sum->element, term.element);
        return AGDMM_OK;
    }

    struct value *number = sum->step == NO_STEP ? sum : term.step == NO_STEP ? &term : NULL;
    if (number) {
        const struct step *other = step_of(parser, number == sum ? term.step : sum->step);

        if (other->rows != other->cols)
            return MISTAKE(sign, "a number can be added to a square matrix only, not to %zu x %zu",
                           other->rows, other->cols);
        TRY(steps_identity(parser->steps, other->rows, &number->step));
    }

    const struct step *left = step_of(parser, sum->step);
    const struct step *right = step_of(parser, term.step);
    if (left->rows != right->rows || left->cols != right->cols)
        return MISTAKE(sign, "the shapes do not match: a sum of %zu x %zu and %zu x %zu",
                       left->rows, left->cols, right->rows, right->cols);

    const uint32_t weights[] = {sum->element, term.element};
    sum->element = 1;
    return steps_sum(parser->steps, weights, (uint32_t[]){sum->step, term.step}, &sum->step);
}

/* A minus is left for the next term, which takes it as its sign. */
static agdmm_status parse_sum(struct parser *parser, struct value *sum)
{
    TRY(parse_term(parser, sum));
    for (size_t sign = position(parser); *parser->next == '-' || accept(parser, '+');
         sign = position(parser)) {
        struct value term;

        TRY(parse_term(parser, &term));
        TRY(add_term(parser, sign, sum, term));
    }
    if (sum->step == NO_STEP)
        return AGDMM_OK;
    return steps_multiple(parser->steps, sum->element, sum->step, &sum->step);
}

agdmm_status expression_parse(const struct expression *expression, struct steps *steps,
                              size_t *reduced_at)
{
    struct parser parser = {.expression = expression, .steps = steps, .next = expression->text};
    struct value value;

    *steps = (struct steps){.field = expression->field};
    if (strlen(expression->text) > EXPRESSION_MOST_CHARACTERS)
        return MISTAKE(EXPRESSION_MOST_CHARACTERS + 1,
                       "it may have at most %d characters; evaluate it in parts",
                       EXPRESSION_MOST_CHARACTERS);

    skip(&parser, 0);
    TRY(parse_sum(&parser, &value));
    if (*parser.next == ')')
        return MISTAKE(position(&parser), "this ) was never opened");
    if (*parser.next != '\0')
        return unexpected(&parser, "one of + - * ^ '");
    if (value.step == NO_STEP)
        return MISTAKE(1, "it names no matrix");
    steps->result = value.step;
    *reduced_at = parser.reduced_at;
    return AGDMM_OK;
}
