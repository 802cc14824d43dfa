/* The product of packed matrices, in one process. */
#ifndef MATRIX_MULTIPLY_MULTIPLY_H
#define MATRIX_MULTIPLY_MULTIPLY_H

#include <stdatomic.h>

#include "matrix/matrix.h"
#include "matrix/multiply/method.h"

/* As spare bytes: half of what the host has available, should the product want any. */
#define MULTIPLY_ASK_HOST SIZE_MAX

/* {0} is one thread that nobody watches. */
struct multiply_options {
    uint32_t threads;
    const atomic_bool *cancel;  /* once true, the product soon returns AGDMM_CANCELLED */
    _Atomic uint64_t *progress; /* grows many times a second while the product advances */
    size_t spare_bytes;         /* that it may take to be quicker, beside its scratch memory */
};

/* Overwrites C, padding included, with AB. C has the right shape and overlaps neither operand. */
agdmm_status matrix_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                             const struct multiply_options *options);

/* The same by a given method. Of the options, only `cancel` and `progress` are used. */
agdmm_status multiply_by_method(struct matrix *c, const struct matrix *a, const struct matrix *b,
                                const struct method *method,
                                const struct multiply_options *options);

/* The kernel of this field's large products. Fails if AGDMM_KERNEL or AGDMM_COSTS is wrong. */
agdmm_status multiply_kernel_name(const struct field *field, const char **name);

/* For planning: about how long one thread takes, if it has memory to spare. */
double multiply_seconds(const struct field *field, size_t rows, size_t inner, size_t cols);

/* What a product takes beside A, B and C. */
struct multiply_memory {
    size_t scratch_bytes; /* whatever it is allowed */
    size_t spare_bytes;   /* more, if it is allowed as much as it likes */
    uint32_t threads;
    bool loads_openblas;
};

struct multiply_memory multiply_memory(const struct field *field, struct shape shape,
                                       uint32_t threads);

#endif
