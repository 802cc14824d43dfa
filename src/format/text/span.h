/* Pieces of text inside an input's window, for looking at headers without consuming them. */
#ifndef FORMAT_TEXT_SPAN_H
#define FORMAT_TEXT_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

struct span {
    const uint8_t *start;
    const uint8_t *end;
};

enum character_class {
    CHARACTER_SPACE = 1,
    CHARACTER_TAB = 2,
    CHARACTER_COMMA = 4,
    CHARACTER_SEMICOLON = 8,
    CHARACTER_BAR = 16,
    CHARACTER_QUOTE = 32,
    CHARACTER_NEWLINE = 64,
    CHARACTER_COMMENT = 128,
    CHARACTER_BLANK = CHARACTER_SPACE | CHARACTER_TAB,
    CHARACTER_DELIMITER = CHARACTER_COMMA | CHARACTER_SEMICOLON | CHARACTER_BAR,
    CHARACTER_GAP = CHARACTER_BLANK | CHARACTER_DELIMITER | CHARACTER_QUOTE,
    CHARACTER_ENDS_WORD = CHARACTER_GAP | CHARACTER_NEWLINE
};

extern const uint8_t character_classes[256];

static inline bool character_is(uint8_t character, unsigned classes)
{
    return character_classes[character] & classes;
}

static inline bool character_is_digit(uint8_t character)
{
    return character >= '0' && character <= '9';
}

static inline size_t span_length(struct span span)
{
    return (size_t)(span.end - span.start);
}

static inline bool span_is_empty(struct span span)
{
    return span.start == span.end;
}

struct span span_of(const char *text);

/* These four ignore the case of ASCII letters. */
bool span_is(struct span span, const char *text);
bool span_starts_with(struct span span, const char *text);
bool span_mentions(struct span span, const char *text);
bool span_skip_past(struct span *span, const char *text);

bool span_contains(struct span span, unsigned classes);

/* Without characters of these classes, and no-break spaces, at either end. */
struct span span_trim(struct span span, unsigned classes);

/* Whether the text starts with # or %, other than as a spreadsheet's #N/A or #VALUE! does. */
bool span_is_comment(struct span span);

/* Each takes a piece off the front of *rest. */
struct span span_take_until(struct span *rest, uint8_t separator);
struct span span_take_word(struct span *rest);    /* empty once only a comment is left */
struct span span_take_line(struct span *rest);    /* the next one with a word; empty if none is */
struct span span_take_letters(struct span *rest); /* with any character beyond ASCII */

/* Each takes nothing, and returns false, unless *rest starts so. Large counts saturate. */
bool span_take_text(struct span *rest, const char *text);
bool span_take_count(struct span *rest, size_t *count);

size_t span_count_words(struct span line);

/* Whether the line is exactly `count` words of digits. Large values saturate. */
bool span_to_counts(struct span line, size_t count, size_t *values);

/* Fit for a message: printable, and cut short if long. */
struct phrase span_phrase(struct span span);

/* The first word of a comment or a title, as the name of the matrix below it. */
struct phrase span_label(struct span line);

#endif
