/* The target for each text format. The program's name is the format's, with _ for a hyphen. */
#include <errno.h>
#include <string.h>

#include "format/format.h"
#include "fuzz/matrix_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char name[32];
    const struct format *format;

    snprintf(name, sizeof name, "%s", program_invocation_short_name);
    for (char *mark; (mark = strchr(name, '_'));)
        *mark = '-';
    FUZZ_REQUIRE(format_by_name(name, &format) == AGDMM_OK);
    return fuzz_matrix_file(format->name, data, size);
}
