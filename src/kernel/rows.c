#include "kernel/rows.h"

#include "base/host/cpu.h"

const struct row_kernels *row_kernels(void)
{
    switch (cpu_family_in_use()) {
#ifdef HAVE_AVX512
    case CPU_AVX512_GFNI:
    case CPU_AVX512_VNNI:
        return &rows_avx512;
#endif
#ifdef HAVE_AVX2
    case CPU_AVX2_GFNI:
    case CPU_AVX2:
        return &rows_avx2;
#endif
    default:
        return &rows_portable;
    }
}
