/*
 * Finds the tasks that are late and the workers that have stopped. The tables in scheduler.h
 * explain these constants.
 */
#include "scheduler/state.h"

#include <math.h>

/* Multiples of the typical task's time. */
#define LAGGING_AFTER 1.25
#define OVERDUE_AFTER 1.5
#define FROZEN_NO_SOONER_THAN 2.0

/* Multiples of the grace period. */
#define STUCK_AFTER 3.0
#define FROZEN_AFTER 10.0
#define FROZEN_BEFORE_ANY_RESULT_AFTER 30.0

#define LATELY_SECONDS (2 * SCHEDULER_HEARTBEAT_SECONDS)
#define GAP_MARGIN 2.0
#define GAP_DECAY 0.99 /* at each sign of progress */

#define CHECKS_PER_TASK 20
#define LEAST_CHECKS_WHEN_QUIET 4 /* no worker is judged on fewer intervals between checks */
#define LEAST_CHECK_SECONDS (2 * SCHEDULER_EARLY_SECONDS)

/* A twentieth of a typical task, or of the time in which nothing has happened if that is longer. */
static double check_interval(const struct timing *timing)
{
    const double task =
        timing->durations.median > 0 ? timing->durations.median : SCHEDULER_LEAST_GRACE_SECONDS;
    const double scale = fmax(task, timing->last_check - timing->last_turn);

    return fmax(fmin(scale / CHECKS_PER_TASK, timing->longest_interval), LEAST_CHECK_SECONDS);
}

/* On the driver's clock. */
static double next_check(const struct timing *timing)
{
    return timing->clock.last_reading +
           (timing->last_check + check_interval(timing) - timing->clock.seconds);
}

double scheduler_deadline(const struct scheduler *scheduler)
{
    for (size_t i = 0; scheduler->phase == SCHEDULER_RUNNING && i < scheduler->worker_count; i++) {
        const struct scheduler_worker *worker = &scheduler->workers[i];
        if (worker->task_count > 0 || worker->state != WORKER_JOINED ||
            isfinite(scheduler->timing.longest_interval))
            return next_check(&scheduler->timing);
    }
    return INFINITY;
}

/*
 * A driver that comes back long after its deadline was stopped or busy, and has yet to read what
 * the workers sent meanwhile. All such time counts as one heartbeat.
 */
void monitor_set_time(struct scheduler *scheduler, double now)
{
    struct timing *timing = &scheduler->timing;
    const double until_check = fmax(next_check(timing) - timing->clock.last_reading, 0);

    active_clock_advance(&timing->clock, now, until_check + SCHEDULER_HEARTBEAT_SECONDS);
}

void monitor_begin_turn(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    worker->turn_began = worker->heard = worker->advanced = scheduler->timing.clock.seconds;
    worker->health = HEALTH_GOOD;

    /* Until a result comes, all that is known of a task's length is how long the first has run. */
    if (scheduler->timing.durations.median > 0 || scheduler->next_task <= 1)
        scheduler->timing.last_turn = scheduler->timing.clock.seconds;
}

void monitor_note_progress(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    struct timing *timing = &scheduler->timing;
    const bool busy = worker->task_count > 0;

    worker->heard = timing->clock.seconds;

    /* Only an answer frees the slot of a cancelled task, so nothing else counts as progress. */
    if (worker->state == WORKER_EVICTED ||
        (busy && worker->local && worker->tasks[0].state == SHARE_LOST))
        return;
    if (busy || worker->state == WORKER_STARTING)
        timing->recent_gap =
            fmax(GAP_DECAY * timing->recent_gap, timing->clock.seconds - worker->advanced);
    worker->advanced = timing->clock.seconds;
}

void monitor_note_result(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    struct timing *timing = &scheduler->timing;

    monitor_note_progress(scheduler, worker);
    worker->last_duration = fmax(timing->clock.seconds - worker->turn_began, LEAST_CHECK_SECONDS);
    recent_add(&timing->durations, worker->last_duration);
}

/* The delay that mere waiting for a processor can explain: a heartbeat for each worker on it. */
static double crowding_seconds(const struct scheduler *scheduler)
{
    uint32_t running = 0;

    if (scheduler->options.processors == 0)
        return 0;
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        const struct scheduler_worker *worker = &scheduler->workers[i];
        running += worker->local && (worker->task_count > 0 || worker->state == WORKER_STARTING);
    }
    return SCHEDULER_HEARTBEAT_SECONDS * running / scheduler->options.processors;
}

static enum health health_of(const struct timing *timing, const struct scheduler_worker *worker,
                             double grace)
{
    const bool idle = worker->state == WORKER_JOINED && worker->task_count == 0;
    const double silent = timing->clock.seconds - worker->heard;
    const double stalled = idle ? silent : timing->clock.seconds - worker->advanced;

    if (stalled <= grace || stalled <= LEAST_CHECKS_WHEN_QUIET * check_interval(timing))
        return HEALTH_GOOD;
    if (idle || stalled <= STUCK_AFTER * grace)
        return HEALTH_QUIET;

    /* A worker that still answers may be in one long step, unless the others' tasks were short. */
    const double longest_step =
        timing->durations.median > 0
            ? fmax(FROZEN_AFTER * grace, FROZEN_NO_SOONER_THAN * timing->durations.median)
            : FROZEN_BEFORE_ANY_RESULT_AFTER * grace;
    return silent > FROZEN_AFTER * grace || stalled > longest_step ? HEALTH_FROZEN : HEALTH_STUCK;
}

static enum share_state task_state_of(const struct timing *timing,
                                      const struct scheduler_worker *worker, double jitter)
{
    const double age = timing->clock.seconds - worker->turn_began;

    if (worker->health != HEALTH_GOOD)
        return SHARE_OVERDUE;
    if (timing->durations.median == 0 || age <= LAGGING_AFTER * timing->durations.median)
        return SHARE_ON_TIME;
    return age > fmax(OVERDUE_AFTER * timing->durations.median, jitter) ? SHARE_OVERDUE
                                                                        : SHARE_LAGGING;
}

void monitor_check_workers(struct scheduler *scheduler)
{
    struct timing *timing = &scheduler->timing;

    if (timing->clock.seconds <
        timing->last_check + check_interval(timing) - SCHEDULER_EARLY_SECONDS)
        return;

    const double jitter = fmax(SCHEDULER_LEAST_GRACE_SECONDS, crowding_seconds(scheduler));
    const double grace = fmax(jitter, GAP_MARGIN * timing->recent_gap);
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        worker->health = health_of(timing, worker, grace);

        const enum share_state state = task_state_of(timing, worker, jitter);
        for (uint32_t j = 0; j < worker->task_count; j++) {
            struct held_task *task = &worker->tasks[j];
            if (task->state != SHARE_LOST && task->state != state) {
                share_table_move(scheduler->shares, task->share, task->state, state);
                task->state = state;
            }
        }
    }
    timing->last_check = timing->clock.seconds;
    timing->grace = grace;
    scheduler->up_to_date = false;
    exchange_check(scheduler);
}

enum worker_condition scheduler_condition(const struct scheduler *scheduler, uint32_t number)
{
    const struct scheduler_worker *worker = scheduler_find_worker(scheduler, number);

    if (!worker || worker->state != WORKER_JOINED)
        return CONDITION_WELL;
    if (worker->health != HEALTH_GOOD || worker->peer.silent)
        return CONDITION_STALLED;
    if (worker->task_count > 0 &&
        scheduler->timing.clock.seconds - worker->showed_progress > LATELY_SECONDS)
        return CONDITION_UNKNOWN;
    return CONDITION_WELL;
}

double scheduler_stalled_seconds(const struct scheduler *scheduler)
{
    double shortest = INFINITY;

    for (size_t i = 0; i < scheduler->worker_count; i++) {
        const struct scheduler_worker *worker = &scheduler->workers[i];
        if (worker->state != WORKER_JOINED || worker->task_count == 0)
            continue;
        if (worker->health < HEALTH_STUCK)
            return 0;
        shortest = fmin(shortest, scheduler->timing.clock.seconds - worker->advanced);
    }
    return isinf(shortest) ? 0 : shortest;
}
