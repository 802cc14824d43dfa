/* The product of packed matrices, in one process. */
#ifndef MATRIX_MULTIPLY_MULTIPLY_H
#define MATRIX_MULTIPLY_MULTIPLY_H

#include <stdatomic.h>

#include "matrix/matrix.h"

/* {0} is one thread that nobody watches. */
struct multiply_options {
    uint32_t threads;
    const atomic_bool *cancel;  /* once true, the product soon returns AGDMM_CANCELLED */
    _Atomic uint64_t *progress; /* grows many times a second while the product advances */
};

/* Overwrites C, padding included, with AB. C has the right shape and overlaps neither operand. */
agdmm_status matrix_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                             const struct multiply_options *options);

/* The kernel that this field's products use. Fails if AGDMM_KERNEL names one that cannot run. */
agdmm_status multiply_kernel_name(const struct field *field, const char **name);

/* For planning: about how long one thread takes, without measuring anything. */
double multiply_seconds(const struct field *field, size_t rows, size_t inner, size_t cols);

/* At most this much memory is taken beside A, B and C. */
size_t multiply_scratch_bytes(const struct field *field, size_t rows, size_t inner, size_t cols,
                              uint32_t threads);

#endif
