/*
 * The exchange on a virtual clock. A job has millions of pieces, so they are not followed one by
 * one. A holder serves a new stripe to every waiting task in one burst, and a later task is served
 * by all holders together. Each worker's link and processor take their work in turn.
 */
#include <math.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "simulate/state.h"

agdmm_status peers_init(struct simulated_run *run)
{
    const struct layout *layout = &run->simulation->exchange.layout;
    const uint32_t stripes = layout_stripes(layout);
    struct simulated_peers *peers = &run->peers;

    while (peers->unplaced_in_first_step < stripes &&
           layout_stripe(layout, peers->unplaced_in_first_step).step == 0)
        peers->unplaced_in_first_step++;
    peers->is_placed = memory_array(stripes, sizeof *peers->is_placed);
    return peers->is_placed ? AGDMM_OK : AGDMM_NO_MEMORY;
}

static double step_part(const struct simulated_run *run)
{
    return 1.0 / layout_steps(&run->simulation->exchange.layout);
}

static agdmm_status expect_first_step(struct simulated_run *run, uint32_t worker,
                                      const struct virtual_task *task, double served_at)
{
    const double later_steps = (1 - step_part(run)) * run->simulation->exchange.gather_seconds;

    return simulated_event_at(run, fmax(served_at, task->own_link_at - later_steps),
                              SIMULATED_SHARE_ARRIVES, worker, task->number);
}

agdmm_status peers_gather(struct simulated_run *run, uint32_t number, struct virtual_task *task)
{
    const struct exchange_costs *costs = &run->simulation->exchange;
    struct simulated_peers *peers = &run->peers;
    struct virtual_worker *worker = &run->workers[number];

    worker->receiving_until = fmax(worker->receiving_until, run->now) + costs->gather_seconds;
    task->own_link_at = worker->receiving_until;
    task->last_step_at = INFINITY;
    if (peers->placed < layout_stripes(&costs->layout)) {
        peers->waiting++;
        return peers->unplaced_in_first_step > 0
                   ? AGDMM_OK
                   : expect_first_step(run, number, task, peers->first_step_at);
    }

    peers->serving_until =
        fmax(peers->serving_until, run->now) + peers->most_held * costs->piece_seconds;
    task->last_step_at = fmax(peers->serving_until, task->own_link_at);
    return expect_first_step(run, number, task,
                             run->now + step_part(run) * (task->last_step_at - run->now));
}

static agdmm_status expect_last_step(struct simulated_run *run, uint32_t worker,
                                     struct virtual_task *task)
{
    task->last_step_at = fmax(run->peers.serving_until, task->own_link_at);
    run->peers.waiting--;
    return task->is_starved
               ? simulated_event_at(run, run->now, SIMULATED_PRODUCT_DONE, worker, task->number)
               : AGDMM_OK;
}

static agdmm_status tell_waiting_tasks(struct simulated_run *run, bool of_first_step,
                                       bool of_last_step)
{
    for (uint32_t number = 0; number < run->worker_count; number++) {
        struct virtual_worker *worker = &run->workers[number];

        for (struct virtual_task *task = worker->tasks; task < worker->tasks + worker->task_count;
             task++) {
            if (task->with_peers && of_first_step)
                TRY(expect_first_step(run, number, task, run->peers.first_step_at));
            if (task->with_peers && of_last_step)
                TRY(expect_last_step(run, number, task));
        }
    }
    return AGDMM_OK;
}

/* A stripe that is sent a second time costs the tracker's link, and changes nothing else. */
static agdmm_status place_stripe(struct simulated_run *run, struct virtual_worker *holder,
                                 uint32_t stripe)
{
    const struct exchange_costs *costs = &run->simulation->exchange;
    struct simulated_peers *peers = &run->peers;
    const bool is_first = layout_stripe(&costs->layout, stripe).step == 0;

    if (peers->is_placed[stripe])
        return AGDMM_OK;
    peers->is_placed[stripe] = true;
    peers->placed++;
    peers->most_held = (uint32_t)size_max(peers->most_held, ++holder->stripes);
    holder->serving_until =
        fmax(holder->serving_until, run->now) + peers->waiting * costs->piece_seconds;
    peers->serving_until = fmax(peers->serving_until, holder->serving_until);
    if (is_first) {
        peers->first_step_at = fmax(peers->first_step_at, holder->serving_until);
        peers->unplaced_in_first_step--;
    }

    const bool ends_first_step = is_first && peers->unplaced_in_first_step == 0;
    const bool ends_last_step = peers->placed == layout_stripes(&costs->layout);
    return ends_first_step || ends_last_step
               ? tell_waiting_tasks(run, ends_first_step, ends_last_step)
               : AGDMM_OK;
}

/* Each returns whether the worker had this task. */
static bool end_stripe(struct simulated_run *run, struct virtual_worker *worker, uint32_t task)
{
    if (!worker->takes_stripe || worker->stripe_task != task)
        return false;
    worker->takes_stripe = false;
    run->out.under_way--;
    return true;
}

static uint32_t *find_window(struct virtual_worker *worker, uint32_t task)
{
    for (uint32_t i = 0; i < worker->window_count; i++)
        if (worker->window_tasks[i] == task)
            return &worker->window_tasks[i];
    return NULL;
}

static bool end_window(struct virtual_worker *worker, uint32_t task)
{
    uint32_t *window = find_window(worker, task);

    if (window)
        *window = worker->window_tasks[--worker->window_count];
    return window != NULL;
}

void peers_drop_worker(struct simulated_run *run, struct virtual_worker *worker)
{
    end_stripe(run, worker, worker->stripe_task);
    worker->window_count = 0;
}

agdmm_status peers_act(struct simulated_run *run, const struct scheduler_action *action)
{
    const struct exchange_costs *costs = &run->simulation->exchange;
    struct virtual_worker *worker =
        action->kind == ACTION_SERVE ? NULL : &run->workers[action->worker];

    switch (action->kind) {
    case ACTION_HOLD:
        worker->takes_stripe = true;
        worker->stripe_task = action->task;
        run->job.tracker_bytes += costs->stripe_bytes;
        return simulated_link_send(&run->out, costs->stripe_seconds, SIMULATED_STRIPE_ARRIVES,
                                   action->worker, action->task);
    case ACTION_ANNOUNCE:
        return place_stripe(run, worker, action->item);
    case ACTION_DECODING:
        run->job.map_seconds = run->now;
        run->peers.solved_at = run->now + costs->solve_seconds;
        return AGDMM_OK;
    case ACTION_REDUCE:
        worker->window_tasks[worker->window_count++] = action->task;
        worker->reducing_until =
            fmax(fmax(worker->reducing_until, run->peers.solved_at), run->now) +
            costs->reduce_seconds;
        return simulated_event_at(run, worker->reducing_until, SIMULATED_WINDOW_DECODED,
                                  action->worker, action->task);
    case ACTION_DROP:
        if (!end_stripe(run, worker, action->task))
            end_window(worker, action->task);
        return simulated_report(run, REPORT_GAVE_UP, action->worker, action->task);
    default:
        return AGDMM_OK;
    }
}

/* The tracker fetches only a few windows at once, so they cross its link nearly in turn. */
static agdmm_status send_window(struct simulated_run *run, struct queued_event decoded)
{
    const struct exchange_costs *costs = &run->simulation->exchange;

    run->job.tracker_bytes += costs->window_bytes;
    run->peers.windows_until = fmax(run->peers.windows_until, run->now) + costs->window_seconds;
    TRY(simulated_event_at(run, run->peers.windows_until, SIMULATED_WINDOW_ARRIVES, decoded.worker,
                           decoded.task));
    return simulated_report(run, REPORT_BEGAN, decoded.worker, decoded.task);
}

agdmm_status peers_handle(struct simulated_run *run, struct queued_event event)
{
    struct virtual_worker *worker = &run->workers[event.worker];

    if (event.kind == SIMULATED_STRIPE_ARRIVES && end_stripe(run, worker, event.task))
        return simulated_report(run, REPORT_HELD, event.worker, event.task);
    if (event.kind == SIMULATED_WINDOW_DECODED && find_window(worker, event.task))
        return send_window(run, event);
    if (event.kind == SIMULATED_WINDOW_ARRIVES && end_window(worker, event.task))
        return simulated_report(run, REPORT_REDUCED, event.worker, event.task);
    return AGDMM_OK;
}
