/* Any text is a curve whose name gives it again, or is refused; and likewise for semigroups. */
#include "curve/curve.h"

#include <string.h>

#include "base/sizes.h"
#include "fuzz/fuzz.h"

static void try_curve(uint32_t order, const char *name)
{
    const struct field *field;
    struct curve *curve;
    struct curve *again;
    uint32_t values[16];

    FUZZ_REQUIRE(field_new(order, NULL, &field) == AGDMM_OK);
    if (curve_new(field, name, &curve) == AGDMM_OK) {
        FUZZ_REQUIRE(curve_new(field, curve->name, &again) == AGDMM_OK);
        FUZZ_REQUIRE(strcmp(again->name, curve->name) == 0 && again->places == curve->places);
        if (curve->semigroup->multiplicity <= 64)
            FUZZ_REQUIRE(curve_values(curve, &curve->semigroup->conductor, 1,
                                      (uint32_t)size_min(curve->places, COUNT_OF(values)),
                                      values) == AGDMM_OK);
        curve_free(again);
        curve_free(curve);
    }
    field_release(field);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    struct semigroup *semigroup;

    try_curve(2, text);
    try_curve(9, text);
    try_curve(16, text);
    if (semigroup_parse(text, &semigroup) == AGDMM_OK) {
        FUZZ_REQUIRE(semigroup->small_count <= semigroup->genus);
        semigroup_free(semigroup);
    }
    free(text);
    return 0;
}
