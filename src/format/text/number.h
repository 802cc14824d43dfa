/* Whole numbers of any length, however they are spelt: -7, +7, 7.0, 7e+00, 0.7D1, TRUE. */
#ifndef FORMAT_TEXT_NUMBER_H
#define FORMAT_TEXT_NUMBER_H

#include <string.h>

#include "format/text/span.h"

struct number {
    bool negative;       /* never for zero */
    uint64_t magnitude;  /* UINT64_MAX if it is that or more */
    uint32_t residue;    /* of the magnitude */
    bool may_be_rounded; /* its last digits are not written, as in 1e+06 */
};

/* Exact: no floating point is involved. A decimal comma counts as a point. */
agdmm_status number_parse(struct span word, uint32_t modulus, struct number *number);

/* Whether the word is meant as a value, even a bad one such as NaN, and not as a heading. */
bool number_is_meant(struct span word);

/* The value of eight digits from 0 to 9, a byte each, the first in the lowest. */
static inline uint64_t number_join_digits(uint64_t digits)
{
    digits = (digits * (1 + (10 << 8)) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
    digits = (digits * (1 + (100 << 16)) >> 16) & UINT64_C(0x0000ffff0000ffff);
    return digits * (1 + (UINT64_C(10000) << 32)) >> 32;
}

/*
 * The fast path, for an optional minus, up to 18 digits and perhaps ".0". Returns what follows,
 * for the caller to check, or NULL. The text is in an input's window, so eight bytes can be
 * loaded. Short numbers take no branch on their length or sign, which would be mispredicted.
 */
static inline const uint8_t *number_parse_plain(const uint8_t *text, int64_t *value)
{
    const uint64_t ones = UINT64_MAX / 255;
    uint64_t word;

    memcpy(&word, text, sizeof word);
    const bool negative = (uint8_t)word == '-';
    word = (negative ? word >> 8 : word) ^ '0' * ones;

    const uint64_t others = (word | (word + (0x80 - 10) * ones)) & 0x80 * ones;
    const int length = __builtin_ctzll(others | UINT64_C(1) << 63) / 8;
    if (length == 0)
        return NULL;

    const uint8_t *next = text + negative + length;
    uint64_t magnitude = number_join_digits(word << (64 - 8 * length));
    for (; character_is_digit(*next); next++) {
        if (next - text == 18)
            return NULL;
        magnitude = 10 * magnitude + (uint64_t)(*next - '0');
    }
    *value = (int64_t)magnitude * (1 - 2 * negative);
    return next[0] == '.' && next[1] == '0' ? next + 2 : next;
}

#endif
