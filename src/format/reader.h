/*
 * A matrix file being read, as the formats see it: what its header said, and what its numbers
 * mean in the field. Messages name the place within a line; the caller adds the file and the line.
 */
#ifndef FORMAT_READER_H
#define FORMAT_READER_H

#include <stdarg.h>

#include "format/choice.h"
#include "format/sink/sink.h"
#include "format/text/claims.h"
#include "format/text/scan.h"

enum {
    READER_MOST_LINES = INT32_MAX, /* rows, or columns */
    READER_NOTES_BYTES = 900
};

/* What stands above a text file's header or first numbers. A line is 0 if there is none. */
struct heading {
    size_t line; /* of the last title */
    uint8_t *text;
    size_t length;

    size_t titles;
    size_t first_line; /* of the first title */
    struct phrase first;
    struct phrase label;     /* the first word of the last title or comment */
    size_t empty_cells_line; /* such as ",," */
    struct claims claims;
};

/* Another format that a plain table also fits. */
struct rival {
    const char *name; /* NULL if there is none */
    const char *reading;
};

/* The range of the entries that were reduced, widened to include 0. */
struct outliers {
    int64_t least;
    int64_t greatest;
};

/* The entries whose last digits are not written. */
struct rounded_entries {
    size_t count;
    size_t line; /* of the first */
    struct phrase first;
};

struct reader {
    char *path; /* of the file, without any ":NAME"; owned */
    struct choice choice;
    struct input input;
    const struct format *format;
    bool format_was_named; /* by the user, so that no doubt about it remains */
    struct heading heading;
    struct rival rival;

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
    uint32_t run[SINK_RUN];

    /* For the user's notes. */
    size_t reduced;
    struct outliers outside;
    size_t fractions;
    struct rounded_entries rounded;
    bool has_gap_note;
    const char *remark; /* a fixed note, for a cause that may come up many times */
    char notes[READER_NOTES_BYTES];
};

/* Leaves the user a note about something that was skipped, or that may have been misread. */
void reader_note(struct reader *reader, const char *format, ...) PRINTF_LIKE(2);

/* Notes, once, that this line parts rows which were read as one matrix. */
void reader_note_gap(struct reader *reader, size_t line);

/* Adds a note to those in `text`. Notes that do not fit end in "...". */
void reader_append_note(char *text, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

/* Records that the file is over GF(order) with Conway's modulus. */
agdmm_status reader_state_field(struct reader *reader, size_t order);

/* Records that the entries are residues modulo a number, which must be a prime. */
agdmm_status reader_state_prime(struct reader *reader, size_t modulus);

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

static inline void reader_count_reduced(struct reader *reader, int64_t value)
{
    reader->reduced++;
    reader->outside.least = value < reader->outside.least ? value : reader->outside.least;
    reader->outside.greatest = value > reader->outside.greatest ? value : reader->outside.greatest;
}

/* The element that an integer stands for. False if there is none. */
static inline bool reader_take_integer(struct reader *reader, int64_t value, uint32_t *element)
{
    if ((uint64_t)value >= reader->label_limit) {
        if (!reader->reduces)
            return false;
        reader_count_reduced(reader, value);
        const int64_t p = reader->label_limit;
        /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): the limit is the order of a field */
        value = value < 0 && value >= -p ? value : value % p;
        value += value < 0 ? p : 0;
    }
    *element = (uint32_t)value;
    return true;
}

/* The failure for a number that stands for no element. */
agdmm_status reader_not_an_element(const struct reader *reader, const char *number);

/* The element that a number stands for, or in a prime field a fraction. */
agdmm_status reader_take_word(struct reader *reader, struct span word, uint32_t *element);

/* Reads the next word of the line as an element. */
agdmm_status reader_scan_element(struct reader *reader, uint32_t *element);

/* Reads elements into run[first .. sink_room), across lines, and puts the run into the sink. */
agdmm_status reader_scan_run(struct reader *reader, size_t first, bool one_per_line);

/* Adds a listed entry, since a position may be listed twice. */
agdmm_status reader_add(struct reader *reader, size_t row, size_t col, uint32_t element);

#endif
