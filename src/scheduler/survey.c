#include "scheduler/survey.h"

static enum trust trust_of(const struct scheduler *scheduler, const struct scheduler_worker *worker)
{
    if (worker->backed_off_until > scheduler->results)
        return TRUST_BACKED_OFF;
    if (worker->failures > 0 || worker->health != HEALTH_GOOD)
        return TRUST_DOUBTFUL;
    return worker->last_duration > 0 ? TRUST_PROVEN : TRUST_UNTRIED;
}

static void keep_better(struct worker_choice *best, struct worker_choice other)
{
    if (!best->worker || other.trust > best->trust ||
        (other.trust == best->trust && other.worker->last_duration < best->worker->last_duration))
        *best = other;
}

/* A late worker's queue waits longest, and then that of the worker that began last. */
static bool waits_longer(const struct scheduler_worker *worker,
                         const struct scheduler_worker *other)
{
    if (worker->tasks[1].state != other->tasks[1].state)
        return worker->tasks[1].state < other->tasks[1].state;
    return worker->turn_began > other->turn_began;
}

static void survey_tasks(struct survey *survey, struct worker_choice choice, bool gathers)
{
    struct scheduler_worker *worker = choice.worker;
    const struct held_task *first = &worker->tasks[0];
    const struct held_task *second = &worker->tasks[1];

    survey->gatherers += gathers;
    if (worker->task_count == 0 && gathers) {
        keep_better(&survey->idle_peer, choice);
    } else if (worker->task_count == 0) {
        keep_better(worker->local ? &survey->idle_local : &survey->idle_remote, choice);
    } else if (worker->local) {
        survey->slots_returning += first->state == SHARE_LOST && worker->health == HEALTH_GOOD;
    } else if (worker->task_count == 1 && first->state == SHARE_ON_TIME) {
        survey->receiving += !first->began;
        if (first->began && choice.trust >= TRUST_UNTRIED)
            keep_better(&survey->has_room, choice);
    } else if (worker->task_count == 2 && !second->began && second->state != SHARE_LOST) {
        if (!survey->has_queued || waits_longer(worker, survey->has_queued))
            survey->has_queued = worker;
    }
}

static void survey_health(struct survey *survey, struct worker_choice choice)
{
    const struct scheduler_worker *worker = choice.worker;
    const bool busy = worker->task_count > 0;

    if (worker->health == HEALTH_FROZEN)
        survey->frozen = choice.worker;
    if (worker->health != HEALTH_GOOD)
        return;
    survey->starting += worker->state == WORKER_STARTING;
    survey->available += choice.trust > TRUST_BACKED_OFF;
    if (busy && worker->tasks[0].state != SHARE_ON_TIME)
        return;

    survey->on_time++;
    survey->busy_on_time += busy;
    survey->locals_on_time += worker->local;
    if (choice.trust > survey->best)
        survey->best = choice.trust;
}

struct survey survey_take(struct scheduler *scheduler)
{
    const uint32_t requested = scheduler->unanswered_spawns;
    struct survey survey = {.locals = requested, .starting = requested};

    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        if (worker->state == WORKER_EVICTED) {
            const bool has_slot = worker->local && worker->task_count > 0;
            survey.slots_returning += has_slot && worker->health == HEALTH_GOOD;
            survey.slots_lost += has_slot && worker->health == HEALTH_FROZEN;
            continue;
        }

        const struct worker_choice choice = {worker, trust_of(scheduler, worker)};
        survey_health(&survey, choice);
        if (worker->state == WORKER_JOINED)
            survey_tasks(&survey, choice, exchange_may_gather(scheduler, worker));

        survey.locals += worker->local;
        if (worker->local && worker->last_duration > 0 &&
            (survey.fastest_local == 0 || worker->last_duration < survey.fastest_local))
            survey.fastest_local = worker->last_duration;
    }
    return survey;
}
