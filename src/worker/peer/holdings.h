/*
 * What a worker has for its peers in this round, the stripes that it holds and the results that it
 * keeps, and the listener through which they ask for pieces of them.
 */
#ifndef WORKER_PEER_HOLDINGS_H
#define WORKER_PEER_HOLDINGS_H

#include "transport/listener.h"
#include "transport/wire_list.h"

enum {
    HOLDINGS_SOCKETS = 2
};

struct holdings;

/* All of it is borrowed. */
struct peer_job {
    const struct field *field;
    const struct layout *layout;
    uint64_t number;
    void *context;
    const struct key *key; /* NULL for none */
};

/* Listens on a free port of this address, and sets the port. */
agdmm_status holdings_new(const struct peer_job *job, struct peer_address *address,
                          struct holdings **holdings);
void holdings_free(struct holdings *holdings);

/* Drops everything of the round before. */
void holdings_begin_round(struct holdings *holdings, uint32_t round);

/* Each takes the matrix over, and leaves {0} in its place. */
void holdings_add_stripe(struct holdings *holdings, uint32_t index, struct matrix *stripe);
agdmm_status holdings_add_result(struct holdings *holdings, uint32_t task, struct matrix *result);

size_t holdings_stripes(const struct holdings *holdings);
size_t holdings_results(const struct holdings *holdings);

/* Each overwrites a piece for the worker itself, and fails if it does not have the source. */
agdmm_status holdings_encode(const struct holdings *holdings, uint32_t stripe,
                             const uint32_t *coefficients, struct matrix *piece);
agdmm_status holdings_copy(const struct holdings *holdings, uint32_t task, uint32_t window,
                           struct matrix *piece);

/* Answers some of the requests that have arrived. False if there were none. */
bool holdings_serve(struct holdings *holdings);

/* Lists the sockets to wait on, at most HOLDINGS_SOCKETS, and returns their number. */
size_t holdings_sockets(const struct holdings *holdings, zmq_pollitem_t *items);

#endif
