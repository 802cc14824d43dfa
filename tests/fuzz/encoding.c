/* Text in any encoding becomes clean, and the same whether it comes whole or in pieces. */
#include "format/text/encoding.h"

#include <string.h>

#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text;
    size_t length;
    size_t mark;
    size_t matched = 0;

    if (encoding_clean(data, size, &text, &length) != AGDMM_OK)
        return 0;
    FUZZ_REQUIRE(strlen(text) == length && !strchr(text, '\r'));

    struct encoding encoding = encoding_detect(data, size, &mark);
    for (size_t i = mark; i < size; i++) {
        uint8_t piece[16];
        const size_t count = encoding_convert(&encoding, data + i, 1, piece);
        FUZZ_REQUIRE(count <= encoding_room(1) && matched + count <= length);
        FUZZ_REQUIRE(memcmp(text + matched, piece, count) == 0);
        matched += count;
    }
    FUZZ_REQUIRE(matched == length);
    free(text);
    return 0;
}
