/* The inside of a peer. peer.c is its side of the tracker and its loop, and gather.c its gathers.
 */
#ifndef WORKER_PEER_STATE_H
#define WORKER_PEER_STATE_H

#include "transport/peers/fetcher.h"
#include "worker/peer/peer.h"

struct wanted_piece {
    bool arrived;
    uint32_t connection; /* on which it was last asked for; 0 if on none */
};

struct gather {
    struct gather *next; /* of the peer's, oldest first */
    struct peer_state *peer;
    uint32_t task;
    struct wanted_piece *pieces;
    uint32_t count;
    uint32_t first_missing;
    char failure[WIRE_TEXT_SIZE];

    /* Of a share. */
    struct matrix sides[2];
    uint32_t *coefficients; /* of A's blocks, and then of B's */
    uint8_t *list;          /* the same, as on the wire */

    /* Of a window. */
    uint32_t window;
    struct source *keepers; /* NULL in the gather of a share */
    struct matrix stack;
};

struct peer_state {
    struct peer_job job;
    struct peer_address address;
    struct holdings *holdings;
    struct fetcher *fetcher;
    uint32_t round;
    uint32_t number;        /* the tracker's, for this worker */
    struct source *holders; /* by stripe; the worker is WIRE_NO_NUMBER until one is announced */
    struct gather *gathers;
    bool may_ask; /* something has changed since the gathers last asked */
};

/* Where a missing piece is to come from, or NULL if it has arrived or has no source yet. */
const struct source *gather_source(const struct gather *gather, uint32_t piece);

/* Asks for as many missing pieces as it may. */
void gather_ask(struct gather *gather);

/* False if the piece is still missing, and its source failed to give it. */
bool gather_take(struct gather *gather, uint32_t piece, const struct message *answer);

#endif
