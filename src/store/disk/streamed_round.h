/*
 * The matrices of a round that are never in memory as a whole. Its factors are windows of the
 * operands, wherever those lie, and its product is a scratch file. Compare struct round_buffers.
 */
#ifndef STORE_DISK_STREAMED_ROUND_H
#define STORE_DISK_STREAMED_ROUND_H

#include "store/disk/piece_file.h"
#include "store/rounds.h"

/* The caller sets the first four members, and zeroes the rest. */
struct streamed_round {
    struct rounds rounds;
    const struct store *operands; /* A and B */
    const char *scratch;
    struct piece_cut cut; /* in which the product arrives */

    struct store_part factors[2];
    struct store sum;  /* the tile so far */
    struct store term; /* the product of a step after the first */
};

void streamed_round_free(struct streamed_round *streamed);

/* Moves `factors` to the round's windows. */
void streamed_round_select(struct streamed_round *streamed, size_t round);

/* Gives the store that the caller is to overwrite with the round's product. */
agdmm_status streamed_round_product(struct streamed_round *streamed, size_t round,
                                    struct store *product);

/* Adds that product to its tile, and after the tile's last step writes the tile. */
agdmm_status streamed_round_write(struct streamed_round *streamed, size_t round,
                                  const struct store *c);

#endif
