/*
 * Packs the entries of a file as they arrive. A file gives them line by line, where a line is a
 * row or a column, or else by position.
 *
 * A matrix that fits is built in memory. Lines that are columns of the result gather in a narrow
 * band, which is transposed into it, so no second copy ever exists. A larger matrix goes to a
 * spool, a band at a time.
 */
#ifndef FORMAT_SINK_SINK_H
#define FORMAT_SINK_SINK_H

#include "base/sizes.h"
#include "base/text.h"
#include "format/sink/spooler.h"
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

    const struct spool_access *spool; /* NULL to keep any matrix in memory */
    size_t resident_bytes;            /* a larger one goes to the spool */
};

struct sink {
    struct sink_plan plan;
    struct matrix matrix;
    struct spooler *spooler; /* in place of the matrix */
    struct matrix band;
    size_t lines;
    size_t length;
    size_t line; /* where the next entry belongs */
    size_t position;

    struct matrix *slabs; /* the rows appended so far */
    size_t slab_count;
    size_t slab_capacity;
    size_t slab_row; /* the next, in the last slab */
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

/*
 * For a file that holds packed entries by rows: takes a window of the planes from `first_plane` on.
 * `row` is a multiple of 64, unless so many rows would exceed sink_buffer_bytes.
 */
agdmm_status sink_put_planes(struct sink *sink, uint32_t first_plane, size_t row, size_t col,
                             const struct matrix *planes);

/* How large a buffer a format may take for that. */
size_t sink_buffer_bytes(const struct sink *sink);

/*
 * For a format that has no shape: adds a row. All have the same positive length. The sink's shape
 * is that of the rows appended so far.
 */
agdmm_status sink_append_row(struct sink *sink, const uint32_t *elements, size_t count);

/*
 * For formats that list positions; rows and columns are the file's. Unless `may_repeat`, a second
 * element at one position is an error, which a later call may be the one to report.
 */
agdmm_status sink_add(struct sink *sink, size_t row, size_t col, uint32_t element, bool may_repeat);

/* Gives the entry so far, or returns false if the sink does not have it at hand. */
bool sink_peek(const struct sink *sink, size_t row, size_t col, uint32_t *element);

/* Comes after the last entry. */
agdmm_status sink_finish(struct sink *sink);

/* Fills the file's upper triangle from its lower one. */
agdmm_status sink_mirror(struct sink *sink, bool negate);

/* "row 3, column 7", for the entry `ahead` places after the next. */
struct phrase sink_place(const struct sink *sink, size_t ahead);

#endif
