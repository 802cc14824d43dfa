#include "base/host/cpu.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *cpu_family_name(enum cpu_family family)
{
    static const char *const names[CPU_FAMILY_COUNT] = {
        [CPU_REFERENCE] = "reference",     [CPU_PORTABLE] = "portable",       [CPU_AVX2] = "avx2",
        [CPU_AVX512_VNNI] = "avx512-vnni", [CPU_AVX512_GFNI] = "avx512-gfni",
    };

    return names[family];
}

/* __builtin_cpu_supports also asks whether the operating system saves the registers. */
enum cpu_family cpu_family_best(void)
{
    enum cpu_family best = CPU_PORTABLE;

#ifdef HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
        __builtin_cpu_supports("bmi2"))
        best = CPU_AVX2;
#endif
#ifdef HAVE_AVX512
    if (best == CPU_AVX2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vnni"))
        best = CPU_AVX512_VNNI;
    if (best == CPU_AVX512_VNNI && __builtin_cpu_supports("gfni") &&
        __builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512ifma"))
        best = CPU_AVX512_GFNI;
#endif
    return best;
}

bool cpu_family_runs(enum cpu_family family)
{
    return family <= cpu_family_best();
}

/* CPU_FAMILY_COUNT if `name` is not that of a family. */
static enum cpu_family find_family(const char *name)
{
    enum cpu_family family = CPU_REFERENCE;

    if (!name || !*name)
        return cpu_family_best();
    while (family < CPU_FAMILY_COUNT && strcmp(name, cpu_family_name(family)) != 0)
        family++;
    return family;
}

agdmm_status cpu_family_choose(enum cpu_family *family)
{
    const char *forced = getenv("AGDMM_KERNEL");
    char names[128] = "";
    size_t length = 0;

    *family = find_family(forced);
    if (cpu_family_runs(*family))
        return AGDMM_OK;

    for (enum cpu_family each = CPU_REFERENCE; cpu_family_runs(each); each++)
        length += (size_t)snprintf(names + length, sizeof names - length, "%s%s",
                                   length > 0 ? ", " : "", cpu_family_name(each));
    return FAIL(AGDMM_BAD_INPUT, "AGDMM_KERNEL=%s: %s; unset it, or choose one of %s", forced,
                *family == CPU_FAMILY_COUNT ? "there is no such kernel family"
                                            : "this CPU or this build cannot run that family",
                names);
}

enum cpu_family cpu_family_in_use(void)
{
    const enum cpu_family family = find_family(getenv("AGDMM_KERNEL"));

    return cpu_family_runs(family) ? family : cpu_family_best();
}
