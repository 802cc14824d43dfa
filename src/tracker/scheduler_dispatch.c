/* The scheduler's decisions, in the order of dispatch() at the end. scheduler.h tells the policy.
 */
#include "tracker/scheduler_state.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"

/* A slow worker yields its slot once another local one could have done its task this many times. */
#define YIELD_AFTER 4.0

enum {
    REPLACEMENTS_PER_WORKER = 2,
    EXTRA_REPLACEMENTS = 2
};

/* Who is offered a task first. */
enum standing {
    STANDING_BENCHED,
    STANDING_DOUBTFUL,
    STANDING_UNTRIED,
    STANDING_PROVEN
};

/* What one look over the workers finds. A pointer is NULL if no worker fits. */
struct survey {
    struct member *idle_local; /* the best of each kind */
    struct member *idle_remote;
    struct member *has_room;   /* remote, on time, and multiplying its only task */
    struct member *has_queued; /* with a second task that has not begun */
    struct member *frozen;
    enum standing best; /* among the workers that are free, or soon will be */
    uint32_t in_form;   /* those workers */
    uint32_t busy_in_form;
    uint32_t able; /* workers that are not benched, and advance however slowly */
    uint32_t locals_in_form;
    uint32_t locals; /* not evicted */
    uint32_t starting;
    double fastest_local;    /* the shortest latest task of a local worker; 0 if none has one */
    uint32_t slots_due;      /* from tasks that were cancelled or lost a moment ago */
    uint32_t slots_stranded; /* with evicted workers that are never reaped */
};

static enum standing standing_of(const struct scheduler *scheduler, const struct member *member)
{
    if (member->benched_until > scheduler->results)
        return STANDING_BENCHED;
    if (member->failures > 0 || member->health != HEALTH_GOOD)
        return STANDING_DOUBTFUL;
    return member->last_duration > 0 ? STANDING_PROVEN : STANDING_UNTRIED;
}

static struct member *better(const struct scheduler *scheduler, struct member *best,
                             struct member *other)
{
    if (!best)
        return other;

    const enum standing standing = standing_of(scheduler, best);
    const enum standing rival = standing_of(scheduler, other);
    if (standing != rival)
        return rival > standing ? other : best;
    return other->last_duration < best->last_duration ? other : best;
}

static void survey_tasks(const struct scheduler *scheduler, struct member *member,
                         struct survey *survey)
{
    const struct held_task *first = &member->tasks[0];
    const struct held_task *second = &member->tasks[1];

    if (member->task_count == 0) {
        struct member **idle = member->local ? &survey->idle_local : &survey->idle_remote;
        *idle = better(scheduler, *idle, member);
    } else if (member->local) {
        survey->slots_due += first->outlook == OUTLOOK_LOST && member->health == HEALTH_GOOD;
    } else if (member->task_count == 1) {
        if (first->began && first->outlook == OUTLOOK_EXPECTED && member->failures == 0)
            survey->has_room = better(scheduler, survey->has_room, member);
    } else if (!second->began && second->outlook != OUTLOOK_LOST) {
        if (!survey->has_queued || second->outlook < survey->has_queued->tasks[1].outlook)
            survey->has_queued = member;
    }
}

static struct survey take_survey(struct scheduler *scheduler)
{
    const uint32_t unborn = scheduler->unanswered_spawns;
    struct survey survey = {.locals = unborn, .starting = unborn};

    for (size_t i = 0; i < scheduler->member_count; i++) {
        struct member *member = &scheduler->members[i];
        const bool busy = member->task_count > 0;

        if (member->state == MEMBER_EVICTED) {
            survey.slots_due += member->local && busy && member->health == HEALTH_GOOD;
            survey.slots_stranded += member->local && busy && member->health == HEALTH_FROZEN;
            continue;
        }
        survey.locals += member->local;
        if (member->local && member->last_duration > 0 &&
            (survey.fastest_local == 0 || member->last_duration < survey.fastest_local))
            survey.fastest_local = member->last_duration;
        if (member->health == HEALTH_FROZEN)
            survey.frozen = member;
        if (member->state == MEMBER_JOINED)
            survey_tasks(scheduler, member, &survey);
        else
            survey.starting += member->health == HEALTH_GOOD;

        survey.able +=
            member->health == HEALTH_GOOD && standing_of(scheduler, member) > STANDING_BENCHED;
        if (member->health == HEALTH_GOOD &&
            (!busy || member->tasks[0].outlook == OUTLOOK_EXPECTED)) {
            const enum standing standing = standing_of(scheduler, member);
            survey.best = standing > survey.best ? standing : survey.best;
            survey.in_form++;
            survey.busy_in_form += busy;
            survey.locals_in_form += member->local;
        }
    }
    return survey;
}

/* Whether more must be issued, even if every task that is on time returns. */
static bool work_waits(struct scheduler *scheduler)
{
    return !ledger_suffices(scheduler->ledger, OUTLOOK_EXPECTED);
}

/* The shares with one outlook that would add to those with at least another. */
struct search {
    enum outlook outlook;
    enum outlook adds_to;
    uint32_t issues_left; /* at least */
};

static bool fits(struct scheduler *scheduler, struct search search, uint32_t share)
{
    return share != SCHEDULER_NO_SHARE &&
           ledger_outlook(scheduler->ledger, share) == search.outlook &&
           ledger_issues_left(scheduler->ledger, share) >= search.issues_left &&
           ledger_would_gain(scheduler->ledger, search.adds_to, share);
}

/* In the code's order, but the staged share is first for a local worker and last for a remote. */
static uint32_t find_share(struct scheduler *scheduler, struct search search, bool local)
{
    const uint32_t staged = scheduler->staged.share;

    if (ledger_count(scheduler->ledger, search.outlook) == 0)
        return SCHEDULER_NO_SHARE;
    if (local && fits(scheduler, search, staged))
        return staged;
    for (uint32_t share = 0; share < scheduler->options.code->shares; share++)
        if (share != staged && fits(scheduler, search, share))
            return share;
    return fits(scheduler, search, staged) ? staged : SCHEDULER_NO_SHARE;
}

static uint32_t needed_share(struct scheduler *scheduler, bool local)
{
    if (ledger_count(scheduler->ledger, OUTLOOK_UNUSED) == 0 || !work_waits(scheduler))
        return SCHEDULER_NO_SHARE;
    return find_share(scheduler, (struct search){OUTLOOK_UNUSED, OUTLOOK_EXPECTED, 1}, local);
}

/* A share's last issue waits for a proven worker, for as long as one may yet be had. */
static uint32_t repeated_share(struct scheduler *scheduler, const struct survey *survey,
                               enum standing standing, bool local)
{
    const bool trusted =
        standing == STANDING_PROVEN || (standing >= survey->best && survey->busy_in_form == 0);
    struct search search = {OUTLOOK_LOST, OUTLOOK_UNUSED, trusted ? 1 : 2};

    if (ledger_suffices(scheduler->ledger, OUTLOOK_UNUSED))
        return SCHEDULER_NO_SHARE;

    const uint32_t lost = find_share(scheduler, search, local);
    search.outlook = OUTLOOK_OVERDUE;
    return lost != SCHEDULER_NO_SHARE ? lost : find_share(scheduler, search, local);
}

/* Where processors are shared, a spare slows the needed shares; once one can lag, wait for that. */
static uint32_t spare_share(struct scheduler *scheduler, bool local)
{
    if (local && scheduler->options.processors > 0 && scheduler->pace.typical > 0)
        return SCHEDULER_NO_SHARE;
    return find_share(scheduler, (struct search){OUTLOOK_UNUSED, OUTLOOK_RECEIVED, 1}, local);
}

static void assign(struct scheduler *scheduler, struct member *member, uint32_t share,
                   uint32_t slot)
{
    const uint32_t task = scheduler->next_task++;

    member->excused = false;
    if (member->task_count == 0)
        watch_begin_turn(scheduler, member);
    member->tasks[member->task_count++] = (struct held_task){
        .number = task, .share = share, .slot = slot, .outlook = OUTLOOK_EXPECTED};
    ledger_issue(scheduler->ledger, share);
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_ASSIGN,
                                                        .task = task,
                                                        .worker = member->number,
                                                        .share = share,
                                                        .slot = slot});
}

static bool has_staged(const struct scheduler *scheduler)
{
    return scheduler->staged.share != SCHEDULER_NO_SHARE;
}

static bool has_slot(const struct scheduler *scheduler)
{
    return has_staged(scheduler) || scheduler->free_slot_count > 0;
}

/* Has the share encoded, over a staged one that is no longer wanted or else in a free slot. */
static bool stage(struct scheduler *scheduler, uint32_t share)
{
    struct staged_share *staged = &scheduler->staged;

    if (!has_slot(scheduler) || (has_staged(scheduler) && !staged->ready) || staged->share == share)
        return false;
    if (!has_staged(scheduler))
        staged->slot = scheduler->free_slots[--scheduler->free_slot_count];
    staged->share = share;
    staged->ready = false;
    scheduler_emit(scheduler, (struct scheduler_action){
                                  .kind = ACTION_PREPARE, .share = share, .slot = staged->slot});
    return true;
}

static bool offer(struct scheduler *scheduler, struct member *member, uint32_t share)
{
    struct staged_share *staged = &scheduler->staged;

    if (share == SCHEDULER_NO_SHARE)
        return false;
    if (!member->local) {
        assign(scheduler, member, share, SCHEDULER_NO_SLOT);
        return true;
    }
    if (staged->share != share || !staged->ready)
        return stage(scheduler, share);
    staged->share = SCHEDULER_NO_SHARE;
    assign(scheduler, member, share, staged->slot);
    return true;
}

static bool employ(struct scheduler *scheduler, const struct survey *survey, struct member *idle)
{
    if (!idle || (idle->local && !has_slot(scheduler)))
        return false;

    const enum standing standing = standing_of(scheduler, idle);
    if (standing == STANDING_BENCHED && survey->able > 0)
        return false;

    uint32_t share = needed_share(scheduler, idle->local);
    if (share == SCHEDULER_NO_SHARE)
        share = repeated_share(scheduler, survey, standing, idle->local);
    if (share == SCHEDULER_NO_SHARE && survey->has_queued && standing >= STANDING_UNTRIED) {
        /* The next decision finds the share unused. */
        scheduler_recall(scheduler, survey->has_queued, &survey->has_queued->tasks[1]);
        return true;
    }
    if (share == SCHEDULER_NO_SHARE)
        share = spare_share(scheduler, idle->local);
    return offer(scheduler, idle, share);
}

/* Overlaps the next transfer or encoding with a product, unless an idle worker wants the share. */
static bool work_ahead(struct scheduler *scheduler, const struct survey *survey)
{
    const bool local_waits = survey->idle_local && has_slot(scheduler) &&
                             standing_of(scheduler, survey->idle_local) > STANDING_BENCHED;
    if (local_waits)
        return false;

    if (survey->has_room && offer(scheduler, survey->has_room, needed_share(scheduler, false)))
        return true;
    if (survey->locals_in_form == 0 || has_staged(scheduler))
        return false;

    const uint32_t share = needed_share(scheduler, true);
    return share != SCHEDULER_NO_SHARE && stage(scheduler, share);
}

static bool may_spawn(const struct scheduler *scheduler)
{
    const uint64_t budget =
        (uint64_t)REPLACEMENTS_PER_WORKER * scheduler->options.local_workers + EXTRA_REPLACEMENTS;

    return scheduler->options.local_workers > 0 &&
           (scheduler->free_spawns > 0 || scheduler->replacements < budget);
}

static bool spawn(struct scheduler *scheduler)
{
    scheduler->unanswered_spawns++;
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_SPAWN});
    return true;
}

/* Starts as many workers as there are shares waiting, up to the number that the job began with. */
static bool replace(struct scheduler *scheduler, const struct survey *survey)
{
    const struct split split = scheduler->options.code->split;
    const uint32_t coming = ledger_count_from(scheduler->ledger, OUTLOOK_EXPECTED);

    if (survey->locals >= scheduler->options.local_workers || !may_spawn(scheduler) ||
        (scheduler->spawn_failed && survey->locals > 0))
        return false;
    if (survey->idle_local && standing_of(scheduler, survey->idle_local) > STANDING_BENCHED)
        return false;
    if (survey->starting > 0 && coming + survey->starting >= split.m * split.p * split.n)
        return false;
    if (!work_waits(scheduler))
        return false;

    if (scheduler->free_spawns > 0)
        scheduler->free_spawns--;
    else
        scheduler->replacements++;
    return spawn(scheduler);
}

/* Frees the slot of one worker that has stopped or crawls, for an idle worker that has none. */
static bool reclaim_slot(struct scheduler *scheduler, const struct survey *survey)
{
    if (!survey->idle_local || has_slot(scheduler) || survey->slots_due > 0)
        return false;

    /* Slow workers must not take a slot from each other, again and again. */
    const bool deserving = standing_of(scheduler, survey->idle_local) >= STANDING_UNTRIED;
    const double rival = deserving ? survey->fastest_local : 0;
    for (size_t i = 0; i < scheduler->member_count; i++) {
        struct member *member = &scheduler->members[i];
        struct held_task *task = &member->tasks[0];
        if (!member->local || member->state != MEMBER_JOINED || member->task_count == 0 ||
            task->outlook > OUTLOOK_OVERDUE || !work_waits(scheduler))
            continue;

        const bool tolerated = ledger_suffices(scheduler->ledger, OUTLOOK_UNUSED);
        if (member->health != HEALTH_GOOD && (tolerated || task->outlook == OUTLOOK_LOST)) {
            scheduler_evict(scheduler, member, "it stalled while others waited for its slot",
                            false);
            return true;
        }
        if (task->outlook == OUTLOOK_OVERDUE && rival > 0 &&
            scheduler->pace.clock - member->turn_began > YIELD_AFTER * rival &&
            (tolerated || ledger_issues_left(scheduler->ledger, task->share) > 0)) {
            member->failures++;
            member->advanced = scheduler->pace.clock;
            scheduler_cancel(scheduler, member, task);
            return true;
        }
    }
    return false;
}

/* A worker that has stopped is left alone for as long as the job can end without its place. */
static bool evict_stopped(struct scheduler *scheduler, const struct survey *survey)
{
    if (survey->frozen && work_waits(scheduler)) {
        const bool joined = survey->frozen->state == MEMBER_JOINED;
        scheduler_evict(scheduler, survey->frozen,
                        joined ? "it stopped making progress" : "it never joined", false);
        return true;
    }

    /* With nobody left in form, a spare share and a new worker are cheaper than certainty. */
    if (survey->in_form > 0 || survey->starting > 0 || !may_spawn(scheduler) ||
        survey->locals < scheduler->options.local_workers)
        return false;
    for (size_t i = 0; i < scheduler->member_count; i++) {
        struct member *member = &scheduler->members[i];
        if (member->local && member->state == MEMBER_JOINED && member->health == HEALTH_STUCK &&
            ledger_suffices(scheduler->ledger, OUTLOOK_UNUSED)) {
            scheduler_evict(scheduler, member, "it stopped making progress", false);
            return true;
        }
    }
    return false;
}

static bool fail(struct scheduler *scheduler)
{
    scheduler->phase = SCHEDULER_FAILED;
    scheduler_emit(scheduler,
                   (struct scheduler_action){.kind = ACTION_FAIL, .reason = scheduler->failure});
    return true;
}

static bool fail_without_shares(struct scheduler *scheduler)
{
    const struct code *code = scheduler->options.code;
    const uint32_t gone = ledger_count(scheduler->ledger, OUTLOOK_GONE);

    if (ledger_suffices(scheduler->ledger, OUTLOOK_LOST))
        return false;
    snprintf(scheduler->failure, sizeof scheduler->failure,
             "%" PRIu32 " of %" PRIu32 " share%s %s lost with --retries %" PRIu32
             ", and the other %" PRIu32 " cannot %s; the code's threshold is %" PRIu32
             ", so it is certain to survive the loss of %" PRIu32
             "; raise --retries, or --shares or --tolerate",
             gone, code->shares, text_plural(code->shares), gone == 1 ? "was" : "were",
             scheduler->options.retries, code->shares - gone,
             scheduler->options.finish == FINISH_RANK ? "determine AB" : "meet --finish threshold",
             code->threshold, code->shares - code->threshold);
    return fail(scheduler);
}

static bool fail_without_workers(struct scheduler *scheduler, const struct survey *survey)
{
    const uint32_t received = ledger_count(scheduler->ledger, OUTLOOK_RECEIVED);
    const uint32_t slots = scheduler->options.slots;

    if (scheduler->options.listening)
        return false;
    if (scheduler->options.local_workers == 0)
        snprintf(scheduler->failure, sizeof scheduler->failure,
                 "the job has no workers; give it --workers, or --listen for remote ones");
    else if (survey->locals == 0)
        snprintf(scheduler->failure, sizeof scheduler->failure,
                 "no worker is left after %" PRIu32 " result%s: %" PRIu32
                 " replacements in a row died, froze or could not be started; check this host's "
                 "free memory and its limit on processes (ulimit -u), or use fewer --workers",
                 received, text_plural(received), scheduler->replacements);
    else if (survey->slots_stranded == slots)
        snprintf(scheduler->failure, sizeof scheduler->failure,
                 "killed workers that do not exit hold every slot of shared memory (%" PRIu32
                 "); look for processes in uninterruptible sleep on this host",
                 slots);
    else
        return false;
    return fail(scheduler);
}

static bool finish(struct scheduler *scheduler)
{
    if (!ledger_suffices(scheduler->ledger, OUTLOOK_RECEIVED))
        return false;
    scheduler->phase = SCHEDULER_FINISHED;
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_FINISH,
                                                        .rank = ledger_rank(scheduler->ledger)});

    for (size_t i = 0; i < scheduler->member_count; i++) {
        struct member *member = &scheduler->members[i];
        member->excused = member->local;
        for (uint32_t j = member->task_count; j-- > 0;)
            scheduler_recall(scheduler, member, &member->tasks[j]);
    }
    if (has_staged(scheduler))
        scheduler->free_slots[scheduler->free_slot_count++] = scheduler->staged.slot;
    scheduler->staged.share = SCHEDULER_NO_SHARE;
    return true;
}

void dispatch(struct scheduler *scheduler)
{
    if (finish(scheduler) || fail_without_shares(scheduler))
        return;
    if (scheduler->first_spawns > 0) {
        scheduler->first_spawns--;
        spawn(scheduler);
        return;
    }

    const struct survey survey = take_survey(scheduler);
    if (employ(scheduler, &survey, survey.idle_local) ||
        employ(scheduler, &survey, survey.idle_remote) || work_ahead(scheduler, &survey))
        return;
    if (reclaim_slot(scheduler, &survey) || evict_stopped(scheduler, &survey) ||
        replace(scheduler, &survey))
        return;
    fail_without_workers(scheduler, &survey);
}
