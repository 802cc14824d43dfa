#include <string.h>

#include "format/meataxe64/blocks.h"
#include "fuzz/matrix_file.h"

/* A changed header never has the right check words, so each input is also tried with those. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct m64_header header;

    fuzz_matrix_file("meataxe64", data, size);
    if (size < sizeof header)
        return 0;

    uint8_t *sealed = malloc(size);
    FUZZ_REQUIRE(sealed);
    memcpy(&header, data, sizeof header);
    m64_header_seal(&header);
    memcpy(sealed, data, size);
    memcpy(sealed, &header, sizeof header);
    fuzz_matrix_file("meataxe64", sealed, size);
    free(sealed);
    return 0;
}
