/*
 * The sizes of the transport's buffers. The transport allocates by them and the planner counts by
 * them, so they are defined here, in the folder that both may include.
 */
#ifndef PLAN_BUFFERS_H
#define PLAN_BUFFERS_H

#include "matrix/matrix.h"

/* Matrices travel to and from remote workers in chunks. */
enum {
    BUFFER_SMALLEST_CHUNK = 16 << 10,
    BUFFER_LARGEST_CHUNK = 1 << 20,
    BUFFER_CHUNKS_IN_FLIGHT = 4 /* to one worker, and again from it */
};

/* The largest chunk of a share while so many remote workers, at least one, are connected. */
size_t buffer_share_chunk_bytes(size_t remote_workers);

/* How many results the tracker fetches from remote workers at once. */
size_t buffer_most_uploads(size_t result_bytes);

/* The shared memory of a tracker and its local workers. A slot holds a share and its result. */
struct arena_layout {
    size_t b_offset; /* within a slot, which starts with the share's side A */
    size_t result_offset;
    size_t slot_bytes;
    size_t bytes; /* of all slots */
};

struct arena_layout buffer_arena_layout(const struct field *field, struct shape share,
                                        uint32_t slots);

#endif
