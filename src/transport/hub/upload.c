/*
 * Fetches results and windows from remote workers, within a fixed amount of memory. Each stays with
 * its worker until the hub has a buffer for it. There are only a few buffers, so an upload that
 * stops or is very slow loses its buffer to a faster worker, and starts again later.
 */
#include "transport/hub/state.h"

#include <math.h>

#include "base/sizes.h"
#include "plan/buffers.h"

enum {
    DISPLACING_SPEEDUP = 4
};

static const double DISPLACING_SECONDS = 1;

void upload_abandon(struct hub_worker *worker)
{
    store_close(&worker->upload.result);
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

bool upload_waits_for_tracker(const struct hub_worker *worker)
{
    return result_on_offer(worker) != NULL;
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
    const double bytes = (double)matrix_bytes(hub->options.field, stored->rows, stored->cols);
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

static struct cursor cursor_of_result(const struct hub *hub, const struct hub_task *order)
{
    const struct layout *layout = &hub->options.layout;

    if (order->role != ROLE_REDUCE)
        return cursor_at_start(hub->options.share_shape.rows, hub->options.share_shape.cols);

    const struct window piece = layout_window(layout, order->item);
    return cursor_at_start(layout->blocks[PART_C] * piece.rows, piece.cols);
}

static agdmm_status start_upload(const struct hub *hub, struct hub_worker *worker)
{
    const struct hub_task *order = &result_on_offer(worker)->order;
    const struct cursor start = cursor_of_result(hub, order);
    struct upload upload = {.active = true, .task = order->task, .asked = start, .stored = start};
    struct matrix result;

    if (order->make_result) {
        TRY(order->make_result(order->context, &upload.result));
    } else {
        TRY(matrix_new(hub->options.field, start.rows, start.cols, &result));
        upload.result = store_adopt(&result);
    }
    worker->upload = upload;
    return AGDMM_OK;
}

static size_t count_buffers(const struct hub *hub)
{
    const struct hub_options *options = &hub->options;

    if (layout_exists(&options->layout))
        return BUFFER_TRANSFERS_AT_ONCE - size_min(hub->backlog, BUFFER_TRANSFERS_AT_ONCE);
    return buffer_most_uploads(
        options->budget_bytes,
        matrix_bytes(options->field, options->share_shape.rows, options->share_shape.cols));
}

/* Gives a buffer to the fastest worker that waits for one. */
static agdmm_status admit_upload(struct hub *hub, bool *admitted)
{
    const size_t buffers = count_buffers(hub);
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
        const size_t bytes =
            flow_next_chunk(&worker->results, buffer_chunk_bytes(hub->options.budget_bytes,
                                                                 BUFFER_TRANSFERS_AT_ONCE));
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

agdmm_status uploads_advance(struct hub *hub, bool *busy)
{
    bool admitted = false;

    TRY(admit_upload(hub, &admitted));
    for (size_t i = 0; i < hub->worker_count; i++)
        fetch(hub, hub->workers[i]);
    *busy |= admitted;
    return AGDMM_OK;
}

void uploads_deliver(struct hub *hub, struct hub_event *event)
{
    for (size_t i = 0; i < hub->worker_count && event->kind == HUB_NOTHING; i++) {
        struct hub_worker *worker = hub->workers[i];
        if (!worker->upload.active || !cursor_at_end(&worker->upload.stored))
            continue;

        struct assigned_task *held = assigned_task_find(worker, worker->upload.task);
        *event = roster_event(worker, HUB_RESULT, held);
        event->result = worker->upload.result;
        worker->upload = (struct upload){0};
        assigned_task_drop(worker, held);
        roster_send(hub, worker, &(struct message){.type = MESSAGE_RELEASE, .task = event->task});
    }
}
