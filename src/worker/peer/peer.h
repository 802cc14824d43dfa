/*
 * A worker's part in the exchange between peers: it serves its holdings, and gathers the pieces
 * that its own tasks need. A gather is all the pieces of one share, or of one window's results.
 */
#ifndef WORKER_PEER_PEER_H
#define WORKER_PEER_PEER_H

#include "worker/peer/holdings.h"

enum {
    PEER_SOCKETS = HOLDINGS_SOCKETS + 1
};

struct peer_state;
struct gather;

/* Listens on the address of `descriptor`, which is the connection to the tracker. */
agdmm_status peer_new(const struct peer_job *job, int descriptor, struct peer_state **peer);

/* After its gathers. Takes NULL. */
void peer_free(struct peer_state *peer);

uint16_t peer_port(const struct peer_state *peer);
struct holdings *peer_holdings(const struct peer_state *peer);

/* Acts on a MESSAGE_ROUND or a MESSAGE_HOLDERS. */
agdmm_status peer_handle(struct peer_state *peer, const struct message *message);

/* Serves, asks and receives a little. False if there was nothing to do. */
bool peer_advance(struct peer_state *peer);

/* Call at each heartbeat. Lists the sources that keep a gather waiting, and returns their number.
 */
size_t peer_complaints(struct peer_state *peer, uint8_t *list, size_t most);

/* Lists the sockets to wait on, at most PEER_SOCKETS, and returns their number. */
size_t peer_sockets(const struct peer_state *peer, zmq_pollitem_t *items);

/* Starts to fill the two sides of a share, for a task of ROLE_GATHER. */
agdmm_status gather_share(struct peer_state *peer, const struct message *task,
                          const struct matrix *sides, struct gather **gather);

/* Makes the matrix of a window's pieces and starts to fill it, for a task of ROLE_REDUCE. */
agdmm_status gather_window(struct peer_state *peer, const struct message *task,
                           struct matrix *pieces, struct gather **gather);

/* Takes NULL. */
void gather_free(struct gather *gather);

/* How many of a share's steps have all their pieces; for a window, 1 once it has them all. */
uint32_t gather_steps(const struct gather *gather);

bool gather_is_complete(const struct gather *gather);

/* Why it can never be complete, or NULL. */
const char *gather_failure(const struct gather *gather);

#endif
