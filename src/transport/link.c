#include "transport/link.h"

#include <string.h>

#include "transport/endpoint.h"

#define LINK_ROUTE_TAG "AGDM"

enum {
    LINK_ROUTE_BYTES = 16,
    LINGER_MILLISECONDS = 200 /* for a worker's last word */
};

/* HELLO is always of version 1, for the sake of old trackers. The routing id tells the rest. */
static agdmm_status announce_version(void *socket, uint32_t version)
{
    struct route route = {.length = LINK_ROUTE_BYTES, .bytes = LINK_ROUTE_TAG};
    struct random random;

    TRY(random_fresh(&random));
    route.bytes[strlen(LINK_ROUTE_TAG)] = (uint8_t)version;
    for (size_t i = strlen(LINK_ROUTE_TAG) + 1; i < route.length; i++)
        route.bytes[i] = (uint8_t)random_next(&random);
    if (zmq_setsockopt(socket, ZMQ_ROUTING_ID, route.bytes, route.length) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot set a routing id");
    return AGDMM_OK;
}

uint32_t link_announced_version(const struct route *route)
{
    const size_t tag = strlen(LINK_ROUTE_TAG);

    if (route->length != LINK_ROUTE_BYTES || memcmp(route->bytes, LINK_ROUTE_TAG, tag) != 0)
        return 1;
    return route->bytes[tag] > 1 ? route->bytes[tag] : 1;
}

/* A local worker's endpoint is not one of TCP, and needs no choice of an address. */
static bool connect_to(void *socket, const char *text)
{
    struct endpoint endpoint;

    if (endpoint_parse(text, &endpoint) != AGDMM_OK)
        return zmq_connect(socket, text) == 0;

    endpoint_for_connecting(&endpoint);
    socket_set(socket, ZMQ_IPV6, endpoint.ipv6);

    const struct endpoint_text chosen = endpoint_text(&endpoint);
    return zmq_connect(socket, chosen.text) == 0;
}

agdmm_status link_open(struct link *link, void *context, const char *endpoint,
                       const struct key *key, uint32_t version, double retry_seconds)
{
    *link = (struct link){.keyed = key != NULL};
    TRY(channel_open(&link->channel, context, ZMQ_DEALER, 0));

    void *socket = link->channel.socket;
    socket_set(socket, ZMQ_RECONNECT_IVL, (int)(1000 * retry_seconds));

    /* A tracker that is busy answers late, and a timeout would look like a wrong key. */
    socket_set(socket, ZMQ_HANDSHAKE_IVL, 0);
    if (key)
        TRY(channel_present_key(&link->channel, key));
    if (version > 1)
        TRY(announce_version(socket, version));
    if (!connect_to(socket, endpoint))
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot connect to %s", endpoint);
    return AGDMM_OK;
}

void link_close(struct link *link)
{
    channel_close(&link->channel, link->state == LINK_UP ? LINGER_MILLISECONDS : 0);
}

static const char *explain_rejection(const struct link *link, struct connection_event event)
{
    if (event.kind == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH)
        return "the tracker does not accept this key; copy its key file here";
    if (event.kind == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL &&
        event.value == ZMQ_PROTOCOL_ERROR_ZMTP_MECHANISM_MISMATCH)
        return link->keyed ? "the tracker uses no key; give both the same --key, or both --insecure"
                           : "the tracker demands a key; copy its key file here and give --key";

    /* A CURVE server that cannot read a greeting hangs up without a word. */
    return link->keyed ? "the tracker hung up, as it does when its key is another or it has none; "
                         "copy its key file here"
                       : "the tracker hung up, as it does when it demands a key; copy its key file "
                         "here and give --key";
}

void link_update(struct link *link)
{
    struct connection_event event;

    while (link->state <= LINK_UP && channel_next_event(&link->channel, &event)) {
        if (event.kind == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
            link->state = LINK_UP;
        } else if (link->state == LINK_UP) {
            link->state = LINK_BROKEN;
        } else {
            link->state = LINK_REJECTED;
            link->rejection = explain_rejection(link, event);
        }
    }
}

bool link_has_room(struct link *link)
{
    int events = 0;
    size_t size = sizeof events;

    zmq_getsockopt(link->channel.socket, ZMQ_EVENTS, &events, &size);
    link->full = (events & ZMQ_POLLOUT) == 0;
    return !link->full;
}

void link_wait(struct link *link, const zmq_pollitem_t *others, size_t count, double seconds)
{
    zmq_pollitem_t items[2 + LINK_MOST_OTHERS] = {
        {.socket = link->channel.socket, .events = link->full ? ZMQ_POLLOUT : ZMQ_POLLIN},
        {.socket = link->channel.monitor, .events = ZMQ_POLLIN},
    };

    for (size_t i = 0; i < count; i++)
        items[2 + i] = others[i];
    channel_poll(items, 2 + count, seconds);
}
