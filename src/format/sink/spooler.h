/*
 * The part of a sink that builds a matrix too large for memory, in a spool: a scratch file that is
 * read and written by windows. The lines of the file being imported are the spool's rows.
 */
#ifndef FORMAT_SINK_SPOOLER_H
#define FORMAT_SINK_SPOOLER_H

#include "matrix/matrix.h"

enum {
    SPOOL_TILE_ROWS = 64, /* or a smaller power of two, if the rows are very long */
    SPOOL_TILE_COLS = 1024,
    SPOOL_LINE_PIECE = 15 * SPOOL_TILE_COLS /* a line too long to hold is cut at multiples */
};

/* How the spooler reaches a spool. store/spool.h has one. */
struct spool_access {
    void *spool;
    size_t buffer_bytes; /* for entries on their way there */

    /* `rows` is 0 if it is not known; the spool then grows with each write. */
    agdmm_status (*create)(void *spool, size_t rows, size_t cols, size_t tile_rows);

    /* Only what has been written can be read, and only whole tiles can be written first. */
    agdmm_status (*read)(void *spool, size_t row, size_t col, struct matrix *into);
    agdmm_status (*write)(void *spool, size_t row, size_t col, const struct matrix *from);
};

/* One line of a sparse file. */
struct listed_entry {
    uint32_t row;
    uint32_t col;
    uint32_t element;
    bool may_repeat; /* else a second element at its position is an error */
    bool swapped;    /* the file calls its row the column */
};

/* Adds the entry to the window of a matrix that starts at (row, col). */
agdmm_status listed_entry_add(struct listed_entry entry, struct matrix *window, size_t row,
                              size_t col);

/* As many lines of this length as a buffer holds, up to a tile's height; else a part of one line.
 */
struct window spooler_band(const struct field *field, size_t length, size_t buffer_bytes);

struct spooler;

/* Creates the spool. Free the spooler even if this fails. */
agdmm_status spooler_new(const struct spool_access *access, const struct field *field, size_t rows,
                         size_t cols, size_t tile_rows, struct spooler **spooler);
void spooler_free(struct spooler *spooler);

/* Takes whole tiles, in reading order. */
agdmm_status spooler_append(struct spooler *spooler, size_t row, size_t col,
                            const struct matrix *tiles);

/* These three change a matrix that starts as zeros, or as all that was appended. */
agdmm_status spooler_put_planes(struct spooler *spooler, uint32_t first_plane, size_t row,
                                size_t col, const struct matrix *planes);
agdmm_status spooler_add(struct spooler *spooler, struct listed_entry entry);
agdmm_status spooler_mirror(struct spooler *spooler, bool from_upper, bool negate);

/* Afterwards the spool holds the whole matrix. */
agdmm_status spooler_finish(struct spooler *spooler);

#endif
