#include "transport/channel.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"
#include "base/text.h"
#include "matrix/compact.h"
#include "transport/bulk/chunk.h"
#include "transport/headroom.h"

enum {
    WATCHED_EVENTS = ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED |
                     ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                     ZMQ_EVENT_HANDSHAKE_FAILED_AUTH,

    /* Credit keeps a correct sender far below this; libzmq counts free room in halves of it. */
    MOST_UNSENT_MESSAGES = 128,
    MOST_UNREAD_MESSAGES = 32,

    /* A host that vanished is found by TCP. ZeroMQ's own heartbeats would cut slow transfers. */
    KEEPALIVE_SECONDS = 20,
    GIVE_UP_MILLISECONDS = 120 * 1000
};

agdmm_status context_new(uint32_t io_threads, void **context)
{
    TRY(headroom_for_context(io_threads));
    *context = zmq_ctx_new();
    if (!*context)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot start ZeroMQ");
    zmq_ctx_set(*context, ZMQ_IO_THREADS, (int)io_threads);
    return AGDMM_OK;
}

void context_free(void *context)
{
    while (context && zmq_ctx_term(context) != 0 && errno == EINTR)
        continue;
}

void socket_set(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

agdmm_status socket_new(void *context, int type, void **socket)
{
    *socket = zmq_socket(context, type);
    if (!*socket)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot open a ZeroMQ socket");

    socket_set(*socket, ZMQ_LINGER, 0);
    return AGDMM_OK;
}

static agdmm_status start_monitor(struct channel *channel, void *context, int events)
{
    struct random random;
    char name[48];

    /* A closed channel's name stays taken for a while. */
    TRY(random_fresh(&random));
    snprintf(name, sizeof name, "inproc://monitor-%016" PRIx64, random_next(&random));
    TRY(socket_new(context, ZMQ_PAIR, &channel->monitor));

    /* A full queue would block the I/O thread. */
    socket_set(channel->monitor, ZMQ_RCVHWM, 0);
    if (zmq_socket_monitor(channel->socket, name, events) != 0 ||
        zmq_connect(channel->monitor, name) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot monitor a ZeroMQ socket");
    return AGDMM_OK;
}

agdmm_status channel_open(struct channel *channel, void *context, int type, int more_events)
{
    const int64_t longest_frame = WIRE_MAX_CHUNK + WIRE_MAX_HEAD;

    TRY(socket_new(context, type, &channel->socket));
    zmq_setsockopt(channel->socket, ZMQ_MAXMSGSIZE, &longest_frame, sizeof longest_frame);
    socket_set(channel->socket, ZMQ_SNDHWM, MOST_UNSENT_MESSAGES);
    socket_set(channel->socket, ZMQ_RCVHWM, MOST_UNREAD_MESSAGES);
    socket_set(channel->socket, ZMQ_TCP_KEEPALIVE, 1);
    socket_set(channel->socket, ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_SECONDS);
    socket_set(channel->socket, ZMQ_TCP_KEEPALIVE_INTVL, KEEPALIVE_SECONDS);
    socket_set(channel->socket, ZMQ_TCP_MAXRT, GIVE_UP_MILLISECONDS);
    return start_monitor(channel, context, WATCHED_EVENTS | more_events);
}

agdmm_status channel_present_key(struct channel *channel, const struct key *key)
{
    void *socket = channel->socket;

    if (zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, key->tracker.public_key, KEY_BYTES) != 0 ||
        zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, key->worker.public_key, KEY_BYTES) != 0 ||
        zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, key->worker.secret_key, KEY_BYTES) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot set up CURVE");
    return AGDMM_OK;
}

void channel_close(struct channel *channel, int linger_milliseconds)
{
    if (channel->socket) {
        zmq_socket_monitor(channel->socket, NULL, 0);
        socket_set(channel->socket, ZMQ_LINGER, linger_milliseconds);
        zmq_close(channel->socket);
    }
    if (channel->monitor)
        zmq_close(channel->monitor);
    *channel = (struct channel){0};
}

/* Even a call that does not wait can be interrupted, and that must not look like a lost connection.
 */
static bool send_bytes(void *socket, const void *bytes, size_t length, int flags)
{
    while (zmq_send(socket, bytes, length, flags | ZMQ_DONTWAIT) < 0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

static bool send_route(struct channel *channel, const struct route *route)
{
    return !route || send_bytes(channel->socket, route->bytes, route->length, ZMQ_SNDMORE);
}

/* Closes the frame. */
static bool send_frame(struct channel *channel, const struct route *route, zmq_msg_t *frame)
{
    bool sent = send_route(channel, route);

    while (sent && zmq_msg_send(frame, channel->socket, ZMQ_DONTWAIT) < 0)
        sent = errno == EINTR;

    const int cause = errno;
    zmq_msg_close(frame);
    errno = cause;
    return sent;
}

bool channel_send(struct channel *channel, const struct route *route, const struct message *message)
{
    uint8_t head[WIRE_MAX_HEAD];
    const size_t length = wire_encode(message, head);
    const size_t list_bytes = message->entries ? message->entry_bytes : 0;
    zmq_msg_t frame;

    if (zmq_msg_init_size(&frame, length + list_bytes) != 0)
        return false;
    memcpy(zmq_msg_data(&frame), head, length);
    if (list_bytes > 0)
        memcpy((uint8_t *)zmq_msg_data(&frame) + length, message->entries, list_bytes);
    return send_frame(channel, route, &frame);
}

agdmm_status outgoing_chunk_new(const struct field *field, const struct message *message,
                                struct outgoing_chunk *chunk)
{
    const struct window window = message->window;
    uint8_t head[WIRE_MAX_HEAD];

    *chunk = (struct outgoing_chunk){.length = WIRE_CHUNK_HEAD + chunk_entry_bytes(field, message)};
    chunk->bytes = malloc(chunk->length + COMPACT_SLACK_BYTES);
    if (!chunk->bytes)
        return FAIL_ERRNO(AGDMM_NO_MEMORY, "cannot allocate a chunk of %s",
                          text_bytes(chunk->length).text);

    memcpy(chunk->bytes, head, wire_encode(message, head));
    chunk->entries = matrix_over(field, window.rows, window.cols, chunk->bytes + WIRE_CHUNK_HEAD);
    if (chunk_is_canonical(field, message) ||
        matrix_new(field, window.rows, window.cols, &chunk->entries) == AGDMM_OK)
        return AGDMM_OK;
    outgoing_chunk_drop(chunk);
    return AGDMM_NO_MEMORY;
}

void outgoing_chunk_seal(struct outgoing_chunk *chunk)
{
    if (chunk->entries.owned_bytes > 0)
        matrix_compact(&chunk->entries, chunk->bytes + WIRE_CHUNK_HEAD);
    matrix_free(&chunk->entries);
}

void outgoing_chunk_drop(struct outgoing_chunk *chunk)
{
    matrix_free(&chunk->entries);
    free(chunk->bytes);
    chunk->bytes = NULL;
}

/* Runs on the I/O thread. */
static void release_bytes(void *bytes, void *hint)
{
    (void)hint;
    free(bytes);
}

bool channel_send_chunk(struct channel *channel, const struct route *route,
                        struct outgoing_chunk *chunk)
{
    zmq_msg_t frame;

    outgoing_chunk_seal(chunk);
    if (zmq_msg_init_data(&frame, chunk->bytes, chunk->length, release_bytes, NULL) != 0) {
        outgoing_chunk_drop(chunk);
        return false;
    }
    chunk->bytes = NULL;
    return send_frame(channel, route, &frame);
}

bool socket_receive(void *socket, zmq_msg_t *frame)
{
    while (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) < 0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

static void discard_other_frames(void *socket, const zmq_msg_t *last)
{
    bool more = zmq_msg_more(last);
    zmq_msg_t frame;

    zmq_msg_init(&frame);
    while (more)
        more = socket_receive(socket, &frame) && zmq_msg_more(&frame);
    zmq_msg_close(&frame);
}

bool channel_receive(struct channel *channel, bool routed, struct incoming_message *incoming)
{
    zmq_msg_init(&incoming->frame);
    if (!socket_receive(channel->socket, &incoming->frame))
        return false;

    if (routed) {
        incoming->route.length = (uint8_t)zmq_msg_size(&incoming->frame);
        memcpy(incoming->route.bytes, zmq_msg_data(&incoming->frame), incoming->route.length);
        if (!socket_receive(channel->socket, &incoming->frame))
            return false;
    }
    incoming->has_more_frames = zmq_msg_more(&incoming->frame);
    discard_other_frames(channel->socket, &incoming->frame);
    return true;
}

agdmm_status incoming_message_decode(struct incoming_message *incoming, struct message *message)
{
    TRY(wire_decode(zmq_msg_data(&incoming->frame), zmq_msg_size(&incoming->frame), message));
    if (incoming->has_more_frames)
        return FAIL(AGDMM_BAD_INPUT, "a message of several frames");
    return AGDMM_OK;
}

void incoming_message_close(struct incoming_message *incoming)
{
    zmq_msg_close(&incoming->frame);
}

bool channel_next_event(struct channel *channel, struct connection_event *event)
{
    zmq_msg_t frame;

    zmq_msg_init(&frame);
    if (!socket_receive(channel->monitor, &frame))
        return false;

    const uint8_t *bytes = zmq_msg_data(&frame);
    memcpy(&event->kind, bytes, sizeof event->kind);
    memcpy(&event->value, bytes + sizeof event->kind, sizeof event->value);
    event->endpoint = (struct endpoint_text){0};
    if (zmq_msg_more(&frame) && socket_receive(channel->monitor, &frame))
        memcpy(event->endpoint.text, zmq_msg_data(&frame),
               size_min(zmq_msg_size(&frame), sizeof event->endpoint.text - 1));
    zmq_msg_close(&frame);
    return true;
}

bool channel_poll(zmq_pollitem_t *items, size_t count, double seconds)
{
    const double milliseconds = ceil(1000 * fmax(0, fmin(seconds, 3600)));

    return zmq_poll(items, (int)count, (long)milliseconds) >= 0;
}
