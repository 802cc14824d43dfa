/*
 * Credit-based flow control for one direction of one worker's link. Chunks start small, and grow
 * or shrink until one takes about a tenth of a second: a fast link is kept full, a slow one shows
 * progress often, and a worker that stops answering holds only a few chunks.
 */
#ifndef TRANSPORT_BULK_FLOW_H
#define TRANSPORT_BULK_FLOW_H

#include <stdbool.h>
#include <stddef.h>

#include "plan/buffers.h"

enum {
    FLOW_CHUNKS_OF_CREDIT = BUFFER_CHUNKS_IN_FLIGHT,
    FLOW_LEAST_CHUNK = BUFFER_SMALLEST_CHUNK
};

/* {0} is a new link. */
struct flow {
    size_t bytes_in_flight;
    size_t chunk_bytes;
    double waiting_since; /* for the next arrival, while anything is in flight */
    double recent_bytes;  /* these two are decaying sums, for the rate */
    double recent_seconds;
};

/* The most that the next chunk may hold, or 0 if there is no credit for one. */
size_t flow_next_chunk(const struct flow *flow, size_t largest_chunk);

void flow_depart(struct flow *flow, size_t bytes, double now);

/* For a chunk that departed, and was then not sent after all. */
void flow_take_back(struct flow *flow, size_t bytes);

/* False if so much was not in flight. */
bool flow_arrive(struct flow *flow, size_t bytes, double now);

/* In bytes a second; 0 until something has arrived. */
double flow_rate(const struct flow *flow);

#endif
