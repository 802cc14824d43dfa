/*
 * What the parts of a product cost on each kernel. A model counts how often a product needs each
 * part, and its time is the sum of counts times costs. costs.def has the costs of each family.
 * `agdmm-matrix calibrate` measures them, and the variable AGDMM_COSTS names a file of its output.
 */
#ifndef KERNEL_COSTS_H
#define KERNEL_COSTS_H

#include <jansson.h>

#include "kernel/kernel.h"

enum cost {
    COST_PRODUCT,      /* setting up the whole */
    COST_BLOCK,        /* setting up one block, or one call of a direct kernel */
    COST_MULTIPLY_ADD, /* in the innermost loop, padding included */
    COST_A_ENTRY,      /* each time that it is packed or read */
    COST_B_ENTRY,      /* the same, with its part in any tables */
    COST_C_ENTRY,      /* each time that it is reduced and stored */
    COST_SUM_BYTE,     /* of a term in a sum of planes or of Strassen's parts */
    COST_DISTANT_BYTE, /* the surcharge for one that is not in the cache */
    COST_FRESH_BYTE, /* of scratch or spare memory, which has to be cleared; in a direct kernel, of
                        B read again */
    COST_COUNT
};

enum {
    COSTS_MOST_KERNELS = 48
};

/* A kernel is known by its name and its least prime. */
struct kernel_costs {
    enum cpu_family family; /* of the processor, which may be later than the kernel's */
    uint32_t least_prime;
    char name[32];
    double nanoseconds[COST_COUNT];
};

/* Those of the file, or else of the family, or else of the nearest family that it extends. */
const double *costs_of_kernel(enum cpu_family family, const struct kernel *kernel);

/* Fails if AGDMM_COSTS names a file that cannot be used. It is read once. */
agdmm_status costs_check(void);

/* The document that AGDMM_COSTS takes, for kernels of one family. NULL if memory ran out. */
json_t *costs_to_json(const struct kernel_costs *list, size_t count);

/* As in the document. */
const char *cost_name(enum cost cost);

#endif
