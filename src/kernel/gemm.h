/*
 * Products of floats and of doubles, for when OpenBLAS cannot be used (portable/blas.h says when).
 * They keep no state, so any number of threads may call them.
 */
#ifndef KERNEL_GEMM_H
#define KERNEL_GEMM_H

#include <stdbool.h>
#include <stddef.h>

#include "base/host/cpu.h"

enum {
    GEMM_SCRATCH_BYTES = 256 << 10
};

/* C = AB, or C += AB, on row-major matrices with `*_stride` entries from one row to the next. */
struct gemm {
    size_t entry_bytes; /* of a float or of a double */
    size_t rows;
    size_t depth; /* not 0 */
    size_t cols;
    const void *a;
    size_t a_stride;
    const void *b;
    size_t b_stride;
    void *c;
    size_t c_stride;
    bool add;
};

/* `scratch` has GEMM_SCRATCH_BYTES, aligned to 64. */
typedef void gemm_function(const struct gemm *product, void *scratch);

gemm_function *gemm_for(enum cpu_family family);

gemm_function gemm_portable;
gemm_function gemm_avx2;
gemm_function gemm_avx512;

#endif
