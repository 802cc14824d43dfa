#include "format/text/preview.h"

struct preview preview_of(const struct input *input)
{
    const uint8_t *end = input->end;

    while (!input->ended && end > input->next && !character_is(end[-1], CHARACTER_ENDS_WORD))
        end--;
    return (struct preview){{input->next, end > input->next ? end : input->end}, input->ended};
}

bool preview_take_line(struct preview *preview, struct span *line)
{
    *line = span_take_line(&preview->text);
    return !span_is_empty(*line) && (preview->is_whole || line->end < preview->text.end);
}

size_t preview_count_words(struct preview preview)
{
    size_t words = 0;

    while (!span_is_empty(preview.text))
        words += span_count_words(span_take_line(&preview.text));
    return words;
}

bool preview_has_width(struct preview preview, size_t words)
{
    struct span line;

    while (preview_take_line(&preview, &line))
        if (span_count_words(line) != words)
            return false;
    return span_count_words(line) <= words;
}

bool preview_is_rectangular(struct preview preview)
{
    struct span first;

    return !preview_take_line(&preview, &first) ||
           preview_has_width(preview, span_count_words(first));
}

void position_order_add(struct position_order *order, const size_t position[2])
{
    size_t *last = order->last;

    for (size_t i = 0; i < 2 && order->count > 0; i++)
        order->is_broken[i] |=
            position[i] < last[i] || (position[i] == last[i] && position[!i] <= last[!i]);
    last[0] = position[0];
    last[1] = position[1];
    order->count++;
}

bool position_order_is_sorted(const struct position_order *order)
{
    return !order->is_broken[0] || !order->is_broken[1];
}
