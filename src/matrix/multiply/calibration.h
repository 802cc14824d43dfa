/*
 * Measures the costs of kernel/costs.h. Each kernel makes some dozens of products, of the shapes
 * for which it is among the quickest, and the costs are those that explain their times best.
 */
#ifndef MATRIX_MULTIPLY_CALIBRATION_H
#define MATRIX_MULTIPLY_CALIBRATION_H

#include "matrix/multiply/method.h"

struct calibration {
    struct kernel_costs kernels[COSTS_MOST_KERNELS];
    double errors[COSTS_MOST_KERNELS]; /* of the fit: the root mean square, as a part of a time */
    size_t count;
};

struct calibration_options {
    uint32_t prime;         /* only the kernels for this one, unless 0 */
    uint32_t rounds;        /* through all products; the least time of each counts */
    double longest_seconds; /* of a product, by the present costs */
};

/* For the family in use. It leaves out the kernels that another is always far ahead of. */
agdmm_status calibrate(const struct calibration_options *options, struct calibration *calibration);

/* Times a method on random matrices, and lowers *least to the seconds of one product. */
agdmm_status calibration_time(const struct method *method, const struct field *field,
                              double *least);

/* A product that was timed. */
struct probe_result {
    double counts[COST_COUNT];
    double seconds;
    double weight;
};

/* The costs, none negative, with the least weighted squares of relative errors. Gives their root
 * mean. */
double calibration_fit(const struct probe_result *results, size_t count,
                       double nanoseconds[COST_COUNT]);

#endif
