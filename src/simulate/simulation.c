#include "simulate/simulation.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "simulate/event_queue.h"

enum simulated_event {
    SIMULATED_JOIN,
    SIMULATED_PREPARED, /* `task` is the slot */
    SIMULATED_SHARE_ARRIVES,
    SIMULATED_PRODUCT_DONE,
    SIMULATED_RESULT_ARRIVES
};

enum stage {
    STAGE_RECEIVING,
    STAGE_READY,
    STAGE_MULTIPLYING,
    STAGE_RETURNING
};

struct virtual_task {
    uint32_t number;
    enum stage stage;
};

struct virtual_worker {
    bool present;
    bool local;
    bool stalled;
    uint32_t begun; /* tasks, ever */
    double busy_since;
    uint32_t task_count;
    struct virtual_task tasks[2];
};

/*
 * One direction of the tracker's link. Its queue runs on a clock of its own, the seconds of the
 * link that each transfer under way has had, which goes slower the more of them there are.
 */
struct simulated_link {
    struct event_queue transfers; /* those that were cancelled stay, and are passed over */
    uint32_t under_way;
    double served;
    double transfer_seconds; /* with the link to itself */
};

struct simulated_run {
    const struct simulation *simulation;
    struct scheduler *scheduler;
    struct simulated_job job;
    bool over;
    double now;
    double last_heartbeat;
    struct event_queue events;
    struct simulated_link out;
    struct simulated_link back;
    struct virtual_worker *workers;
    size_t worker_capacity;
    uint32_t worker_count;
};

static agdmm_status report(struct simulated_run *run, enum report_kind kind, uint32_t worker,
                           uint32_t task)
{
    const struct scheduler_report message = {
        .kind = kind, .worker = worker, .task = task, .local = run->workers[worker].local};

    return scheduler_report(run->scheduler, run->now, message);
}

static agdmm_status add_event(struct simulated_run *run, double seconds, enum simulated_event kind,
                              uint32_t worker, uint32_t task)
{
    const struct queued_event event = {
        .time = run->now + seconds, .kind = kind, .worker = worker, .task = task};

    return event_queue_add(&run->events, event);
}

static agdmm_status link_send(struct simulated_link *link, enum simulated_event kind,
                              uint32_t worker, uint32_t task)
{
    const struct queued_event arrival = {.time = link->served + link->transfer_seconds,
                                         .kind = kind,
                                         .worker = worker,
                                         .task = task};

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
    return add_event(run, 0, SIMULATED_JOIN, run->worker_count++, 0);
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
    if (task->stage == STAGE_RECEIVING)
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
    *task = worker->tasks[--worker->task_count];
}

static void drop_worker(struct simulated_run *run, struct virtual_worker *worker)
{
    while (worker->task_count > 0)
        drop_task(run, worker, worker->tasks);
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
    worker->busy_since = run->now;
    worker->stalled = isinf(seconds);
    if (!worker->stalled)
        TRY(add_event(run, seconds, SIMULATED_PRODUCT_DONE, number, task->number));
    return report(run, REPORT_BEGAN, number, task->number);
}

static agdmm_status assign(struct simulated_run *run, uint32_t number, uint32_t task)
{
    struct virtual_worker *worker = &run->workers[number];

    run->job.tasks++;
    run->job.bytes += (double)run->simulation->costs.share_bytes;
    worker->tasks[worker->task_count++] =
        (struct virtual_task){task, worker->local ? STAGE_READY : STAGE_RECEIVING};
    if (worker->local)
        return begin_next(run, number);
    return link_send(&run->out, SIMULATED_SHARE_ARRIVES, number, task);
}

static agdmm_status answer(struct simulated_run *run, enum report_kind kind, uint32_t number,
                           uint32_t task)
{
    struct virtual_worker *worker = &run->workers[number];

    drop_task(run, worker, find_task(worker, task));
    TRY(report(run, kind, number, task));
    return begin_next(run, number);
}

static agdmm_status carry_out(struct simulated_run *run, const struct scheduler_action *action)
{
    switch (action->kind) {
    case ACTION_SPAWN:
        TRY(add_worker(run, true));
        return report(run, REPORT_SPAWNED, run->worker_count - 1, 0);
    case ACTION_PREPARE:
        return add_event(run, run->simulation->costs.tracker_seconds, SIMULATED_PREPARED, 0,
                         action->slot);
    case ACTION_ASSIGN:
        return assign(run, action->worker, action->task);
    case ACTION_CANCEL:
        if (run->workers[action->worker].stalled)
            return AGDMM_OK;
        return answer(run, REPORT_GAVE_UP, action->worker, action->task);
    case ACTION_EVICT:
        drop_worker(run, &run->workers[action->worker]);
        return report(run, REPORT_LEFT, action->worker, 0);
    case ACTION_FINISH:
    case ACTION_FAIL:
        run->job.seconds = action->kind == ACTION_FINISH ? run->now : INFINITY;
        run->over = true;
        return AGDMM_OK;
    default:
        return AGDMM_OK;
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
            TRY(report(run, advances ? REPORT_PROGRESS : REPORT_ALIVE, number, 0));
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

static agdmm_status handle_event(struct simulated_run *run, struct queued_event event)
{
    if (event.kind == SIMULATED_JOIN)
        return report(run, REPORT_JOINED, event.worker, 0);
    if (event.kind == SIMULATED_PREPARED)
        return scheduler_report(
            run->scheduler, run->now,
            (struct scheduler_report){.kind = REPORT_PREPARED, .slot = event.task});

    struct virtual_worker *worker = &run->workers[event.worker];
    struct virtual_task *task = find_task(worker, event.task);
    if (!task)
        return AGDMM_OK;
    if (event.kind == SIMULATED_RESULT_ARRIVES ||
        (event.kind == SIMULATED_PRODUCT_DONE && worker->local)) {
        run->job.bytes += (double)run->simulation->costs.result_bytes;
        return answer(run, REPORT_RESULT, event.worker, event.task);
    }

    end_stage(run, worker, task);
    task->stage = event.kind == SIMULATED_SHARE_ARRIVES ? STAGE_READY : STAGE_RETURNING;
    if (task->stage == STAGE_RETURNING)
        TRY(link_send(&run->back, SIMULATED_RESULT_ARRIVES, event.worker, event.task));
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
    const struct scheduler_options options = {.code = simulation->code,
                                              .finish = simulation->finish,
                                              .retries = simulation->retries,
                                              .local_workers = simulation->local_workers,
                                              .slots = simulation->local_workers + 1,
                                              .listening = simulation->remote_workers > 0};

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
    struct simulated_run run = {.simulation = simulation,
                                .job.seconds = INFINITY,
                                .out.transfer_seconds =
                                    costs_delivery_seconds(&simulation->costs, 1),
                                .back.transfer_seconds = simulation->costs.return_seconds};

    const agdmm_status status = play(&run);
    *job = run.job;
    scheduler_free(run.scheduler);
    event_queue_free(&run.events);
    event_queue_free(&run.out.transfers);
    event_queue_free(&run.back.transfers);
    free(run.workers);
    return status;
}
