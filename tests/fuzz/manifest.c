/* Any bytes are a manifest or are refused, and what a manifest resolves to resolves to itself. */
#include "job/spec/manifest.h"

#include <string.h>

#include "fuzz/fuzz.h"

/* NULL if the manifest is refused. */
static char *resolve(const char *bytes, size_t size)
{
    struct job_spec *spec;
    json_t *resolved = NULL;

    FUZZ_REQUIRE(job_spec_new(&spec) == AGDMM_OK);
    const agdmm_status status = manifest_parse(spec, bytes, size, "/jobs");
    if (status == AGDMM_OK)
        FUZZ_REQUIRE(manifest_resolve(spec, &resolved) == AGDMM_OK);
    else
        FUZZ_REQUIRE(status == AGDMM_BAD_INPUT && *error_message());
    job_spec_free(spec);

    char *text = json_dumps(resolved, 0);
    json_decref(resolved);
    return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *once = resolve((const char *)data, size);
    char *twice = once ? resolve(once, strlen(once)) : NULL;

    FUZZ_REQUIRE(!once || (twice && strcmp(once, twice) == 0));
    free(once);
    free(twice);
    return 0;
}
