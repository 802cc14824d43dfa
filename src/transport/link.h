/*
 * A worker's connection to a tracker. A link lasts for one connection: after any break the worker
 * opens another, so that nothing meant for one job can reach the next.
 */
#ifndef TRANSPORT_LINK_H
#define TRANSPORT_LINK_H

#include "transport/channel.h"
#include "transport/key.h"

enum {
    LINK_MOST_OTHERS = 4
};

enum link_state {
    LINK_CONNECTING,
    LINK_UP,
    LINK_BROKEN,
    LINK_REJECTED /* the handshake failed */
};

/* {0} is closed. */
struct link {
    struct channel channel;
    enum link_state state;
    bool keyed;
    bool full;             /* when link_has_room last looked */
    const char *rejection; /* why, in a few words, with the cure */
};

/*
 * Offers the protocol up to `version`, and tries again every `retry_seconds` until a tracker
 * listens. Close the link even if this fails.
 */
agdmm_status link_open(struct link *link, void *context, const char *endpoint,
                       const struct key *key, uint32_t version, double retry_seconds);
void link_close(struct link *link);

/* At the tracker: the latest version that the worker on this route offers. */
uint32_t link_announced_version(const struct route *route);

/* Brings `state` up to date. What arrived before a break can still be received. */
void link_update(struct link *link);

/* Whether one more message can be sent. */
bool link_has_room(struct link *link);

/* Waits for a change of state, for any of the others, and for a message or, if full, for room. */
void link_wait(struct link *link, const zmq_pollitem_t *others, size_t count, double seconds);

#endif
