/*
 * OpenBLAS, loaded when the first product needs it. Linking it would cost every run of every
 * program its start-up, and threads that only spin.
 *
 * It is not used in these cases, in which the caller turns to kernel/gemm.h:
 *
 *   - In libagdmm. OpenBLAS has one set of threads, buffers and settings for a process. It fixes
 *     the settings when it loads, and stops the threads whenever the process forks. So a library
 *     cannot load or call it without disturbing its host.
 *   - While another thread is inside a build without threads, which has no locks either.
 */
#ifndef KERNEL_PORTABLE_BLAS_H
#define KERNEL_PORTABLE_BLAS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "kernel/gemm.h"

/* Keeps this process from ever loading OpenBLAS. Call it before the first product. */
void blas_leave_to_host(void);
bool blas_is_left_to_host(void);

/* Gets ready for so many threads at once. Any thread may call this, any number of times. */
agdmm_status blas_load(uint32_t threads);

/* After blas_load has succeeded. Returns false, with C untouched, in the cases above. */
bool blas_try_multiply(const struct gemm *product);

#endif
