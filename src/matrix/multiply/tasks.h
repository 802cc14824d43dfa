/*
 * Carries out the schedule of a kernel that packs. A product over GF(p^k) with L levels of
 * Strassen's recursion is a list of products of leaves over GF(p): the field's formula times the
 * 7^L of the recursion. A task goes through the whole list for one rectangle of the leaf. So it
 * owns that rectangle in every part and plane of C, and threads share nothing but the operands and
 * a pool of tasks.
 */
#ifndef MATRIX_MULTIPLY_TASKS_H
#define MATRIX_MULTIPLY_TASKS_H

#include "matrix/multiply/multiply.h"
#include "matrix/multiply/schedule.h"

/*
 * As matrix_multiply, on matrices in the kernel's form, which may be smaller than the schedule's:
 * A and B then count as extended by zeros. Of the options, only `cancel` and `progress` are used.
 */
agdmm_status tasks_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                            const struct schedule *schedule,
                            const struct multiply_options *options);

/* The memory that it takes. */
size_t tasks_scratch_bytes(const struct schedule *schedule, const struct field *field);

#endif
