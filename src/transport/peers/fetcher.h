/*
 * A worker's way to its peers: one socket, with a connection to each source that it has asked for a
 * piece. It bounds what is outstanding, and knows which sources are late or cannot be reached.
 */
#ifndef TRANSPORT_PEERS_FETCHER_H
#define TRANSPORT_PEERS_FETCHER_H

#include "transport/channel.h"
#include "transport/wire_list.h"

struct fetcher;

/* The caller's name for a piece. */
struct ticket {
    uint32_t task;
    uint32_t piece;
};

/* A MESSAGE_PIECE or a MESSAGE_LACK. Close `incoming` when done with it. */
struct fetched {
    struct ticket ticket;
    uint32_t worker;
    struct message message;
    struct incoming_message incoming;
};

enum source_trouble {
    SOURCE_WELL,
    SOURCE_LATE, /* by far, compared with the others */
    SOURCE_UNREACHABLE
};

/* Only a worker that is `on_loopback` itself connects to loopback addresses. */
agdmm_status fetcher_new(void *context, const struct key *key, uint64_t job, bool on_loopback,
                         struct fetcher **fetcher);
void fetcher_free(struct fetcher *fetcher);

/* Whether one more request may go to some source. */
bool fetcher_has_room(const struct fetcher *fetcher);

/*
 * Whether a worker can be asked now for a piece that was last asked for on this connection, or on
 * 0. A request is lost when its connection ends.
 */
bool fetcher_should_ask(const struct fetcher *fetcher, uint32_t worker, uint32_t connection);

/* Sends such a request, and returns the number of its connection; or 0 if that failed. */
uint32_t fetcher_ask(struct fetcher *fetcher, const struct source *source, struct message *request,
                     struct ticket ticket);

/* False if no answer has arrived. */
bool fetcher_receive(struct fetcher *fetcher, struct fetched *fetched);

/* Closes the connection to a source that failed. A new one may be tried after a pause. */
void fetcher_give_up(struct fetcher *fetcher, uint32_t worker);

/* Finds the connections that have ended or are late. Call it several times a second. */
void fetcher_review(struct fetcher *fetcher);

enum source_trouble fetcher_trouble(const struct fetcher *fetcher, uint32_t worker);

/* To wait on, for answers. */
void *fetcher_socket(const struct fetcher *fetcher);

#endif
