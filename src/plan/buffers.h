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
    BUFFER_CHUNKS_IN_FLIGHT = 4, /* to one worker, and again from it */
    BUFFER_SHARES_PER_WORKER = 2 /* it receives one while it multiplies the other */
};

/* The exchange between peers. */
enum {
    BUFFER_TRANSFERS_AT_ONCE = 8, /* stripes from the tracker, or windows to it */
    BUFFER_MOST_REDUCERS = 64,
    BUFFER_WINDOWS_PER_REDUCER = 2, /* it gathers one while it sends the other */
    BUFFER_REQUESTS_PER_PEER = 2,   /* for pieces, that a worker has outstanding at one source */
    BUFFER_REQUESTS_AT_ONCE = 64,   /* and at all sources that are on time */
    BUFFER_PIECES_IN_A_PASS = 16,   /* that a holder encodes together */
    BUFFER_MOST_IO_THREADS = 8
};

/* The threads of ZeroMQ in a tracker that listens for remote workers. */
uint32_t buffer_io_threads(uint32_t processors);

/* `budget` is what budget_buffer_bytes allows the tracker, for each direction. */

/* The largest chunk, while so many transfers, at least one, share the budget. */
size_t buffer_chunk_bytes(size_t budget, size_t transfers);

/* How many results the tracker fetches from remote workers at once, without the exchange. */
size_t buffer_most_uploads(size_t budget, size_t result_bytes);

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
