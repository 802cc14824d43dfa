/* The hub's workers: who they are, and how they leave. */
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
static const double INBOX_DRAIN_SECONDS = 0.1;
static const double GREETING_SECONDS = 120;
static const double CLOSING_SECONDS = 1;
static const double REFUSAL_QUIET_SECONDS = 30;

struct hub_worker *roster_add(struct hub *hub, struct listener *listener, enum roster_state state)
{
    struct hub_worker **workers = memory_grow(hub->workers, &hub->worker_capacity,
                                              hub->worker_count + 1, sizeof(struct hub_worker *));
    if (!workers)
        return NULL;
    hub->workers = workers;

    struct hub_worker *worker = memory_array(1, sizeof *worker);
    if (!worker)
        return NULL;

    worker->state = state;
    worker->state_since = hub->clock.seconds;
    worker->listener = listener;
    worker->descriptor = -1;
    worker->number = WIRE_NO_NUMBER;
    workers[hub->worker_count++] = worker;
    return worker;
}

struct hub_worker *roster_by_route(const struct hub *hub, const struct listener *listener,
                                   const struct route *route)
{
    for (size_t i = 0; i < hub->worker_count; i++) {
        struct hub_worker *worker = hub->workers[i];
        if (worker->listener == listener && worker->route.length == route->length &&
            memcmp(worker->route.bytes, route->bytes, route->length) == 0)
            return worker;
    }
    return NULL;
}

struct hub_worker *roster_by_number(const struct hub *hub, uint32_t number)
{
    for (size_t i = 0; i < hub->worker_count && number != WIRE_NO_NUMBER; i++) {
        if (hub->workers[i]->number == number)
            return hub->workers[i];
    }
    return NULL;
}

size_t roster_count(const struct hub *hub, const struct listener *listener, enum roster_state state)
{
    size_t count = 0;

    for (size_t i = 0; i < hub->worker_count; i++)
        count += hub->workers[i]->listener == listener && hub->workers[i]->state == state;
    return count;
}

struct assigned_task *assigned_task_find(struct hub_worker *worker, uint32_t task)
{
    for (size_t i = 0; i < worker->task_count; i++) {
        if (worker->tasks[i].order.task == task)
            return &worker->tasks[i];
    }
    return NULL;
}

void assigned_task_drop(struct hub_worker *worker, struct assigned_task *held)
{
    if (worker->upload.task == held->order.task)
        upload_abandon(worker);
    worker->task_count--;
    memmove(held, held + 1, (size_t)(&worker->tasks[worker->task_count] - held) * sizeof *held);
}

struct hub_event roster_event(const struct hub_worker *worker, enum hub_event_kind kind,
                              const struct assigned_task *held)
{
    struct hub_event event = {.kind = kind, .worker = worker->number};

    if (held) {
        event.task = held->order.task;
        event.role = held->order.role;
        event.share = held->order.share;
        event.item = held->order.item;
        event.seconds = held->seconds;
        event.seconds_held = clock_seconds() - held->assigned_at;
    }
    return event;
}

void roster_lose(struct hub *hub, struct hub_worker *worker, const char *reason)
{
    if (worker->state == ROSTER_CLOSING)
        return;

    worker->state = ROSTER_CLOSING;
    worker->state_since = hub->clock.seconds;
    worker->departure_unreported = true;
    worker->probes = 0;
    worker->task_count = 0;
    upload_abandon(worker);
    snprintf(worker->reason, sizeof worker->reason, "%.*s", WIRE_TEXT_SIZE - 1, reason);
}

bool roster_send(struct hub *hub, struct hub_worker *worker, struct message *message)
{
    message->job = hub->job;
    message->version = worker->version;
    if (channel_send(&worker->listener->channel, &worker->route, message))
        return true;

    worker->may_have_ended |= errno != EAGAIN;
    roster_lose(hub, worker, errno == EAGAIN ? "it stopped reading" : HUB_CONNECTION_ENDED);
    return false;
}

void roster_expel(struct hub *hub, struct hub_worker *worker, enum ending ending,
                  const char *reason)
{
    struct message end = {.type = MESSAGE_END, .ending = ending};
    const bool listening = worker->state == ROSTER_GREETED || worker->state == ROSTER_JOINED;

    message_set_text(&end, reason);
    roster_lose(hub, worker, reason);
    if (listening)
        roster_send(hub, worker, &end);
}

/* A worker that retries would otherwise fill the log. */
static void report_refusal(struct hub *hub, const char *text, struct hub_event *event)
{
    struct refusal *vacant = NULL;

    for (size_t i = 0; i < HUB_RECENT_REFUSALS; i++) {
        struct refusal *recent = &hub->refusals[i];
        if (hub->clock.seconds >= recent->quiet_until)
            vacant = recent;
        else if (strcmp(recent->text, text) == 0)
            return;
    }
    if (!vacant)
        return;

    snprintf(vacant->text, sizeof vacant->text, "%s", text);
    vacant->quiet_until = hub->clock.seconds + REFUSAL_QUIET_SECONDS;
    *event = (struct hub_event){.kind = HUB_REFUSED, .text = vacant->text};
}

static void report_closing(struct hub *hub, struct hub_worker *worker, struct hub_event *event)
{
    char text[sizeof hub->refusals[0].text];

    worker->departure_unreported = false;
    if (worker->number != WIRE_NO_NUMBER) {
        *event =
            (struct hub_event){.kind = HUB_LEFT, .worker = worker->number, .text = worker->reason};
        return;
    }
    snprintf(text, sizeof text, "%.255s: %s", worker->host, worker->reason);
    report_refusal(hub, text, event);
}

/*
 * The monitor names only a descriptor, which a newer connection may have by now. So a worker that
 * has it is probed: sending fails as soon as libzmq has forgotten the worker.
 */
static void start_probing(struct hub *hub, int descriptor)
{
    for (size_t i = 0; i < hub->worker_count; i++) {
        struct hub_worker *worker = hub->workers[i];
        if (worker->descriptor != descriptor)
            continue;
        worker->may_have_ended = true;
        worker->probes = worker->state == ROSTER_CLOSING ? 0 : PROBES;
        worker->probe_at = hub->clock.seconds + FIRST_PROBE_SECONDS;
    }
}

static void probe(struct hub *hub, struct hub_worker *worker)
{
    /* What it sent before it went may still be in the inbox. */
    if (hub->clock.seconds < worker->probe_at + (hub->inbox_empty ? 0 : INBOX_DRAIN_SECONDS))
        return;

    worker->probes--;
    worker->probe_at =
        hub->clock.seconds + ldexp(FIRST_PROBE_SECONDS, (int)(PROBES - worker->probes));
    roster_send(hub, worker, &(struct message){.type = MESSAGE_PROBE});
}

/* False if it stopped early, for an event. */
static bool read_monitor(struct hub *hub, struct listener *listener, struct hub_event *event)
{
    struct connection_event change;

    while (listener->channel.socket && event->kind == HUB_NOTHING &&
           channel_next_event(&listener->channel, &change)) {
        const char *refusal = listener == &hub->remote ? listener_refusal(listener, change) : NULL;
        if (refusal)
            report_refusal(hub, refusal, event);
        else if (change.kind == ZMQ_EVENT_DISCONNECTED)
            start_probing(hub, (int)change.value);
    }
    return event->kind == HUB_NOTHING;
}

/*
 * A ROUTER cannot hang up on one worker, and keeps a frozen worker's chunks for ever, so the
 * connection is shut down underneath it. libzmq reports an ending before it closes the descriptor:
 * if the monitor is silent after the duplicate was taken, then that is of the right connection.
 */
static bool hang_up(struct hub *hub, struct hub_worker *worker, struct hub_event *event)
{
    if (worker->descriptor < 0 || worker->may_have_ended)
        return true;

    const int duplicate = fcntl(worker->descriptor, F_DUPFD_CLOEXEC, 0);
    roster_send(hub, worker, &(struct message){.type = MESSAGE_PROBE});
    const bool certain = read_monitor(hub, worker->listener, event);
    if (duplicate >= 0) {
        if (certain && !worker->may_have_ended)
            shutdown(duplicate, SHUT_RDWR);
        close(duplicate);
    }
    return certain;
}

/* False once the worker can be forgotten. */
static bool update_worker(struct hub *hub, struct hub_worker *worker, struct hub_event *event)
{
    const double seconds_in_state = hub->clock.seconds - worker->state_since;

    if (worker->probes > 0)
        probe(hub, worker);
    if (worker->state == ROSTER_GREETED && seconds_in_state > GREETING_SECONDS)
        roster_expel(hub, worker, ENDING_DISMISSED, "it did not get ready");

    if (worker->departure_unreported)
        report_closing(hub, worker, event);
    else if (worker->state == ROSTER_CLOSING && seconds_in_state > CLOSING_SECONDS)
        return !hang_up(hub, worker, event);
    return true;
}

void roster_update(struct hub *hub, struct hub_event *event)
{
    for (size_t i = 0; i < HANDSHAKES_AT_ONCE && listener_answer_request(&hub->remote); i++)
        continue;
    read_monitor(hub, &hub->local, event);
    read_monitor(hub, &hub->remote, event);

    for (size_t i = hub->worker_count; i-- > 0 && event->kind == HUB_NOTHING;) {
        if (update_worker(hub, hub->workers[i], event))
            continue;
        free(hub->workers[i]);
        hub->workers[i] = hub->workers[--hub->worker_count];
    }
}

double roster_seconds_to_next_timer(const struct hub *hub)
{
    double seconds = INFINITY;

    for (size_t i = 0; i < hub->worker_count; i++) {
        const struct hub_worker *worker = hub->workers[i];
        if (worker->departure_unreported)
            return 0;
        if (worker->probes > 0)
            seconds = fmin(seconds, worker->probe_at - hub->clock.seconds);
    }
    return seconds;
}

void roster_free(struct hub *hub)
{
    for (size_t i = 0; i < hub->worker_count; i++) {
        roster_expel(hub, hub->workers[i], ENDING_OVER, "the job is over");
        free(hub->workers[i]);
    }
    free(hub->workers);
}
