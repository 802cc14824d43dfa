/* The scheduler's decisions. dispatch(), at the end, gives their order; scheduler.h the policy. */
#include "scheduler/survey.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"

/* A slow worker yields its slot once another local one could have done its task this many times. */
#define YIELD_AFTER 4.0

enum {
    REPLACEMENTS_PER_WORKER = 2,
    EXTRA_REPLACEMENTS = 2
};

/* Whether more must be issued, even if every task that is on time returns. */
static bool needs_more_tasks(struct scheduler *scheduler)
{
    return !share_table_suffices(scheduler->shares, SHARE_ON_TIME);
}

/* The shares in `state` that would raise the rank of those in `adds_to` or a better state. */
struct share_search {
    enum share_state state;
    enum share_state adds_to;
    uint32_t issues_left; /* at least */
};

static bool fits(struct scheduler *scheduler, struct share_search search, uint32_t share)
{
    return share != SCHEDULER_NO_SHARE &&
           share_table_state(scheduler->shares, share) == search.state &&
           share_table_issues_left(scheduler->shares, share) >= search.issues_left &&
           share_table_would_gain(scheduler->shares, search.adds_to, share);
}

/* In the code's order, but the staged share is first for a local worker and last for a remote. */
static uint32_t find_share(struct scheduler *scheduler, struct share_search search, bool local)
{
    const uint32_t staged = scheduler->staged.share;

    if (share_table_count(scheduler->shares, search.state) == 0)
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
    if (share_table_count(scheduler->shares, SHARE_UNUSED) == 0 || !needs_more_tasks(scheduler))
        return SCHEDULER_NO_SHARE;
    return find_share(scheduler, (struct share_search){SHARE_UNUSED, SHARE_ON_TIME, 1}, local);
}

/* A share's last issue waits for a proven worker, as long as there may yet be one. */
static uint32_t repeated_share(struct scheduler *scheduler, const struct survey *survey,
                               enum trust trust, bool local)
{
    const bool trusted =
        trust == TRUST_PROVEN || (trust >= survey->best && survey->busy_on_time == 0);
    struct share_search search = {SHARE_LOST, SHARE_UNUSED, trusted ? 1 : 2};

    if (share_table_suffices(scheduler->shares, SHARE_UNUSED))
        return SCHEDULER_NO_SHARE;

    const uint32_t lost = find_share(scheduler, search, local);
    search.state = SHARE_OVERDUE;
    return lost != SCHEDULER_NO_SHARE ? lost : find_share(scheduler, search, local);
}

/* A spare that competes with needed shares waits for one of them to lag, once lag can be seen. */
static uint32_t spare_share(struct scheduler *scheduler, const struct survey *survey, bool local)
{
    const bool competes = local ? scheduler->options.processors > 0 : survey->receiving > 0;

    if (competes && scheduler->timing.durations.median > 0)
        return SCHEDULER_NO_SHARE;
    return find_share(scheduler, (struct share_search){SHARE_UNUSED, SHARE_RECEIVED, 1}, local);
}

static void assign(struct scheduler *scheduler, struct scheduler_worker *worker, uint32_t share,
                   uint32_t slot)
{
    const uint32_t task = scheduler->next_task++;
    const bool with_peers = exchange_may_gather(scheduler, worker);

    worker->replace_freely = false;
    if (worker->task_count == 0)
        monitor_begin_turn(scheduler, worker);
    worker->peer.results_taken += with_peers;
    worker->tasks[worker->task_count++] = (struct held_task){.number = task,
                                                             .share = share,
                                                             .slot = slot,
                                                             .state = SHARE_ON_TIME,
                                                             .with_peers = with_peers};
    share_table_issue(scheduler->shares, share);
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_ASSIGN,
                                                        .task = task,
                                                        .worker = worker->number,
                                                        .share = share,
                                                        .slot = slot,
                                                        .with_peers = with_peers});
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

static bool offer(struct scheduler *scheduler, struct scheduler_worker *worker, uint32_t share)
{
    struct staged_share *staged = &scheduler->staged;

    if (share == SCHEDULER_NO_SHARE)
        return false;
    if (!worker->local) {
        assign(scheduler, worker, share, SCHEDULER_NO_SLOT);
        return true;
    }
    if (staged->share != share || !staged->ready)
        return stage(scheduler, share);
    staged->share = SCHEDULER_NO_SHARE;
    assign(scheduler, worker, share, staged->slot);
    return true;
}

/* A queued share stays where it is if it will begin before it could be sent again. */
static bool worth_taking_over(const struct scheduler *scheduler,
                              const struct scheduler_worker *holder, struct worker_choice idle)
{
    const struct timing *timing = &scheduler->timing;

    if (!holder || idle.trust < TRUST_UNTRIED)
        return false;
    return holder->tasks[1].state != SHARE_ON_TIME || timing->durations.median == 0 ||
           holder->turn_began + timing->durations.median - timing->clock.seconds >
               idle.worker->last_transfer;
}

static bool give_task(struct scheduler *scheduler, const struct survey *survey,
                      struct worker_choice idle)
{
    if (!idle.worker || (idle.worker->local && !has_slot(scheduler)) ||
        (idle.trust == TRUST_BACKED_OFF && survey->available > 0))
        return false;

    const bool local = idle.worker->local;
    uint32_t share = needed_share(scheduler, local);
    if (share == SCHEDULER_NO_SHARE)
        share = repeated_share(scheduler, survey, idle.trust, local);
    if (share == SCHEDULER_NO_SHARE && worth_taking_over(scheduler, survey->has_queued, idle)) {
        /* The next decision finds the share unused. */
        scheduler_recall(scheduler, survey->has_queued, &survey->has_queued->tasks[1]);
        return true;
    }
    if (share == SCHEDULER_NO_SHARE &&
        (survey->gatherers == 0 || exchange_may_gather(scheduler, idle.worker)))
        share = spare_share(scheduler, survey, local);
    return offer(scheduler, idle.worker, share);
}

static bool local_is_waiting(const struct survey *survey)
{
    return survey->idle_local.worker && survey->idle_local.trust > TRUST_BACKED_OFF;
}

/* Overlaps the next transfer or encoding with a product, unless an idle worker wants the share. */
static bool work_ahead(struct scheduler *scheduler, const struct survey *survey)
{
    struct scheduler_worker *remote = survey->has_room.worker;

    if (local_is_waiting(survey) && has_slot(scheduler))
        return false;
    if (remote && offer(scheduler, remote, needed_share(scheduler, false)))
        return true;
    if (survey->locals_on_time == 0 || has_staged(scheduler))
        return false;

    const uint32_t share = needed_share(scheduler, true);
    return share != SCHEDULER_NO_SHARE && stage(scheduler, share);
}

static bool may_spawn(const struct scheduler *scheduler)
{
    const uint64_t budget =
        (uint64_t)REPLACEMENTS_PER_WORKER * scheduler->options.local_workers + EXTRA_REPLACEMENTS;

    return scheduler->options.local_workers > 0 && scheduler->first_spawns == 0 &&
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
    const uint32_t coming = share_table_count_from(scheduler->shares, SHARE_ON_TIME);

    if (survey->locals >= scheduler->options.local_workers || !may_spawn(scheduler) ||
        (scheduler->spawn_failed && survey->locals > 0))
        return false;
    if (local_is_waiting(survey))
        return false;
    if (survey->starting > 0 && coming + survey->starting >= split.m * split.p * split.n)
        return false;
    if (!needs_more_tasks(scheduler))
        return false;

    if (scheduler->free_spawns > 0)
        scheduler->free_spawns--;
    else
        scheduler->replacements++;
    return spawn(scheduler);
}

/* Frees the slot of one worker that has stopped or is very slow, for an idle worker that has none.
 */
static bool reclaim_slot(struct scheduler *scheduler, const struct survey *survey)
{
    if (!survey->idle_local.worker || has_slot(scheduler) || survey->slots_returning > 0)
        return false;

    /* Slow workers must not take a slot from each other, again and again. */
    const bool trusted = survey->idle_local.trust >= TRUST_UNTRIED;
    const double other_seconds = trusted ? survey->fastest_local : 0;
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        struct held_task *task = &worker->tasks[0];
        if (!worker->local || worker->state != WORKER_JOINED || worker->task_count == 0 ||
            task->state > SHARE_OVERDUE || !needs_more_tasks(scheduler))
            continue;

        const bool tolerated = share_table_suffices(scheduler->shares, SHARE_UNUSED);
        if (worker->health != HEALTH_GOOD && (tolerated || task->state == SHARE_LOST)) {
            scheduler_evict(scheduler, worker, "it stalled while others waited for its slot",
                            false);
            return true;
        }
        if (task->state == SHARE_OVERDUE && other_seconds > 0 &&
            scheduler->timing.clock.seconds - worker->turn_began > YIELD_AFTER * other_seconds &&
            (tolerated || share_table_issues_left(scheduler->shares, task->share) > 0)) {
            worker->failures++;
            worker->advanced = scheduler->timing.clock.seconds;
            scheduler_cancel(scheduler, worker, task);
            return true;
        }
    }
    return false;
}

/* A worker that has stopped is left alone for as long as the job can end without replacing it. */
static bool evict_stopped(struct scheduler *scheduler, const struct survey *survey)
{
    if (survey->frozen && needs_more_tasks(scheduler)) {
        const bool joined = survey->frozen->state == WORKER_JOINED;
        scheduler_evict(scheduler, survey->frozen,
                        joined ? "it stopped making progress" : "it never joined", false);
        return true;
    }

    /* If no worker is on time, replacing a stuck one is quicker than waiting until it is frozen. */
    if (survey->on_time > 0 || survey->starting > 0 || !may_spawn(scheduler) ||
        survey->locals < scheduler->options.local_workers)
        return false;
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        if (worker->local && worker->state == WORKER_JOINED && worker->health == HEALTH_STUCK &&
            share_table_suffices(scheduler->shares, SHARE_UNUSED)) {
            scheduler_evict(scheduler, worker, "it stopped making progress", false);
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
    const uint32_t gone = share_table_count(scheduler->shares, SHARE_EXHAUSTED);

    if (share_table_suffices(scheduler->shares, SHARE_LOST))
        return false;
    snprintf(scheduler->failure, sizeof scheduler->failure,
             "%" PRIu32 " of %" PRIu32 " share%s %s lost or wrong with --retries %" PRIu32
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
    const uint32_t received = share_table_count(scheduler->shares, SHARE_RECEIVED);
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
    else if (survey->slots_lost == slots)
        snprintf(scheduler->failure, sizeof scheduler->failure,
                 "killed workers that do not exit hold every slot of shared memory (%" PRIu32
                 "); look for processes in uninterruptible sleep on this host",
                 slots);
    else
        return false;
    return fail(scheduler);
}

void dispatch_finish(struct scheduler *scheduler, bool with_peers)
{
    scheduler->phase = SCHEDULER_FINISHED;
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_FINISH,
                                                        .rank = share_table_rank(scheduler->shares),
                                                        .with_peers = with_peers});
    exchange_end_round(scheduler);

    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        worker->replace_freely = worker->local;
        for (uint32_t j = worker->task_count; j-- > 0;)
            scheduler_recall(scheduler, worker, &worker->tasks[j]);
    }
    if (has_staged(scheduler))
        scheduler->free_slots[scheduler->free_slot_count++] = scheduler->staged.slot;
    scheduler->staged.share = SCHEDULER_NO_SHARE;
}

void dispatch(struct scheduler *scheduler)
{
    if (scheduler->exchange.decoding == DECODING_GOOD)
        return;
    if (share_table_suffices(scheduler->shares, SHARE_RECEIVED)) {
        dispatch_finish(scheduler, false);
        return;
    }
    if (fail_without_shares(scheduler))
        return;
    if (scheduler->first_spawns > 0 && !exchange_holds_locals_back(scheduler)) {
        scheduler->first_spawns--;
        spawn(scheduler);
        return;
    }

    /* With local workers alone, no task can begin before the share being encoded is ready. */
    if (!scheduler->options.listening && has_staged(scheduler) && !scheduler->staged.ready)
        return;

    const struct survey survey = survey_take(scheduler);
    if (give_task(scheduler, &survey, survey.idle_peer) ||
        give_task(scheduler, &survey, survey.idle_local) ||
        give_task(scheduler, &survey, survey.idle_remote) || work_ahead(scheduler, &survey))
        return;
    if (reclaim_slot(scheduler, &survey) || evict_stopped(scheduler, &survey) ||
        replace(scheduler, &survey))
        return;
    fail_without_workers(scheduler, &survey);
}
