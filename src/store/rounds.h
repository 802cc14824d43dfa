/*
 * A product that is too large for memory is made in rounds. C is cut into tiles, numbered row by
 * row. Each tile is the sum of one or more products, the steps along the inner dimension. A round
 * is one step of one tile. All rounds have one shape; those at the edges are extended by zeros.
 */
#ifndef STORE_ROUNDS_H
#define STORE_ROUNDS_H

#include "store/store.h"

/* A side of a round is the whole side or a multiple of ROUND_UNIT, and best of the wide unit. */
enum {
    ROUND_UNIT = 64,
    ROUND_WIDE_UNIT = 512
};

struct rounds {
    struct shape whole;
    struct shape each;
    bool streamed; /* a round's matrices stay on disk too; see store/disk/streamed_round.h */
};

/* Reads the shape of a round, such as 4096x8192x4096. `what` starts the error message. */
agdmm_status round_shape_parse(const char *what, const char *text, struct shape *shape);

/* Rounds of the shape that the user asked for, raised to multiples of ROUND_UNIT. {0} is no limit.
 */
struct rounds rounds_of(struct shape whole, struct shape asked);

size_t rounds_steps(struct rounds rounds);
size_t rounds_tiles(struct rounds rounds);

/* SIZE_MAX if it overflows. */
size_t rounds_count(struct rounds rounds);

/* How often all of A, or of B, is read. A window that the round before had is not read again. */
size_t rounds_passes(struct rounds rounds, enum side side);

/* The window of C that a round adds to. It may reach beyond C. */
struct window rounds_tile(struct rounds rounds, size_t round);

/* The window of A, or of B, that it multiplies. */
struct window rounds_factor(struct rounds rounds, size_t round, enum side side);

/* The matrices of the round under way. The caller sets the first three members, and zeroes the
 * rest. */
struct round_buffers {
    struct rounds rounds;
    const struct store *operands; /* A and B */
    uint32_t threads;

    struct matrix factors[2];
    struct window held[2]; /* of A and B; empty at first */
    struct matrix sum;     /* the tile so far */
    struct matrix term;    /* the product of a step after the first */
};

void round_buffers_free(struct round_buffers *buffers);

/* Fills `factors`, and asks the disk for those of the next round. */
agdmm_status round_read(struct round_buffers *buffers, size_t round);

/* Gives the matrix that the caller is to overwrite with the round's product. */
agdmm_status round_product(struct round_buffers *buffers, size_t round, struct matrix **product);

/* Adds that product to its tile, and after the tile's last step writes the tile. */
agdmm_status round_write(struct round_buffers *buffers, size_t round, const struct store *c);

#endif
