/*
 * The scheduler's sense of time: which tasks are behind, and which workers have stopped.
 * scheduler.h tells the policy that these constants belong to.
 */
#include "scheduler/state.h"

#include <math.h>

#include "base/sizes.h"

/* Multiples of the typical task's time. */
#define LAGGING_AFTER 1.25
#define OVERDUE_AFTER 1.5
#define FROZEN_NO_SOONER_THAN 2.0

/* Multiples of the patience. */
#define STUCK_AFTER 3.0
#define FROZEN_AFTER 10.0
#define FROZEN_BEFORE_ANY_RESULT_AFTER 30.0

#define LEAST_PATIENCE_SECONDS (4 * SCHEDULER_HEARTBEAT_SECONDS)
#define GAP_MARGIN 2.0
#define GAP_DECAY 0.99 /* at each sign of progress */

#define WATCHES_PER_TASK 20
#define LEAST_WATCH_SECONDS (2 * SCHEDULER_EARLY_SECONDS)

/* Watching is in proportion to the tasks' length, and gets rarer while nothing happens. */
static double watch_interval(const struct pace *pace)
{
    const double task = pace->typical > 0 ? pace->typical : LEAST_PATIENCE_SECONDS;
    const double scale = fmax(task, pace->watched - pace->last_turn);

    return fmax(scale / WATCHES_PER_TASK, LEAST_WATCH_SECONDS);
}

/* On the driver's clock. */
static double next_watch(const struct pace *pace)
{
    return pace->clock.last_reading + (pace->watched + watch_interval(pace) - pace->clock.seconds);
}

double scheduler_deadline(const struct scheduler *scheduler)
{
    for (size_t i = 0; scheduler->phase == SCHEDULER_RUNNING && i < scheduler->worker_count; i++) {
        const struct scheduler_worker *worker = &scheduler->workers[i];
        if (worker->task_count > 0 || worker->state != WORKER_JOINED)
            return next_watch(&scheduler->pace);
    }
    return INFINITY;
}

/*
 * A driver that comes back long after its deadline was stopped or busy, and has yet to read what
 * the workers sent meanwhile. That time is not held against them.
 */
void watch_set_time(struct scheduler *scheduler, double now)
{
    struct pace *pace = &scheduler->pace;
    const double until_watch = fmax(next_watch(pace) - pace->clock.last_reading, 0);

    active_clock_advance(&pace->clock, now, until_watch + SCHEDULER_HEARTBEAT_SECONDS);
}

void watch_begin_turn(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    worker->turn_began = worker->heard = worker->advanced = scheduler->pace.clock.seconds;
    worker->health = HEALTH_GOOD;

    /* Until a result comes, all that is known of a task's length is how long the first has run. */
    if (scheduler->pace.typical > 0 || scheduler->next_task <= 1)
        scheduler->pace.last_turn = scheduler->pace.clock.seconds;
}

void watch_note_progress(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    struct pace *pace = &scheduler->pace;
    const bool busy = worker->task_count > 0;

    worker->heard = pace->clock.seconds;

    /* Only an answer frees the slot of a cancelled task, so nothing else counts as progress. */
    if (worker->state == WORKER_EVICTED ||
        (busy && worker->local && worker->tasks[0].outlook == OUTLOOK_LOST))
        return;
    if (busy || worker->state == WORKER_STARTING)
        pace->recent_gap =
            fmax(GAP_DECAY * pace->recent_gap, pace->clock.seconds - worker->advanced);
    worker->advanced = pace->clock.seconds;
}

static double median_duration(const struct pace *pace)
{
    const size_t count = size_min(pace->duration_count, DURATIONS_KEPT);
    double sorted[DURATIONS_KEPT] = {0};

    for (size_t i = 0; i < count; i++) {
        size_t position = i;
        for (; position > 0 && sorted[position - 1] > pace->durations[i]; position--)
            sorted[position] = sorted[position - 1];
        sorted[position] = pace->durations[i];
    }
    return sorted[count / 2];
}

void watch_note_result(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    struct pace *pace = &scheduler->pace;

    watch_note_progress(scheduler, worker);
    worker->last_duration = fmax(pace->clock.seconds - worker->turn_began, LEAST_WATCH_SECONDS);
    pace->durations[pace->duration_count++ % DURATIONS_KEPT] = worker->last_duration;
    pace->typical = median_duration(pace);
}

/* The delay that mere waiting for a processor can explain: a heartbeat for each rival. */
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

static enum health health_of(const struct pace *pace, const struct scheduler_worker *worker,
                             double patience)
{
    const bool idle = worker->state == WORKER_JOINED && worker->task_count == 0;
    const double silent = pace->clock.seconds - worker->heard;
    const double still = idle ? silent : pace->clock.seconds - worker->advanced;

    if (still <= patience || still <= 4 * watch_interval(pace))
        return HEALTH_GOOD;
    if (idle || still <= STUCK_AFTER * patience)
        return HEALTH_QUIET;

    /* A worker that still answers may be in one long step, unless the others' tasks were short. */
    const double longest_step =
        pace->typical > 0 ? fmax(FROZEN_AFTER * patience, FROZEN_NO_SOONER_THAN * pace->typical)
                          : FROZEN_BEFORE_ANY_RESULT_AFTER * patience;
    return silent > FROZEN_AFTER * patience || still > longest_step ? HEALTH_FROZEN : HEALTH_STUCK;
}

static enum outlook outlook_of(const struct pace *pace, const struct scheduler_worker *worker,
                               double noise)
{
    const double age = pace->clock.seconds - worker->turn_began;

    if (worker->health != HEALTH_GOOD)
        return OUTLOOK_OVERDUE;
    if (pace->typical == 0 || age <= LAGGING_AFTER * pace->typical)
        return OUTLOOK_EXPECTED;
    return age > fmax(OVERDUE_AFTER * pace->typical, noise) ? OUTLOOK_OVERDUE : OUTLOOK_LAGGING;
}

void watch_workers(struct scheduler *scheduler)
{
    struct pace *pace = &scheduler->pace;

    if (pace->clock.seconds < pace->watched + watch_interval(pace) - SCHEDULER_EARLY_SECONDS)
        return;

    const double noise = fmax(LEAST_PATIENCE_SECONDS, crowding_seconds(scheduler));
    const double patience = fmax(noise, GAP_MARGIN * pace->recent_gap);
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        worker->health = health_of(pace, worker, patience);

        const enum outlook outlook = outlook_of(pace, worker, noise);
        for (uint32_t j = 0; j < worker->task_count; j++) {
            struct held_task *task = &worker->tasks[j];
            if (task->outlook != OUTLOOK_LOST && task->outlook != outlook) {
                ledger_move(scheduler->ledger, task->share, task->outlook, outlook);
                task->outlook = outlook;
            }
        }
    }
    pace->watched = pace->clock.seconds;
    scheduler->settled = false;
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
        shortest = fmin(shortest, scheduler->pace.clock.seconds - worker->advanced);
    }
    return isinf(shortest) ? 0 : shortest;
}
