#include "format/native/header.h"

#include <string.h>
#include <xxhash.h>

enum {
    LATEST_VERSION = 2
};

_Static_assert(sizeof(struct native_header) == 128, "the header is part of the format");

/* The high bit and the line end show up a transfer in text mode. */
static const char magic[] = "\211AGDMM\r\n";

bool native_recognise(struct span start)
{
    return span_starts_with(start, "\211AGDMM");
}

static uint64_t checksum_of(const struct native_header *header)
{
    return XXH3_64bits(header, offsetof(struct native_header, checksum));
}

struct native_header native_header_make(uint32_t version, const struct field *field, size_t rows,
                                        size_t cols, size_t tile_rows, size_t tile_cols)
{
    struct native_header header = {.version = version,
                                   .order = field->order,
                                   .rows = rows,
                                   .cols = cols,
                                   .tile_rows = (uint32_t)tile_rows,
                                   .tile_cols = (uint32_t)tile_cols};

    memcpy(header.magic, magic, sizeof header.magic);
    memcpy(header.modulus, field->modulus, sizeof header.modulus);
    header.checksum = checksum_of(&header);
    return header;
}

agdmm_status native_header_check(const struct native_header *header)
{
    if (memcmp(header->magic, magic, sizeof header->magic) != 0)
        return native_damaged("it does not start as an .agdmm file does");
    if (header->version > LATEST_VERSION)
        return FAIL(AGDMM_BAD_INPUT,
                    "the file has format version %u, but this release reads up to %d; use a newer "
                    "agdmm",
                    header->version, LATEST_VERSION);
    if (header->checksum != checksum_of(header))
        return native_damaged("the checksum of its header is wrong");
    return AGDMM_OK;
}

agdmm_status native_read_bytes(struct reader *reader, void *bytes, size_t size)
{
    size_t taken;

    TRY(input_read(&reader->input, bytes, size, &taken));
    if (taken < size)
        return FAIL(AGDMM_BAD_INPUT, "truncated at byte %zu; copy or make it again",
                    input_offset(&reader->input));
    return AGDMM_OK;
}

agdmm_status native_damaged(const char *cause)
{
    return FAIL(AGDMM_BAD_INPUT, "the file is damaged: %s; copy or make it again", cause);
}
