/* A window that slides once over a file or a pipe, after gzip and the text encoding are undone. */
#ifndef FORMAT_INPUT_INPUT_H
#define FORMAT_INPUT_INPUT_H

#include "format/input/stream.h"
#include "format/text/encoding.h"

struct input {
    const uint8_t *next; /* the reader advances this */
    const uint8_t *end;  /* *end is 0, and seven more bytes may be loaded */
    bool ended;          /* nothing follows the window */
    size_t line;         /* of `next`, from 1; 0 unless the input is text */
    bool compressed;
    const char *scratch; /* the directory for a copy, if a format needs one; may be NULL */

    struct stream *stream;
    size_t file_bytes; /* SIZE_MAX for a pipe */
    uint8_t *buffer;
    size_t capacity;
    size_t passed;    /* bytes before the buffer */
    size_t allowance; /* how far a compressed stream may expand */
    struct encoding encoding;
};

/* "-" is standard input. Close the input even if this fails. */
agdmm_status input_open(struct input *input, const char *path);
void input_close(struct input *input);

/* From here on the window holds UTF-8 with LF line ends. */
agdmm_status input_start_text(struct input *input);

static inline size_t input_available(const struct input *input)
{
    return (size_t)(input->end - input->next);
}

/* Extends the window to `bytes`, or to the end of the input. This may move it. */
agdmm_status input_fill(struct input *input, size_t bytes);

/* Takes `size` bytes of a binary input, or all that is left. */
agdmm_status input_read(struct input *input, void *bytes, size_t size, size_t *taken);

/* How many bytes lie before `next`. */
size_t input_offset(const struct input *input);

/* At most this many bytes are still to come. */
size_t input_bound(const struct input *input);

/* Lets a compressed stream expand by as much as so many entries can reasonably take. */
void input_allow(struct input *input, size_t entries);

#endif
