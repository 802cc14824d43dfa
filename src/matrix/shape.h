/* The sizes of a product, and the parts of a matrix. */
#ifndef MATRIX_SHAPE_H
#define MATRIX_SHAPE_H

#include <stddef.h>

/* A product of rows x inner by inner x cols. */
struct shape {
    size_t rows;
    size_t inner;
    size_t cols;
};

enum side {
    SIDE_A,
    SIDE_B
};

/* A rectangle of a matrix. */
struct window {
    size_t row;
    size_t col;
    size_t rows;
    size_t cols;
};

#endif
