/*
 * A worker's connection to a tracker. A link lasts for one connection: after any break the worker
 * opens another, so that nothing meant for one job can reach the next.
 */
#ifndef TRANSPORT_LINK_H
#define TRANSPORT_LINK_H

#include "transport/channel.h"
#include "transport/key.h"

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

/* Tries again every `retry_seconds` until a tracker listens. Close the link even if this fails. */
agdmm_status link_open(struct link *link, void *context, const char *endpoint,
                       const struct key *key, double retry_seconds);
void link_close(struct link *link);

/* Brings `state` up to date. What arrived before a break can still be received. */
void link_update(struct link *link);

/* Whether one more message can be sent. */
bool link_has_room(struct link *link);

/*
 * Waits for a change of state, for `descriptor` (unless it is -1) to be readable, and for a
 * message or, if the link was full, for room.
 */
void link_wait(struct link *link, int descriptor, double seconds);

#endif
