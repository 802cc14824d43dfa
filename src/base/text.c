#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"

enum {
    LONGEST_NAME = 40
};

struct phrase text_bytes(size_t bytes)
{
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    struct phrase phrase;
    double amount = (double)bytes;
    size_t unit = 0;

    for (; amount >= 1024; unit++)
        amount /= 1024;
    snprintf(phrase.text, sizeof phrase.text, "%.*f %s", unit > 0, amount, units[unit]);
    return phrase;
}

struct phrase text_seconds(double seconds)
{
    struct phrase phrase;
    const int64_t whole = seconds < 1e18 ? (int64_t)seconds : INT64_MAX;

    if (seconds < 1)
        snprintf(phrase.text, sizeof phrase.text, "%.*f ms", seconds < 0.01, seconds * 1e3);
    else if (seconds < 60)
        snprintf(phrase.text, sizeof phrase.text, "%.2f s", seconds);
    else if (seconds < 3600)
        snprintf(phrase.text, sizeof phrase.text, "%" PRId64 " min %02" PRId64 " s", whole / 60,
                 whole % 60);
    else
        snprintf(phrase.text, sizeof phrase.text, "%" PRId64 " h %02" PRId64 " min", whole / 3600,
                 whole / 60 % 60);
    return phrase;
}

const char *text_plural(size_t count)
{
    return count == 1 ? "" : "s";
}

agdmm_status text_to_count(const char *what, const char *text, uint64_t least, uint64_t most,
                           uint64_t *count)
{
    char *end;

    errno = 0;
    const uint64_t value = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || value < least || value > most)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s: \"%s\" is not a whole number from %" PRIu64 " to %" PRIu64, what, text,
                    least, most);
    *count = value;
    return AGDMM_OK;
}

agdmm_status text_to_real(const char *what, const char *text, double least, double most,
                          double *real)
{
    char *end;

    /* The decimal mark is a point, whatever locale the calling program has set. */
    const locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    if (!plain)
        return FAIL_ERRNO(AGDMM_NO_MEMORY, "%s", what);
    const double value = strtod_l(text, &end, plain);
    freelocale(plain);

    if (end == text || *end || !(value >= least && value <= most))
        return FAIL(AGDMM_BAD_INPUT, "%s: \"%s\" is not a number from %g to %g", what, text, least,
                    most);
    *real = value;
    return AGDMM_OK;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The fewest insertions, deletions, changes and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1];

    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = size_min(size_min(cost[i - 1][j], cost[i][j - 1]) + 1,
                                  cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                cost[i][j] = size_min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

void suggestion_consider(struct suggestion *suggestion, const char *name)
{
    const size_t word_length = strlen(suggestion->word);
    const size_t name_length = strlen(name);
    if (word_length > LONGEST_NAME || name_length > LONGEST_NAME)
        return;

    const size_t distance = edit_distance(suggestion->word, word_length, name, name_length);
    const bool close = 3 * distance <= size_max(word_length, name_length) + 1;
    if (close && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = name;
        suggestion->distance = distance;
    }
}

struct phrase suggestion_phrase(const struct suggestion *suggestion, const char *prefix)
{
    struct phrase phrase = {""};

    if (suggestion->best)
        snprintf(phrase.text, sizeof phrase.text, "; did you mean \"%s%s\"?", prefix,
                 suggestion->best);
    return phrase;
}

/* The length of the printable UTF-8 character at `bytes`, or 0. */
static size_t printable_length(const unsigned char *bytes)
{
    /* The least code of each length; that of two bytes also leaves out the C1 controls. */
    static const uint32_t least[] = {0, 0, 0xa0, 0x800, 0x10000};

    if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
        return bytes[0] >= 0x20 && bytes[0] < 0x7f;

    const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= least[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

void text_make_printable(char *text)
{
    while (*text) {
        const size_t length = printable_length((const unsigned char *)text);
        if (length == 0)
            *text = '?';
        text += size_max(length, 1);
    }
}

/* The bytes in one "M", "MB" or "MiB"; 0 for what is no such unit. */
static double bytes_in_unit(const char *unit)
{
    static const char prefixes[] = "kmgt";
    const char *prefix = *unit ? strchr(prefixes, tolower((unsigned char)*unit)) : NULL;
    const char *rest = prefix ? unit + 1 : unit;

    if (*rest && strcasecmp(rest, "B") != 0 && (!prefix || strcasecmp(rest, "iB") != 0))
        return 0;
    return prefix ? (double)(UINT64_C(1) << 10 * (prefix - prefixes + 1)) : 1;
}

agdmm_status text_to_bytes(const char *what, const char *text, size_t *bytes)
{
    const size_t length = strspn(text, "0123456789.");
    const double unit = bytes_in_unit(text + length + strspn(text + length, " "));
    char number[32];
    double amount = 0;

    snprintf(number, sizeof number, "%.*s", (int)size_min(length, sizeof number), text);
    if (unit == 0 || length >= sizeof number ||
        text_to_real(what, number, 0, 0x1p60 / unit, &amount) != AGDMM_OK)
        return FAIL(AGDMM_BAD_INPUT, "%s: \"%s\" is not a size; write it like 512M or 8G", what,
                    text);
    *bytes = (size_t)(amount * unit);
    return AGDMM_OK;
}
