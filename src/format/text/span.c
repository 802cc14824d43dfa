#include "format/text/span.h"

#include <string.h>

#include "base/sizes.h"

enum {
    LONGEST_PHRASE = 40,
    END_OF_FILE_MARK = 0x1a /* of DOS */
};

const uint8_t character_classes[256] = {
    [' '] = CHARACTER_SPACE,
    ['\t'] = CHARACTER_TAB,
    ['\v'] = CHARACTER_SPACE,
    ['\f'] = CHARACTER_SPACE,
    [END_OF_FILE_MARK] = CHARACTER_SPACE,
    [','] = CHARACTER_COMMA,
    [';'] = CHARACTER_SEMICOLON,
    ['|'] = CHARACTER_BAR,
    ['"'] = CHARACTER_QUOTE,
    ['\n'] = CHARACTER_NEWLINE,
    ['#'] = CHARACTER_COMMENT,
    ['%'] = CHARACTER_COMMENT,
};

struct span span_of(const char *text)
{
    return (struct span){(const uint8_t *)text, (const uint8_t *)text + strlen(text)};
}

/* tolower would follow the locale of the calling program. */
static int lower_case(int character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

bool span_starts_with(struct span span, const char *text)
{
    for (; *text; text++, span.start++)
        if (span_is_empty(span) || lower_case(*span.start) != lower_case((uint8_t)*text))
            return false;
    return true;
}

bool span_is(struct span span, const char *text)
{
    return span_length(span) == strlen(text) && span_starts_with(span, text);
}

bool span_skip_past(struct span *span, const char *text)
{
    for (struct span rest = *span; !span_is_empty(rest); rest.start++) {
        if (span_starts_with(rest, text)) {
            span->start = rest.start + strlen(text);
            return true;
        }
    }
    return false;
}

bool span_mentions(struct span span, const char *text)
{
    return span_skip_past(&span, text);
}

bool span_contains(struct span span, unsigned classes)
{
    while (!span_is_empty(span) && !character_is(*span.start, classes))
        span.start++;
    return !span_is_empty(span);
}

struct span span_trim(struct span span, unsigned classes)
{
    static const char no_break_space[] = "\xc2\xa0";

    while (!span_is_empty(span)) {
        if (character_is(span.start[0], classes))
            span.start++;
        else if (character_is(span.end[-1], classes))
            span.end--;
        else if (span_length(span) >= 2 && memcmp(span.start, no_break_space, 2) == 0)
            span.start += 2;
        else if (span_length(span) >= 2 && memcmp(span.end - 2, no_break_space, 2) == 0)
            span.end -= 2;
        else
            break;
    }
    return span;
}

bool span_is_comment(struct span span)
{
    static const char *const errors[] = {"#N/A",   "#VALUE!", "#REF!", "#DIV/0!",
                                         "#NAME?", "#NUM!",   "#NULL!"};

    if (span_is_empty(span) || !character_is(*span.start, CHARACTER_COMMENT))
        return false;
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        if (span_starts_with(span, errors[i]))
            return false;
    return true;
}

struct span span_take_until(struct span *rest, uint8_t separator)
{
    const uint8_t *found = memchr(rest->start, separator, span_length(*rest));
    const struct span taken = {rest->start, found ? found : rest->end};

    rest->start = found ? found + 1 : rest->end;
    return taken;
}

struct span span_take_word(struct span *rest)
{
    while (!span_is_empty(*rest) && character_is(*rest->start, CHARACTER_ENDS_WORD))
        rest->start++;
    if (span_is_comment(*rest))
        rest->start = rest->end;

    const uint8_t *start = rest->start;
    while (!span_is_empty(*rest) && !character_is(*rest->start, CHARACTER_ENDS_WORD))
        rest->start++;
    return (struct span){start, rest->start};
}

struct span span_take_line(struct span *rest)
{
    while (!span_is_empty(*rest)) {
        const struct span line = span_take_until(rest, '\n');
        struct span words = line;
        if (!span_is_empty(span_take_word(&words)))
            return line;
    }
    return *rest;
}

struct span span_take_letters(struct span *rest)
{
    const uint8_t *start = rest->start;

    while (!span_is_empty(*rest) && (*rest->start >= 0x80 || (lower_case(*rest->start) >= 'a' &&
                                                              lower_case(*rest->start) <= 'z')))
        rest->start++;
    return (struct span){start, rest->start};
}

bool span_take_text(struct span *rest, const char *text)
{
    const bool found = span_starts_with(*rest, text);

    rest->start += found ? strlen(text) : 0;
    return found;
}

bool span_take_count(struct span *rest, size_t *count)
{
    const uint8_t *start = rest->start;

    for (*count = 0; !span_is_empty(*rest) && character_is_digit(*rest->start); rest->start++)
        *count = size_add(size_multiply(*count, 10), (size_t)(*rest->start - '0'));
    return rest->start > start;
}

size_t span_count_words(struct span line)
{
    size_t count = 0;

    while (!span_is_empty(span_take_word(&line)))
        count++;
    return count;
}

bool span_to_counts(struct span line, size_t count, size_t *values)
{
    for (size_t i = 0; i < count; i++) {
        struct span word = span_take_word(&line);
        if (!span_take_count(&word, &values[i]) || !span_is_empty(word))
            return false;
    }
    return span_is_empty(span_take_word(&line));
}

struct phrase span_phrase(struct span span)
{
    struct phrase phrase = {""};
    const size_t length = size_min(span_length(span), LONGEST_PHRASE);

    for (size_t i = 0; i < length; i++)
        phrase.text[i] = (char)(span.start[i] ? span.start[i] : '?');
    if (length < span_length(span))
        memcpy(phrase.text + length, "...", sizeof "...");
    text_make_printable(phrase.text);
    return phrase;
}

struct phrase span_label(struct span line)
{
    line = span_trim(line, CHARACTER_GAP | CHARACTER_COMMENT);

    struct span word = span_take_word(&line);
    while (!span_is_empty(word) && (word.end[-1] == ':' || word.end[-1] == '='))
        word.end--;
    return span_phrase(word);
}
