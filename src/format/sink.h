/*
 * Packs the entries of a file as they arrive. A file gives them line by line, where a line is a
 * row or a column. Lines that are columns of the result gather in a narrow panel, which is
 * transposed into place, so no second copy of the matrix ever exists.
 */
#ifndef FORMAT_SINK_H
#define FORMAT_SINK_H

#include "base/sizes.h"
#include "base/text.h"
#include "matrix/matrix.h"

enum {
    /* A multiple of the entries in a packed word, and in a byte of every MeatAxe field. */
    SINK_RUN = 64 * 120
};

struct sink_plan {
    const struct field *field;
    size_t rows; /* as in the file */
    size_t cols;
    bool by_columns; /* the file's lines are its columns */
    bool transpose;  /* the result is the transpose of the file's matrix */
    bool discard;    /* the entries are only being checked */
};

struct sink {
    struct sink_plan plan;
    struct matrix matrix;
    struct matrix panel;
    size_t lines;
    size_t length;
    size_t line; /* where the next entry belongs */
    size_t position;
};

/* Fails with AGDMM_BAD_INPUT if the matrix is larger than the memory that is left. */
agdmm_status sink_check_size(const struct sink_plan *plan);

/* Close the sink even if this fails. */
agdmm_status sink_open(struct sink *sink, const struct sink_plan *plan);
void sink_close(struct sink *sink);

/* How many entries to put next: the rest of the line, up to SINK_RUN. 0 once all are there. */
static inline size_t sink_room(const struct sink *sink)
{
    return sink->line < sink->lines ? size_min(sink->length - sink->position, SINK_RUN) : 0;
}

/* Takes sink_room element numbers of `width` bytes. */
agdmm_status sink_put(struct sink *sink, const void *elements, size_t width);

/* Takes whole rows of the file that are packed already. `row` is a multiple of 64. */
agdmm_status sink_put_rows(struct sink *sink, size_t row, const struct matrix *rows);

/* For formats that list positions. Rows and columns are the file's. */
uint32_t sink_get(const struct sink *sink, size_t row, size_t col);
void sink_set(struct sink *sink, size_t row, size_t col, uint32_t element);

/* Fills the file's upper triangle from its lower one. */
agdmm_status sink_mirror(struct sink *sink, bool negate);

/* "row 3, column 7", for the entry `ahead` places after the next. */
struct phrase sink_place(const struct sink *sink, size_t ahead);

#endif
