/* No mutation would get past the checksums, so each input is also tried with them mended. */
#include <string.h>
#include <xxhash.h>

#include "fuzz/matrix_file.h"

enum {
    HEADER_BYTES = 128,
    CHECKSUM_BYTES = 8
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size >= HEADER_BYTES + CHECKSUM_BYTES) {
        const uint64_t seed = XXH3_64bits(data, HEADER_BYTES - CHECKSUM_BYTES);
        const uint64_t checksum =
            XXH3_64bits_withSeed(data + HEADER_BYTES, size - HEADER_BYTES - CHECKSUM_BYTES, seed);
        uint8_t *mended = malloc(size);

        FUZZ_REQUIRE(mended);
        memcpy(mended, data, size);
        memcpy(mended + HEADER_BYTES - CHECKSUM_BYTES, &seed, CHECKSUM_BYTES);
        memcpy(mended + size - CHECKSUM_BYTES, &checksum, CHECKSUM_BYTES);
        fuzz_matrix_file("native", mended, size);
        free(mended);
    }
    return fuzz_matrix_file("native", data, size);
}
