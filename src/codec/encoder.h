/* Cuts A and B into blocks, and mixes the blocks into shares. */
#ifndef CODEC_ENCODER_H
#define CODEC_ENCODER_H

#include "code/code.h"
#include "store/store.h"

struct encoder;

/* The shape of each share's product. Blocks at the edges are extended by zeros to reach it. */
struct shape share_shape(const struct field *field, struct split split, struct shape whole);

/* It borrows the code and the two stores, A and B. Their entries may change, but not their shapes.
 */
agdmm_status encoder_new(const struct code *code, const struct store *operands,
                         struct encoder **encoder);
void encoder_free(struct encoder *encoder);

const struct code *encoder_code(const struct encoder *encoder);

/* One side of a share, as a store whose windows are encoded when they are read. Never closed. */
struct store encoder_share(const struct encoder *encoder, uint32_t share, enum side side);

#endif
