/* What the hub does with each message. A worker that breaks the protocol is expelled. */
#include "transport/hub/state.h"

#include <stdio.h>
#include <string.h>

#include "base/sizes.h"
#include "base/text.h"
#include "transport/headroom.h"
#include "transport/link.h"

/* Chunks may arrive far more often than progress needs to be reported. */
static const double PROGRESS_SECONDS = 0.05;

static const char *keep_text(struct hub *hub, const struct message *message)
{
    return memcpy(hub->event_text, message->text, sizeof hub->event_text);
}

static void report_transfer(const struct hub *hub, struct hub_worker *worker,
                            struct hub_event *event)
{
    if (hub->clock.seconds - worker->progress_shown_at < PROGRESS_SECONDS)
        return;
    worker->progress_shown_at = hub->clock.seconds;
    *event = roster_event(worker, HUB_PROGRESS, NULL);
}

static agdmm_status out_of_turn(const struct message *message)
{
    return FAIL(AGDMM_BAD_INPUT, "a message out of turn (type %u)", (unsigned)message->type);
}

static void on_ready(struct hub *hub, struct hub_worker *worker, const struct message *message,
                     struct hub_event *event)
{
    worker->state = ROSTER_JOINED;
    if (!roster_is_local(hub, worker))
        worker->number = hub->next_number++;

    *event = roster_event(worker, HUB_JOINED, NULL);
    event->local = roster_is_local(hub, worker);
    event->pid = worker->pid;
    event->threads = worker->threads;
    event->text = worker->host;
    event->kernel = keep_text(hub, message);
    event->version = worker->version;

    /* Peers are sent to the address that the tracker sees, so no worker can send them elsewhere. */
    if (layout_exists(&hub->options.layout) && worker->has_address && message->port != 0) {
        worker->address.port = (uint16_t)message->port;
        event->stripe_room = message->stripes;
        event->result_room = message->results;
        directory_welcome(hub, worker);
    }
}

static agdmm_status on_greeted(struct hub *hub, struct hub_worker *worker,
                               const struct message *message, struct hub_event *event)
{
    if (message->type == MESSAGE_READY) {
        on_ready(hub, worker, message, event);
    } else if (message->type == MESSAGE_TOO_SMALL) {
        worker->short_memory = size_max(message->memory, 1);
        memcpy(worker->reason, message->text, sizeof worker->reason);
    } else {
        return out_of_turn(message);
    }
    return AGDMM_OK;
}

static agdmm_status on_waiting(struct hub *hub, const struct hub_worker *worker,
                               const struct message *message, struct hub_event *event)
{
    size_t count;

    TRY(wire_list_count(message, WIRE_COMPLAINT_BYTES, WIRE_MAX_COMPLAINTS, &count));
    for (size_t i = 0; i < count; i++)
        hub->event_complaints[i] = wire_complaint_at(message->entries, i);
    *event = roster_event(worker, HUB_WAITING, NULL);
    event->complaints = hub->event_complaints;
    event->complaint_count = count;
    return AGDMM_OK;
}

static void on_alive(struct hub_worker *worker, const struct message *message,
                     struct hub_event *event)
{
    const bool advanced = message->progress != worker->progress ||
                          download_waits_for_tracker(worker) || upload_waits_for_tracker(worker);

    worker->progress = message->progress;
    *event = roster_event(worker, advanced ? HUB_PROGRESS : HUB_ALIVE, NULL);
}

static agdmm_status on_credit(struct hub *hub, struct hub_worker *worker,
                              const struct message *message, struct hub_event *event)
{
    if (!flow_arrive(&worker->shares, message->bytes, hub->clock.seconds))
        return FAIL(AGDMM_BAD_INPUT, "credit for bytes that it was never sent");
    report_transfer(hub, worker, event);
    return AGDMM_OK;
}

static agdmm_status on_result(struct hub *hub, struct hub_worker *worker,
                              const struct message *message, struct hub_event *event)
{
    struct upload *upload = &worker->upload;
    const size_t bytes = message->version >= 2 ? window_bytes(hub->options.field, message->window)
                                               : message->entry_bytes;

    if (!flow_arrive(&worker->results, bytes, hub->clock.seconds))
        return FAIL(AGDMM_BAD_INPUT, "a chunk that was not asked for");

    /* No upload starts while chunks of an abandoned one are under way. */
    if (upload->active) {
        if (message->task != upload->task)
            return FAIL(AGDMM_BAD_INPUT, "a chunk of another task");
        TRY(chunk_store(message, &upload->result, &upload->stored));
        uploads_deliver(hub, event);
    }
    if (event->kind == HUB_NOTHING)
        report_transfer(hub, worker, event);
    return AGDMM_OK;
}

static agdmm_status on_began(struct hub_worker *worker, const struct message *message,
                             struct hub_event *event)
{
    struct assigned_task *held = assigned_task_find(worker, message->task);

    if (!held || held->began || !download_is_complete(held))
        return out_of_turn(message);
    held->began = true;
    *event = roster_event(worker, HUB_BEGAN, held);
    return AGDMM_OK;
}

static agdmm_status on_done(struct hub *hub, struct hub_worker *worker,
                            const struct message *message, struct hub_event *event)
{
    struct assigned_task *held = assigned_task_find(worker, message->task);

    if (!held || held->done ||
        !(held->order.role == ROLE_HOLD ? download_is_complete(held) : held->began))
        return out_of_turn(message);
    held->done = true;
    held->seconds = (double)message->microseconds * 1e-6;

    /* The others have a result for the hub to fetch. */
    if (roster_is_local(hub, worker) || held->order.role == ROLE_GATHER ||
        held->order.role == ROLE_HOLD) {
        *event = roster_event(worker, HUB_RESULT, held);
        assigned_task_drop(worker, held);
    }
    return AGDMM_OK;
}

static agdmm_status on_gave_up(struct hub *hub, struct hub_worker *worker,
                               const struct message *message, struct hub_event *event)
{
    struct assigned_task *held = assigned_task_find(worker, message->task);

    if (!held)
        return out_of_turn(message);
    *event = roster_event(worker, HUB_GAVE_UP, held);
    event->text = keep_text(hub, message);
    assigned_task_drop(worker, held);
    return AGDMM_OK;
}

static agdmm_status on_message(struct hub *hub, struct hub_worker *worker,
                               const struct message *message, struct hub_event *event)
{
    /* A late message about an earlier job means nothing in this one. */
    if (message->job != hub->job && message->type != MESSAGE_HELLO)
        return AGDMM_OK;

    if (message->type == MESSAGE_LEAVE) {
        roster_lose(hub, worker, message->text);
        return AGDMM_OK;
    }
    if (message->version != worker->version)
        return FAIL(AGDMM_BAD_INPUT, "a message of protocol version %u in a job of version %u",
                    (unsigned)message->version, (unsigned)worker->version);
    if (worker->state == ROSTER_GREETED)
        return on_greeted(hub, worker, message, event);

    switch (message->type) {
    case MESSAGE_ALIVE:
        on_alive(worker, message, event);
        return AGDMM_OK;
    case MESSAGE_CREDIT:
        return on_credit(hub, worker, message, event);
    case MESSAGE_BEGAN:
        return on_began(worker, message, event);
    case MESSAGE_DONE:
        return on_done(hub, worker, message, event);
    case MESSAGE_RESULT:
        return on_result(hub, worker, message, event);
    case MESSAGE_GAVE_UP:
        return on_gave_up(hub, worker, message, event);
    case MESSAGE_WAITING:
        return on_waiting(hub, worker, message, event);
    default:
        return out_of_turn(message);
    }
}

static void send_job(struct hub *hub, struct hub_worker *worker)
{
    const struct field *field = hub->options.field;
    struct message job = {
        .type = MESSAGE_JOB,
        .order = field->order,
        .shape = hub->options.share_shape,
        .slots = roster_is_local(hub, worker) ? hub->options.slots : 0,
        .layout = hub->options.layout,
    };

    memcpy(job.modulus, field->modulus, (field->degree + 1) * sizeof *job.modulus);
    roster_send(hub, worker, &job);
}

static agdmm_status check_admission(const struct hub *hub, const struct hub_worker *worker)
{
    if (roster_is_local(hub, worker))
        return worker->number != WIRE_NO_NUMBER
                   ? AGDMM_OK
                   : FAIL(AGDMM_FAILED, "this socket is only for the tracker's own workers");

    for (size_t i = 0; i < hub->ban_count; i++) {
        if (hub->banned[i] == worker->instance)
            return FAIL(AGDMM_FAILED, "it is banned from this job");
    }
    const size_t expected = roster_count(hub, &hub->local, ROSTER_EXPECTED);
    if (headroom_for_files(HUB_SPARE_FILES + expected) != AGDMM_OK)
        return FAIL_WITHIN(AGDMM_FAILED, "the tracker has no room for it");
    return AGDMM_OK;
}

static void on_hello(struct hub *hub, struct hub_worker *worker, const struct message *hello)
{
    worker->instance = hello->instance;
    worker->pid = hello->pid;
    worker->threads = hello->threads;
    memcpy(worker->host, hello->text, sizeof worker->host);

    if (check_admission(hub, worker) == AGDMM_OK)
        send_job(hub, worker);
    else
        roster_expel(hub, worker, ENDING_REFUSED, error_message());
}

static void expel_for_protocol_error(struct hub *hub, struct hub_worker *worker)
{
    error_set("it sent %s", error_message());
    roster_expel(hub, worker, ENDING_REFUSED, error_message());
}

/* A result that cannot be stored is no fault of its worker's. */
static void settle(struct hub *hub, struct hub_worker *worker, agdmm_status status)
{
    if (status == AGDMM_BAD_INPUT)
        expel_for_protocol_error(hub, worker);
    else if (status != AGDMM_OK)
        snprintf(hub->failure, sizeof hub->failure, "%s", error_message());
}

/* `message` is NULL if it could not be decoded. */
static void on_unknown_sender(struct hub *hub, struct listener *listener,
                              struct incoming_message *incoming, const struct message *message)
{
    const bool hello = message && message->type == MESSAGE_HELLO;
    const char *address = zmq_msg_gets(&incoming->frame, "Peer-Address");
    struct hub_worker *worker =
        hello && listener == &hub->local ? roster_by_number(hub, message->number) : NULL;

    if (!worker || worker->state != ROSTER_EXPECTED)
        worker = roster_add(hub, listener, ROSTER_GREETED);
    if (!worker)
        return;

    worker->state = ROSTER_GREETED;
    worker->state_since = hub->clock.seconds;
    worker->route = incoming->route;
    worker->descriptor = zmq_msg_get(&incoming->frame, ZMQ_SRCFD);
    snprintf(worker->host, sizeof worker->host, "%s", address ? address : "an unknown address");
    text_make_printable(worker->host);
    worker->has_address = address && peer_address_parse(address, 0, &worker->address);
    worker->version =
        listener == &hub->local
            ? 1
            : (uint32_t)size_min(link_announced_version(&incoming->route), WIRE_VERSION);

    if (hello)
        on_hello(hub, worker, message);
    else if (message)
        roster_expel(hub, worker, ENDING_DISMISSED, "it has not joined this job");
    else
        expel_for_protocol_error(hub, worker);
}

static bool receive_at(struct hub *hub, struct listener *listener, struct hub_event *event)
{
    struct incoming_message incoming;
    struct message message;

    if (!listener->channel.socket || !channel_receive(&listener->channel, true, &incoming))
        return false;

    struct hub_worker *worker = roster_by_route(hub, listener, &incoming.route);
    const bool decoded = incoming_message_decode(&incoming, &message) == AGDMM_OK;
    if (!worker)
        on_unknown_sender(hub, listener, &incoming, decoded ? &message : NULL);
    else if (worker->state != ROSTER_CLOSING)
        settle(hub, worker, decoded ? on_message(hub, worker, &message, event) : AGDMM_BAD_INPUT);
    incoming_message_close(&incoming);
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
