#include "transport/listener.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "code/code.h"
#include "transport/wire_list.h"

/* The frames of a request, from the ZeroMQ Authentication Protocol (RFC 27). */
enum {
    ZAP_VERSION,
    ZAP_REQUEST_ID,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_ROUTING_ID,
    ZAP_MECHANISM,
    ZAP_PUBLIC_KEY,
    ZAP_FRAMES
};

enum {
    LONGEST_REQUEST = WIRE_MAX_HEAD + CODE_MAX_SHARES * WIRE_NUMBER_BYTES,
    QUEUED_FOR_A_PEER = 4 * BUFFER_REQUESTS_PER_PEER, /* libzmq counts free room in halves */
    BACKLOG = 4096,                     /* a launcher starts its workers all at once */
    HANDSHAKE_MILLISECONDS = 300 * 1000 /* nobody is admitted while the tracker decodes */
};

static const char DOMAIN[] = "agdmm";
static const char ZAP_ENDPOINT[] = "inproc://zeromq.zap.01";

static agdmm_status open_router(struct listener *listener, void *context)
{
    TRY(channel_open(&listener->channel, context, ZMQ_ROUTER, 0));
    socket_set(listener->channel.socket, ZMQ_ROUTER_MANDATORY, 1);
    socket_set(listener->channel.socket, ZMQ_BACKLOG, BACKLOG);
    socket_set(listener->channel.socket, ZMQ_HANDSHAKE_IVL, HANDSHAKE_MILLISECONDS);
    return AGDMM_OK;
}

/* An abstract name leaves no file behind. It has no permissions either, hence the filter. */
agdmm_status listener_open_local(struct listener *listener, void *context)
{
    const uid_t user = geteuid();
    struct random random;

    TRY(open_router(listener, context));
    TRY(random_fresh(&random));
    snprintf(listener->endpoint.text, sizeof listener->endpoint.text, "ipc://@agdmm-%016" PRIx64,
             random_next(&random));
    if (zmq_setsockopt(listener->channel.socket, ZMQ_IPC_FILTER_UID, &user, sizeof user) != 0 ||
        zmq_bind(listener->channel.socket, listener->endpoint.text) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot open a private socket for local workers");
    return AGDMM_OK;
}

/* CURVE alone would admit any client that knows the tracker's public key. */
static agdmm_status demand_key(struct listener *listener, void *context, const struct key *key)
{
    void *socket = listener->channel.socket;

    memcpy(listener->worker_key, key->worker.public_key, KEY_BYTES);
    TRY(socket_new(context, ZMQ_REP, &listener->zap_handler));
    socket_set(socket, ZMQ_CURVE_SERVER, 1);
    if (zmq_bind(listener->zap_handler, ZAP_ENDPOINT) != 0 ||
        zmq_setsockopt(socket, ZMQ_ZAP_DOMAIN, DOMAIN, strlen(DOMAIN)) != 0 ||
        zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, key->tracker.secret_key, KEY_BYTES) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot set up CURVE");
    return AGDMM_OK;
}

static agdmm_status cannot_listen(const char *listen)
{
    const char *cause;

    switch (errno) {
    case EADDRINUSE:
        cause = "the port is in use; choose another, or * for any free one";
        break;
    case EACCES:
        cause = "the port is reserved; choose one above 1023";
        break;
    case ENODEV:
    case EADDRNOTAVAIL:
    case EINVAL:
        cause = "that is no address or interface of this host; use * for all of them";
        break;
    default:
        return FAIL_ERRNO(AGDMM_FAILED, "cannot listen on %s", listen);
    }
    return FAIL(AGDMM_BAD_INPUT, "cannot listen on %s: %s", listen, cause);
}

static agdmm_status learn_endpoint(struct listener *listener)
{
    size_t size = sizeof listener->endpoint.text;
    struct endpoint bound;

    zmq_getsockopt(listener->channel.socket, ZMQ_LAST_ENDPOINT, listener->endpoint.text, &size);
    TRY(endpoint_parse(listener->endpoint.text, &bound));

    const struct endpoint advertised = endpoint_to_advertise(&bound);
    listener->endpoint = endpoint_text(&advertised);
    return AGDMM_OK;
}

static agdmm_status bind_to(struct listener *listener, void *context,
                            const struct endpoint *endpoint, const char *listen,
                            const struct key *key)
{
    const struct endpoint_text address = endpoint_text(endpoint);

    socket_set(listener->channel.socket, ZMQ_IPV6, endpoint->ipv6);
    if (key)
        TRY(demand_key(listener, context, key));
    if (zmq_bind(listener->channel.socket, address.text) != 0)
        return cannot_listen(listen);
    return learn_endpoint(listener);
}

agdmm_status listener_open_remote(struct listener *listener, void *context, const char *listen,
                                  const struct key *key)
{
    struct endpoint endpoint;

    TRY(endpoint_parse(listen, &endpoint));
    if (endpoint_for_listening(&endpoint) != AGDMM_OK)
        return FAIL_WITHIN(AGDMM_BAD_INPUT, "cannot listen on %s", listen);
    TRY(open_router(listener, context));
    return bind_to(listener, context, &endpoint, listen, key);
}

agdmm_status listener_open_for_peers(struct listener *listener, void *context,
                                     const struct endpoint *endpoint, const struct key *key)
{
    const int64_t longest_frame = LONGEST_REQUEST;

    TRY(open_router(listener, context));
    zmq_setsockopt(listener->channel.socket, ZMQ_MAXMSGSIZE, &longest_frame, sizeof longest_frame);
    socket_set(listener->channel.socket, ZMQ_SNDHWM, QUEUED_FOR_A_PEER);
    socket_set(listener->channel.socket, ZMQ_RCVHWM, QUEUED_FOR_A_PEER);
    return bind_to(listener, context, endpoint, endpoint->host, key);
}

void listener_close(struct listener *listener, int linger_milliseconds)
{
    channel_close(&listener->channel, linger_milliseconds);
    if (listener->zap_handler) {
        /* Closing alone would free the name too late for a worker's next job. */
        zmq_unbind(listener->zap_handler, ZAP_ENDPOINT);
        zmq_close(listener->zap_handler);
    }
    listener->zap_handler = NULL;
}

static bool frame_is(zmq_msg_t *frame, const void *bytes, size_t length)
{
    return zmq_msg_size(frame) == length && memcmp(zmq_msg_data(frame), bytes, length) == 0;
}

static void reply(struct listener *listener, zmq_msg_t *request)
{
    const bool admit = frame_is(&request[ZAP_MECHANISM], "CURVE", strlen("CURVE")) &&
                       frame_is(&request[ZAP_PUBLIC_KEY], listener->worker_key, KEY_BYTES);
    const int more = ZMQ_SNDMORE | ZMQ_DONTWAIT;

    zmq_msg_send(&request[ZAP_VERSION], listener->zap_handler, more);
    zmq_msg_send(&request[ZAP_REQUEST_ID], listener->zap_handler, more);
    zmq_send(listener->zap_handler, admit ? "200" : "400", 3, more);

    /* No explanation, user or metadata. */
    zmq_send(listener->zap_handler, "", 0, more);
    zmq_send(listener->zap_handler, "", 0, more);
    zmq_send(listener->zap_handler, "", 0, ZMQ_DONTWAIT);
}

bool listener_answer_request(struct listener *listener)
{
    zmq_msg_t request[ZAP_FRAMES];
    size_t count = 0;

    if (!listener->zap_handler)
        return false;

    for (size_t i = 0; i < ZAP_FRAMES; i++)
        zmq_msg_init(&request[i]);
    while (count < ZAP_FRAMES && socket_receive(listener->zap_handler, &request[count])) {
        if (!zmq_msg_more(&request[count++]))
            break;
    }
    if (count > 0)
        reply(listener, request);
    for (size_t i = 0; i < ZAP_FRAMES; i++)
        zmq_msg_close(&request[i]);
    return count > 0;
}

const char *listener_refusal(const struct listener *listener, struct connection_event event)
{
    const bool protocol = event.kind == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL;

    if (event.kind == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH ||
        (protocol && event.value == ZMQ_PROTOCOL_ERROR_ZMTP_CRYPTOGRAPHIC))
        return "a handshake failed: the peer has another key; copy this job's key file to it";
    if (protocol && event.value == ZMQ_PROTOCOL_ERROR_ZMTP_MECHANISM_MISMATCH)
        return listener->zap_handler
                   ? "a handshake failed: the peer has no key; give it this job's --key"
                   : "a handshake failed: the peer uses a key, but this job is "
                     "--insecure; give both the same option";
    if (protocol || event.kind == ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL)
        return listener->zap_handler
                   ? "a handshake failed: the peer broke it off; if it is a worker, "
                     "check that it has this job's --key"
                   : "a handshake failed: the peer broke it off; if it is a worker, "
                     "check that it is --insecure too, and has no key";
    return NULL;
}
