/* Whole numbers of any length, however they are spelt: -7, +7, 7.0, 7e+00, 0.7D1, TRUE. */
#ifndef FORMAT_NUMBER_H
#define FORMAT_NUMBER_H

#include "format/span.h"

struct number {
    bool negative;      /* never for zero */
    uint64_t magnitude; /* UINT64_MAX if it is that or more */
    uint32_t residue;   /* of the magnitude */
};

/* Exact: no floating point is involved. A decimal comma counts as a point. */
agdmm_status number_parse(struct span word, uint32_t modulus, struct number *number);

/* Whether the word is meant as a value, even a bad one such as NaN, and not as a heading. */
bool number_is_meant(struct span word);

/*
 * The fast path, for an optional minus, up to 18 digits and perhaps ".0". Returns what follows,
 * for the caller to check, or NULL. The text must end in something other than a digit.
 */
static inline const uint8_t *number_parse_plain(const uint8_t *text, int64_t *value)
{
    const bool negative = *text == '-';
    const uint8_t *digits = text + negative;
    const uint8_t *next = digits;
    uint64_t magnitude = 0;

    for (; character_is_digit(*next); next++)
        magnitude = 10 * magnitude + (uint64_t)(*next - '0');
    if (next == digits || next - digits > 18)
        return NULL;
    *value = negative ? -(int64_t)magnitude : (int64_t)magnitude;
    return next[0] == '.' && next[1] == '0' ? next + 2 : next;
}

#endif
