#include "worker/peer/holdings.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "codec/stripes.h"

enum {
    HANDSHAKES_AT_ONCE = 64
};

struct kept_result {
    uint32_t task;
    struct matrix matrix;
};

/* Requests for pieces of one stripe, which are encoded in one pass over it. */
struct encoding_batch {
    uint32_t stripe;
    size_t count;
    struct route routes[BUFFER_PIECES_IN_A_PASS];
    uint32_t requests[BUFFER_PIECES_IN_A_PASS];
    uint32_t *coefficients;
};

struct holdings {
    struct peer_job job;
    struct listener listener;
    uint32_t round;

    struct matrix *stripes; /* by number; {0} for those of others */
    size_t stripe_count;
    struct kept_result *results;
    size_t result_count;
    size_t result_capacity;
    struct encoding_batch batch;
};

static agdmm_status open_holdings(struct holdings *holdings, struct peer_address *address)
{
    const struct layout *layout = holdings->job.layout;
    struct endpoint endpoint = peer_address_endpoint(address);

    holdings->stripes = memory_array(layout_stripes(layout), sizeof *holdings->stripes);
    holdings->batch.coefficients = memory_array(
        BUFFER_PIECES_IN_A_PASS * size_max(layout->blocks[PART_A], layout->blocks[PART_B]),
        sizeof *holdings->batch.coefficients);
    if (!holdings->stripes || !holdings->batch.coefficients)
        return AGDMM_NO_MEMORY;

    TRY(listener_open_for_peers(&holdings->listener, holdings->job.context, &endpoint,
                                holdings->job.key));
    TRY(endpoint_parse(holdings->listener.endpoint.text, &endpoint));
    address->port = endpoint.port;
    return AGDMM_OK;
}

agdmm_status holdings_new(const struct peer_job *job, struct peer_address *address,
                          struct holdings **holdings)
{
    struct holdings *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    made->job = *job;
    const agdmm_status status = open_holdings(made, address);
    if (status == AGDMM_OK)
        *holdings = made;
    else
        holdings_free(made);
    return status;
}

void holdings_free(struct holdings *holdings)
{
    if (!holdings)
        return;
    holdings_begin_round(holdings, 0);
    listener_close(&holdings->listener, 0);
    free(holdings->stripes);
    free(holdings->results);
    free(holdings->batch.coefficients);
    free(holdings);
}

void holdings_begin_round(struct holdings *holdings, uint32_t round)
{
    for (struct matrix *stripe = holdings->stripes; holdings->stripe_count > 0; stripe++) {
        holdings->stripe_count -= stripe->data != NULL;
        matrix_free(stripe);
        *stripe = (struct matrix){0};
    }
    while (holdings->result_count > 0)
        matrix_free(&holdings->results[--holdings->result_count].matrix);
    holdings->round = round;
}

void holdings_add_stripe(struct holdings *holdings, uint32_t index, struct matrix *stripe)
{
    holdings->stripe_count += holdings->stripes[index].data == NULL;
    matrix_free(&holdings->stripes[index]);
    holdings->stripes[index] = *stripe;
    *stripe = (struct matrix){0};
}

agdmm_status holdings_add_result(struct holdings *holdings, uint32_t task, struct matrix *result)
{
    struct kept_result *results = memory_grow(holdings->results, &holdings->result_capacity,
                                              holdings->result_count + 1, sizeof *results);
    if (!results)
        return AGDMM_NO_MEMORY;

    holdings->results = results;
    results[holdings->result_count++] = (struct kept_result){task, *result};
    *result = (struct matrix){0};
    return AGDMM_OK;
}

size_t holdings_stripes(const struct holdings *holdings)
{
    return holdings->stripe_count;
}

size_t holdings_results(const struct holdings *holdings)
{
    return holdings->result_count;
}

static bool has_stripe(const struct holdings *holdings, uint32_t stripe)
{
    return stripe < layout_stripes(holdings->job.layout) && holdings->stripes[stripe].data;
}

static uint32_t blocks_in(const struct holdings *holdings, uint32_t stripe)
{
    return holdings->job.layout->blocks[layout_stripe(holdings->job.layout, stripe).side];
}

agdmm_status holdings_encode(const struct holdings *holdings, uint32_t stripe,
                             const uint32_t *coefficients, struct matrix *piece)
{
    if (!has_stripe(holdings, stripe))
        return FAIL(AGDMM_FAILED, "it does not hold a stripe that it is said to");
    return stripe_encode(&holdings->stripes[stripe], blocks_in(holdings, stripe), coefficients,
                         piece, 1);
}

static const struct matrix *find_result(const struct holdings *holdings, uint32_t task)
{
    for (size_t i = 0; i < holdings->result_count; i++)
        if (holdings->results[i].task == task)
            return &holdings->results[i].matrix;
    return NULL;
}

agdmm_status holdings_copy(const struct holdings *holdings, uint32_t task, uint32_t window,
                           struct matrix *piece)
{
    const struct matrix *result = find_result(holdings, task);
    if (!result)
        return FAIL(AGDMM_FAILED, "it does not keep a result that it is said to");

    const struct window place = layout_window(holdings->job.layout, window);
    const struct matrix from = matrix_view(result, place.row, place.col, place.rows, place.cols);
    matrix_copy(piece, &from);
    return AGDMM_OK;
}

static struct message answer_to(const struct holdings *holdings, enum message_type type,
                                uint32_t request)
{
    return (struct message){
        .type = type, .version = WIRE_VERSION, .job = holdings->job.number, .task = request};
}

static agdmm_status new_piece(const struct holdings *holdings, uint32_t request,
                              struct window window, struct outgoing_chunk *chunk)
{
    struct message piece = answer_to(holdings, MESSAGE_PIECE, request);

    piece.window = window;
    return outgoing_chunk_new(holdings->job.field, &piece, chunk);
}

/* A peer that has asked for more than its due has a full queue, and gets no answer. */
static void send_answer(struct holdings *holdings, const struct route *route, uint32_t request,
                        struct outgoing_chunk *piece)
{
    const struct message lack = answer_to(holdings, MESSAGE_LACK, request);

    if (piece)
        channel_send_chunk(&holdings->listener.channel, route, piece);
    else
        channel_send(&holdings->listener.channel, route, &lack);
}

static void serve_batch(struct holdings *holdings)
{
    struct encoding_batch *batch = &holdings->batch;
    struct outgoing_chunk chunks[BUFFER_PIECES_IN_A_PASS] = {0};
    struct matrix pieces[BUFFER_PIECES_IN_A_PASS];
    agdmm_status status = AGDMM_OK;

    if (batch->count == 0)
        return;
    for (size_t i = 0; i < batch->count && status == AGDMM_OK; i++) {
        status = new_piece(holdings, batch->requests[i],
                           layout_stripe(holdings->job.layout, batch->stripe).piece, &chunks[i]);
        pieces[i] = chunks[i].entries;
    }
    if (status == AGDMM_OK)
        status =
            stripe_encode(&holdings->stripes[batch->stripe], blocks_in(holdings, batch->stripe),
                          batch->coefficients, pieces, batch->count);
    for (size_t i = 0; i < batch->count; i++) {
        send_answer(holdings, &batch->routes[i], batch->requests[i],
                    status == AGDMM_OK ? &chunks[i] : NULL);
        outgoing_chunk_drop(&chunks[i]);
    }
    batch->count = 0;
}

static bool add_to_batch(struct holdings *holdings, const struct route *route,
                         const struct message *request)
{
    struct encoding_batch *batch = &holdings->batch;

    if (!has_stripe(holdings, request->item))
        return false;
    if (batch->stripe != request->item)
        serve_batch(holdings);

    const size_t blocks = blocks_in(holdings, request->item);
    if (wire_read_elements(request, holdings->job.field, blocks,
                           batch->coefficients + batch->count * blocks) != AGDMM_OK)
        return false;
    batch->stripe = request->item;
    batch->routes[batch->count] = *route;
    batch->requests[batch->count++] = request->task;
    return true;
}

static bool serve_result(struct holdings *holdings, const struct route *route,
                         const struct message *request)
{
    const struct layout *layout = holdings->job.layout;
    struct outgoing_chunk chunk;

    if (request->item >= layout_windows(layout) || !find_result(holdings, request->number) ||
        new_piece(holdings, request->task, layout_window(layout, request->item), &chunk) !=
            AGDMM_OK)
        return false;
    holdings_copy(holdings, request->number, request->item, &chunk.entries);
    send_answer(holdings, route, request->task, &chunk);
    return true;
}

/* Whoever does not know the job's number learns nothing, not even that it is wrong. */
static void on_request(struct holdings *holdings, struct incoming_message *incoming)
{
    struct message request;

    if (incoming_message_decode(incoming, &request) != AGDMM_OK ||
        request.job != holdings->job.number ||
        (request.type != MESSAGE_ASK_STRIPE && request.type != MESSAGE_ASK_RESULT))
        return;
    if (request.round != holdings->round ||
        !(request.type == MESSAGE_ASK_STRIPE ? add_to_batch
                                             : serve_result)(holdings, &incoming->route, &request))
        send_answer(holdings, &incoming->route, request.task, NULL);
}

bool holdings_serve(struct holdings *holdings)
{
    struct listener *listener = &holdings->listener;
    struct connection_event event;
    struct incoming_message incoming;
    size_t served = 0;

    for (size_t i = 0; i < HANDSHAKES_AT_ONCE && listener_answer_request(listener); i++)
        continue;
    while (channel_next_event(&listener->channel, &event))
        continue;

    for (; served < BUFFER_PIECES_IN_A_PASS && channel_receive(&listener->channel, true, &incoming);
         served++) {
        on_request(holdings, &incoming);
        incoming_message_close(&incoming);
    }
    serve_batch(holdings);
    return served > 0;
}

size_t holdings_sockets(const struct holdings *holdings, zmq_pollitem_t *items)
{
    const struct listener *listener = &holdings->listener;

    items[0] = (zmq_pollitem_t){.socket = listener->channel.socket, .events = ZMQ_POLLIN};
    items[1] = (zmq_pollitem_t){.socket = listener->zap_handler, .events = ZMQ_POLLIN};
    return listener->zap_handler ? 2 : 1;
}
