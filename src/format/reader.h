/*
 * A matrix file being read, as the formats see it: what its header said, and what its numbers
 * mean in the field. Messages name the place within a line; the caller adds the file and the line.
 */
#ifndef FORMAT_READER_H
#define FORMAT_READER_H

#include "format/choice.h"
#include "format/sink.h"
#include "format/text/scan.h"

enum {
    READER_MOST_LINES = INT32_MAX /* rows, or columns */
};

/* The last line of words above a text file's first numbers. */
struct heading {
    size_t line; /* 0 if there is none */
    uint8_t *text;
    size_t length;
};

struct reader {
    char *path; /* of the file, without any ":NAME"; owned */
    struct choice choice;
    struct input input;
    const struct format *format;
    bool format_was_named; /* by the user, so that no doubt about it remains */
    struct heading heading;

    /* From the header. */
    size_t rows;
    size_t cols;
    bool by_columns;
    const struct field *stated; /* owned; NULL if the file does not say */
    void *details;              /* the format's own; see release_details in format.h */

    /* For the entries. */
    struct sink sink;
    const struct field *field; /* the stated one, else the result's */
    uint32_t label_limit;      /* numbers below this stand for themselves */
    bool reduces;              /* any other is reduced by the characteristic, or else an error */
    size_t reduced;
    const char *remark; /* a doubt to pass on to the user */
    uint32_t run[SINK_RUN];
};

/* Records that the file is over GF(order) with Conway's modulus. */
agdmm_status reader_state_field(struct reader *reader, size_t order);

/* Reads the next two words of the line as the numbers of rows and columns. */
agdmm_status reader_scan_shape(struct reader *reader);

/* Records the shape, if it is within the limits. */
agdmm_status reader_set_shape(struct reader *reader, size_t rows, size_t cols);

/* Gives the format `bytes` zeroed bytes of details. */
agdmm_status reader_add_details(struct reader *reader, size_t bytes);

/* Refuses a text header that promises far more entries than the file has room for. */
agdmm_status reader_expect_text(struct reader *reader, size_t entries, size_t entry_bytes);

/* Refuses a binary file that is known to be shorter than its header promises. */
agdmm_status reader_expect_bytes(struct reader *reader, size_t bytes);

/* The failure of a file that ends `ahead` entries after the sink's next. */
agdmm_status reader_truncated(const struct reader *reader, size_t ahead);

/* Fails if anything but comments follows the last entry. */
agdmm_status reader_expect_end(struct reader *reader);

/* The element that an integer stands for. False if there is none. */
static inline bool reader_take_integer(struct reader *reader, int64_t value, uint32_t *element)
{
    if ((uint64_t)value >= reader->label_limit) {
        if (!reader->reduces)
            return false;
        const int64_t p = reader->label_limit;
        value = value < 0 && value >= -p ? value : value % p;
        value += value < 0 ? p : 0;
        reader->reduced++;
    }
    *element = (uint32_t)value;
    return true;
}

/* The failure for a number that stands for no element. */
agdmm_status reader_not_an_element(const struct reader *reader, const char *number);

agdmm_status reader_take_word(struct reader *reader, struct span word, uint32_t *element);

/* Reads the next word of the line as an element. */
agdmm_status reader_scan_element(struct reader *reader, uint32_t *element);

/* Reads elements into run[first .. sink_room), across lines, and puts the run into the sink. */
agdmm_status reader_scan_run(struct reader *reader, size_t first, bool one_per_line);

/* Adds a listed entry, since a position may be listed twice. */
agdmm_status reader_add(struct reader *reader, size_t row, size_t col, uint32_t element);

#endif
