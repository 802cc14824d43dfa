#include "scheduler/survey.h"

static enum standing standing_of(const struct scheduler *scheduler,
                                 const struct scheduler_worker *worker)
{
    if (worker->benched_until > scheduler->results)
        return STANDING_BENCHED;
    if (worker->failures > 0 || worker->health != HEALTH_GOOD)
        return STANDING_DOUBTFUL;
    return worker->last_duration > 0 ? STANDING_PROVEN : STANDING_UNTRIED;
}

static void keep_better(struct pick *best, struct pick other)
{
    if (!best->worker || other.standing > best->standing ||
        (other.standing == best->standing &&
         other.worker->last_duration < best->worker->last_duration))
        *best = other;
}

/* A late worker's queue waits longest, and then that of the worker that began last. */
static bool waits_longer(const struct scheduler_worker *worker,
                         const struct scheduler_worker *other)
{
    if (worker->tasks[1].outlook != other->tasks[1].outlook)
        return worker->tasks[1].outlook < other->tasks[1].outlook;
    return worker->turn_began > other->turn_began;
}

static void survey_tasks(struct survey *survey, struct pick pick)
{
    struct scheduler_worker *worker = pick.worker;
    const struct held_task *first = &worker->tasks[0];
    const struct held_task *second = &worker->tasks[1];

    if (worker->task_count == 0) {
        keep_better(worker->local ? &survey->idle_local : &survey->idle_remote, pick);
    } else if (worker->local) {
        survey->slots_due += first->outlook == OUTLOOK_LOST && worker->health == HEALTH_GOOD;
    } else if (worker->task_count == 1 && first->outlook == OUTLOOK_EXPECTED) {
        survey->receiving += !first->began;
        if (first->began && pick.standing >= STANDING_UNTRIED)
            keep_better(&survey->has_room, pick);
    } else if (worker->task_count == 2 && !second->began && second->outlook != OUTLOOK_LOST) {
        if (!survey->has_queued || waits_longer(worker, survey->has_queued))
            survey->has_queued = worker;
    }
}

static void survey_form(struct survey *survey, struct pick pick)
{
    const struct scheduler_worker *worker = pick.worker;
    const bool busy = worker->task_count > 0;

    if (worker->health == HEALTH_FROZEN)
        survey->frozen = pick.worker;
    if (worker->health != HEALTH_GOOD)
        return;
    survey->starting += worker->state == WORKER_STARTING;
    survey->able += pick.standing > STANDING_BENCHED;
    if (busy && worker->tasks[0].outlook != OUTLOOK_EXPECTED)
        return;

    survey->in_form++;
    survey->busy_in_form += busy;
    survey->locals_in_form += worker->local;
    if (pick.standing > survey->best)
        survey->best = pick.standing;
}

struct survey survey_take(struct scheduler *scheduler)
{
    const uint32_t unborn = scheduler->unanswered_spawns;
    struct survey survey = {.locals = unborn, .starting = unborn};

    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        if (worker->state == WORKER_EVICTED) {
            const bool has_slot = worker->local && worker->task_count > 0;
            survey.slots_due += has_slot && worker->health == HEALTH_GOOD;
            survey.slots_stranded += has_slot && worker->health == HEALTH_FROZEN;
            continue;
        }

        const struct pick pick = {worker, standing_of(scheduler, worker)};
        survey_form(&survey, pick);
        if (worker->state == WORKER_JOINED)
            survey_tasks(&survey, pick);

        survey.locals += worker->local;
        if (worker->local && worker->last_duration > 0 &&
            (survey.fastest_local == 0 || worker->last_duration < survey.fastest_local))
            survey.fastest_local = worker->last_duration;
    }
    return survey;
}
