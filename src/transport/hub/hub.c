#include "transport/hub/hub.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "transport/headroom.h"
#include "transport/hub/state.h"

enum {
    MESSAGES_AT_ONCE = 16,
    LAST_MESSAGES = 1 << 16,
    LINGER_MILLISECONDS = 100, /* for the end of the job to reach remote workers */
    WATCHED_SOCKETS = 5
};

/* The hub's clock takes no longer step, so a longer sleep would slow it. */
static const double LONGEST_STEP_SECONDS = 0.2;

agdmm_status hub_change_job(struct hub *hub, const struct hub_options *options)
{
    struct random random;

    TRY(random_fresh(&random));
    hub->job = random_next(&random) | 1;
    hub->options = *options;
    if (options->slots > 0 && !hub->local.channel.socket)
        TRY(listener_open_local(&hub->local, hub->context));
    return AGDMM_OK;
}

static agdmm_status open_listeners(struct hub *hub, const struct hub_options *options)
{
    TRY(context_new(options->listen ? buffer_io_threads(options->processors) : 1, &hub->context));
    TRY(hub_change_job(hub, options));
    if (options->listen)
        TRY(listener_open_remote(&hub->remote, hub->context, options->listen, options->key));
    return AGDMM_OK;
}

agdmm_status hub_new(const struct hub_options *options, struct hub **hub)
{
    struct hub *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    made->filled = (struct filled_chunks){.lock = PTHREAD_MUTEX_INITIALIZER, .wake_descriptor = -1};
    const agdmm_status status = open_listeners(made, options);
    if (status == AGDMM_OK)
        *hub = made;
    else
        hub_free(made);
    return status;
}

/* A worker whose greeting lies unread should hear of the end too, or it would wait for a job. */
static void read_last_messages(struct hub *hub)
{
    for (size_t i = 0; i < LAST_MESSAGES && hub->remote.channel.socket; i++) {
        struct hub_event event = {.kind = HUB_NOTHING};
        if (!inbox_receive(hub, &event))
            return;
        store_close(&event.result);
    }
}

void hub_free(struct hub *hub)
{
    char error[ERROR_MESSAGE_SIZE];

    if (!hub)
        return;

    /* The caller may be cleaning up after a failure, whose message a bad worker must not replace.
     */
    snprintf(error, sizeof error, "%s", error_message());
    read_last_messages(hub);
    error_set("%s", error);

    roster_free(hub);
    downloads_discard(hub);
    listener_close(&hub->local, 0);
    listener_close(&hub->remote, LINGER_MILLISECONDS);
    context_free(hub->context);
    free(hub->directory.sources);
    free(hub->banned);
    free(hub);
}

const char *hub_local_endpoint(const struct hub *hub)
{
    return hub->local.endpoint.text;
}

const char *hub_remote_endpoint(const struct hub *hub)
{
    return hub->remote.endpoint.text;
}

agdmm_status hub_expect_local(struct hub *hub, uint32_t *number)
{
    TRY(headroom_for_files(HUB_SPARE_FILES + roster_count(hub, &hub->local, ROSTER_EXPECTED) + 1));

    struct hub_worker *worker = roster_add(hub, &hub->local, ROSTER_EXPECTED);
    if (!worker)
        return AGDMM_NO_MEMORY;

    *number = worker->number = hub->next_number++;
    return AGDMM_OK;
}

/* Transfers come first, or a steady stream of events would starve them. */
static agdmm_status work_a_little(struct hub *hub, struct hub_event *event, bool *busy)
{
    active_clock_advance(&hub->clock, clock_seconds(), LONGEST_STEP_SECONDS);
    if (hub->failure[0])
        return FAIL(AGDMM_FAILED, "%s", hub->failure);
    directory_update(hub);
    TRY(uploads_advance(hub, busy));
    TRY(downloads_advance(hub, busy));
    roster_update(hub, event);
    uploads_deliver(hub, event);

    for (size_t i = 0; i < MESSAGES_AT_ONCE && event->kind == HUB_NOTHING; i++) {
        hub->inbox_empty = !inbox_receive(hub, event);
        if (hub->inbox_empty)
            break;
        *busy = true;
    }
    return AGDMM_OK;
}

static bool wait_for_sockets(struct hub *hub, double seconds)
{
    void *const sockets[WATCHED_SOCKETS] = {
        hub->local.channel.socket,   hub->local.channel.monitor, hub->remote.channel.socket,
        hub->remote.channel.monitor, hub->remote.zap_handler,
    };
    zmq_pollitem_t items[WATCHED_SOCKETS + 1];
    size_t count = 0;

    for (size_t i = 0; i < WATCHED_SOCKETS; i++) {
        if (sockets[i])
            items[count++] = (zmq_pollitem_t){.socket = sockets[i], .events = ZMQ_POLLIN};
    }
    if (hub->filled.wake_descriptor >= 0)
        items[count++] = (zmq_pollitem_t){.fd = hub->filled.wake_descriptor, .events = ZMQ_POLLIN};
    seconds = fmin(seconds, directory_seconds_to_update(hub));
    return channel_poll(items, count, fmin(seconds, roster_seconds_to_next_timer(hub)));
}

agdmm_status hub_wait(struct hub *hub, double seconds, struct hub_event *event)
{
    const double deadline = clock_seconds() + seconds;

    *event = (struct hub_event){.kind = HUB_NOTHING};
    for (;;) {
        bool busy = false;
        TRY(work_a_little(hub, event, &busy));

        const double seconds_left = deadline - clock_seconds();
        if (event->kind != HUB_NOTHING || seconds_left <= 0)
            return AGDMM_OK;
        if (!busy && !wait_for_sockets(hub, fmin(seconds_left, LONGEST_STEP_SECONDS)))
            return AGDMM_OK;
    }
}

static bool can_take(const struct hub_worker *worker, enum task_role role)
{
    size_t shares = 0;

    for (size_t i = 0; i < worker->task_count; i++)
        shares += worker->tasks[i].order.role <= ROLE_GATHER;
    return worker->state == ROSTER_JOINED && worker->task_count < WIRE_MAX_HELD &&
           (role > ROLE_GATHER || shares < WIRE_MAX_TASKS) &&
           (role == ROLE_MULTIPLY || worker->address.port != 0);
}

agdmm_status hub_assign(struct hub *hub, uint32_t number, const struct hub_task *task)
{
    struct hub_worker *worker = roster_by_number(hub, number);

    if (!worker || worker->state == ROSTER_CLOSING)
        return AGDMM_OK;
    if (!can_take(worker, task->role))
        return FAIL(AGDMM_FAILED, "worker %u cannot take task %u now", number, task->task);

    struct assigned_task held = {.order = *task, .assigned_at = clock_seconds()};
    struct message message = {
        .type = MESSAGE_TASK,
        .task = task->task,
        .microseconds = wire_microseconds(task->least_seconds),
        .role = task->role,
        .item = task->item,
        .entries = task->list,
        .entry_bytes = task->list_bytes,
    };
    if (roster_is_local(hub, worker)) {
        message.slot = task->slot;
        message.fault = task->fault;
    } else {
        for (enum side side = SIDE_A; side <= SIDE_B; side++)
            held.sent[side] = cursor_at_start(task->factors[side].rows, task->factors[side].cols);
    }
    held.order.list = NULL;
    worker->tasks[worker->task_count++] = held;
    if (roster_send(hub, worker, &message) && task->role == ROLE_GATHER)
        directory_tell(hub, worker);
    return AGDMM_OK;
}

void hub_cancel(struct hub *hub, uint32_t number, uint32_t task)
{
    struct hub_worker *worker = roster_by_number(hub, number);
    struct assigned_task *held = worker ? assigned_task_find(worker, task) : NULL;

    if (!held || held->cancelled)
        return;

    held->cancelled = true;
    if (worker->upload.task == task)
        upload_abandon(worker);
    roster_send(hub, worker, &(struct message){.type = MESSAGE_CANCEL, .task = task});
}

/* Without memory for the ban the worker can return, and is caught again. */
static void ban_instance(struct hub *hub, uint64_t instance)
{
    uint64_t *banned =
        memory_grow(hub->banned, &hub->ban_capacity, hub->ban_count + 1, sizeof *banned);

    if (banned) {
        hub->banned = banned;
        banned[hub->ban_count++] = instance;
    }
}

void hub_dismiss(struct hub *hub, uint32_t number, const char *reason, bool ban)
{
    struct hub_worker *worker = roster_by_number(hub, number);

    if (!worker)
        return;
    roster_expel(hub, worker, ban ? ENDING_REFUSED : ENDING_DISMISSED,
                 reason ? reason : "dismissed");
    worker->departure_unreported = false;
    if (ban && !roster_is_local(hub, worker))
        ban_instance(hub, worker->instance);
}

static bool is_small(const struct hub_worker *worker)
{
    return worker->state == ROSTER_GREETED && worker->short_memory > 0;
}

static size_t count_small(const struct hub *hub, size_t least_bytes)
{
    size_t count = 0;

    for (size_t i = 0; i < hub->worker_count; i++)
        count += is_small(hub->workers[i]) && hub->workers[i]->short_memory >= least_bytes;
    return count;
}

struct small_workers hub_small_workers(const struct hub *hub)
{
    struct small_workers small = {.count = count_small(hub, 0)};

    for (size_t i = 0; i < hub->worker_count; i++) {
        const struct hub_worker *worker = hub->workers[i];
        if (is_small(worker) && worker->short_memory > small.memory_bytes &&
            2 * count_small(hub, worker->short_memory) > small.count) {
            small.memory_bytes = worker->short_memory;
            small.threads = (uint32_t)size_min(size_max(worker->threads, 1), PARALLEL_MAX_THREADS);
        }
    }
    return small;
}

void hub_refuse_small_workers(struct hub *hub)
{
    char reason[WIRE_TEXT_SIZE];

    for (size_t i = 0; i < hub->worker_count; i++)
        if (is_small(hub->workers[i]))
            roster_expel(hub, hub->workers[i], ENDING_REFUSED,
                         memcpy(reason, hub->workers[i]->reason, sizeof reason));
}

void hub_dismiss_all(struct hub *hub)
{
    for (size_t i = 0; i < hub->worker_count; i++) {
        roster_expel(hub, hub->workers[i], ENDING_DISMISSED, "the job has a new plan");
        hub->workers[i]->departure_unreported = false;
        hub->workers[i]->number = WIRE_NO_NUMBER;
    }
    hub->next_number = 0;
    downloads_discard(hub);
    hub_next_round(hub);
}

void hub_set_backlog(struct hub *hub, size_t windows)
{
    hub->backlog = windows;
}
