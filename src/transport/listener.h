/*
 * A socket that workers connect to. The local listener admits only this user's processes; the
 * others, given a key, only peers that prove to have it.
 */
#ifndef TRANSPORT_LISTENER_H
#define TRANSPORT_LISTENER_H

#include "transport/channel.h"
#include "transport/endpoint.h"
#include "transport/key.h"

/* {0} is closed. */
struct listener {
    struct channel channel;
    void *zap_handler; /* answers libzmq's requests for admission (ZAP); NULL without a key */
    uint8_t worker_key[KEY_BYTES];
    struct endpoint_text endpoint; /* as workers name it */
};

/* The caller closes the listener even if these fail. */
agdmm_status listener_open_local(struct listener *listener, void *context);
agdmm_status listener_open_remote(struct listener *listener, void *context, const char *listen,
                                  const struct key *key);

/* A worker's. It takes only short messages, and queues only a few for each peer. */
agdmm_status listener_open_for_peers(struct listener *listener, void *context,
                                     const struct endpoint *endpoint, const struct key *key);
void listener_close(struct listener *listener, int linger_milliseconds);

/* Answers one request for admission, if there is one. */
bool listener_answer_request(struct listener *listener);

/* Why a handshake failed, or NULL if the event is of another kind. */
const char *listener_refusal(const struct listener *listener, struct connection_event event);

#endif
