/* Encoding by stripes: the tracker reads them, and their holders mix them into pieces of shares. */
#ifndef CODEC_STRIPES_H
#define CODEC_STRIPES_H

#include "code/code.h"
#include "codec/layout.h"
#include "store/store.h"

struct stripes;

/* It borrows the two stores, A and B. Their entries may change, but not their shapes. */
agdmm_status stripes_new(const struct layout *layout, struct split split,
                         const struct store *operands, struct stripes **stripes);
void stripes_free(struct stripes *stripes);

/* One stripe, as a store. Never closed. */
struct store stripes_store(const struct stripes *stripes, uint32_t index);

/* Makes the pieces of `count` shares in one pass. Each share has `blocks` coefficients. */
agdmm_status stripe_encode(const struct matrix *stripe, uint32_t blocks,
                           const uint32_t *coefficients, struct matrix *pieces, size_t count);

/* Fills `pieces` with views of the `count` pieces of a stripe or a window. */
void stack_view_pieces(const struct matrix *stack, size_t count, struct matrix *pieces);

#endif
