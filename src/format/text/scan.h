/*
 * Words and lines of a text input. Blanks, commas, semicolons and quotes all separate words, and
 * # or % starts a comment. A span stays valid until the input is next used.
 */
#ifndef FORMAT_TEXT_SCAN_H
#define FORMAT_TEXT_SCAN_H

#include "format/input/input.h"
#include "format/text/number.h"

enum {
    SCAN_LONGEST_WORD = 1 << 20
};

static inline struct span scan_window(const struct input *input)
{
    return (struct span){input->next, input->end};
}

/* After a skip: whether nothing is left of the file, or of the line. */
static inline bool scan_at_end(const struct input *input)
{
    return input->next == input->end;
}

static inline bool scan_at_line_end(const struct input *input)
{
    return *input->next == '\n' || scan_at_end(input);
}

agdmm_status scan_skip_slowly(struct input *input, unsigned classes);

/* Skips comments, and characters of these classes. */
static inline agdmm_status scan_skip(struct input *input, unsigned classes)
{
    const uint8_t *next = input->next;

    for (; character_is(*next, classes); next++)
        input->line += *next == '\n';
    input->next = next;
    if (character_is_digit(*next) || *next == '\n')
        return AGDMM_OK;
    return scan_skip_slowly(input, classes);
}

static inline agdmm_status scan_skip_in_line(struct input *input)
{
    return scan_skip(input, CHARACTER_GAP);
}

static inline agdmm_status scan_skip_to_word(struct input *input)
{
    return scan_skip(input, CHARACTER_GAP | CHARACTER_NEWLINE);
}

/* Moves to the end of the line, however long, and to the start of the next. */
agdmm_status scan_skip_rest_of_line(struct input *input);
agdmm_status scan_skip_line(struct input *input);

/* The rest of the line, or its first SCAN_LONGEST_WORD bytes or more. It is not consumed. */
agdmm_status scan_peek_line(struct input *input, struct span *line);

/* Takes everything before the next character of these classes. */
agdmm_status scan_until(struct input *input, unsigned classes, struct span *text);

/* The next word of the line, empty if there is none. */
agdmm_status scan_word(struct input *input, struct span *word);

/* Where the next word ends if number_parse_plain takes all of it, or NULL. */
static inline const uint8_t *scan_plain(const struct input *input, int64_t *value)
{
    const uint8_t *next = input->next;

    while (character_is(*next, CHARACTER_BLANK))
        next++;
    next = number_parse_plain(next, value);
    return next && character_is(*next, CHARACTER_ENDS_WORD) ? next : NULL;
}

/* Takes the next word if it is plainly a number within the bounds. */
static inline bool scan_plain_count(struct input *input, size_t least, size_t most, size_t *count)
{
    int64_t value;
    const uint8_t *next = scan_plain(input, &value);

    if (!next || value < (int64_t)least || (size_t)value > most)
        return false;
    input->next = next;
    *count = (size_t)value;
    return true;
}

agdmm_status scan_count_slowly(struct input *input, const char *what, size_t least, size_t most,
                               size_t *count);

/* The next word of the line as a number within the bounds. `what` is like "the row index". */
static inline agdmm_status scan_count(struct input *input, const char *what, size_t least,
                                      size_t most, size_t *count)
{
    if (scan_plain_count(input, least, most, count))
        return AGDMM_OK;
    return scan_count_slowly(input, what, least, most, count);
}

/* Fails if a word is left on the line. `what` is what should have been its last. */
agdmm_status scan_line_end(struct input *input, const char *what);

#endif
