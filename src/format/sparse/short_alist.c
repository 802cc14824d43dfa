/* An alist without its weights and its rows' lists: two lines of header, then each column's rows.
 */
#include "format/detect/lookalike.h"
#include "format/format.h"
#include "format/sparse/alist.h"

/* The weight of a list of rising indices and then perhaps zeros, or SIZE_MAX if it is not one. */
static size_t weigh(struct span list, size_t rows)
{
    size_t weight = 0;
    size_t last = 0;
    size_t index;

    for (struct span word; !span_is_empty(word = span_take_word(&list));) {
        if (!span_to_counts(word, 1, &index) || index > rows || (index > 0 && index <= last))
            return SIZE_MAX;
        weight += index > 0;
        last = index > 0 ? index : rows;
    }
    return weight;
}

enum fit short_alist_fit(struct preview preview)
{
    const bool is_rectangular = preview_is_rectangular(preview);
    struct span line;
    size_t shape[2];
    size_t largest[2];
    size_t lists = 0;
    size_t heaviest = 0;

    if (!preview_take_line(&preview, &line) || !span_to_counts(line, 2, shape) ||
        !preview_take_line(&preview, &line) || !span_to_counts(line, 2, largest) ||
        largest[0] == 0 || largest[0] > shape[1] || largest[1] == 0 || largest[1] > shape[0])
        return FIT_NONE;
    for (; preview_take_line(&preview, &line); lists++)
        heaviest = size_max(heaviest, weigh(line, shape[1]));
    if (heaviest > largest[0] || lists > shape[0] ||
        (preview.is_whole && (lists < shape[0] || heaviest < largest[0])))
        return FIT_NONE;
    if (!is_rectangular)
        return FIT_CERTAIN;
    return lists > 3 ? FIT_AMBIGUOUS : FIT_BY_CHANCE;
}

static agdmm_status read_list(struct reader *reader, size_t col, size_t largest_weight)
{
    struct input *input = &reader->input;

    TRY(scan_skip_to_word(input));
    for (size_t count = 0, last = 0; count == 0 || !scan_at_line_end(input); count++) {
        size_t row;
        TRY(scan_count(input, "the row index", 0, reader->rows, &row));
        if (count == largest_weight || (row > 0 && row <= last))
            return FAIL(AGDMM_BAD_INPUT,
                        "the list of column %zu must have at most %zu rows, in rising order",
                        col + 1, largest_weight);
        if (row > 0)
            TRY(reader_add(reader, row - 1, col, 1));
        last = row > 0 ? row : reader->rows;
        input_allow(input, 1);
        TRY(scan_skip_in_line(input));
    }
    return AGDMM_OK;
}

static agdmm_status read_entries(struct reader *reader)
{
    struct input *input = &reader->input;
    size_t largest[2];

    TRY(scan_skip_to_word(input));
    TRY(scan_count(input, "the largest column weight", 1, reader->rows, &largest[0]));
    TRY(scan_count(input, "the largest row weight", 1, reader->cols, &largest[1]));
    TRY(scan_line_end(input, "the largest weights"));
    for (size_t col = 0; col < reader->cols; col++)
        TRY(read_list(reader, col, largest[0]));
    return reader_expect_end(reader);
}

const struct format format_short_alist = {
    .name = "short-alist",
    .extensions = "alist",
    .shape_hint = ALIST_SHAPE_HINT,
    .is_text = true,
    .implies_gf2 = true,
    .read_header = alist_read_shape,
    .read_entries = read_entries,
};
