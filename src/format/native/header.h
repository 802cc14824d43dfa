/* The header of a native file, which every version has. agdmm-formats(5) describes it. */
#ifndef FORMAT_NATIVE_HEADER_H
#define FORMAT_NATIVE_HEADER_H

#include "format/reader.h"

/* Little-endian, without padding. Only the first two members are fixed for all versions. */
struct native_header {
    uint8_t magic[8];
    uint32_t version;
    uint32_t order;
    uint64_t rows;
    uint64_t cols;
    uint32_t modulus[FIELD_MAX_DEGREE + 1];
    uint32_t tile_rows; /* both are 0 in version 1 */
    uint32_t tile_cols;
    uint32_t zeros[3];
    uint64_t checksum; /* of the bytes above */
};

bool native_recognise(struct span start);

struct native_header native_header_make(uint32_t version, const struct field *field, size_t rows,
                                        size_t cols, size_t tile_rows, size_t tile_cols);

/* Fails unless the header is whole, and of a version that this release reads. */
agdmm_status native_header_check(const struct native_header *header);

/* Takes exactly `size` bytes of the file. */
agdmm_status native_read_bytes(struct reader *reader, void *bytes, size_t size);

/* The failure of a file that does not pass a check. */
agdmm_status native_damaged(const char *cause);

#endif
