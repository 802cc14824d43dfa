#include "format/text/scan.h"

#include <string.h>

enum {
    LOOK_AHEAD = 8 /* enough to tell a comment from "#VALUE!" */
};

agdmm_status scan_skip_rest_of_line(struct input *input)
{
    for (;;) {
        const uint8_t *newline = memchr(input->next, '\n', input_available(input));
        input->next = newline ? newline : input->end;
        if (newline || input->ended)
            return AGDMM_OK;
        TRY(input_fill(input, 1));
    }
}

agdmm_status scan_skip_line(struct input *input)
{
    TRY(scan_skip_rest_of_line(input));
    if (!scan_at_end(input)) {
        input->next++;
        input->line++;
    }
    return AGDMM_OK;
}

agdmm_status scan_skip_slowly(struct input *input, unsigned classes)
{
    for (;;) {
        for (; character_is(*input->next, classes); input->next++)
            input->line += *input->next == '\n';
        if (input_available(input) < LOOK_AHEAD && !input->ended)
            TRY(input_fill(input, LOOK_AHEAD));
        else if (character_is(*input->next, CHARACTER_COMMENT) &&
                 span_is_comment(scan_window(input)))
            TRY(scan_skip_rest_of_line(input));
        else
            return AGDMM_OK;
    }
}

agdmm_status scan_peek_line(struct input *input, struct span *line)
{
    for (;;) {
        struct span rest = scan_window(input);
        *line = span_take_until(&rest, '\n');
        if (line->end < input->end || input->ended || span_length(*line) >= SCAN_LONGEST_WORD)
            return AGDMM_OK;
        TRY(input_fill(input, span_length(*line) + 1));
    }
}

agdmm_status scan_until(struct input *input, unsigned classes, struct span *text)
{
    for (size_t length = 0;;) {
        const uint8_t *next = input->next + length;
        while (next < input->end && !character_is(*next, classes))
            next++;

        *text = (struct span){input->next, next};
        length = span_length(*text);
        if (length > SCAN_LONGEST_WORD)
            return FAIL(AGDMM_BAD_INPUT, "\"%s\" is longer than the %d characters of any entry",
                        span_phrase(*text).text, SCAN_LONGEST_WORD);
        if (next < input->end || input->ended) {
            input->next = next;
            return AGDMM_OK;
        }
        TRY(input_fill(input, length + 1));
    }
}

agdmm_status scan_word(struct input *input, struct span *word)
{
    TRY(scan_skip_in_line(input));
    return scan_until(input, CHARACTER_ENDS_WORD | (*input->next == '#' ? 0 : CHARACTER_COMMENT),
                      word);
}

agdmm_status scan_count_slowly(struct input *input, const char *what, size_t least, size_t most,
                               size_t *count)
{
    struct span word;
    struct number number;

    TRY(scan_word(input, &word));
    if (span_is_empty(word))
        return FAIL(AGDMM_BAD_INPUT, "%s is missing%s", what,
                    scan_at_end(input) ? ": the file is truncated" : "");
    if (number_parse(word, UINT32_MAX, &number) != AGDMM_OK)
        return FAIL(AGDMM_BAD_INPUT, "%s, \"%s\", is not a whole number", what,
                    span_phrase(word).text);
    if (number.negative || number.magnitude < least || number.magnitude > most)
        return FAIL(AGDMM_BAD_INPUT, "%s, %s, is out of range; it must be from %zu to %zu", what,
                    span_phrase(word).text, least, most);
    *count = number.magnitude;
    return AGDMM_OK;
}

agdmm_status scan_line_end(struct input *input, const char *what)
{
    struct span word;

    if (*input->next == '\n')
        return AGDMM_OK;
    TRY(scan_word(input, &word));
    if (!span_is_empty(word))
        return FAIL(AGDMM_BAD_INPUT, "unexpected \"%s\" after %s; the line should end there",
                    span_phrase(word).text, what);
    return AGDMM_OK;
}
