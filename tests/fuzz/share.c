/* Any bytes, given as a share to a worker of the library. */
#include <string.h>
#include <xxhash.h>

#include "api/message.h"
#include "fuzz/fuzz.h"

enum {
    INDEX_AT = 12,
    CHECKSUM_AT = 16,
    CHECKED_FROM = 24,
    MAX_RESULT_BYTES = 1 << 20
};

/* A fuzzer would never get past the checksum by itself. */
static void mend_checksum(uint8_t *share, size_t size)
{
    uint32_t index;
    memcpy(&index, share + INDEX_AT, sizeof index);
    const uint64_t sum = XXH3_64bits_withSeed(share + CHECKED_FROM, size - CHECKED_FROM, index);
    memcpy(share + CHECKSUM_AT, &sum, sizeof sum);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t result_size;
    if (agdmm_share_result_size(data, size, &result_size) != AGDMM_OK ||
        result_size > MAX_RESULT_BYTES)
        return 0;

    uint8_t *share = malloc(size);
    uint8_t *result = malloc(result_size);
    FUZZ_REQUIRE(share && result);
    mend_checksum(memcpy(share, data, size), size);

    if (agdmm_share_multiply(share, size, 1, result, result_size) == AGDMM_OK) {
        struct coded_message message;
        FUZZ_REQUIRE(message_read(MESSAGE_RESULT, result, result_size, &message) == AGDMM_OK);
        message_close(&message);
    }
    free(share);
    free(result);
    return 0;
}
