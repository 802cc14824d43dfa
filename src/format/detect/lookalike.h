/*
 * Formats that hold only numbers, and so look like a plain table. Each says how well a preview
 * fits it, and the best fit decides how the file is read.
 */
#ifndef FORMAT_DETECT_LOOKALIKE_H
#define FORMAT_DETECT_LOOKALIKE_H

#include "format/reader.h"
#include "format/text/preview.h"

/* From FIT_BY_NAME up, an extension or a :NAME that only this format has selects it. */
enum fit {
    FIT_NONE,
    FIT_BY_NAME,   /* a table, unless the name says otherwise */
    FIT_BY_CHANCE, /* a table, with a note: many small tables fit as well as this */
    FIT_AMBIGUOUS, /* refused */
    FIT_CERTAIN
};

enum fit dense_fit(struct preview preview);
enum fit digits_fit(struct preview preview);
enum fit gap_display_fit(struct preview preview);
enum fit qc_fit(struct preview preview);
enum fit short_alist_fit(struct preview preview);
enum fit sms_fit(struct preview preview);

/* Whether the lines are digits of one length: rows without separators, more likely than numbers. */
bool digits_are_likely(struct preview preview);

/* Sets the format of a file that starts with numbers, or fails if it is ambiguous. */
agdmm_status lookalike_choose(struct reader *reader);

#endif
