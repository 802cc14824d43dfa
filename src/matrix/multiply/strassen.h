/*
 * Strassen's recursion, unrolled. After L levels each matrix is a grid of 2^L x 2^L parts, and AB
 * is made of 7^L products, each of a sum of parts of A and a sum of parts of B. The sums are taken
 * while packing and never stored, so the recursion needs no memory. That favours Strassen's own
 * formulas over Winograd's, which only save additions by storing them.
 */
#ifndef MATRIX_MULTIPLY_STRASSEN_H
#define MATRIX_MULTIPLY_STRASSEN_H

#include <stdint.h>

enum {
    STRASSEN_MAX_LEVELS = 3,
    STRASSEN_MAX_PARTS = 1 << STRASSEN_MAX_LEVELS /* in a sum, and along a side of the grid */
};

enum strassen_matrix {
    STRASSEN_A,
    STRASSEN_B,
    STRASSEN_C
};

struct strassen_part {
    uint32_t row;
    uint32_t col;
    int sign;
};

uint32_t strassen_products(uint32_t levels);

/* Lists the parts of A or B that a product sums, or the parts of C that it goes to; how many. */
uint32_t strassen_parts(uint32_t levels, uint32_t product, enum strassen_matrix matrix,
                        struct strassen_part parts[STRASSEN_MAX_PARTS]);

#endif
