/*
 * Text as people save it: with a byte-order mark, in UTF-16 or UTF-32, with CRLF or CR line ends.
 * All of it becomes UTF-8 with LF. Bytes of any other encoding pass through unchanged.
 */
#ifndef FORMAT_TEXT_ENCODING_H
#define FORMAT_TEXT_ENCODING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* Makes a clean copy that ends in a NUL and holds no other. Release with free(). */
agdmm_status encoding_clean(const void *bytes, size_t size, char **text, size_t *length);

/* The same for a stream, piece by piece. */
struct encoding {
    uint8_t unit; /* 1, 2 or 4 bytes */
    bool big_endian;
    bool after_return;
    uint8_t partial_bytes; /* of a unit that straddles two pieces */
    uint32_t partial;
    uint32_t high_surrogate;
};

/* Judges by the first bytes of the text. The caller skips *mark_bytes of them. */
struct encoding encoding_detect(const uint8_t *bytes, size_t size, size_t *mark_bytes);

/* The most that `size` bytes can become. */
size_t encoding_room(size_t size);

/* Returns the length of the result. If the unit is one byte, `to` may equal `from`. */
size_t encoding_convert(struct encoding *encoding, const uint8_t *from, size_t size, uint8_t *to);

/* Fails if the text ended inside a character. */
agdmm_status encoding_finish(const struct encoding *encoding);

#endif
