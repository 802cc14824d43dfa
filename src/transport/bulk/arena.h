/*
 * The shared memory between a tracker and its local workers: a few reused slots, each with room
 * for one share and its result. It has no name, so it ends with the last process that holds it.
 */
#ifndef TRANSPORT_BULK_ARENA_H
#define TRANSPORT_BULK_ARENA_H

#include "matrix/matrix.h"

struct arena;

/* Views, valid while the arena is. */
struct arena_slot {
    struct matrix a;
    struct matrix b;
    struct matrix result;
};

/* `share` is the shape of one share's product. Touching a slot can never raise SIGBUS. */
agdmm_status arena_new(const struct field *field, struct shape share, uint32_t slots,
                       struct arena **arena);

/* A worker's view of the arena that a tracker made with the same arguments. */
agdmm_status arena_attach(int descriptor, const struct field *field, struct shape share,
                          uint32_t slots, struct arena **arena);
void arena_free(struct arena *arena);

struct arena_slot arena_slot(const struct arena *arena, uint32_t slot);

/* Maps a slot's pages in one go, which costs half as much as a fault for each. */
void arena_warm(const struct arena *arena, uint32_t slot);

/* For local workers to inherit. Closed on exec. */
int arena_descriptor(const struct arena *arena);

#endif
