#include "scheduler/referee.h"

#include "support/check.h"

void referee_start(struct referee *referee, const struct scheduler_options *options)
{
    cr_assert(options->code->shares <= MOST_SHARES && options->slots <= MOST_SLOTS);
    *referee = (struct referee){.options = *options, .preparing_slot = SCHEDULER_NO_SLOT};
    memset(referee->slot_share, 0xff, sizeof referee->slot_share);
    assert_ok(decoder_new(options->code, &referee->results));
    assert_ok(decoder_new(options->code, &referee->scratch));
}

void referee_stop(struct referee *referee)
{
    decoder_free(referee->results);
    decoder_free(referee->scratch);
}

void referee_require(struct referee *referee, bool holds, const char *rule)
{
    if (!holds && !referee->violation)
        referee->violation = rule;
}

static bool enough(const struct referee *referee, const struct decoder *decoder, uint32_t count)
{
    if (referee->options.finish == FINISH_THRESHOLD)
        return count >= referee->options.code->threshold;
    return decoder_determined(decoder);
}

/* Whether the results would do, with those of the shares that were issued at most so often. */
static bool enough_with_fresh_shares(struct referee *referee, uint32_t most_issues)
{
    uint32_t count = 0;

    decoder_reset(referee->scratch);
    for (uint32_t share = 0; share < referee->options.code->shares; share++) {
        if (referee->shares[share].received || referee->shares[share].issues <= most_issues) {
            decoder_add(referee->scratch, share);
            count++;
        }
    }
    return enough(referee, referee->scratch, count);
}

static uint32_t local_workers(const struct referee *referee)
{
    uint32_t count = 0;

    for (size_t i = 0; i < MOST_WORKERS; i++)
        count += referee->workers[i].present && referee->workers[i].local &&
                 !referee->workers[i].evicted;
    return count;
}

static void stop_counting_on(struct referee *referee, struct task_record *task)
{
    referee->shares[task->share].running -= task->counted_on;
    task->counted_on = false;
}

static void let_go(struct referee *referee, struct task_record *task)
{
    task->held = false;
    referee->workers[task->worker].held--;
    if (task->slot != SCHEDULER_NO_SLOT)
        referee->slot_held[task->slot] = false;
}

static bool take_result(struct referee *referee, uint32_t share)
{
    referee->received++;
    referee->shares[share].received = true;
    referee->shares[share].useful = decoder_add(referee->results, share);
    return referee->shares[share].useful;
}

static void reject(struct referee *referee, uint32_t wrong)
{
    referee->shares[wrong].failures += referee->shares[wrong].issues > 0;
    referee->shares[wrong].useful = false;
    referee->finished = false;
    referee->received = 0;
    decoder_reset(referee->results);
    for (uint32_t share = 0; share < referee->options.code->shares; share++) {
        referee->shares[share].received = false;
        if (referee->shares[share].useful)
            take_result(referee, share);
    }
}

void referee_report(struct referee *referee, struct scheduler_report report)
{
    struct worker_record *worker = &referee->workers[report.worker];
    struct task_record *task = &referee->tasks[report.task];
    const bool held = task->held && task->worker == report.worker;

    if (report.kind == REPORT_SPAWNED || (report.kind == REPORT_JOINED && !report.local))
        *worker = (struct worker_record){.present = true, .local = report.kind == REPORT_SPAWNED};
    worker->joined |= report.kind == REPORT_JOINED;
    task->began |= report.kind == REPORT_BEGAN && held;

    if (report.kind == REPORT_LEFT) {
        worker->present = false;
        for (uint32_t i = 0; i < referee->actions[ACTION_ASSIGN]; i++)
            if (referee->tasks[i].held && referee->tasks[i].worker == report.worker)
                let_go(referee, &referee->tasks[i]);
    }
    if (report.kind == REPORT_PREPARED) {
        referee->slot_share[report.slot] = referee->preparing_share;
        referee->preparing_slot = SCHEDULER_NO_SLOT;
    }
    if (report.kind == REPORT_RESULT) {
        referee->verdict_due = true;
        referee->result_was_held = held;
        referee->result_task = report.task;
    }
    if ((report.kind == REPORT_RESULT || report.kind == REPORT_GAVE_UP) && held)
        let_go(referee, task);
    if (report.kind == REPORT_RESTORED && !referee->shares[report.share].received)
        take_result(referee, report.share);
    if (report.kind == REPORT_REJECTED)
        reject(referee, report.share);
}

static void check_prepare(struct referee *referee, const struct scheduler_action *action)
{
    referee_require(referee, referee->preparing_slot == SCHEDULER_NO_SLOT,
                    "one preparation is under way at a time");
    referee_require(referee, action->slot < referee->options.slots, "a slot is in the arena");
    referee_require(referee, !referee->slot_held[action->slot],
                    "a slot is not written while a worker holds it");
    referee->preparing_slot = action->slot;
    referee->preparing_share = action->share;
    referee->slot_share[action->slot] = SCHEDULER_NO_SHARE;
}

static void check_assign(struct referee *referee, const struct scheduler_action *action)
{
    struct worker_record *worker = &referee->workers[action->worker];
    struct share_record *share = &referee->shares[action->share];

    referee_require(referee, action->task == referee->actions[ACTION_ASSIGN], "tasks count up");
    referee_require(referee, worker->present && worker->joined && !worker->evicted,
                    "tasks go to workers that are there");
    referee_require(referee, ++worker->held <= (worker->local ? 1U : 2U),
                    "a local worker holds one task, and a remote worker two");
    referee_require(referee, worker->local == (action->slot != SCHEDULER_NO_SLOT),
                    "local tasks, and only they, have slots");
    if (action->slot != SCHEDULER_NO_SLOT) {
        referee_require(referee, referee->slot_share[action->slot] == action->share,
                        "a task's slot holds its share");
        referee->slot_share[action->slot] = SCHEDULER_NO_SHARE;
        referee->slot_held[action->slot] = true;
    }

    referee_require(referee, !share->received, "a share in hand is not issued");
    referee_require(referee, share->failures + share->running <= referee->options.retries,
                    "a share is issued again at most `retries` times");
    if (share->failures + share->running > 0) {
        referee_require(referee, !enough_with_fresh_shares(referee, 0),
                        "nothing is computed again while unused shares would do");
        referee->repeats++;
    }
    if (referee->options.finish == FINISH_RANK)
        referee_require(referee, decoder_would_gain(referee->results, action->share),
                        "only a share that can raise the rank is issued");

    share->issues++;
    share->running++;
    referee->tasks[action->task % MOST_TASKS] = (struct task_record){.worker = action->worker,
                                                                     .share = action->share,
                                                                     .slot = action->slot,
                                                                     .held = true,
                                                                     .counted_on = true};
}

static void check_verdict(struct referee *referee, const struct scheduler_action *action)
{
    struct task_record *task = &referee->tasks[referee->result_task];
    const bool wanted = referee->result_was_held && !referee->workers[task->worker].evicted &&
                        !referee->shares[task->share].received && !referee->failed &&
                        !enough(referee, referee->results, referee->received);

    referee_require(referee, action->task == referee->result_task, "a verdict names its task");
    referee_require(referee, wanted == (action->kind == ACTION_ACCEPT),
                    "a result is accepted if and only if it is new, trusted and in time");
    if (referee->result_was_held)
        stop_counting_on(referee, task);
    if (action->kind != ACTION_ACCEPT)
        return;

    referee_require(referee, action->share == task->share && action->slot == task->slot,
                    "a result is taken as its own share, from its own slot");
    referee_require(referee, action->useful == take_result(referee, task->share),
                    "a result is useful if it raises the rank");
    referee_require(referee, action->rank == decoder_rank(referee->results), "the rank is right");
}

static void check_end_of_task(struct referee *referee, const struct scheduler_action *action)
{
    struct task_record *task = &referee->tasks[action->task];

    referee_require(referee, task->counted_on && task->worker == action->worker,
                    "a task is cancelled or lost once");
    referee_require(referee, task->held || action->kind == ACTION_LOSE,
                    "only a task that is held is cancelled");
    referee->shares[task->share].failures += action->kind == ACTION_LOSE && task->began;
    stop_counting_on(referee, task);
}

static void check_evict(struct referee *referee, const struct scheduler_action *action)
{
    struct worker_record *worker = &referee->workers[action->worker];

    referee_require(referee, worker->present && !worker->evicted && action->reason,
                    "a worker is evicted once, with a reason");
    worker->evicted = true;
    referee->bans += action->ban;
}

static void check_fail(struct referee *referee)
{
    const bool deserted = !referee->options.listening && local_workers(referee) == 0;
    uint32_t stranded = 0;

    for (size_t i = 0; i < MOST_WORKERS; i++)
        if (referee->workers[i].local && referee->workers[i].evicted)
            stranded += referee->workers[i].held;
    referee_require(referee,
                    deserted || (stranded > 0 && stranded == referee->options.slots) ||
                        !enough_with_fresh_shares(referee, referee->options.retries),
                    "a job fails only without shares, workers or slots");
    referee->failed = true;
}

void referee_action(struct referee *referee, const struct scheduler_action *action)
{
    const enum action_kind kind = action->kind;
    const bool verdict = kind == ACTION_ACCEPT || kind == ACTION_IGNORE;

    referee_require(referee, verdict == referee->verdict_due, "a verdict follows each result");
    referee->verdict_due = false;
    referee_require(referee,
                    !(referee->finished || referee->failed) || kind == ACTION_IGNORE ||
                        kind == ACTION_CANCEL || kind == ACTION_LOSE,
                    "a job has one final state, and starts nothing after it");

    if (verdict) {
        check_verdict(referee, action);
    } else if (kind == ACTION_SPAWN) {
        referee_require(referee, local_workers(referee) < referee->options.local_workers,
                        "there are no more local workers than were asked for");
    } else if (kind == ACTION_PREPARE) {
        check_prepare(referee, action);
    } else if (kind == ACTION_ASSIGN) {
        check_assign(referee, action);
    } else if (kind == ACTION_LOSE || kind == ACTION_CANCEL) {
        check_end_of_task(referee, action);
    } else if (kind == ACTION_EVICT) {
        check_evict(referee, action);
    } else if (kind == ACTION_FAIL) {
        check_fail(referee);
    } else {
        referee_require(referee, enough(referee, referee->results, referee->received),
                        "a job finishes only with enough results");
        referee->finished = true;
        referee->preparing_slot = SCHEDULER_NO_SLOT;
        memset(referee->slot_share, 0xff, sizeof referee->slot_share);
    }
    referee->actions[kind]++;
}

void referee_rest(struct referee *referee, const struct scheduler *scheduler)
{
    referee_require(referee, !referee->verdict_due, "a verdict follows each result");
    referee_require(referee,
                    referee->finished == enough(referee, referee->results, referee->received),
                    "a job finishes as soon as it has enough results");
    if (!referee->finished)
        return;

    const struct decoder *decoder = scheduler_decoder(scheduler);
    referee_require(referee,
                    decoder_determined(decoder) &&
                        decoder_rank(decoder) == decoder_rank(referee->results),
                    "the decoder holds the results");
}
