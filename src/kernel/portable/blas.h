/*
 * OpenBLAS, loaded when the first product needs it. Linking it would cost every run of every
 * program its start-up, and threads that only spin.
 */
#ifndef KERNEL_PORTABLE_BLAS_H
#define KERNEL_PORTABLE_BLAS_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* Gets ready for so many threads at once. Any thread may call this, any number of times. */
agdmm_status blas_load(uint32_t threads);

/* C = AB + keep C on row-major matrices, with `*_stride` entries from one row to the next. */
struct blas_product {
    size_t rows;
    size_t depth;
    size_t cols;
    const void *a;
    size_t a_stride;
    const void *b;
    size_t b_stride;
    void *c;
    size_t c_stride;
    int keep; /* 0 or 1 */
};

/* After blas_load has succeeded. */
void blas_multiply_floats(const struct blas_product *product);
void blas_multiply_doubles(const struct blas_product *product);

#endif
