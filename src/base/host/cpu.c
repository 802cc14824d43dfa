#include "base/host/cpu.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(HAVE_AVX2_GFNI) && !defined(EMULATE_INTRINSICS)
#include <cpuid.h>
#endif

static const struct {
    const char *name;
    enum cpu_family base;
} families[CPU_FAMILY_COUNT] = {
    [CPU_REFERENCE] = {"reference", CPU_REFERENCE},
    [CPU_PORTABLE] = {"portable", CPU_REFERENCE},
    [CPU_AVX2] = {"avx2", CPU_PORTABLE},
    [CPU_AVX2_GFNI] = {"avx2-gfni", CPU_AVX2},
    [CPU_AVX512_VNNI] = {"avx512-vnni", CPU_AVX2},
    [CPU_AVX512_GFNI] = {"avx512-gfni", CPU_AVX512_VNNI},
};

const char *cpu_family_name(enum cpu_family family)
{
    return families[family].name;
}

enum cpu_family cpu_family_base(enum cpu_family family)
{
    return families[family].base;
}

/* __builtin_cpu_supports also asks whether the operating system saves the registers. */
static bool has_own_instructions(enum cpu_family family)
{
    switch (family) {
#ifdef EMULATE_INTRINSICS
    default:
        return true;
#else
#ifdef HAVE_AVX2
    case CPU_AVX2:
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
               __builtin_cpu_supports("bmi2");
#endif
#ifdef HAVE_AVX2_GFNI
    case CPU_AVX2_GFNI: {
        /* Clang's builtin does not know AVX-VNNI. */
        unsigned eax, ebx, ecx, edx;
        return __builtin_cpu_supports("gfni") && __get_cpuid_count(7, 1, &eax, &ebx, &ecx, &edx) &&
               (eax & bit_AVXVNNI);
    }
#endif
#ifdef HAVE_AVX512
    case CPU_AVX512_VNNI:
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512vnni");
    case CPU_AVX512_GFNI:
        return __builtin_cpu_supports("gfni") && __builtin_cpu_supports("avx512vbmi") &&
               __builtin_cpu_supports("avx512ifma");
#endif
    default:
        return family == CPU_PORTABLE;
#endif
    }
}

/* A bit for each family that runs. It is found once, since cpuid is slow in a virtual machine. */
static unsigned running_families(void)
{
    static atomic_uint known;
    unsigned running = known;

    if (running != 0)
        return running;
    running = 1U << CPU_REFERENCE;
    for (enum cpu_family family = CPU_PORTABLE; family < CPU_FAMILY_COUNT; family++)
        if (running >> families[family].base & 1 && has_own_instructions(family))
            running |= 1U << family;
    known = running;
    return running;
}

bool cpu_family_runs(enum cpu_family family)
{
    return running_families() >> family & 1;
}

enum cpu_family cpu_family_next(enum cpu_family family)
{
    do
        family++;
    while (family < CPU_FAMILY_COUNT && !cpu_family_runs(family));
    return family;
}

enum cpu_family cpu_family_best(void)
{
    return (enum cpu_family)(31 - __builtin_clz(running_families()));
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

    for (enum cpu_family each = CPU_REFERENCE; cpu_family_runs(each); each = cpu_family_next(each))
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
