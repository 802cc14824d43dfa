/*
 * What a method does around the products of its schedule.
 *
 * Outer levels of Strassen's recursion. A schedule takes its sums while packing, and a sum has more
 * terms with every level, so that stops paying at about three. An outer level stores its two sums
 * and their product. All such levels together need at most a third of A, B and C.
 *
 * Copies of A, B and C in the two-bit form, for a kernel that takes it. Such a copy is a struct
 * matrix with a quarter of the columns, each byte of which holds four entries.
 */
#ifndef MATRIX_MULTIPLY_OUTER_H
#define MATRIX_MULTIPLY_OUTER_H

#include "matrix/multiply/method.h"
#include "matrix/multiply/multiply.h"

/*
 * As matrix_multiply, by a method whose kernel packs. `spare` has the method's spare bytes, aligned
 * to 8. Of the options, only `cancel` and `progress` are used.
 */
agdmm_status outer_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                            const struct method *method, uint8_t *spare,
                            const struct multiply_options *options);

#endif
