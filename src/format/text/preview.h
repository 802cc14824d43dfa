/* The start of a text, or all of a short one, for judging its format without consuming it. */
#ifndef FORMAT_TEXT_PREVIEW_H
#define FORMAT_TEXT_PREVIEW_H

#include "format/input/input.h"
#include "format/text/span.h"

enum {
    PREVIEW_BYTES = 64 << 10 /* at least */
};

struct preview {
    struct span text; /* never ends inside a word that has a gap before it */
    bool is_whole;
};

/* Valid until the input is next used. */
struct preview preview_of(const struct input *input);

/* Takes the next line that has a word. False at the end, and for a line that is cut off. */
bool preview_take_line(struct preview *preview, struct span *line);

size_t preview_count_words(struct preview preview);

/* Whether every line has so many words. */
bool preview_has_width(struct preview preview, size_t words);

/* Whether every line has as many words as the first. */
bool preview_is_rectangular(struct preview preview);

/* Whether positions rise strictly, by rows or by columns. Start with all zeros. */
struct position_order {
    size_t count;
    size_t last[2];
    bool is_broken[2];
};

void position_order_add(struct position_order *order, const size_t position[2]);
bool position_order_is_sorted(const struct position_order *order);

#endif
