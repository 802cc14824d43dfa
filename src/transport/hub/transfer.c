/*
 * Moves shares to remote workers and results from them, within a fixed amount of memory.
 *
 * A share is encoded a chunk at a time, when its worker has credit. A result stays with its worker
 * until the hub has a buffer for it and fetches it. There are only a few buffers, so an upload that
 * stops or is very slow loses its buffer to a faster worker, and starts again later.
 */
#include "transport/hub/state.h"

#include <math.h>

#include "plan/buffers.h"

enum {
    CHUNKS_AT_ONCE = 2,
    DISPLACING_SPEEDUP = 4
};

static const double DISPLACING_SECONDS = 1;

bool share_is_sent(const struct assigned_task *held)
{
    return cursor_at_end(&held->sent[SIDE_A]) && cursor_at_end(&held->sent[SIDE_B]);
}

static bool needs_share(const struct assigned_task *held)
{
    return !held->cancelled && !share_is_sent(held);
}

static agdmm_status send_chunk(struct hub *hub, struct hub_worker *worker,
                               struct assigned_task *held, size_t bytes)
{
    const struct hub_options *options = &hub->options;
    const enum side side = cursor_at_end(&held->sent[SIDE_A]) ? SIDE_B : SIDE_A;
    const struct message message = {
        .type = side == SIDE_A ? MESSAGE_SHARE_A : MESSAGE_SHARE_B,
        .job = hub->job,
        .task = held->task,
        .window = cursor_advance(&held->sent[side], options->field, bytes),
    };
    struct outgoing_chunk chunk;

    TRY(outgoing_chunk_new(options->field, &message, &chunk));
    const agdmm_status status =
        store_read(&held->factors[side], message.window.row, message.window.col, &chunk.entries, 1);
    if (status != AGDMM_OK) {
        outgoing_chunk_drop(&chunk);
        return status;
    }
    flow_depart(&worker->shares, window_bytes(options->field, message.window), hub->clock.seconds);
    if (!channel_send_chunk(&worker->listener->channel, &worker->route, &chunk))
        roster_lose(hub, worker, HUB_CONNECTION_ENDED);
    return AGDMM_OK;
}

/* Workers take turns, but one that has nothing to multiply comes before one that stocks up. */
static agdmm_status send_next_chunk(struct hub *hub, size_t largest_chunk, bool *sent)
{
    *sent = false;
    for (size_t position = 0; position < WIRE_MAX_TASKS; position++) {
        for (size_t tried = 0; tried < hub->worker_count; tried++) {
            hub->share_turn = (hub->share_turn + 1) % hub->worker_count;
            struct hub_worker *worker = hub->workers[hub->share_turn];
            if (position >= worker->task_count || !needs_share(&worker->tasks[position]))
                continue;

            const size_t bytes = flow_next_chunk(&worker->shares, largest_chunk);
            *sent = bytes > 0;
            if (*sent)
                return send_chunk(hub, worker, &worker->tasks[position], bytes);
        }
    }
    return AGDMM_OK;
}

void upload_abandon(struct hub_worker *worker)
{
    matrix_free(&worker->upload.result);
    worker->upload = (struct upload){0};
}

/* The task whose result the worker could start to send, or NULL. */
static const struct assigned_task *result_on_offer(const struct hub_worker *worker)
{
    if (worker->upload.active || worker->results.bytes_in_flight > 0)
        return NULL;
    for (size_t i = 0; i < worker->task_count; i++) {
        if (worker->tasks[i].done && !worker->tasks[i].cancelled)
            return &worker->tasks[i];
    }
    return NULL;
}

bool transfer_waits_for_tracker(const struct hub_worker *worker)
{
    return result_on_offer(worker) || (worker->task_count > 0 && needs_share(&worker->tasks[0]) &&
                                       worker->shares.bytes_in_flight == 0);
}

static size_t result_bytes(const struct hub *hub)
{
    return matrix_bytes(hub->options.field, hub->options.share_shape.rows,
                        hub->options.share_shape.cols);
}

/* Until a worker has sent a result, how fast it took its share is the best guess. */
static double upload_rate(const struct hub_worker *worker)
{
    const double rate = flow_rate(&worker->results);

    return rate > 0 ? rate : fmax(flow_rate(&worker->shares), 1);
}

static bool should_yield(const struct hub *hub, const struct hub_worker *holder,
                         const struct hub_worker *rival)
{
    const struct cursor *stored = &holder->upload.stored;
    const double bytes = (double)result_bytes(hub);
    const double bytes_left = bytes * (1 - (double)stored->row / (double)stored->rows);

    /* Doubling lets even the slowest worker through in the end. */
    const double allowance = ldexp(DISPLACING_SECONDS, (int)holder->times_displaced);
    if (hub->inbox_empty && hub->clock.seconds - holder->results.waiting_since > allowance)
        return true;
    return bytes_left / upload_rate(holder) >
           allowance + DISPLACING_SPEEDUP * bytes / upload_rate(rival);
}

static bool free_a_buffer(struct hub *hub, const struct hub_worker *rival)
{
    for (size_t i = 0; i < hub->worker_count; i++) {
        struct hub_worker *holder = hub->workers[i];
        if (holder->upload.active && holder->results.bytes_in_flight > 0 &&
            should_yield(hub, holder, rival)) {
            upload_abandon(holder);
            holder->times_displaced++;
            return true;
        }
    }
    return false;
}

static agdmm_status start_upload(const struct hub *hub, struct hub_worker *worker)
{
    const struct shape share = hub->options.share_shape;
    struct upload upload = {
        .active = true,
        .task = result_on_offer(worker)->task,
        .asked = cursor_at_start(share.rows, share.cols),
        .stored = cursor_at_start(share.rows, share.cols),
    };

    TRY(matrix_new(hub->options.field, share.rows, share.cols, &upload.result));
    worker->upload = upload;
    return AGDMM_OK;
}

/* Gives a buffer to the fastest worker that waits for one. */
static agdmm_status admit_upload(struct hub *hub, bool *admitted)
{
    const size_t buffers = buffer_most_uploads(result_bytes(hub));
    struct hub_worker *fastest = NULL;
    size_t taken = 0;

    for (size_t i = 0; i < hub->worker_count; i++) {
        struct hub_worker *worker = hub->workers[i];
        taken += worker->upload.active;
        if (result_on_offer(worker) && (!fastest || upload_rate(worker) > upload_rate(fastest)))
            fastest = worker;
    }
    *admitted = fastest && (taken < buffers || free_a_buffer(hub, fastest));
    return *admitted ? start_upload(hub, fastest) : AGDMM_OK;
}

static void fetch(struct hub *hub, struct hub_worker *worker)
{
    struct upload *upload = &worker->upload;

    while (upload->active && !cursor_at_end(&upload->asked)) {
        const size_t bytes = flow_next_chunk(&worker->results, WIRE_MAX_CHUNK);
        if (bytes == 0)
            return;

        struct message request = {
            .type = MESSAGE_FETCH,
            .task = upload->task,
            .window = cursor_advance(&upload->asked, hub->options.field, bytes),
        };
        flow_depart(&worker->results, window_bytes(hub->options.field, request.window),
                    hub->clock.seconds);
        roster_send(hub, worker, &request);
    }
}

agdmm_status transfers_advance(struct hub *hub, bool *busy)
{
    const size_t remote_workers = roster_count(hub, &hub->remote, ROSTER_JOINED);
    bool admitted = false;
    bool sent = remote_workers > 0;

    TRY(admit_upload(hub, &admitted));
    for (size_t i = 0; i < hub->worker_count; i++)
        fetch(hub, hub->workers[i]);
    for (size_t i = 0; i < CHUNKS_AT_ONCE && sent; i++)
        TRY(send_next_chunk(hub, buffer_share_chunk_bytes(remote_workers), &sent));

    *busy = admitted || sent;
    return AGDMM_OK;
}

void transfers_deliver(struct hub *hub, struct hub_event *event)
{
    for (size_t i = 0; i < hub->worker_count && event->kind == HUB_NOTHING; i++) {
        struct hub_worker *worker = hub->workers[i];
        if (!worker->upload.active || !cursor_at_end(&worker->upload.stored))
            continue;

        struct assigned_task *held = assigned_task_find(worker, worker->upload.task);
        *event = (struct hub_event){
            .kind = HUB_RESULT,
            .worker = worker->number,
            .task = held->task,
            .share = held->share,
            .seconds = held->seconds,
            .result = worker->upload.result,
        };
        worker->upload = (struct upload){0};
        assigned_task_drop(worker, held);
        roster_send(hub, worker, &(struct message){.type = MESSAGE_RELEASE, .task = event->task});
    }
}
