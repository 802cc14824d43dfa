#include "scheduler/survey.h"

static enum standing standing_of(const struct scheduler *scheduler, const struct member *member)
{
    if (member->benched_until > scheduler->results)
        return STANDING_BENCHED;
    if (member->failures > 0 || member->health != HEALTH_GOOD)
        return STANDING_DOUBTFUL;
    return member->last_duration > 0 ? STANDING_PROVEN : STANDING_UNTRIED;
}

static void keep_better(struct pick *best, struct pick other)
{
    if (!best->member || other.standing > best->standing ||
        (other.standing == best->standing &&
         other.member->last_duration < best->member->last_duration))
        *best = other;
}

/* A late worker's queue waits longest, and then that of the worker that began last. */
static bool waits_longer(const struct member *member, const struct member *other)
{
    if (member->tasks[1].outlook != other->tasks[1].outlook)
        return member->tasks[1].outlook < other->tasks[1].outlook;
    return member->turn_began > other->turn_began;
}

static void survey_tasks(struct survey *survey, struct pick pick)
{
    struct member *member = pick.member;
    const struct held_task *first = &member->tasks[0];
    const struct held_task *second = &member->tasks[1];

    if (member->task_count == 0) {
        keep_better(member->local ? &survey->idle_local : &survey->idle_remote, pick);
    } else if (member->local) {
        survey->slots_due += first->outlook == OUTLOOK_LOST && member->health == HEALTH_GOOD;
    } else if (member->task_count == 1 && first->outlook == OUTLOOK_EXPECTED) {
        survey->receiving += !first->began;
        if (first->began && pick.standing >= STANDING_UNTRIED)
            keep_better(&survey->has_room, pick);
    } else if (member->task_count == 2 && !second->began && second->outlook != OUTLOOK_LOST) {
        if (!survey->has_queued || waits_longer(member, survey->has_queued))
            survey->has_queued = member;
    }
}

static void survey_form(struct survey *survey, struct pick pick)
{
    const struct member *member = pick.member;
    const bool busy = member->task_count > 0;

    if (member->health == HEALTH_FROZEN)
        survey->frozen = pick.member;
    if (member->health != HEALTH_GOOD)
        return;
    survey->starting += member->state == MEMBER_STARTING;
    survey->able += pick.standing > STANDING_BENCHED;
    if (busy && member->tasks[0].outlook != OUTLOOK_EXPECTED)
        return;

    survey->in_form++;
    survey->busy_in_form += busy;
    survey->locals_in_form += member->local;
    if (pick.standing > survey->best)
        survey->best = pick.standing;
}

struct survey survey_take(struct scheduler *scheduler)
{
    const uint32_t unborn = scheduler->unanswered_spawns;
    struct survey survey = {.locals = unborn, .starting = unborn};

    for (size_t i = 0; i < scheduler->member_count; i++) {
        struct member *member = &scheduler->members[i];
        if (member->state == MEMBER_EVICTED) {
            const bool has_slot = member->local && member->task_count > 0;
            survey.slots_due += has_slot && member->health == HEALTH_GOOD;
            survey.slots_stranded += has_slot && member->health == HEALTH_FROZEN;
            continue;
        }

        const struct pick pick = {member, standing_of(scheduler, member)};
        survey_form(&survey, pick);
        if (member->state == MEMBER_JOINED)
            survey_tasks(&survey, pick);

        survey.locals += member->local;
        if (member->local && member->last_duration > 0 &&
            (survey.fastest_local == 0 || member->last_duration < survey.fastest_local))
            survey.fastest_local = member->last_duration;
    }
    return survey;
}
