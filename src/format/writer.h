/*
 * A matrix file being written, as the formats see it: buffered, and perhaps compressed. After the
 * first failure all output is dropped, and writer_finish reports the failure.
 */
#ifndef FORMAT_WRITER_H
#define FORMAT_WRITER_H

#include <zlib.h>

#include "format/sink/sink.h"

enum {
    WRITER_BUFFER_BYTES = 512 << 10,
    WRITER_NUMBER_BYTES = 11 /* the longest that writer_put_number writes */
};

/* Gives a window of a matrix, as a view or as a new matrix. The writer frees either. */
typedef agdmm_status window_lender(const void *matrix, struct window window,
                                   struct matrix *entries);

/* Where a writer gets its entries, and where its bytes go. */
struct writer_plan {
    const struct field *field;
    size_t rows;
    size_t cols;

    window_lender *lend;
    const void *matrix;
    const void *transpose;
    size_t band_bytes; /* the most that it borrows at a time */

    agdmm_status (*append)(void *file, const void *bytes, size_t size);
    void *file;
    bool compress;
};

struct writer {
    const struct field *field;
    size_t rows;
    size_t cols;

    struct writer_plan plan;
    agdmm_status status;
    z_stream deflater;
    size_t used;
    uint8_t buffer[WRITER_BUFFER_BYTES];
};

agdmm_status writer_new(const struct writer_plan *plan, struct writer **writer);
agdmm_status writer_finish(struct writer *writer);
void writer_free(struct writer *writer);

/* Room for up to WRITER_BUFFER_BYTES. Afterwards tell writer_advance where the bytes end. */
uint8_t *writer_room(struct writer *writer, size_t bytes);

static inline void writer_advance(struct writer *writer, const uint8_t *end)
{
    writer->used = (size_t)(end - writer->buffer);
}

void writer_bytes(struct writer *writer, const void *bytes, size_t size);

/* For the lines of a header. */
void writer_printf(struct writer *writer, const char *format, ...) PRINTF_LIKE(2);

static inline size_t writer_count_digits(uint32_t number)
{
    size_t digits = 1;

    for (; number >= 10; number /= 10)
        digits++;
    return digits;
}

/* Stores a number in decimal and one more character, and returns their end. */
static inline uint8_t *writer_put_number(uint8_t *to, uint32_t number, uint8_t after)
{
    uint8_t *end = to + writer_count_digits(number);

    for (uint8_t *digit = end; digit > to; number /= 10)
        *--digit = (uint8_t)('0' + number % 10);
    *end = after;
    return end + 1;
}

typedef void band_visitor(struct writer *writer, struct window window, const struct matrix *band,
                          void *context);

/*
 * Visits the packed entries in bands of whole rows, a multiple of `row_unit` at a time. If so many
 * rows are too large to hold, they come in pieces from left to right, cut at multiples of
 * `col_unit`. Both units are powers of two.
 */
void writer_walk_bands(struct writer *writer, size_t row_unit, size_t col_unit, band_visitor *visit,
                       void *context);

/* Up to SINK_RUN consecutive entries of a row, or of a column. */
struct entry_run {
    size_t line;
    size_t position;
    size_t count;
    bool ends_line;
    const uint32_t *elements;
};

enum writer_walk {
    WALK_ROWS = 0,
    WALK_COLUMNS = 1,
    WALK_SPARSELY = 2 /* runs of zeros may be left out, unless they end a line */
};

typedef void run_visitor(struct writer *writer, const struct entry_run *run, void *context);

/* Visits the entries in order. `walk` combines the flags above. */
void writer_walk(struct writer *writer, unsigned walk, run_visitor *visit, void *context);

/* Every element number, row by row, as a little-endian integer of 1, 2 or 4 bytes. */
void writer_raw_entries(struct writer *writer, size_t width);

/* Every entry in decimal, with `separator` between those of a line, and a newline after it. */
void writer_separate_entries(struct writer *writer, unsigned walk, uint8_t separator);

/* Lines of "row column value", from 1, for the nonzero entries. `values` may translate them. */
void writer_list_entries(struct writer *writer, const uint32_t *values);

#endif
