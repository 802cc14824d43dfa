/*
 * A zip archive written in one pass, which libzip cannot do because it seeks. Each member is
 * deflated and followed by its length and checksum. Sizes are always in the zip64 form.
 */
#ifndef FORMAT_NUMPY_ZIP_WRITER_H
#define FORMAT_NUMPY_ZIP_WRITER_H

#include <zlib.h>

#include "format/writer.h"

enum {
    ZIP_WRITER_MOST_MEMBERS = 8
};

struct zip_entry {
    const char *name; /* borrowed; ASCII */
    size_t offset;
    size_t bytes;
    size_t stored_bytes;
    uint32_t checksum;
};

struct zip_writer {
    struct writer *writer;
    size_t offset;
    z_stream deflater;
    size_t count;
    struct zip_entry entries[ZIP_WRITER_MOST_MEMBERS];
};

/* `level` is zlib's. If this returns false, the writer has the failure and nothing is to finish. */
bool zip_writer_start(struct zip_writer *zip, struct writer *writer, int level);

/* Ends the last member, if there is one, and starts another. */
void zip_writer_add_member(struct zip_writer *zip, const char *name);

/* Appends up to 4 GiB to the last member. */
void zip_writer_bytes(struct zip_writer *zip, const void *bytes, size_t size);

void zip_writer_finish(struct zip_writer *zip);

#endif
