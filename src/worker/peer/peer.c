#include <stdlib.h>

#include "base/memory.h"
#include "transport/headroom.h"
#include "worker/peer/state.h"

enum {
    PIECES_AT_ONCE = 16,
    SPARE_FILES = 16
};

static void begin_round(struct peer_state *peer, uint32_t round)
{
    const uint32_t stripes = layout_stripes(peer->job.layout);

    peer->round = round;
    for (uint32_t stripe = 0; stripe < stripes; stripe++)
        peer->holders[stripe].worker = WIRE_NO_NUMBER;
    holdings_begin_round(peer->holdings, round);
}

static agdmm_status open_peer(struct peer_state *peer, int descriptor)
{
    const struct peer_job *job = &peer->job;

    /* A connection to each peer, and one from it. */
    TRY(headroom_for_files(2 * (size_t)job->layout->workers + SPARE_FILES));
    TRY(peer_address_of_socket(descriptor, &peer->address));
    TRY(holdings_new(job, &peer->address, &peer->holdings));
    TRY(fetcher_new(job->context, job->key, job->number, peer_address_is_loopback(&peer->address),
                    &peer->fetcher));
    peer->holders = memory_array(layout_stripes(job->layout), sizeof *peer->holders);
    if (!peer->holders)
        return AGDMM_NO_MEMORY;
    begin_round(peer, 0);
    return AGDMM_OK;
}

agdmm_status peer_new(const struct peer_job *job, int descriptor, struct peer_state **peer)
{
    struct peer_state *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    made->job = *job;
    made->number = WIRE_NO_NUMBER;
    const agdmm_status status = open_peer(made, descriptor);
    if (status == AGDMM_OK)
        *peer = made;
    else
        peer_free(made);
    return status;
}

void peer_free(struct peer_state *peer)
{
    if (!peer)
        return;
    fetcher_free(peer->fetcher);
    holdings_free(peer->holdings);
    free(peer->holders);
    free(peer);
}

uint16_t peer_port(const struct peer_state *peer)
{
    return peer->address.port;
}

struct holdings *peer_holdings(const struct peer_state *peer)
{
    return peer->holdings;
}

static agdmm_status on_holders(struct peer_state *peer, const struct message *message)
{
    const uint32_t stripes = layout_stripes(peer->job.layout);
    size_t count;

    TRY(wire_list_count(message, WIRE_SOURCE_BYTES, SIZE_MAX, &count));
    for (size_t i = 0; i < count; i++) {
        const struct source holder = wire_source_at(message->entries, i);
        if (holder.item >= stripes)
            return FAIL(AGDMM_BAD_INPUT, "the holder of a stripe that the job does not have");
        peer->holders[holder.item] = holder;
    }
    peer->may_ask = true;
    return AGDMM_OK;
}

agdmm_status peer_handle(struct peer_state *peer, const struct message *message)
{
    if (message->type == MESSAGE_HOLDERS)
        return on_holders(peer, message);
    peer->number = message->number;
    begin_round(peer, message->round);
    return AGDMM_OK;
}

/* An answer may outlive its gather. */
static bool receive_piece(struct peer_state *peer)
{
    struct gather *gather = peer->gathers;
    struct fetched fetched;

    if (!fetcher_receive(peer->fetcher, &fetched))
        return false;
    while (gather && gather->task != fetched.ticket.task)
        gather = gather->next;
    if (gather && !gather_take(gather, fetched.ticket.piece, &fetched.message))
        fetcher_give_up(peer->fetcher, fetched.worker);
    incoming_message_close(&fetched.incoming);
    return true;
}

bool peer_advance(struct peer_state *peer)
{
    const bool served = holdings_serve(peer->holdings);

    for (size_t i = 0; i < PIECES_AT_ONCE && receive_piece(peer); i++)
        peer->may_ask = true;
    if (!peer->may_ask)
        return served;

    peer->may_ask = false;
    for (struct gather *gather = peer->gathers; gather; gather = gather->next)
        gather_ask(gather);
    return true;
}

static bool is_listed(const uint8_t *list, size_t count, uint32_t worker)
{
    for (size_t i = 0; i < count; i++)
        if (wire_complaint_at(list, i).worker == worker)
            return true;
    return false;
}

size_t peer_complaints(struct peer_state *peer, uint8_t *list, size_t most)
{
    size_t count = 0;

    fetcher_review(peer->fetcher);
    peer->may_ask = true;
    for (const struct gather *gather = peer->gathers; gather; gather = gather->next) {
        for (uint32_t piece = gather->first_missing; piece < gather->count && count < most;
             piece++) {
            const struct source *source = gather_source(gather, piece);
            const enum source_trouble trouble =
                source ? fetcher_trouble(peer->fetcher, source->worker) : SOURCE_WELL;

            if (trouble != SOURCE_WELL && !is_listed(list, count, source->worker))
                wire_put_complaint(list, count++,
                                   (struct wire_complaint){source->worker, gather->keepers != NULL,
                                                           trouble == SOURCE_UNREACHABLE});
        }
    }
    return count;
}

size_t peer_sockets(const struct peer_state *peer, zmq_pollitem_t *items)
{
    items[0] = (zmq_pollitem_t){.socket = fetcher_socket(peer->fetcher), .events = ZMQ_POLLIN};
    return 1 + holdings_sockets(peer->holdings, items + 1);
}
