/*
 * Sends shares, stripes and coefficients to remote workers, within a fixed amount of memory. Each
 * is read, and so encoded, a chunk at a time, when its worker has credit. Chunks from disk are
 * filled by the task's reader, and sent when they come back.
 */
#include "transport/hub/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/sizes.h"

enum {
    CHUNKS_AT_ONCE = 2
};

struct pending_chunk {
    struct pending_chunk *next;
    struct filled_chunks *filled;
    uint32_t worker;
    uint32_t task;
    struct store store;
    struct window window;
    struct outgoing_chunk chunk;
    agdmm_status status;
    char error[ERROR_MESSAGE_SIZE];
};

bool download_is_complete(const struct assigned_task *held)
{
    return cursor_at_end(&held->sent[SIDE_A]) && cursor_at_end(&held->sent[SIDE_B]);
}

static bool needs_chunks(const struct assigned_task *held)
{
    return !held->cancelled && !download_is_complete(held);
}

bool download_waits_for_tracker(const struct hub_worker *worker)
{
    return worker->task_count > 0 && needs_chunks(&worker->tasks[0]) &&
           worker->shares.bytes_in_flight == 0;
}

static agdmm_status fill(const struct store *store, struct window window,
                         struct outgoing_chunk *chunk)
{
    const agdmm_status status = store_read(store, window.row, window.col, &chunk->entries, 1);

    if (status == AGDMM_OK)
        outgoing_chunk_seal(chunk);
    else
        outgoing_chunk_drop(chunk);
    return status;
}

/* Runs on the reader's thread. */
static void fill_pending(const void *argument)
{
    struct pending_chunk *pending = *(struct pending_chunk *const *)argument;
    struct filled_chunks *filled = pending->filled;

    pending->status = fill(&pending->store, pending->window, &pending->chunk);
    if (pending->status != AGDMM_OK)
        snprintf(pending->error, sizeof pending->error, "%s", error_message());

    pthread_mutex_lock(&filled->lock);
    *(filled->first ? &filled->last->next : &filled->first) = pending;
    filled->last = pending;
    pthread_mutex_unlock(&filled->lock);
    eventfd_write(filled->wake_descriptor, 1);
}

static agdmm_status fill_later(struct hub *hub, struct background *reader,
                               struct pending_chunk *request)
{
    struct pending_chunk *pending = NULL;

    if (hub->filled.wake_descriptor < 0)
        hub->filled.wake_descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (hub->filled.wake_descriptor < 0)
        error_set_errno("cannot make an eventfd");
    else
        pending = memory_array(1, sizeof *pending);
    if (!pending) {
        outgoing_chunk_drop(&request->chunk);
        return AGDMM_FAILED;
    }
    *pending = *request;
    background_add(reader, fill_pending, &pending, sizeof(struct pending_chunk *));
    return AGDMM_OK;
}

static void send_filled(struct hub *hub, struct hub_worker *worker, struct outgoing_chunk *chunk)
{
    if (!channel_send_chunk(&worker->listener->channel, &worker->route, chunk))
        roster_lose(hub, worker, HUB_CONNECTION_ENDED);
}

static struct pending_chunk *take_filled(struct filled_chunks *filled)
{
    pthread_mutex_lock(&filled->lock);
    struct pending_chunk *pending = filled->first;
    if (pending)
        filled->first = pending->next;
    pthread_mutex_unlock(&filled->lock);
    return pending;
}

/* Nothing more may be sent about a task that was cancelled meanwhile. */
static agdmm_status send_pending(struct hub *hub, struct pending_chunk *pending)
{
    struct hub_worker *worker = roster_by_number(hub, pending->worker);
    const struct assigned_task *held = worker ? assigned_task_find(worker, pending->task) : NULL;

    if (pending->status != AGDMM_OK)
        return FAIL(pending->status, "%s", pending->error);
    if (held && !held->cancelled)
        send_filled(hub, worker, &pending->chunk);
    else if (worker)
        flow_take_back(&worker->shares, window_bytes(hub->options.field, pending->window));
    return AGDMM_OK;
}

static agdmm_status send_all_pending(struct hub *hub)
{
    agdmm_status status = AGDMM_OK;
    struct pending_chunk *pending;
    eventfd_t count;

    if (hub->filled.wake_descriptor < 0 || eventfd_read(hub->filled.wake_descriptor, &count) != 0)
        return AGDMM_OK;
    while (status == AGDMM_OK && (pending = take_filled(&hub->filled))) {
        status = send_pending(hub, pending);
        outgoing_chunk_drop(&pending->chunk);
        free(pending);
    }
    return status;
}

void downloads_discard(struct hub *hub)
{
    for (struct pending_chunk *pending; (pending = take_filled(&hub->filled)); free(pending))
        outgoing_chunk_drop(&pending->chunk);
    if (hub->filled.wake_descriptor >= 0)
        close(hub->filled.wake_descriptor);
    hub->filled.wake_descriptor = -1;
}

static agdmm_status send_chunk(struct hub *hub, struct hub_worker *worker,
                               struct assigned_task *held, size_t bytes)
{
    const struct field *field = hub->options.field;
    const enum side side = cursor_at_end(&held->sent[SIDE_A]) ? SIDE_B : SIDE_A;
    const struct message message = {
        .type = side == SIDE_A ? MESSAGE_SHARE_A : MESSAGE_SHARE_B,
        .version = worker->version,
        .job = hub->job,
        .task = held->order.task,
        .window = cursor_advance(&held->sent[side], field, bytes),
    };
    struct outgoing_chunk chunk;

    TRY(outgoing_chunk_new(field, &message, &chunk));
    flow_depart(&worker->shares, window_bytes(field, message.window), hub->clock.seconds);
    if (held->order.reader)
        return fill_later(hub, held->order.reader,
                          &(struct pending_chunk){.filled = &hub->filled,
                                                  .worker = worker->number,
                                                  .task = message.task,
                                                  .store = held->order.factors[side],
                                                  .window = message.window,
                                                  .chunk = chunk});
    TRY(fill(&held->order.factors[side], message.window, &chunk));
    send_filled(hub, worker, &chunk);
    return AGDMM_OK;
}

/* A share is urgent unless its worker has an earlier one to multiply. */
static struct assigned_task *task_to_send(struct hub_worker *worker, bool only_urgent)
{
    bool has_share = false;

    for (size_t i = 0; i < worker->task_count; i++) {
        struct assigned_task *held = &worker->tasks[i];
        const bool is_share = held->order.role <= ROLE_GATHER;

        if (needs_chunks(held) && !(only_urgent && is_share && has_share))
            return held;
        has_share |= is_share;
    }
    return NULL;
}

/* Encoding from disk reads a chunk of every block at once. */
static size_t largest_chunk(const struct hub *hub, const struct hub_task *order, size_t workers)
{
    const uint32_t *blocks = hub->options.layout.blocks;
    size_t transfers = order->role == ROLE_MULTIPLY ? workers : BUFFER_TRANSFERS_AT_ONCE;

    if (order->role == ROLE_MULTIPLY && order->reader)
        transfers = size_max(transfers, size_max(blocks[PART_A], blocks[PART_B]));
    return buffer_chunk_bytes(hub->options.budget_bytes, transfers);
}

/* Workers take turns. */
static agdmm_status send_next_chunk(struct hub *hub, size_t workers, bool only_urgent, bool *sent)
{
    for (size_t tried = 0; tried < hub->worker_count; tried++) {
        hub->share_turn = (hub->share_turn + 1) % hub->worker_count;

        struct hub_worker *worker = hub->workers[hub->share_turn];
        struct assigned_task *held = task_to_send(worker, only_urgent);
        const size_t bytes =
            held ? flow_next_chunk(&worker->shares, largest_chunk(hub, &held->order, workers)) : 0;

        *sent = bytes > 0;
        if (*sent)
            return send_chunk(hub, worker, held, bytes);
    }
    return AGDMM_OK;
}

agdmm_status downloads_advance(struct hub *hub, bool *busy)
{
    const size_t workers = roster_count(hub, &hub->remote, ROSTER_JOINED);
    bool sent = workers > 0;

    TRY(send_all_pending(hub));
    for (size_t i = 0; i < CHUNKS_AT_ONCE && sent; i++) {
        TRY(send_next_chunk(hub, workers, true, &sent));
        if (!sent)
            TRY(send_next_chunk(hub, workers, false, &sent));
    }
    *busy |= sent;
    return AGDMM_OK;
}
