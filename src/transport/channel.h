/*
 * A ZeroMQ socket that carries messages, together with the monitor that tells of its connections.
 * Listeners, a worker's link and its way to its peers are all channels. Only channel_poll blocks.
 */
#ifndef TRANSPORT_CHANNEL_H
#define TRANSPORT_CHANNEL_H

#include <zmq.h>

#include "transport/endpoint.h"
#include "transport/key.h"
#include "transport/wire.h"

/* {0} is closed. */
struct channel {
    void *socket;
    void *monitor;
};

/* Which of a listening channel's connections a message is from or for. */
struct route {
    uint8_t length;
    uint8_t bytes[UINT8_MAX];
};

/* A message as it arrived. It holds memory until incoming_message_close. */
struct incoming_message {
    struct route route;
    zmq_msg_t frame;
    bool has_more_frames; /* which were thrown away */
};

/* A chunk being filled. Unless they must be made compact, its entries are sent without a copy. */
struct outgoing_chunk {
    uint8_t *bytes;
    size_t length;
    struct matrix entries;
};

struct connection_event {
    uint16_t kind;  /* ZMQ_EVENT_... */
    uint32_t value; /* a descriptor, or the cause of a failure */
    struct endpoint_text endpoint;
};

/* Its connections are shared out among `io_threads`, which encrypt and decrypt. */
agdmm_status context_new(uint32_t io_threads, void **context);

/* After all its sockets are closed. Takes NULL. */
void context_free(void *context);

/* A socket that never delays its context's end. */
agdmm_status socket_new(void *context, int type, void **socket);
void socket_set(void *socket, int option, int value);

/* Receives into an initialised frame. False if nothing has arrived. */
bool socket_receive(void *socket, zmq_msg_t *frame);

/*
 * The monitor tells of handshakes and ends of connections, and of `more_events`. The caller binds
 * or connects the socket, and closes the channel even if this fails.
 */
agdmm_status channel_open(struct channel *channel, void *context, int type, int more_events);

/* Has the connections that the socket makes from now on prove the key. */
agdmm_status channel_present_key(struct channel *channel, const struct key *key);

/* What is still unsent gets this long to leave, when the context is freed. */
void channel_close(struct channel *channel, int linger_milliseconds);

/* With its list, if any. `route` is NULL on a worker's link. False if the other end is gone, or is
 * not reading. */
bool channel_send(struct channel *channel, const struct route *route,
                  const struct message *message);

/* Writes the message's head, and makes room for its window. Sending or dropping frees it. */
agdmm_status outgoing_chunk_new(const struct field *field, const struct message *message,
                                struct outgoing_chunk *chunk);

/* Brings filled entries into their form on the wire. Sending does so, if nobody has. */
void outgoing_chunk_seal(struct outgoing_chunk *chunk);
void outgoing_chunk_drop(struct outgoing_chunk *chunk);
bool channel_send_chunk(struct channel *channel, const struct route *route,
                        struct outgoing_chunk *chunk);

/* False if nothing has arrived. `routed` says that the channel is a listening one. */
bool channel_receive(struct channel *channel, bool routed, struct incoming_message *incoming);

/* The decoded message refers to the incoming one's memory. */
agdmm_status incoming_message_decode(struct incoming_message *incoming, struct message *message);
void incoming_message_close(struct incoming_message *incoming);

bool channel_next_event(struct channel *channel, struct connection_event *event);

/* zmq_poll, in seconds. False if a signal ended the wait. */
bool channel_poll(zmq_pollitem_t *items, size_t count, double seconds);

#endif
