/* What each family's file offers to kernel.c. The lists end with NULL. */
#ifndef KERNEL_FAMILIES_H
#define KERNEL_FAMILIES_H

#include "base/specialized.h"
#include "kernel/kernel.h"

/* Before a loop over registers, which have to be named one by one. */
#define UNROLLED _Pragma("GCC unroll 16")

extern const struct kernel reference_kernel;
extern const struct kernel openblas_float_kernel;
extern const struct kernel openblas_double_kernel;
extern const struct kernel openblas_limb_kernel;
extern const struct kernel avx2_doubles[2];
extern const struct kernel avx2_direct_rows[5];
extern const struct kernel avx2_direct_dots[5];
extern const struct kernel vbmi_kernel;
extern const struct kernel ifma_kernel;
extern const struct kernel ifma_limb_kernel;

extern const struct kernel *const portable_kernels[];
extern const struct kernel *const avx2_kernels[];
extern const struct kernel *const avx2_gfni_kernels[];
extern const struct kernel *const avx512_vnni_kernels[];
extern const struct kernel *const avx512_gfni_kernels[];

kernel_adder portable_add;
kernel_adder avx2_add;
kernel_adder avx512_add;

#endif
