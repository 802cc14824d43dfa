#include "transport/bulk/flow.h"

#include <math.h>

#include "base/sizes.h"
#include "transport/wire.h"

static const double CHUNK_SECONDS = 0.1;
static const double FADING = 0.8;

size_t flow_next_chunk(const struct flow *flow, size_t largest_chunk)
{
    const size_t chunk = size_max(size_min(flow->chunk_bytes, largest_chunk), FLOW_LEAST_CHUNK);

    return flow->bytes_in_flight + chunk <= FLOW_CHUNKS_OF_CREDIT * chunk ? chunk : 0;
}

void flow_depart(struct flow *flow, size_t bytes, double now)
{
    if (flow->bytes_in_flight == 0)
        flow->waiting_since = now;
    flow->bytes_in_flight += bytes;
}

void flow_take_back(struct flow *flow, size_t bytes)
{
    flow->bytes_in_flight -= size_min(bytes, flow->bytes_in_flight);
}

bool flow_arrive(struct flow *flow, size_t bytes, double now)
{
    if (bytes == 0 || bytes > flow->bytes_in_flight)
        return false;

    flow->bytes_in_flight -= bytes;
    flow->recent_bytes = FADING * flow->recent_bytes + (double)bytes;
    flow->recent_seconds = FADING * flow->recent_seconds + fmax(now - flow->waiting_since, 1e-6);
    flow->waiting_since = now;

    /* A burst can make a slow link look fast, so a chunk is at most twice one that has arrived. */
    const double proven = fmax((double)flow->chunk_bytes, 2 * (double)bytes);
    flow->chunk_bytes = (size_t)fmin(fmin(flow_rate(flow) * CHUNK_SECONDS, proven), WIRE_MAX_CHUNK);
    return true;
}

double flow_rate(const struct flow *flow)
{
    return flow->recent_bytes > 0 ? flow->recent_bytes / flow->recent_seconds : 0;
}
