/* Cuts A and B into blocks, and mixes the blocks into shares. */
#ifndef CODEC_ENCODER_H
#define CODEC_ENCODER_H

#include "code/code.h"
#include "matrix/matrix.h"

/* The shape of each share's product. Blocks at the edges are extended by zeros to reach it. */
struct shape share_shape(const struct field *field, struct split split, struct shape whole);

/*
 * Overwrites `window` with the part of one side of a share that starts at (row, col). `operand`
 * is the whole of A or of B, and `col` follows the rule for views.
 */
agdmm_status code_encode(const struct code *code, uint32_t share, enum side side,
                         const struct matrix *operand, size_t row, size_t col,
                         struct matrix *window);

#endif
