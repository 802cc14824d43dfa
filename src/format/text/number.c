#include "format/text/number.h"

#include <string.h>

#include "base/sizes.h"

enum {
    MOST_EXPONENT = 9999,
    ROUNDED_DIGITS = 3,
    MOST_FLOAT_DIGITS = 9 /* that the shortest spelling of a 32-bit float needs */
};

/* The value is the digits of `whole` and `fraction` in a row, times 10^exponent. */
struct decimal {
    bool negative;
    struct span whole;
    struct span fraction;
    int64_t exponent;
    bool exponent_has_sign;
};

static bool take_sign(struct span *rest)
{
    static const char unicode_minus[] = "\xe2\x88\x92";

    if (span_is_empty(*rest) || character_is_digit(*rest->start))
        return false;
    if (span_starts_with(*rest, unicode_minus)) {
        rest->start += strlen(unicode_minus);
        return true;
    }
    const bool negative = *rest->start == '-';
    rest->start += negative || *rest->start == '+';
    return negative;
}

static struct span take_digits(struct span *rest)
{
    const uint8_t *start = rest->start;
    const uint8_t *next = start;

    while (rest->end - next >= 8 && memcmp(next, "00000000", 8) == 0)
        next += 8;
    while (next < rest->end && character_is_digit(*next))
        next++;
    rest->start = next;
    return (struct span){start, next};
}

static bool take_either(struct span *rest, uint8_t one, uint8_t other)
{
    const bool found = !span_is_empty(*rest) && (*rest->start == one || *rest->start == other);

    rest->start += found;
    return found;
}

static bool split(struct span rest, struct decimal *decimal)
{
    decimal->negative = take_sign(&rest);
    decimal->whole = take_digits(&rest);
    take_either(&rest, '.', ',');
    decimal->fraction = take_digits(&rest);
    decimal->exponent = 0;
    decimal->exponent_has_sign = false;
    if (span_is_empty(decimal->whole) && span_is_empty(decimal->fraction))
        return false;

    /* Fortran writes D for E. */
    if (take_either(&rest, 'e', 'E') || take_either(&rest, 'd', 'D')) {
        decimal->exponent_has_sign = !span_is_empty(rest) && !character_is_digit(*rest.start);
        const bool negative = take_sign(&rest);
        struct span digits = take_digits(&rest);
        if (span_is_empty(digits))
            return false;
        for (; !span_is_empty(digits) && decimal->exponent < INT32_MAX; digits.start++)
            decimal->exponent = 10 * decimal->exponent + (*digits.start - '0');
        if (negative)
            decimal->exponent = -decimal->exponent;
    }
    decimal->exponent -= (int64_t)span_length(decimal->fraction);
    return span_is_empty(rest);
}

static int64_t drop_final_zeros(struct span *digits)
{
    const uint8_t *end = digits->end;

    while (span_length(*digits) >= 8 && memcmp(digits->end - 8, "00000000", 8) == 0)
        digits->end -= 8;
    while (!span_is_empty(*digits) && digits->end[-1] == '0')
        digits->end--;
    return end - digits->end;
}

/* Until the magnitude saturates, the residue is left for the caller to take from it. */
static void append_digit(struct number *number, uint32_t modulus, uint32_t digit)
{
    uint64_t longer;

    if (number->magnitude != UINT64_MAX) {
        if (!__builtin_mul_overflow(number->magnitude, 10, &longer) &&
            !__builtin_add_overflow(longer, digit, &longer) && longer != UINT64_MAX) {
            number->magnitude = longer;
            return;
        }
        number->residue = (uint32_t)(number->magnitude % modulus);
        number->magnitude = UINT64_MAX;
    }
    number->residue = (uint32_t)((10 * (uint64_t)number->residue + digit) % modulus);
}

static void evaluate(const struct decimal *decimal, uint32_t modulus, struct number *number)
{
    for (const uint8_t *digit = decimal->whole.start; digit < decimal->whole.end; digit++)
        append_digit(number, modulus, (uint32_t)(*digit - '0'));
    for (const uint8_t *digit = decimal->fraction.start; digit < decimal->fraction.end; digit++)
        append_digit(number, modulus, (uint32_t)(*digit - '0'));
    for (int64_t i = 0; i < decimal->exponent; i++)
        append_digit(number, modulus, 0);

    if (number->magnitude < modulus)
        number->residue = (uint32_t)number->magnitude;
    else if (number->magnitude != UINT64_MAX)
        number->residue = (uint32_t)(number->magnitude % modulus);
    number->negative = decimal->negative;
}

static agdmm_status parse_word(struct span word, struct number *number)
{
    if (span_is(word, "true"))
        *number = (struct number){.magnitude = 1, .residue = 1};
    else if (!span_is(word, "false"))
        return FAIL(AGDMM_BAD_INPUT, "\"%s\" is not a number; write an integer there",
                    span_phrase(word).text);
    return AGDMM_OK;
}

static agdmm_status refuse_rounded(struct span word)
{
    return FAIL(AGDMM_BAD_INPUT,
                "%s looks rounded, since its last digits are not written; save the entries as "
                "integers",
                span_phrase(word).text);
}

/*
 * For a number whose last digits are not written. printf and spreadsheets, which sign the exponent,
 * round: they save 123456 as 1.2346e+05. SciPy, Julia and Java leave out the sign, and drop only
 * digits that the float does not need: 1.23E3 is exact while floats can tell integers apart.
 */
static agdmm_status judge_rounding(struct span word, const struct decimal *decimal, size_t digits,
                                   struct number *number)
{
    const bool is_shortest = !decimal->exponent_has_sign && number->magnitude <= UINT64_C(1) << 53;

    if (!is_shortest && digits >= ROUNDED_DIGITS)
        return refuse_rounded(word);
    number->may_be_rounded =
        !is_shortest || (number->magnitude > UINT64_C(1) << 24 && digits <= MOST_FLOAT_DIGITS);
    return AGDMM_OK;
}

agdmm_status number_parse(struct span word, uint32_t modulus, struct number *number)
{
    struct decimal decimal;

    *number = (struct number){0};
    if (!split(word, &decimal))
        return parse_word(word, number);

    const bool omits_digits = decimal.exponent > 0;
    decimal.exponent += drop_final_zeros(&decimal.fraction);
    if (span_is_empty(decimal.fraction))
        decimal.exponent += drop_final_zeros(&decimal.whole);

    const size_t digits = span_length(decimal.whole) + span_length(decimal.fraction);
    if (digits == 0)
        return AGDMM_OK;
    if (decimal.exponent < 0)
        return FAIL(
            AGDMM_BAD_INPUT,
            "%s is not a whole number; write integers, without decimals or thousands separators",
            span_phrase(word).text);
    if (omits_digits && decimal.exponent > MOST_EXPONENT)
        return refuse_rounded(word);
    evaluate(&decimal, modulus, number);
    return omits_digits ? judge_rounding(word, &decimal, digits, number) : AGDMM_OK;
}

bool number_is_meant(struct span word)
{
    static const char *const values[] = {"nan",  "inf",  "infinity", "na",   "n/a",
                                         "null", "none", "true",     "false"};

    take_sign(&word);
    take_either(&word, '.', '\'');
    if (!span_is_empty(word) && (character_is_digit(*word.start) || *word.start == '#'))
        return true;
    for (size_t i = 0; i < COUNT_OF(values); i++)
        if (span_is(word, values[i]))
            return true;
    return false;
}
