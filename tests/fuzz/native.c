/* No mutation would get past the checksums, so each input is also tried with them mended. */
#include <string.h>
#include <xxhash.h>

#include "fuzz/matrix_file.h"

enum {
    VERSION_OFFSET = 8,
    HEADER_BYTES = 128,
    CHECKSUM_BYTES = 8
};

/* Version 1 has one checksum at its end, and so has a file of version 2 that is a single tile. */
static void mend(uint8_t *bytes, size_t size)
{
    const uint64_t of_header = XXH3_64bits(bytes, HEADER_BYTES - CHECKSUM_BYTES);
    const uint64_t of_body =
        XXH3_64bits_withSeed(bytes + HEADER_BYTES, size - HEADER_BYTES - CHECKSUM_BYTES,
                             bytes[VERSION_OFFSET] < 2 ? of_header : 0);

    memcpy(bytes + HEADER_BYTES - CHECKSUM_BYTES, &of_header, CHECKSUM_BYTES);
    memcpy(bytes + size - CHECKSUM_BYTES, &of_body, CHECKSUM_BYTES);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size >= HEADER_BYTES + CHECKSUM_BYTES) {
        uint8_t *mended = malloc(size);

        FUZZ_REQUIRE(mended);
        mend(memcpy(mended, data, size), size);
        fuzz_matrix_file("native", mended, size);
        free(mended);
    }
    return fuzz_matrix_file("native", data, size);
}
