#include "format/detect/lookalike.h"

#include "format/format.h"

struct lookalike {
    const struct format *format;
    enum fit (*fit)(struct preview preview);
    const char *reading;
};

/* Of two that fit equally well, the first wins. */
static const struct lookalike lookalikes[] = {
    {&format_gap_display, gap_display_fit, "a matrix displayed by GAP"},
    {&format_digits, digits_fit, "rows of digits below some parameters"},
    {&format_short_alist, short_alist_fit, "an alist with only its columns' lists"},
    {&format_qc, qc_fit, "a quasi-cyclic base matrix below its size"},
    {&format_sms, sms_fit, "a list of \"row column value\" below its size"},
    {&format_dense, dense_fit, "\"rows cols\" and then the entries"},
};

static bool is_selected_by_name(const struct reader *reader, const struct format *format)
{
    return (reader->choice.wanted && format->has_names) ||
           (format_claims_path(format, reader->path) &&
            !format_claims_path(&format_table, reader->path));
}

static agdmm_status refuse_ambiguous(const struct reader *reader, const struct lookalike *lookalike)
{
    if (preview_is_rectangular(preview_of(&reader->input)))
        return format_settle_doubt(reader, lookalike->reading);
    return FAIL(AGDMM_BAD_INPUT,
                "the lines differ in length, so this is no plain table; if it is %s, turn it into "
                ".npy with \"agdmm-matrix convert --from %s\", and otherwise keep only the rows",
                lookalike->reading, lookalike->format->name);
}

agdmm_status lookalike_choose(struct reader *reader)
{
    const struct preview preview = preview_of(&reader->input);
    const struct lookalike *best = NULL;
    enum fit best_fit = FIT_BY_NAME;

    for (size_t i = 0; i < COUNT_OF(lookalikes); i++) {
        const enum fit fit = lookalikes[i].fit(preview);
        if (fit != FIT_NONE && is_selected_by_name(reader, lookalikes[i].format)) {
            reader->format = lookalikes[i].format;
            return AGDMM_OK;
        }
        if (fit > best_fit) {
            best = &lookalikes[i];
            best_fit = fit;
        }
    }

    reader->format = best_fit >= FIT_AMBIGUOUS ? best->format : &format_table;
    if (best_fit == FIT_BY_CHANCE)
        reader->rival = (struct rival){best->format->name, best->reading};
    return best_fit == FIT_AMBIGUOUS ? refuse_ambiguous(reader, best) : AGDMM_OK;
}
