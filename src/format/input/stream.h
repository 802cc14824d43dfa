/* The bytes of a file, a pipe or a part of a file, in order and with any compression undone. */
#ifndef FORMAT_INPUT_STREAM_H
#define FORMAT_INPUT_STREAM_H

#include <stdbool.h>
#include <zlib.h>

#include "base/error.h"

enum stream_compression {
    STREAM_PLAIN,
    STREAM_GZIP,
    STREAM_ZLIB
};

struct stream {
    int descriptor;
    enum stream_compression compression;
    size_t file_bytes; /* SIZE_MAX unless the stream is all of a regular file */
    size_t position;   /* in the file, of the next byte to fetch */

    bool is_part; /* it borrows the descriptor, and stops at `limit` */
    size_t limit;
    bool file_ended;
    bool inflater_ended;
    z_stream inflater; /* its input is what `fetched` still holds, even in a plain stream */
    uint8_t fetched[64 << 10];
};

/* "-" is standard input. gzip is recognised. Close the stream even if this fails. */
agdmm_status stream_open(const char *path, struct stream **opened);

/* Several parts of a regular file may be read at once. Close the stream even if this fails. */
agdmm_status stream_open_part(int descriptor, size_t start, size_t size,
                              enum stream_compression compression, struct stream **opened);

/* Takes `size` bytes, or all that is left. Waits through signals, and on a non-blocking pipe. */
agdmm_status stream_read(struct stream *stream, void *bytes, size_t size, size_t *taken);

/* Takes NULL. */
void stream_close(struct stream *stream);

#endif
