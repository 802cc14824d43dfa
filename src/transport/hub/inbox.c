/* What the hub does with each message. One that breaks the protocol costs its sender the job. */
#include "transport/hub/state.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "transport/headroom.h"

/* Chunks may arrive far more often than anyone cares to know. */
static const double PROGRESS_SECONDS = 0.05;

static void report(const struct peer *peer, enum hub_event_kind kind, uint32_t task,
                   struct hub_event *event)
{
    *event = (struct hub_event){.kind = kind, .worker = peer->number, .task = task};
}

static const char *keep_text(struct hub *hub, const struct message *message)
{
    return memcpy(hub->event_text, message->text, sizeof hub->event_text);
}

static void report_transfer(const struct hub *hub, struct peer *peer, struct hub_event *event)
{
    if (hub->now - peer->progress_shown_at < PROGRESS_SECONDS)
        return;
    peer->progress_shown_at = hub->now;
    report(peer, HUB_PROGRESS, 0, event);
}

static agdmm_status out_of_turn(const struct message *message)
{
    return FAIL(AGDMM_BAD_INPUT, "a message out of turn (type %u)", (unsigned)message->type);
}

static void on_ready(struct hub *hub, struct peer *peer, const struct message *message,
                     struct hub_event *event)
{
    peer->state = PEER_JOINED;
    if (!peer_is_local(hub, peer))
        peer->number = hub->next_number++;

    report(peer, HUB_JOINED, 0, event);
    event->local = peer_is_local(hub, peer);
    event->pid = peer->pid;
    event->threads = peer->threads;
    event->text = peer->host;
    event->kernel = keep_text(hub, message);
}

static void on_alive(struct peer *peer, const struct message *message, struct hub_event *event)
{
    const bool advanced = message->progress != peer->progress;

    peer->progress = message->progress;
    report(peer, advanced || transfer_waits_for_tracker(peer) ? HUB_PROGRESS : HUB_ALIVE, 0, event);
}

static agdmm_status on_credit(struct hub *hub, struct peer *peer, const struct message *message,
                              struct hub_event *event)
{
    if (!flow_arrive(&peer->shares, message->bytes, hub->now))
        return FAIL(AGDMM_BAD_INPUT, "credit for bytes that it was never sent");
    report_transfer(hub, peer, event);
    return AGDMM_OK;
}

static agdmm_status on_result(struct hub *hub, struct peer *peer, const struct message *message,
                              struct hub_event *event)
{
    struct upload *upload = &peer->upload;

    if (!flow_arrive(&peer->results, message->entry_bytes, hub->now))
        return FAIL(AGDMM_BAD_INPUT, "a chunk that was not asked for");

    /* No upload starts while chunks of an abandoned one are under way. */
    if (upload->active) {
        if (message->task != upload->task)
            return FAIL(AGDMM_BAD_INPUT, "a chunk of another task");
        TRY(chunk_store(message, &upload->result, &upload->stored));
        transfers_deliver(hub, event);
    }
    if (event->kind == HUB_NOTHING)
        report_transfer(hub, peer, event);
    return AGDMM_OK;
}

static agdmm_status on_began(struct peer *peer, const struct message *message,
                             struct hub_event *event)
{
    struct assigned_task *held = peer_task(peer, message->task);

    if (!held || held->began || !share_is_sent(held))
        return out_of_turn(message);
    held->began = true;
    report(peer, HUB_BEGAN, held->task, event);
    return AGDMM_OK;
}

static agdmm_status on_done(struct hub *hub, struct peer *peer, const struct message *message,
                            struct hub_event *event)
{
    struct assigned_task *held = peer_task(peer, message->task);

    if (!held || !held->began || held->done)
        return out_of_turn(message);
    held->done = true;
    held->seconds = (double)message->microseconds * 1e-6;
    if (peer_is_local(hub, peer)) {
        report(peer, HUB_RESULT, held->task, event);
        event->seconds = held->seconds;
        peer_drop_task(peer, held);
    }
    return AGDMM_OK;
}

static agdmm_status on_gave_up(struct hub *hub, struct peer *peer, const struct message *message,
                               struct hub_event *event)
{
    struct assigned_task *held = peer_task(peer, message->task);

    if (!held)
        return out_of_turn(message);
    report(peer, HUB_GAVE_UP, held->task, event);
    event->text = keep_text(hub, message);
    peer_drop_task(peer, held);
    return AGDMM_OK;
}

static agdmm_status on_message(struct hub *hub, struct peer *peer, const struct message *message,
                               struct hub_event *event)
{
    /* A late word about an earlier job means nothing in this one. */
    if (message->job != hub->job && message->type != MESSAGE_HELLO)
        return AGDMM_OK;

    if (message->type == MESSAGE_LEAVE) {
        peer_lose(hub, peer, message->text);
        return AGDMM_OK;
    }
    if (peer->state == PEER_GREETED) {
        if (message->type != MESSAGE_READY)
            return out_of_turn(message);
        on_ready(hub, peer, message, event);
        return AGDMM_OK;
    }

    switch (message->type) {
    case MESSAGE_ALIVE:
        on_alive(peer, message, event);
        return AGDMM_OK;
    case MESSAGE_CREDIT:
        return on_credit(hub, peer, message, event);
    case MESSAGE_BEGAN:
        return on_began(peer, message, event);
    case MESSAGE_DONE:
        return on_done(hub, peer, message, event);
    case MESSAGE_RESULT:
        return on_result(hub, peer, message, event);
    case MESSAGE_GAVE_UP:
        return on_gave_up(hub, peer, message, event);
    default:
        return out_of_turn(message);
    }
}

static void send_job(struct hub *hub, struct peer *peer)
{
    const struct field *field = hub->options.field;
    struct message job = {
        .type = MESSAGE_JOB,
        .order = field->order,
        .shape = hub->options.share,
        .slots = peer_is_local(hub, peer) ? hub->options.slots : 0,
    };

    memcpy(job.modulus, field->modulus, (field->degree + 1) * sizeof *job.modulus);
    peer_send(hub, peer, &job);
}

static agdmm_status check_admission(const struct hub *hub, const struct peer *peer)
{
    if (peer_is_local(hub, peer))
        return peer->number != WIRE_NO_NUMBER
                   ? AGDMM_OK
                   : FAIL(AGDMM_FAILED, "this socket is only for the tracker's own workers");

    for (size_t i = 0; i < hub->ban_count; i++) {
        if (hub->banned[i] == peer->instance)
            return FAIL(AGDMM_FAILED, "it is banned from this job");
    }
    const size_t expected = roster_count(hub, &hub->local, PEER_EXPECTED);
    if (headroom_for_files(HUB_SPARE_FILES + expected) != AGDMM_OK)
        return FAIL_WITHIN(AGDMM_FAILED, "the tracker has no room for it");
    return AGDMM_OK;
}

static void on_hello(struct hub *hub, struct peer *peer, const struct message *hello)
{
    peer->instance = hello->instance;
    peer->pid = hello->pid;
    peer->threads = hello->threads;
    memcpy(peer->host, hello->text, sizeof peer->host);

    if (check_admission(hub, peer) == AGDMM_OK)
        send_job(hub, peer);
    else
        peer_expel(hub, peer, ENDING_REFUSED, error_message());
}

static void expel_for_breach(struct hub *hub, struct peer *peer)
{
    error_set("it sent %s", error_message());
    peer_expel(hub, peer, ENDING_REFUSED, error_message());
}

/* `message` is NULL if it could not be decoded. */
static void on_stranger(struct hub *hub, struct gate *gate, struct parcel *parcel,
                        const struct message *message)
{
    const bool hello = message && message->type == MESSAGE_HELLO;
    const char *address = zmq_msg_gets(&parcel->frame, "Peer-Address");
    struct peer *peer =
        hello && gate == &hub->local ? roster_by_number(hub, message->number) : NULL;

    if (!peer || peer->state != PEER_EXPECTED)
        peer = roster_add(hub, gate, PEER_GREETED);
    if (!peer)
        return;

    peer->state = PEER_GREETED;
    peer->state_since = hub->now;
    peer->route = parcel->route;
    peer->descriptor = zmq_msg_get(&parcel->frame, ZMQ_SRCFD);
    snprintf(peer->host, sizeof peer->host, "%s", address ? address : "a peer");
    text_make_printable(peer->host);

    if (hello)
        on_hello(hub, peer, message);
    else if (message)
        peer_expel(hub, peer, ENDING_DISMISSED, "it has not joined this job");
    else
        expel_for_breach(hub, peer);
}

static bool receive_at(struct hub *hub, struct gate *gate, struct hub_event *event)
{
    struct parcel parcel;
    struct message message;

    if (!gate->channel.socket || !channel_receive(&gate->channel, true, &parcel))
        return false;

    struct peer *peer = roster_by_route(hub, gate, &parcel.route);
    const bool decoded = parcel_decode(&parcel, &message) == AGDMM_OK;
    if (!peer)
        on_stranger(hub, gate, &parcel, decoded ? &message : NULL);
    else if (peer->state != PEER_CLOSING &&
             (!decoded || on_message(hub, peer, &message, event) != AGDMM_OK))
        expel_for_breach(hub, peer);
    parcel_close(&parcel);
    return true;
}

bool inbox_receive(struct hub *hub, struct hub_event *event)
{
    for (int tries = 0; tries < 2; tries++) {
        hub->remote_turn = !hub->remote_turn;
        if (receive_at(hub, hub->remote_turn ? &hub->remote : &hub->local, event))
            return true;
    }
    return false;
}
