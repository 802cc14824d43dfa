/* The hub's peers: who they are, and how they leave. */
#include "transport/hub/state.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"

enum {
    PROBES = 10,
    HANDSHAKES_AT_ONCE = 64
};

static const double FIRST_PROBE_SECONDS = 0.001;
static const double LAST_WORDS_SECONDS = 0.1;
static const double GREETING_SECONDS = 120;
static const double FAREWELL_SECONDS = 1;
static const double REFUSAL_QUIET_SECONDS = 30;

struct peer *roster_add(struct hub *hub, struct gate *gate, enum peer_state state)
{
    struct peer **peers =
        memory_grow(hub->peers, &hub->peer_capacity, hub->peer_count + 1, sizeof(struct peer *));
    if (!peers)
        return NULL;
    hub->peers = peers;

    struct peer *peer = memory_array(1, sizeof *peer);
    if (!peer)
        return NULL;

    peer->state = state;
    peer->state_since = hub->now;
    peer->gate = gate;
    peer->descriptor = -1;
    peer->number = WIRE_NO_NUMBER;
    peers[hub->peer_count++] = peer;
    return peer;
}

struct peer *roster_by_route(const struct hub *hub, const struct gate *gate,
                             const struct route *route)
{
    for (size_t i = 0; i < hub->peer_count; i++) {
        struct peer *peer = hub->peers[i];
        if (peer->gate == gate && peer->route.length == route->length &&
            memcmp(peer->route.bytes, route->bytes, route->length) == 0)
            return peer;
    }
    return NULL;
}

struct peer *roster_by_number(const struct hub *hub, uint32_t number)
{
    for (size_t i = 0; i < hub->peer_count && number != WIRE_NO_NUMBER; i++) {
        if (hub->peers[i]->number == number)
            return hub->peers[i];
    }
    return NULL;
}

size_t roster_count(const struct hub *hub, const struct gate *gate, enum peer_state state)
{
    size_t count = 0;

    for (size_t i = 0; i < hub->peer_count; i++)
        count += hub->peers[i]->gate == gate && hub->peers[i]->state == state;
    return count;
}

struct assigned_task *peer_task(struct peer *peer, uint32_t task)
{
    for (size_t i = 0; i < peer->task_count; i++) {
        if (peer->tasks[i].task == task)
            return &peer->tasks[i];
    }
    return NULL;
}

void peer_drop_task(struct peer *peer, struct assigned_task *held)
{
    if (peer->upload.task == held->task)
        upload_abandon(peer);
    peer->task_count--;
    memmove(held, held + 1, (size_t)(&peer->tasks[peer->task_count] - held) * sizeof *held);
}

void peer_lose(struct hub *hub, struct peer *peer, const char *reason)
{
    if (peer->state == PEER_CLOSING)
        return;

    peer->state = PEER_CLOSING;
    peer->state_since = hub->now;
    peer->owes_event = true;
    peer->probes = 0;
    peer->task_count = 0;
    upload_abandon(peer);
    snprintf(peer->reason, sizeof peer->reason, "%.*s", WIRE_TEXT_SIZE - 1, reason);
}

bool peer_send(struct hub *hub, struct peer *peer, struct message *message)
{
    message->job = hub->job;
    if (channel_send(&peer->gate->channel, &peer->route, message))
        return true;

    peer->may_have_ended |= errno != EAGAIN;
    peer_lose(hub, peer, errno == EAGAIN ? "it stopped reading" : HUB_CONNECTION_ENDED);
    return false;
}

void peer_expel(struct hub *hub, struct peer *peer, enum ending ending, const char *reason)
{
    struct message end = {.type = MESSAGE_END, .ending = ending};
    const bool listening = peer->state == PEER_GREETED || peer->state == PEER_JOINED;

    message_set_text(&end, reason);
    peer_lose(hub, peer, reason);
    if (listening)
        peer_send(hub, peer, &end);
}

/* A peer that retries would otherwise fill the log. */
static void report_refusal(struct hub *hub, const char *text, struct hub_event *event)
{
    struct refusal *vacant = NULL;

    for (size_t i = 0; i < HUB_RECENT_REFUSALS; i++) {
        struct refusal *recent = &hub->refusals[i];
        if (hub->now >= recent->quiet_until)
            vacant = recent;
        else if (strcmp(recent->text, text) == 0)
            return;
    }
    if (!vacant)
        return;

    snprintf(vacant->text, sizeof vacant->text, "%s", text);
    vacant->quiet_until = hub->now + REFUSAL_QUIET_SECONDS;
    *event = (struct hub_event){.kind = HUB_REFUSED, .text = vacant->text};
}

static void report_closing(struct hub *hub, struct peer *peer, struct hub_event *event)
{
    char text[sizeof hub->refusals[0].text];

    peer->owes_event = false;
    if (peer->number != WIRE_NO_NUMBER) {
        *event = (struct hub_event){.kind = HUB_LEFT, .worker = peer->number, .text = peer->reason};
        return;
    }
    snprintf(text, sizeof text, "%.255s: %s", peer->host, peer->reason);
    report_refusal(hub, text, event);
}

/*
 * The monitor names only a descriptor, which a newer connection may have by now. So a peer that
 * has it is probed: sending fails as soon as libzmq has forgotten the peer.
 */
static void suspect(struct hub *hub, int descriptor)
{
    for (size_t i = 0; i < hub->peer_count; i++) {
        struct peer *peer = hub->peers[i];
        if (peer->descriptor != descriptor)
            continue;
        peer->may_have_ended = true;
        peer->probes = peer->state == PEER_CLOSING ? 0 : PROBES;
        peer->probe_at = hub->now + FIRST_PROBE_SECONDS;
    }
}

static void probe(struct hub *hub, struct peer *peer)
{
    /* What it sent before it went may still be in the inbox. */
    if (hub->now < peer->probe_at + (hub->inbox_empty ? 0 : LAST_WORDS_SECONDS))
        return;

    peer->probes--;
    peer->probe_at = hub->now + ldexp(FIRST_PROBE_SECONDS, (int)(PROBES - peer->probes));
    peer_send(hub, peer, &(struct message){.type = MESSAGE_PROBE});
}

/* False if it stopped early, for an event. */
static bool read_monitor(struct hub *hub, struct gate *gate, struct hub_event *event)
{
    struct connection_event news;

    while (gate->channel.socket && event->kind == HUB_NOTHING &&
           channel_next_event(&gate->channel, &news)) {
        const char *refusal = gate == &hub->remote ? gate_refusal(gate, news) : NULL;
        if (refusal)
            report_refusal(hub, refusal, event);
        else if (news.kind == ZMQ_EVENT_DISCONNECTED)
            suspect(hub, (int)news.value);
    }
    return event->kind == HUB_NOTHING;
}

/*
 * A ROUTER cannot hang up on one peer, and keeps a frozen peer's chunks for ever, so the
 * connection is shut down underneath it. libzmq reports an ending before it closes the descriptor:
 * if the monitor is silent after the duplicate was taken, then that is of the right connection.
 */
static bool hang_up(struct hub *hub, struct peer *peer, struct hub_event *event)
{
    if (peer->descriptor < 0 || peer->may_have_ended)
        return true;

    const int duplicate = fcntl(peer->descriptor, F_DUPFD_CLOEXEC, 0);
    peer_send(hub, peer, &(struct message){.type = MESSAGE_PROBE});
    const bool certain = read_monitor(hub, peer->gate, event);
    if (duplicate >= 0) {
        if (certain && !peer->may_have_ended)
            shutdown(duplicate, SHUT_RDWR);
        close(duplicate);
    }
    return certain;
}

/* False once the peer can be forgotten. */
static bool tend_peer(struct hub *hub, struct peer *peer, struct hub_event *event)
{
    const double seconds_in_state = hub->now - peer->state_since;

    if (peer->probes > 0)
        probe(hub, peer);
    if (peer->state == PEER_GREETED && seconds_in_state > GREETING_SECONDS)
        peer_expel(hub, peer, ENDING_DISMISSED, "it did not get ready");

    if (peer->owes_event)
        report_closing(hub, peer, event);
    else if (peer->state == PEER_CLOSING && seconds_in_state > FAREWELL_SECONDS)
        return !hang_up(hub, peer, event);
    return true;
}

void roster_tend(struct hub *hub, struct hub_event *event)
{
    for (size_t i = 0; i < HANDSHAKES_AT_ONCE && gate_answer_request(&hub->remote); i++)
        continue;
    read_monitor(hub, &hub->local, event);
    read_monitor(hub, &hub->remote, event);

    for (size_t i = hub->peer_count; i-- > 0 && event->kind == HUB_NOTHING;) {
        if (tend_peer(hub, hub->peers[i], event))
            continue;
        free(hub->peers[i]);
        hub->peers[i] = hub->peers[--hub->peer_count];
    }
}

double roster_patience(const struct hub *hub)
{
    double seconds = INFINITY;

    for (size_t i = 0; i < hub->peer_count; i++) {
        const struct peer *peer = hub->peers[i];
        if (peer->owes_event)
            return 0;
        if (peer->probes > 0)
            seconds = fmin(seconds, peer->probe_at - hub->now);
    }
    return seconds;
}

void roster_free(struct hub *hub)
{
    for (size_t i = 0; i < hub->peer_count; i++) {
        peer_expel(hub, hub->peers[i], ENDING_OVER, "the job is over");
        free(hub->peers[i]);
    }
    free(hub->peers);
}
