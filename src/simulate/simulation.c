#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "simulate/state.h"

agdmm_status simulated_report(struct simulated_run *run, enum report_kind kind, uint32_t worker,
                              uint32_t task)
{
    const struct scheduler_report message = {.kind = kind,
                                             .worker = worker,
                                             .task = task,
                                             .room = {UINT32_MAX, UINT32_MAX},
                                             .local = run->workers[worker].local};

    return scheduler_report(run->scheduler, run->now, message);
}

agdmm_status simulated_event_at(struct simulated_run *run, double time, enum simulated_event kind,
                                uint32_t worker, uint32_t task)
{
    const struct queued_event event = {.time = time, .kind = kind, .worker = worker, .task = task};

    return event_queue_add(&run->events, event);
}

agdmm_status simulated_link_send(struct simulated_link *link, double seconds,
                                 enum simulated_event kind, uint32_t worker, uint32_t task)
{
    const struct queued_event arrival = {
        .time = link->served + seconds, .kind = kind, .worker = worker, .task = task};

    link->under_way++;
    return event_queue_add(&link->transfers, arrival);
}

static double link_next_time(const struct simulated_link *link, double now)
{
    if (link->under_way == 0)
        return INFINITY;
    return now + fmax(event_queue_next_time(&link->transfers) - link->served, 0) * link->under_way;
}

static void move_clock(struct simulated_run *run, double time)
{
    if (run->out.under_way > 0)
        run->out.served += (time - run->now) / run->out.under_way;
    if (run->back.under_way > 0)
        run->back.served += (time - run->now) / run->back.under_way;
    run->now = time;
}

static agdmm_status add_worker(struct simulated_run *run, bool local)
{
    struct virtual_worker *workers =
        memory_grow(run->workers, &run->worker_capacity, run->worker_count + 1, sizeof *workers);
    if (!workers)
        return AGDMM_NO_MEMORY;

    run->workers = workers;
    workers[run->worker_count] = (struct virtual_worker){.present = true, .local = local};
    return simulated_event_at(run, run->now, SIMULATED_JOIN, run->worker_count++, 0);
}

static struct virtual_task *find_task(struct virtual_worker *worker, uint32_t number)
{
    for (uint32_t i = 0; i < worker->task_count; i++)
        if (worker->tasks[i].number == number)
            return &worker->tasks[i];
    return NULL;
}

/* Takes the task out of the stage that it is in. */
static void end_stage(struct simulated_run *run, const struct virtual_worker *worker,
                      const struct virtual_task *task)
{
    if (task->stage == STAGE_RECEIVING && !task->with_peers)
        run->out.under_way--;
    else if (task->stage == STAGE_MULTIPLYING)
        run->job.work_seconds += run->now - worker->busy_since;
    else if (task->stage == STAGE_RETURNING)
        run->back.under_way--;
}

static void drop_task(struct simulated_run *run, struct virtual_worker *worker,
                      struct virtual_task *task)
{
    end_stage(run, worker, task);
    run->peers.waiting -= task->with_peers && isinf(task->last_step_at);
    *task = worker->tasks[--worker->task_count];
}

static void drop_worker(struct simulated_run *run, struct virtual_worker *worker)
{
    while (worker->task_count > 0)
        drop_task(run, worker, worker->tasks);
    peers_drop_worker(run, worker);
    worker->present = false;
}

/* Begins the worker's next product, if it has a share and is not multiplying already. */
static agdmm_status begin_next(struct simulated_run *run, uint32_t number)
{
    const struct simulation *simulation = run->simulation;
    const struct split split = simulation->code->split;
    struct virtual_worker *worker = &run->workers[number];
    struct virtual_task *task = worker->tasks;

    if (worker->task_count == 2 && task->stage == STAGE_RETURNING)
        task++;
    if (worker->task_count == 0 || task->stage != STAGE_READY)
        return AGDMM_OK;

    const double seconds = delay_seconds(&simulation->delay, number,
                                         simulation->local_workers + simulation->remote_workers,
                                         worker->begun++, 1.0 / split.m / split.p / split.n);
    task->stage = STAGE_MULTIPLYING;
    if (task->with_peers)
        task->step_seconds = seconds / layout_steps(&simulation->exchange.layout);
    worker->busy_since = run->now;
    worker->stalled = isinf(seconds);
    if (!worker->stalled)
        TRY(simulated_event_at(run, run->now + seconds, SIMULATED_PRODUCT_DONE, number,
                               task->number));
    return simulated_report(run, REPORT_BEGAN, number, task->number);
}

static agdmm_status assign(struct simulated_run *run, const struct scheduler_action *action)
{
    const struct costs *costs = &run->simulation->costs;
    struct virtual_worker *worker = &run->workers[action->worker];
    struct virtual_task *task = &worker->tasks[worker->task_count++];

    run->job.tasks++;
    run->job.bytes += (double)costs->share_bytes;
    *task = (struct virtual_task){.number = action->task,
                                  .stage = worker->local ? STAGE_READY : STAGE_RECEIVING,
                                  .with_peers = action->with_peers};
    if (worker->local)
        return begin_next(run, action->worker);
    if (task->with_peers)
        return peers_gather(run, action->worker, task);

    run->job.tracker_bytes += costs->sent_bytes;
    return simulated_link_send(&run->out, costs_delivery_seconds(costs, 1), SIMULATED_SHARE_ARRIVES,
                               action->worker, action->task);
}

static agdmm_status answer(struct simulated_run *run, enum report_kind kind, uint32_t number,
                           uint32_t task)
{
    struct virtual_worker *worker = &run->workers[number];

    drop_task(run, worker, find_task(worker, task));
    TRY(simulated_report(run, kind, number, task));
    return begin_next(run, number);
}

static agdmm_status carry_out(struct simulated_run *run, const struct scheduler_action *action)
{
    switch (action->kind) {
    case ACTION_SPAWN:
        TRY(add_worker(run, true));
        return simulated_report(run, REPORT_SPAWNED, run->worker_count - 1, 0);
    case ACTION_PREPARE:
        return simulated_event_at(run, run->now + run->simulation->costs.tracker_seconds,
                                  SIMULATED_PREPARED, 0, action->slot);
    case ACTION_ASSIGN:
        return assign(run, action);
    case ACTION_CANCEL:
        if (run->workers[action->worker].stalled)
            return AGDMM_OK;
        return answer(run, REPORT_GAVE_UP, action->worker, action->task);
    case ACTION_EVICT:
        drop_worker(run, &run->workers[action->worker]);
        return simulated_report(run, REPORT_LEFT, action->worker, 0);
    case ACTION_FINISH:
        if (!action->with_peers)
            run->job.map_seconds = run->now;
        run->job.total_seconds =
            run->now + (action->with_peers ? 0 : run->simulation->costs.decode_seconds);
        run->over = true;
        return AGDMM_OK;
    case ACTION_FAIL:
        run->over = true;
        return AGDMM_OK;
    default:
        return action->kind > ACTION_FAIL ? peers_act(run, action) : AGDMM_OK;
    }
}

/* Heartbeats matter only when the scheduler looks at them, so no others are simulated. */
static agdmm_status send_heartbeats(struct simulated_run *run)
{
    if (run->now < run->last_heartbeat + SCHEDULER_HEARTBEAT_SECONDS ||
        run->now < scheduler_deadline(run->scheduler) - SCHEDULER_EARLY_SECONDS)
        return AGDMM_OK;

    run->last_heartbeat = run->now;
    for (uint32_t number = 0; number < run->worker_count; number++) {
        const struct virtual_worker *worker = &run->workers[number];
        const bool advances = worker->task_count > 0 && !worker->stalled;
        if (worker->present)
            TRY(simulated_report(run, advances ? REPORT_PROGRESS : REPORT_ALIVE, number, 0));
    }
    return AGDMM_OK;
}

static agdmm_status carry_out_actions(struct simulated_run *run)
{
    struct scheduler_action action;

    while (!run->over) {
        TRY(send_heartbeats(run));
        if (!scheduler_next(run->scheduler, run->now, &action))
            break;
        TRY(carry_out(run, &action));
    }
    return AGDMM_OK;
}

/* A product whose share comes from peers cannot end before its last step has come. */
static agdmm_status end_product(struct simulated_run *run, uint32_t number,
                                struct virtual_task *task)
{
    const struct costs *costs = &run->simulation->costs;
    struct virtual_worker *worker = &run->workers[number];
    const double soonest = task->with_peers ? task->last_step_at + task->step_seconds : 0;

    task->is_starved = isinf(soonest);
    if (soonest > run->now)
        return task->is_starved
                   ? AGDMM_OK
                   : simulated_event_at(run, soonest, SIMULATED_PRODUCT_DONE, number, task->number);
    if (worker->local || task->with_peers) {
        run->job.bytes += (double)costs->result_bytes;
        return answer(run, REPORT_RESULT, number, task->number);
    }

    end_stage(run, worker, task);
    task->stage = STAGE_RETURNING;
    TRY(simulated_link_send(&run->back, costs->return_seconds, SIMULATED_RESULT_ARRIVES, number,
                            task->number));
    return begin_next(run, number);
}

static agdmm_status handle_event(struct simulated_run *run, struct queued_event event)
{
    if (event.kind == SIMULATED_JOIN)
        return simulated_report(run, REPORT_JOINED, event.worker, 0);
    if (event.kind == SIMULATED_PREPARED)
        return scheduler_report(
            run->scheduler, run->now,
            (struct scheduler_report){.kind = REPORT_PREPARED, .slot = event.task});
    if (event.kind >= SIMULATED_STRIPE_ARRIVES)
        return peers_handle(run, event);

    struct virtual_worker *worker = &run->workers[event.worker];
    struct virtual_task *task = find_task(worker, event.task);
    if (!task)
        return AGDMM_OK;
    if (event.kind == SIMULATED_PRODUCT_DONE)
        return end_product(run, event.worker, task);
    if (event.kind == SIMULATED_RESULT_ARRIVES) {
        run->job.bytes += (double)run->simulation->costs.result_bytes;
        run->job.tracker_bytes += run->simulation->costs.returned_bytes;
        return answer(run, REPORT_RESULT, event.worker, event.task);
    }

    end_stage(run, worker, task);
    task->stage = STAGE_READY;
    return begin_next(run, event.worker);
}

/* Goes on to whatever comes next: an event, an arrival, or the scheduler's deadline. */
static agdmm_status step(struct simulated_run *run)
{
    const double event = event_queue_next_time(&run->events);
    const double share = link_next_time(&run->out, run->now);
    const double result = link_next_time(&run->back, run->now);
    const double time = fmin(fmin(event, scheduler_deadline(run->scheduler)), fmin(share, result));

    run->over = isinf(time);
    if (run->over)
        return AGDMM_OK;
    move_clock(run, fmax(time, run->now));

    if (time == event)
        TRY(handle_event(run, event_queue_take(&run->events)));
    else if (time == share || time == result)
        TRY(handle_event(
            run, event_queue_take(time == share ? &run->out.transfers : &run->back.transfers)));
    return carry_out_actions(run);
}

static agdmm_status play(struct simulated_run *run)
{
    const struct simulation *simulation = run->simulation;
    const struct layout *layout = &simulation->exchange.layout;
    struct scheduler_options options = {.code = simulation->code,
                                        .finish = simulation->finish,
                                        .retries = simulation->retries,
                                        .local_workers = simulation->local_workers,
                                        .slots = simulation->local_workers + 1,
                                        .listening = simulation->remote_workers > 0};

    if (layout_exists(layout)) {
        options.exchange = (struct exchange_options){.stripes = layout_stripes(layout),
                                                     .windows = layout_windows(layout),
                                                     .peers = layout->workers};
        TRY(peers_init(run));
    }
    TRY(scheduler_new(&options, &run->scheduler));
    for (uint32_t i = 0; i < simulation->remote_workers; i++)
        TRY(add_worker(run, false));

    TRY(carry_out_actions(run));
    while (!run->over)
        TRY(step(run));

    for (uint32_t number = 0; number < run->worker_count; number++)
        drop_worker(run, &run->workers[number]);
    return AGDMM_OK;
}

agdmm_status simulation_run(const struct simulation *simulation, struct simulated_job *job)
{
    struct simulated_run run = {.simulation = simulation, .job.total_seconds = INFINITY};

    const agdmm_status status = play(&run);
    *job = run.job;
    if (isinf(job->total_seconds))
        job->map_seconds = INFINITY;
    free(run.peers.is_placed);
    scheduler_free(run.scheduler);
    event_queue_free(&run.events);
    event_queue_free(&run.out.transfers);
    event_queue_free(&run.back.transfers);
    free(run.workers);
    return status;
}
