#include "format/text/title.h"

#include <string.h>

#include "base/sizes.h"
#include "format/text/number.h"

enum word_kind {
    WORD_PROSE,
    WORD_NUMBER,
    WORD_SYMBOL,    /* a or alpha, which may name an element or a column */
    WORD_EXPRESSION /* z^2, a+1, Z(4), F.1, a dot, or an operator by itself */
};

static bool is_symbol(struct span letters)
{
    static const char *const names[] = {"alpha", "beta", "gamma", "omega", "zeta", "theta", "xi"};
    const bool is_greek = span_length(letters) == 2 && *letters.start >= 0xce;

    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (span_is(letters, names[i]))
            return true;
    return span_length(letters) == 1 || is_greek;
}

static enum word_kind classify(struct span word)
{
    bool has_operator = false;

    if (number_is_meant(word))
        return WORD_NUMBER;
    for (struct span rest = word; !span_is_empty(rest);) {
        const struct span letters = span_take_letters(&rest);
        if (!span_is_empty(letters) && !is_symbol(letters))
            return WORD_PROSE;
        if (!span_is_empty(letters))
            continue;

        const uint8_t next = *rest.start++;
        if (next && strchr("^+-*.($", next))
            has_operator = true;
        else if (next != ')' && !character_is_digit(next))
            return WORD_PROSE;
    }
    /* A rule of dashes or stars underlines a title. */
    if (span_starts_with(word, "--") || span_starts_with(word, "**") ||
        span_starts_with(word, "+-"))
        return WORD_PROSE;
    return has_operator ? WORD_EXPRESSION : WORD_SYMBOL;
}

/* Symbols alone are the names of columns, unless the first comes again. */
bool title_holds_elements(struct span line)
{
    struct span rest = line;
    const struct phrase first = span_phrase(span_take_word(&rest));
    bool is_plain = false;
    size_t index = 0;

    for (struct span word; !span_is_empty(word = span_take_word(&line)); index++) {
        const enum word_kind kind = classify(word);
        if (kind == WORD_PROSE)
            return false;
        is_plain |= kind == WORD_EXPRESSION ||
                    (kind == WORD_SYMBOL && index > 0 && span_is(word, first.text));
    }
    return is_plain;
}

bool title_opens_brackets(struct span line)
{
    static const char *const openings[] = {"[",       "{",        "array(", "tensor(",
                                           "matrix(", "matrix (", "GF(["};
    const struct span text = span_trim(line, CHARACTER_GAP);

    for (size_t i = 0; i < COUNT_OF(openings); i++)
        if (span_starts_with(text, openings[i]) && (i < 2 || span_mentions(text, "[")))
            return true;
    return span_skip_past(&line, "=") && span_starts_with(span_trim(line, CHARACTER_BLANK), "[") &&
           !span_mentions(line, "]");
}

agdmm_status title_refuse_brackets(void)
{
    return FAIL(AGDMM_BAD_INPUT,
                "a matrix printed in brackets is not read, because each system prints its "
                "elements differently; save it as .npy, MeatAxe text or CSV");
}
