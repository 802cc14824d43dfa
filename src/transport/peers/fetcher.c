#include "transport/peers/fetcher.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/recent.h"

enum {
    CONNECT_MILLISECONDS = 5000,
    RECONNECT_MILLISECONDS = 60000, /* libzmq's own retries would hide that requests were lost */
    ROUTE_BYTES = 1 + 2 * WIRE_NUMBER_BYTES
};

static const double RETRY_SECONDS = 1;
static const double LONGEST_REVIEW_SECONDS = 1; /* a longer gap was a pause of this worker */

/* A request is late, or lost, after both this many seconds and this many typical waits. */
static const double LATE_SECONDS = 0.5;
static const double LATE_WAITS = 4;
static const double LOST_SECONDS = 20;
static const double LOST_WAITS = 20;

struct request {
    uint32_t number;
    struct ticket ticket;
    double asked;
};

struct known_source {
    uint32_t worker;
    struct peer_address address;
    uint32_t connection; /* 0 if there is none */
    enum source_trouble trouble;
    double retry_at;
    struct request requests[BUFFER_REQUESTS_PER_PEER]; /* oldest first */
    uint32_t request_count;
};

struct fetcher {
    struct channel channel;
    uint64_t job;
    bool on_loopback;
    struct known_source *sources; /* in order of worker */
    size_t count;
    size_t capacity;
    uint32_t connections; /* ever */
    uint32_t requests;    /* ever */
    size_t outstanding;   /* at the sources that are well */
    struct active_clock clock;
    struct recent waits;
};

static agdmm_status open_socket(struct fetcher *fetcher, void *context, const struct key *key)
{
    TRY(channel_open(&fetcher->channel, context, ZMQ_ROUTER, ZMQ_EVENT_CONNECT_RETRIED));

    void *socket = fetcher->channel.socket;
    socket_set(socket, ZMQ_ROUTER_MANDATORY, 1);
    socket_set(socket, ZMQ_CONNECT_TIMEOUT, CONNECT_MILLISECONDS);
    socket_set(socket, ZMQ_RECONNECT_IVL, RECONNECT_MILLISECONDS);
    socket_set(socket, ZMQ_HANDSHAKE_IVL, 0);
    socket_set(socket, ZMQ_RCVHWM, 2 * BUFFER_REQUESTS_PER_PEER);
    return key ? channel_present_key(&fetcher->channel, key) : AGDMM_OK;
}

agdmm_status fetcher_new(void *context, const struct key *key, uint64_t job, bool on_loopback,
                         struct fetcher **fetcher)
{
    struct fetcher *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    made->job = job;
    made->on_loopback = on_loopback;
    const agdmm_status status = open_socket(made, context, key);
    if (status == AGDMM_OK)
        *fetcher = made;
    else
        fetcher_free(made);
    return status;
}

void fetcher_free(struct fetcher *fetcher)
{
    if (!fetcher)
        return;
    channel_close(&fetcher->channel, 0);
    free(fetcher->sources);
    free(fetcher);
}

static double now(struct fetcher *fetcher)
{
    active_clock_advance(&fetcher->clock, clock_seconds(), LONGEST_REVIEW_SECONDS);
    return fetcher->clock.seconds;
}

static int compare_workers(const void *worker, const void *source)
{
    const uint32_t a = *(const uint32_t *)worker;
    const uint32_t b = ((const struct known_source *)source)->worker;

    return (a > b) - (a < b);
}

static struct known_source *find_source(const struct fetcher *fetcher, uint32_t worker)
{
    if (fetcher->count == 0)
        return NULL;
    return bsearch(&worker, fetcher->sources, fetcher->count, sizeof *fetcher->sources,
                   compare_workers);
}

static struct known_source *add_source(struct fetcher *fetcher, const struct source *source)
{
    struct known_source *sources =
        memory_grow(fetcher->sources, &fetcher->capacity, fetcher->count + 1, sizeof *sources);
    if (!sources)
        return NULL;
    fetcher->sources = sources;

    size_t position = fetcher->count++;
    for (; position > 0 && sources[position - 1].worker > source->worker; position--)
        sources[position] = sources[position - 1];
    sources[position] = (struct known_source){.worker = source->worker, .address = source->address};
    return &sources[position];
}

/* libzmq aborts on a routing id that is in use, and keeps those that start with 0 for itself. */
static struct route route_of(const struct known_source *source)
{
    struct route route = {.length = ROUTE_BYTES, .bytes = {1}};

    wire_put_number(route.bytes + 1, 0, source->worker);
    wire_put_number(route.bytes + 1, 1, source->connection);
    return route;
}

static void set_trouble(struct fetcher *fetcher, struct known_source *source,
                        enum source_trouble trouble)
{
    fetcher->outstanding -= source->trouble == SOURCE_WELL ? source->request_count : 0;
    source->trouble = trouble;
    fetcher->outstanding += source->trouble == SOURCE_WELL ? source->request_count : 0;
}

static void give_up(struct fetcher *fetcher, struct known_source *source)
{
    const struct endpoint endpoint = peer_address_endpoint(&source->address);
    const struct endpoint_text address = endpoint_text(&endpoint);

    if (source->connection != 0)
        zmq_disconnect(fetcher->channel.socket, address.text);
    set_trouble(fetcher, source, SOURCE_UNREACHABLE);
    source->connection = source->request_count = 0;
    source->retry_at = now(fetcher) + RETRY_SECONDS;
}

static bool connect_to(struct fetcher *fetcher, struct known_source *source)
{
    void *socket = fetcher->channel.socket;
    const struct endpoint endpoint = peer_address_endpoint(&source->address);
    const struct endpoint_text address = endpoint_text(&endpoint);

    if (endpoint.port == 0 || (peer_address_is_loopback(&source->address) && !fetcher->on_loopback))
        return false;
    source->connection = ++fetcher->connections;

    const struct route route = route_of(source);
    socket_set(socket, ZMQ_IPV6, endpoint.ipv6);
    return zmq_setsockopt(socket, ZMQ_CONNECT_ROUTING_ID, route.bytes, route.length) == 0 &&
           zmq_connect(socket, address.text) == 0;
}

static bool send_request(struct fetcher *fetcher, const struct known_source *source,
                         struct message *request)
{
    const struct route route = route_of(source);

    request->version = WIRE_VERSION;
    request->job = fetcher->job;
    request->task = fetcher->requests++;
    return channel_send(&fetcher->channel, &route, request);
}

bool fetcher_has_room(const struct fetcher *fetcher)
{
    return fetcher->outstanding < BUFFER_REQUESTS_AT_ONCE;
}

bool fetcher_should_ask(const struct fetcher *fetcher, uint32_t worker, uint32_t connection)
{
    const struct known_source *source = find_source(fetcher, worker);

    if (!source)
        return true;
    if (source->connection == 0)
        return fetcher->clock.seconds >= source->retry_at;
    return source->connection != connection && source->request_count < BUFFER_REQUESTS_PER_PEER;
}

uint32_t fetcher_ask(struct fetcher *fetcher, const struct source *source, struct message *request,
                     struct ticket ticket)
{
    struct known_source *known = find_source(fetcher, source->worker);

    if (!known)
        known = add_source(fetcher, source);
    if (!known)
        return 0;
    if ((known->connection == 0 && !connect_to(fetcher, known)) ||
        !send_request(fetcher, known, request)) {
        give_up(fetcher, known);
        return 0;
    }
    known->requests[known->request_count++] = (struct request){request->task, ticket, now(fetcher)};
    fetcher->outstanding += known->trouble == SOURCE_WELL;
    return known->connection;
}

/* A source answers in the order in which it serves, which need not be that of the requests. */
static bool take_answer(struct fetcher *fetcher, struct known_source *source,
                        struct fetched *fetched)
{
    const struct message *message = &fetched->message;
    uint32_t index = 0;

    if (incoming_message_decode(&fetched->incoming, &fetched->message) != AGDMM_OK ||
        message->job != fetcher->job ||
        (message->type != MESSAGE_PIECE && message->type != MESSAGE_LACK))
        return false;
    while (index < source->request_count && source->requests[index].number != message->task)
        index++;
    if (index == source->request_count)
        return false;

    fetched->ticket = source->requests[index].ticket;
    fetched->worker = source->worker;
    recent_add(&fetcher->waits, now(fetcher) - source->requests[index].asked);
    if (source->trouble == SOURCE_UNREACHABLE && message->type == MESSAGE_PIECE)
        set_trouble(fetcher, source, SOURCE_WELL);
    fetcher->outstanding -= source->trouble == SOURCE_WELL;
    memmove(&source->requests[index], &source->requests[index + 1],
            (--source->request_count - index) * sizeof source->requests[0]);
    return true;
}

bool fetcher_receive(struct fetcher *fetcher, struct fetched *fetched)
{
    while (channel_receive(&fetcher->channel, true, &fetched->incoming)) {
        const struct route *route = &fetched->incoming.route;
        struct known_source *source =
            route->length == ROUTE_BYTES ? find_source(fetcher, wire_number_at(route->bytes + 1, 0))
                                         : NULL;

        if (source && source->connection == wire_number_at(route->bytes + 1, 1)) {
            if (take_answer(fetcher, source, fetched))
                return true;
            give_up(fetcher, source);
        }
        incoming_message_close(&fetched->incoming);
    }
    return false;
}

void fetcher_give_up(struct fetcher *fetcher, uint32_t worker)
{
    struct known_source *source = find_source(fetcher, worker);

    if (source)
        give_up(fetcher, source);
}

static void on_connection_failed(struct fetcher *fetcher, const struct endpoint_text *text)
{
    struct endpoint endpoint;
    struct peer_address address;

    if (endpoint_parse(text->text, &endpoint) != AGDMM_OK ||
        !peer_address_parse(endpoint.host, endpoint.port, &address))
        return;
    for (size_t i = 0; i < fetcher->count; i++)
        if (fetcher->sources[i].connection != 0 &&
            peer_address_equal(&fetcher->sources[i].address, &address))
            give_up(fetcher, &fetcher->sources[i]);
}

void fetcher_review(struct fetcher *fetcher)
{
    const double time = now(fetcher);
    const double typical = fetcher->waits.count > 0 ? fetcher->waits.median : LATE_SECONDS / 2;
    struct connection_event event;

    while (channel_next_event(&fetcher->channel, &event))
        if (event.kind != ZMQ_EVENT_HANDSHAKE_SUCCEEDED)
            on_connection_failed(fetcher, &event.endpoint);

    for (size_t i = 0; i < fetcher->count; i++) {
        struct known_source *source = &fetcher->sources[i];
        const double wait = source->request_count > 0 ? time - source->requests[0].asked : 0;

        if (wait > fmax(LOST_SECONDS, LOST_WAITS * typical))
            give_up(fetcher, source);
        else if (source->trouble != SOURCE_UNREACHABLE)
            set_trouble(fetcher, source,
                        wait > fmax(LATE_SECONDS, LATE_WAITS * typical) ? SOURCE_LATE
                                                                        : SOURCE_WELL);
    }
}

enum source_trouble fetcher_trouble(const struct fetcher *fetcher, uint32_t worker)
{
    const struct known_source *source = find_source(fetcher, worker);

    return source ? source->trouble : SOURCE_WELL;
}

void *fetcher_socket(const struct fetcher *fetcher)
{
    return fetcher->channel.socket;
}
