#include "kernel/kernel.h"

#include "kernel/families.h"
#include "kernel/gemm.h"

static const struct kernel *const reference_kernels[] = {&reference_kernel, NULL};

static const struct {
    const struct kernel *const *kernels;
    kernel_adder *add;
    gemm_function *gemm;
} families[CPU_FAMILY_COUNT] = {
    [CPU_REFERENCE] = {reference_kernels, portable_add, gemm_portable},
    [CPU_PORTABLE] = {portable_kernels, portable_add, gemm_portable},
#ifdef HAVE_AVX2
    [CPU_AVX2] = {avx2_kernels, avx2_add, gemm_avx2},
#endif
#ifdef HAVE_AVX2_GFNI
    [CPU_AVX2_GFNI] = {avx2_gfni_kernels, avx2_add, gemm_avx2},
#endif
#ifdef HAVE_AVX512
    [CPU_AVX512_VNNI] = {avx512_vnni_kernels, avx512_add, gemm_avx512},
    [CPU_AVX512_GFNI] = {avx512_gfni_kernels, avx512_add, gemm_avx512},
#endif
};

const struct kernel *kernel_for(enum cpu_family family, uint32_t prime, size_t index)
{
    for (bool inherits = false;; family = cpu_family_base(family), inherits = true) {
        for (const struct kernel *const *kernel = families[family].kernels; *kernel; kernel++) {
            if (prime < (*kernel)->least_prime || prime > (*kernel)->greatest_prime ||
                (inherits && (*kernel)->is_not_inherited))
                continue;
            if (index-- == 0)
                return *kernel;
        }
        if (family == CPU_REFERENCE)
            return NULL;
    }
}

kernel_adder *kernel_adder_for(enum cpu_family family)
{
    return families[family].add;
}

gemm_function *gemm_for(enum cpu_family family)
{
    return families[family].gemm;
}
