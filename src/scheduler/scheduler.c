/* What each report does to the workers, their tasks and the slots. */
#include "scheduler/state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum {
    /* The most that one decision emits: an eviction, and the loss of the worker's tasks. */
    ACTIONS_PER_DECISION = 1 + TASKS_PER_WORKER,
    FAILURES_BEFORE_BACK_OFF = 2,
    LONGEST_BACK_OFF_BITS = 16
};

#define NO_AUTHOR UINT32_MAX

/* Allocates all that a report and the decisions after it can need, so that they cannot fail. */
static agdmm_status reserve(struct scheduler *scheduler)
{
    struct scheduler_worker *workers = memory_grow(scheduler->workers, &scheduler->worker_capacity,
                                                   scheduler->worker_count + 1, sizeof *workers);
    if (!workers)
        return AGDMM_NO_MEMORY;
    scheduler->workers = workers;

    const size_t most = scheduler->action_count + TASKS_PER_WORKER * scheduler->worker_count +
                        ACTIONS_PER_DECISION + exchange_most_actions(scheduler);
    struct scheduler_action *actions =
        memory_grow(scheduler->actions, &scheduler->action_capacity, most, sizeof *actions);
    if (!actions)
        return AGDMM_NO_MEMORY;
    scheduler->actions = actions;
    return exchange_reserve(scheduler);
}

static agdmm_status allocate(struct scheduler *scheduler)
{
    const struct scheduler_options *options = &scheduler->options;

    scheduler->authors = memory_array(options->code->shares, sizeof *scheduler->authors);
    scheduler->free_slots = memory_array(options->slots, sizeof *scheduler->free_slots);
    if (!scheduler->authors || !scheduler->free_slots)
        return AGDMM_NO_MEMORY;
    for (uint32_t slot = options->slots; slot-- > 0;)
        scheduler->free_slots[scheduler->free_slot_count++] = slot;

    TRY(exchange_init(scheduler));
    TRY(reserve(scheduler));
    return share_table_new(options->code, options->finish, options->retries, &scheduler->shares);
}

agdmm_status scheduler_new(const struct scheduler_options *options, struct scheduler **scheduler)
{
    if (options->local_workers > 0 && options->slots == 0)
        return FAIL(AGDMM_BAD_INPUT, "local workers need at least one slot of shared memory");

    struct scheduler *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    made->options = *options;
    made->first_spawns = options->local_workers;
    made->staged.share = SCHEDULER_NO_SHARE;
    made->timing.grace = SCHEDULER_LEAST_GRACE_SECONDS;
    made->timing.longest_interval = INFINITY;
    const agdmm_status status = allocate(made);
    if (status != AGDMM_OK) {
        scheduler_free(made);
        return status;
    }
    *scheduler = made;
    return AGDMM_OK;
}

void scheduler_free(struct scheduler *scheduler)
{
    if (!scheduler)
        return;
    share_table_free(scheduler->shares);
    exchange_free(&scheduler->exchange);
    free(scheduler->workers);
    free(scheduler->free_slots);
    free(scheduler->authors);
    free(scheduler->actions);
    free(scheduler);
}

/* Where the worker of this number is, or belongs. */
static size_t worker_position(const struct scheduler *scheduler, uint32_t number)
{
    size_t low = 0;
    size_t high = scheduler->worker_count;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (scheduler->workers[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct scheduler_worker *scheduler_find_worker(const struct scheduler *scheduler, uint32_t number)
{
    const size_t position = worker_position(scheduler, number);
    const bool found =
        position < scheduler->worker_count && scheduler->workers[position].number == number;

    return found ? &scheduler->workers[position] : NULL;
}

static struct scheduler_worker *add_worker(struct scheduler *scheduler, uint32_t number, bool local)
{
    const size_t position = worker_position(scheduler, number);
    struct scheduler_worker *worker = &scheduler->workers[position];

    memmove(worker + 1, worker, (scheduler->worker_count++ - position) * sizeof *worker);
    *worker =
        (struct scheduler_worker){.number = number, .local = local, .showed_progress = -INFINITY};
    monitor_begin_turn(scheduler, worker);
    return worker;
}

static struct held_task *find_task(struct scheduler_worker *worker, uint32_t number)
{
    for (uint32_t i = 0; worker && i < worker->task_count; i++)
        if (worker->tasks[i].number == number)
            return &worker->tasks[i];
    return NULL;
}

void scheduler_emit(struct scheduler *scheduler, struct scheduler_action action)
{
    scheduler->actions[scheduler->action_count++] = action;
}

void scheduler_emit_first(struct scheduler *scheduler, struct scheduler_action action)
{
    memmove(scheduler->actions + 1, scheduler->actions, scheduler->action_count++ * sizeof action);
    scheduler->actions[0] = action;
}

static struct scheduler_action about_task(enum action_kind kind,
                                          const struct scheduler_worker *worker,
                                          const struct held_task *task)
{
    return (struct scheduler_action){.kind = kind,
                                     .task = task->number,
                                     .worker = worker->number,
                                     .share = task->share,
                                     .slot = task->slot,
                                     .with_peers = task->with_peers};
}

/* Stops counting on a task. Returns false if that had happened already. */
static bool abandon(struct scheduler *scheduler, struct held_task *task)
{
    if (task->state == SHARE_LOST)
        return false;
    share_table_move(scheduler->shares, task->share, task->state, SHARE_LOST);
    task->state = SHARE_LOST;
    return true;
}

/* A task that was only queued costs its share no retry. */
static void lose_task(struct scheduler *scheduler, struct scheduler_worker *worker,
                      struct held_task *task, const char *reason, bool gave_up)
{
    if (!abandon(scheduler, task))
        return;

    if (task != worker->tasks && !task->began)
        share_table_refund(scheduler->shares, task->share);

    struct scheduler_action action = about_task(ACTION_LOSE, worker, task);
    action.reason = reason;
    action.gave_up = gave_up;
    scheduler_emit(scheduler, action);
}

/* The worker has let go of the task, so its slot is safe to use again. */
static void release_task(struct scheduler *scheduler, struct scheduler_worker *worker,
                         struct held_task *task)
{
    if (task->slot != SCHEDULER_NO_SLOT)
        scheduler->free_slots[scheduler->free_slot_count++] = task->slot;

    worker->task_count--;
    if (task == worker->tasks) {
        worker->tasks[0] = worker->tasks[1];
        monitor_begin_turn(scheduler, worker);
    }
}

void scheduler_cancel(struct scheduler *scheduler, struct scheduler_worker *worker,
                      struct held_task *task)
{
    if (abandon(scheduler, task))
        scheduler_emit(scheduler, about_task(ACTION_CANCEL, worker, task));
}

void scheduler_recall(struct scheduler *scheduler, struct scheduler_worker *worker,
                      struct held_task *task)
{
    if (task->state == SHARE_LOST)
        return;
    task->recalled = true;
    scheduler_cancel(scheduler, worker, task);
    share_table_refund(scheduler->shares, task->share);
}

void scheduler_evict(struct scheduler *scheduler, struct scheduler_worker *worker,
                     const char *reason, bool ban)
{
    for (uint32_t i = 0; i < worker->task_count; i++)
        lose_task(scheduler, worker, &worker->tasks[i], reason, false);
    worker->state = WORKER_EVICTED;
    monitor_begin_turn(scheduler, worker);
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_EVICT,
                                                        .worker = worker->number,
                                                        .reason = reason,
                                                        .ban = ban});
}

static void on_spawn_answered(struct scheduler *scheduler, struct scheduler_report report)
{
    if (scheduler->unanswered_spawns == 0)
        return;
    scheduler->unanswered_spawns--;
    if (report.kind == REPORT_SPAWN_FAILED)
        scheduler->spawn_failed = true;
    else if (!scheduler_find_worker(scheduler, report.worker))
        add_worker(scheduler, report.worker, true);
}

static void on_joined(struct scheduler *scheduler, struct scheduler_worker *worker,
                      struct scheduler_report report)
{
    /* An unknown local worker is one whose greeting was read after it had been reaped. */
    if (!worker && !report.local)
        worker = add_worker(scheduler, report.worker, false);
    if (worker && worker->state == WORKER_STARTING) {
        monitor_note_progress(scheduler, worker);
        worker->state = WORKER_JOINED;
        exchange_join(scheduler, worker, report.room);
    }
}

/* Pending actions for a worker that has left would reach nobody, or somebody else's process. */
static void drop_actions_for(struct scheduler *scheduler, uint32_t number)
{
    size_t kept = 0;

    for (size_t i = 0; i < scheduler->action_count; i++) {
        const struct scheduler_action action = scheduler->actions[i];
        const bool addressed = action.kind == ACTION_ASSIGN || action.kind == ACTION_CANCEL ||
                               action.kind == ACTION_EVICT || action.kind == ACTION_HOLD ||
                               action.kind == ACTION_REDUCE || action.kind == ACTION_DROP;
        if (!addressed || action.worker != number)
            scheduler->actions[kept++] = action;
    }
    scheduler->action_count = kept;
}

static void on_left(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    for (uint32_t i = 0; i < worker->task_count; i++)
        lose_task(scheduler, worker, &worker->tasks[i], "its worker left", false);
    while (worker->task_count > 0)
        release_task(scheduler, worker, worker->tasks);
    exchange_leave(scheduler, worker);
    drop_actions_for(scheduler, worker->number);

    if (worker->local)
        scheduler->spawn_failed = false;
    scheduler->free_spawns += worker->replace_freely;

    const size_t after = --scheduler->worker_count - (size_t)(worker - scheduler->workers);
    memmove(worker, worker + 1, after * sizeof *worker);
}

static void cancel_copies(struct scheduler *scheduler, uint32_t share)
{
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        for (uint32_t j = 0; j < worker->task_count; j++)
            if (worker->tasks[j].share == share)
                scheduler_recall(scheduler, worker, &worker->tasks[j]);
    }
}

static void on_result(struct scheduler *scheduler, struct scheduler_worker *worker,
                      struct held_task *task)
{
    struct share_table *table = scheduler->shares;
    struct scheduler_action answer = about_task(ACTION_IGNORE, worker, task);
    const bool counted_on = abandon(scheduler, task);
    const bool wanted =
        scheduler->phase == SCHEDULER_RUNNING && worker->state == WORKER_JOINED &&
        !task->outdated && share_table_state(table, task->share) != SHARE_RECEIVED &&
        (task->with_peers ? worker->peer.reachable : !share_table_suffices(table, SHARE_RECEIVED));

    if (wanted) {
        if (share_table_state(table, task->share) > SHARE_LOST)
            cancel_copies(scheduler, task->share);
        if (task->recalled)
            share_table_charge(table, task->share);
        answer.kind = ACTION_ACCEPT;
        answer.useful = share_table_receive(table, task->share, task->with_peers);
        answer.rank = share_table_rank(table);
        scheduler->authors[task->share] = worker->number;
        scheduler->results++;
        scheduler->replacements = 0;
        worker->failures = worker->backed_off_until = 0;
        monitor_note_result(scheduler, worker);
    } else if (counted_on) {
        share_table_refund(table, task->share);
    }
    release_task(scheduler, worker, task);
    scheduler_emit_first(scheduler, answer);
}

/* A worker that fails at once could use up every share, so it backs off exponentially. */
static void on_gave_up(struct scheduler *scheduler, struct scheduler_worker *worker,
                       struct held_task *task, const char *reason)
{
    if (task->state != SHARE_LOST && ++worker->failures >= FAILURES_BEFORE_BACK_OFF) {
        const uint32_t bits =
            worker->failures < LONGEST_BACK_OFF_BITS ? worker->failures : LONGEST_BACK_OFF_BITS;
        worker->backed_off_until = scheduler->results + (1U << bits);
    }
    worker->peer.results_taken -= task->with_peers && !task->outdated && task->state == SHARE_LOST;
    lose_task(scheduler, worker, task, reason ? reason : "its worker gave no result", true);
    release_task(scheduler, worker, task);
}

static void on_restored(struct scheduler *scheduler, uint32_t share)
{
    if (scheduler->phase != SCHEDULER_RUNNING ||
        share_table_state(scheduler->shares, share) != SHARE_UNUSED)
        return;
    share_table_receive(scheduler->shares, share, false);
    scheduler->authors[share] = NO_AUTHOR;
}

static void on_rejected(struct scheduler *scheduler, uint32_t share)
{
    if (scheduler->phase == SCHEDULER_FAILED ||
        share_table_state(scheduler->shares, share) != SHARE_RECEIVED)
        return;
    exchange_abandon(scheduler);
    share_table_withdraw(scheduler->shares, share);
    share_table_renew(scheduler->shares);

    /* Nobody listened to the workers while the product was decoded and checked. */
    for (size_t i = 0; i < scheduler->worker_count; i++)
        monitor_begin_turn(scheduler, &scheduler->workers[i]);

    struct scheduler_worker *author = scheduler_find_worker(scheduler, scheduler->authors[share]);
    if (author && author->state != WORKER_EVICTED)
        scheduler_evict(scheduler, author, "it returned a wrong result", true);
    scheduler->phase = SCHEDULER_RUNNING;
}

static void on_next_round(struct scheduler *scheduler, bool with_peers)
{
    if (scheduler->phase != SCHEDULER_FINISHED)
        return;
    share_table_reset(scheduler->shares);
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];

        for (uint32_t j = 0; j < worker->task_count; j++)
            worker->tasks[j].outdated = true;
        worker->replace_freely = false;
        monitor_begin_turn(scheduler, worker);
    }
    exchange_begin_round(scheduler, with_peers);
    scheduler->phase = SCHEDULER_RUNNING;
}

/* Reports on a worker. One that is unknown has left, and its report is out of date. */
static void on_worker_report(struct scheduler *scheduler, struct scheduler_report report)
{
    struct scheduler_worker *worker = scheduler_find_worker(scheduler, report.worker);
    struct held_task *task = find_task(worker, report.task);

    if (report.kind == REPORT_JOINED) {
        on_joined(scheduler, worker, report);
    } else if (report.kind == REPORT_RESULT && task) {
        on_result(scheduler, worker, task);
    } else if (report.kind == REPORT_RESULT) {
        const struct held_task unknown = {
            .number = report.task, .share = SCHEDULER_NO_SHARE, .slot = SCHEDULER_NO_SLOT};
        scheduler_emit_first(
            scheduler, about_task(ACTION_IGNORE,
                                  &(struct scheduler_worker){.number = report.worker}, &unknown));
    } else if (report.kind == REPORT_GAVE_UP && task) {
        on_gave_up(scheduler, worker, task, report.reason);
    } else if (report.kind == REPORT_BEGAN && task) {
        if (task == worker->tasks && !task->began)
            worker->last_transfer = scheduler->timing.clock.seconds - worker->turn_began;
        task->began = true;
        monitor_note_progress(scheduler, worker);
    } else if (report.kind == REPORT_PROGRESS && worker) {
        worker->showed_progress = scheduler->timing.clock.seconds;
        monitor_note_progress(scheduler, worker);
    } else if (report.kind == REPORT_ALIVE && worker) {
        worker->heard = scheduler->timing.clock.seconds;
    } else if (report.kind == REPORT_LEFT && worker) {
        on_left(scheduler, worker);
    } else {
        exchange_report(scheduler, worker, report);
    }
}

agdmm_status scheduler_report(struct scheduler *scheduler, double now,
                              struct scheduler_report report)
{
    const bool names_a_share = report.share < scheduler->options.code->shares;

    TRY(reserve(scheduler));
    monitor_set_time(scheduler, now);
    if (report.kind != REPORT_ALIVE && report.kind != REPORT_PROGRESS) {
        scheduler->up_to_date &= report.kind >= REPORT_HELD;
        scheduler->exchange.up_to_date = false;
    }

    switch (report.kind) {
    case REPORT_SPAWNED:
    case REPORT_SPAWN_FAILED:
        on_spawn_answered(scheduler, report);
        break;
    case REPORT_PREPARED:
        scheduler->staged.ready |= report.slot == scheduler->staged.slot;
        break;
    case REPORT_RESTORED:
        if (names_a_share)
            on_restored(scheduler, report.share);
        break;
    case REPORT_NEXT_ROUND:
        on_next_round(scheduler, report.with_peers);
        break;
    case REPORT_REJECTED:
        if (names_a_share)
            on_rejected(scheduler, report.share);
        break;
    default:
        on_worker_report(scheduler, report);
    }
    return AGDMM_OK;
}

bool scheduler_next(struct scheduler *scheduler, double now, struct scheduler_action *action)
{
    monitor_set_time(scheduler, now);

    /* Decisions are taken one at a time, so that each sees the driver's answer to the last. */
    if (scheduler->action_count == 0 && scheduler->phase == SCHEDULER_RUNNING) {
        monitor_check_workers(scheduler);
        if (scheduler->action_count == 0 && !scheduler->exchange.up_to_date)
            scheduler->exchange.up_to_date = !exchange_decide(scheduler);
        if (scheduler->action_count == 0 && !scheduler->up_to_date) {
            dispatch(scheduler);
            scheduler->up_to_date = scheduler->action_count == 0;
            scheduler->exchange.up_to_date &= scheduler->up_to_date;
        }
    }
    if (scheduler->action_count == 0)
        return false;

    *action = scheduler->actions[0];
    memmove(scheduler->actions, scheduler->actions + 1, --scheduler->action_count * sizeof *action);
    return true;
}

const struct decoder *scheduler_decoder(const struct scheduler *scheduler)
{
    return share_table_decoder(scheduler->shares);
}
