/*
 * Where workers come in. The local gate admits only this user's processes; the remote one, given
 * a key, only peers that prove to have it.
 */
#ifndef TRANSPORT_GATE_H
#define TRANSPORT_GATE_H

#include "transport/channel.h"
#include "transport/endpoint.h"
#include "transport/key.h"

/* {0} is closed. */
struct gate {
    struct channel channel;
    void *zap_handler; /* answers libzmq's requests for admission (ZAP); NULL without a key */
    uint8_t worker_key[KEY_BYTES];
    struct endpoint_text endpoint; /* as workers name it */
};

/* The caller closes the gate even if these fail. */
agdmm_status gate_open_local(struct gate *gate, void *context);
agdmm_status gate_open_remote(struct gate *gate, void *context, const char *listen,
                              const struct key *key);
void gate_close(struct gate *gate, int linger_milliseconds);

/* Answers one request for admission, if there is one. */
bool gate_answer_request(struct gate *gate);

/* Why a handshake failed, or NULL if the event is of another kind. */
const char *gate_refusal(const struct gate *gate, struct connection_event event);

#endif
