/*
 * The base matrix of a quasi-cyclic code, below "cols rows size". The entry s stands for the
 * identity of that size with its columns shifted right by s, and -1 for a block of zeros.
 */
#include "format/detect/lookalike.h"
#include "format/format.h"

enum {
    LARGEST_CIRCULANT = 1 << 16
};

struct base_matrix {
    size_t rows;
    size_t cols;
    size_t circulant;
};

/* Some files have the rows first. The length of the next line tells. */
static bool take_header(struct preview *preview, struct base_matrix *base, bool *is_rows_first)
{
    struct span line;
    size_t header[3];

    if (!preview_take_line(preview, &line) || !span_to_counts(line, 3, header))
        return false;

    struct span rest = preview->text;
    *is_rows_first = header[0] != header[1] && span_count_words(span_take_line(&rest)) == header[1];
    *base = (struct base_matrix){header[!*is_rows_first], header[*is_rows_first], header[2]};
    return true;
}

static bool parse_shift(struct span word, const struct base_matrix *base, size_t *shift)
{
    return span_to_counts(word, 1, shift) && *shift < base->circulant;
}

/* "rows cols q" above a matrix over GF(q) looks the same, but for -1 and the order of the sizes. */
enum fit qc_fit(struct preview preview)
{
    const bool is_rectangular = preview_is_rectangular(preview);
    struct base_matrix base;
    bool is_rows_first;
    bool has_zero_block = false;
    size_t rows = 0;
    size_t shift;

    if (!take_header(&preview, &base, &is_rows_first))
        return FIT_NONE;
    for (struct span line; preview_take_line(&preview, &line); rows++) {
        if (span_count_words(line) != base.cols)
            return FIT_BY_NAME;
        for (struct span word; !span_is_empty(word = span_take_word(&line));) {
            has_zero_block |= span_is(word, "-1");
            if (!span_is(word, "-1") && !parse_shift(word, &base, &shift))
                return FIT_BY_NAME;
        }
    }
    if (rows == 0 || rows > base.rows || (preview.is_whole && rows < base.rows))
        return FIT_BY_NAME;
    if (is_rectangular)
        return has_zero_block ? FIT_BY_CHANCE : FIT_BY_NAME;
    return has_zero_block && !is_rows_first && base.cols > base.rows ? FIT_CERTAIN : FIT_AMBIGUOUS;
}

static agdmm_status read_header(struct reader *reader)
{
    struct preview preview = preview_of(&reader->input);
    bool is_rows_first;

    TRY(reader_add_details(reader, sizeof(struct base_matrix)));
    struct base_matrix *base = reader->details;

    if (!take_header(&preview, base, &is_rows_first) || base->rows == 0 || base->cols == 0 ||
        base->circulant == 0 || base->circulant > LARGEST_CIRCULANT)
        return FAIL(AGDMM_BAD_INPUT,
                    "a quasi-cyclic base matrix needs the line \"cols rows size\" above it, with "
                    "circulants of size 1 to %d",
                    LARGEST_CIRCULANT);
    TRY(reader_set_shape(reader, size_multiply(base->rows, base->circulant),
                         size_multiply(base->cols, base->circulant)));
    if (!reader->format_was_named && !format_claims_path(&format_qc, reader->path))
        reader_note(reader,
                    "read as a quasi-cyclic base matrix of %zu x %zu circulants of size %zu",
                    base->rows, base->cols, base->circulant);
    TRY(reader_expect_text(reader, base->rows * base->cols, 2));
    return scan_skip_line(&reader->input);
}

static agdmm_status read_block(struct reader *reader, size_t row, size_t col)
{
    const struct base_matrix *base = reader->details;
    const size_t size = base->circulant;
    struct span word;
    size_t shift;

    TRY(scan_word(&reader->input, &word));
    if (span_is(word, "-1"))
        return AGDMM_OK;
    if (span_is_empty(word))
        return FAIL(AGDMM_BAD_INPUT,
                    "the header promises %zu x %zu shifts of circulants, but row %zu has %zu; the "
                    "file is truncated, or the header is wrong",
                    base->rows, base->cols, row, col);
    if (!parse_shift(word, base, &shift))
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" is not the shift of a circulant; write 0 to %zu, or -1 for zeros",
                    span_phrase(word).text, size - 1);
    for (size_t i = 0; i < size && !reader->sink.plan.discard; i++)
        TRY(reader_add(reader, row * size + i, col * size + (i + shift) % size, 1));
    return AGDMM_OK;
}

static agdmm_status read_entries(struct reader *reader)
{
    const struct base_matrix *base = reader->details;

    for (size_t row = 0; row < base->rows; row++) {
        TRY(scan_skip_to_word(&reader->input));
        for (size_t col = 0; col < base->cols; col++)
            TRY(read_block(reader, row, col));
        TRY(scan_line_end(&reader->input, "the row of shifts"));
    }
    return reader_expect_end(reader);
}

const struct format format_qc = {
    .name = "qc",
    .extensions = "qc",
    .is_text = true,
    .implies_gf2 = true,
    .read_header = read_header,
    .read_entries = read_entries,
};
