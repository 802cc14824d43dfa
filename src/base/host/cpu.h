/*
 * Which instruction sets may be used. Kernels come in families, each of which extends an earlier
 * one. The last family that the CPU can run is used, unless the environment variable AGDMM_KERNEL
 * names another, so that one machine can test them all.
 */
#ifndef BASE_HOST_CPU_H
#define BASE_HOST_CPU_H

#include <stdbool.h>

#include "base/error.h"

enum cpu_family {
    CPU_REFERENCE,   /* the plainest C */
    CPU_PORTABLE,    /* tuned C, and OpenBLAS */
    CPU_AVX2,        /* AVX2, FMA, BMI2: Haswell, Zen */
    CPU_AVX2_GFNI,   /* and GFNI, AVX-VNNI: Alder Lake */
    CPU_AVX512_VNNI, /* AVX2, and AVX-512 F, BW, DQ, VL, VNNI: Cascade Lake */
    CPU_AVX512_GFNI, /* and GFNI, VBMI, IFMA: Ice Lake, Zen 4 */
    CPU_FAMILY_COUNT
};

/* The name that AGDMM_KERNEL takes. */
const char *cpu_family_name(enum cpu_family family);

/* The family that it extends, whose kernels it may use too. The reference family is its own. */
enum cpu_family cpu_family_base(enum cpu_family family);

/* Whether this build has the family, and the CPU and the operating system can run it. */
bool cpu_family_runs(enum cpu_family family);

/* The next family that runs, or else CPU_FAMILY_COUNT, which does not. */
enum cpu_family cpu_family_next(enum cpu_family family);

/* The last family that runs, whatever AGDMM_KERNEL says. */
enum cpu_family cpu_family_best(void);

/* The family to use. Fails if AGDMM_KERNEL names one that is unknown or cannot run. */
agdmm_status cpu_family_choose(enum cpu_family *family);

/* The same for code that cannot fail: it ignores a bad AGDMM_KERNEL. Ask once for each matrix. */
enum cpu_family cpu_family_in_use(void);

#endif
