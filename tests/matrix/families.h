/* Runs a property many times under each kernel family that this CPU has. */
#ifndef TESTS_MATRIX_FAMILIES_H
#define TESTS_MATRIX_FAMILIES_H

#include <stdlib.h>

#include "base/host/cpu.h"
#include "support/check.h"
#include "support/naive.h"

typedef void matrix_property(struct random *random, const struct field *field);

/* Each field is random, and serves every family, since some take a while to make. */
static inline void check_in_every_family(matrix_property *property, unsigned rounds)
{
    struct random random = random_seeded(rounds);
    for (unsigned round = 0; round < test_rounds(rounds); round++) {
        const struct field *field = test_random_field(&random);
        for (enum cpu_family family = CPU_REFERENCE; cpu_family_runs(family);
             family = cpu_family_next(family)) {
            setenv("AGDMM_KERNEL", cpu_family_name(family), 1);
            property(&random, field);
        }
        field_release(field);
    }
}

#endif
