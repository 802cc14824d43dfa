/* The scheduler's books: what each report does to the workers, their tasks and the slots. */
#include "scheduler/state.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum {
    /* The most that one decision emits: an eviction, and the loss of the worker's tasks. */
    ACTIONS_PER_DECISION = 1 + TASKS_PER_WORKER,
    FAILURES_BEFORE_BENCH = 2,
    LONGEST_BENCH_BITS = 16
};

#define NO_AUTHOR UINT32_MAX

/* Makes all the room that a report and the decisions after it can need, so that they cannot fail.
 */
static agdmm_status reserve(struct scheduler *scheduler)
{
    struct member *members = memory_grow(scheduler->members, &scheduler->member_capacity,
                                         scheduler->member_count + 1, sizeof *members);
    if (!members)
        return AGDMM_NO_MEMORY;
    scheduler->members = members;

    const size_t most =
        scheduler->action_count + TASKS_PER_WORKER * scheduler->member_count + ACTIONS_PER_DECISION;
    struct scheduler_action *actions =
        memory_grow(scheduler->actions, &scheduler->action_capacity, most, sizeof *actions);
    if (!actions)
        return AGDMM_NO_MEMORY;
    scheduler->actions = actions;
    return AGDMM_OK;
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

    TRY(reserve(scheduler));
    return ledger_new(options->code, options->finish, options->retries, &scheduler->ledger);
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
    ledger_free(scheduler->ledger);
    free(scheduler->members);
    free(scheduler->free_slots);
    free(scheduler->authors);
    free(scheduler->actions);
    free(scheduler);
}

/* Where the worker of this number is, or belongs. */
static size_t member_position(const struct scheduler *scheduler, uint32_t number)
{
    size_t low = 0;
    size_t high = scheduler->member_count;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (scheduler->members[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct member *find_member(struct scheduler *scheduler, uint32_t number)
{
    const size_t position = member_position(scheduler, number);
    const bool found =
        position < scheduler->member_count && scheduler->members[position].number == number;

    return found ? &scheduler->members[position] : NULL;
}

static struct member *add_member(struct scheduler *scheduler, uint32_t number, bool local)
{
    const size_t position = member_position(scheduler, number);
    struct member *member = &scheduler->members[position];

    memmove(member + 1, member, (scheduler->member_count++ - position) * sizeof *member);
    *member = (struct member){.number = number, .local = local};
    watch_begin_turn(scheduler, member);
    return member;
}

static struct held_task *find_task(struct member *member, uint32_t number)
{
    for (uint32_t i = 0; member && i < member->task_count; i++)
        if (member->tasks[i].number == number)
            return &member->tasks[i];
    return NULL;
}

void scheduler_emit(struct scheduler *scheduler, struct scheduler_action action)
{
    scheduler->actions[scheduler->action_count++] = action;
}

/* The verdict on a result goes before whatever else is waiting. */
static void emit_first(struct scheduler *scheduler, struct scheduler_action action)
{
    memmove(scheduler->actions + 1, scheduler->actions, scheduler->action_count++ * sizeof action);
    scheduler->actions[0] = action;
}

static struct scheduler_action about_task(enum action_kind kind, const struct member *member,
                                          const struct held_task *task)
{
    return (struct scheduler_action){.kind = kind,
                                     .task = task->number,
                                     .worker = member->number,
                                     .share = task->share,
                                     .slot = task->slot};
}

/* Stops counting on a task. Returns false if that had happened already. */
static bool write_off(struct scheduler *scheduler, struct held_task *task)
{
    if (task->outlook == OUTLOOK_LOST)
        return false;
    ledger_move(scheduler->ledger, task->share, task->outlook, OUTLOOK_LOST);
    task->outlook = OUTLOOK_LOST;
    return true;
}

/* A task that was only queued costs its share no retry. */
static void lose_task(struct scheduler *scheduler, struct member *member, struct held_task *task,
                      const char *reason)
{
    if (!write_off(scheduler, task))
        return;

    if (task != member->tasks && !task->began)
        ledger_refund(scheduler->ledger, task->share);

    struct scheduler_action action = about_task(ACTION_LOSE, member, task);
    action.reason = reason;
    scheduler_emit(scheduler, action);
}

/* The worker has let go of the task, so its slot is safe to use again. */
static void release_task(struct scheduler *scheduler, struct member *member, struct held_task *task)
{
    if (task->slot != SCHEDULER_NO_SLOT)
        scheduler->free_slots[scheduler->free_slot_count++] = task->slot;

    member->task_count--;
    if (task == member->tasks) {
        member->tasks[0] = member->tasks[1];
        watch_begin_turn(scheduler, member);
    }
}

void scheduler_cancel(struct scheduler *scheduler, struct member *member, struct held_task *task)
{
    if (write_off(scheduler, task))
        scheduler_emit(scheduler, about_task(ACTION_CANCEL, member, task));
}

void scheduler_recall(struct scheduler *scheduler, struct member *member, struct held_task *task)
{
    if (task->outlook == OUTLOOK_LOST)
        return;
    task->recalled = true;
    scheduler_cancel(scheduler, member, task);
    ledger_refund(scheduler->ledger, task->share);
}

void scheduler_evict(struct scheduler *scheduler, struct member *member, const char *reason,
                     bool ban)
{
    for (uint32_t i = 0; i < member->task_count; i++)
        lose_task(scheduler, member, &member->tasks[i], reason);
    member->state = MEMBER_EVICTED;
    watch_begin_turn(scheduler, member);
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_EVICT,
                                                        .worker = member->number,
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
    else if (!find_member(scheduler, report.worker))
        add_member(scheduler, report.worker, true);
}

static void on_joined(struct scheduler *scheduler, struct member *member,
                      struct scheduler_report report)
{
    /* An unknown local worker is one whose greeting was read after it had been reaped. */
    if (!member && !report.local)
        member = add_member(scheduler, report.worker, false);
    if (member && member->state == MEMBER_STARTING) {
        watch_note_progress(scheduler, member);
        member->state = MEMBER_JOINED;
    }
}

/* Orders that wait for a worker that has left would reach nobody, or somebody else's process. */
static void withdraw_orders(struct scheduler *scheduler, uint32_t worker)
{
    size_t kept = 0;

    for (size_t i = 0; i < scheduler->action_count; i++) {
        const struct scheduler_action action = scheduler->actions[i];
        const bool order = action.kind == ACTION_ASSIGN || action.kind == ACTION_CANCEL ||
                           action.kind == ACTION_EVICT;
        if (!order || action.worker != worker)
            scheduler->actions[kept++] = action;
    }
    scheduler->action_count = kept;
}

static void on_left(struct scheduler *scheduler, struct member *member)
{
    for (uint32_t i = 0; i < member->task_count; i++)
        lose_task(scheduler, member, &member->tasks[i], "its worker left");
    while (member->task_count > 0)
        release_task(scheduler, member, member->tasks);
    withdraw_orders(scheduler, member->number);

    if (member->local)
        scheduler->spawn_failed = false;
    scheduler->free_spawns += member->excused;

    const size_t after = --scheduler->member_count - (size_t)(member - scheduler->members);
    memmove(member, member + 1, after * sizeof *member);
}

static void cancel_copies(struct scheduler *scheduler, uint32_t share)
{
    for (size_t i = 0; i < scheduler->member_count; i++) {
        struct member *member = &scheduler->members[i];
        for (uint32_t j = 0; j < member->task_count; j++)
            if (member->tasks[j].share == share)
                scheduler_recall(scheduler, member, &member->tasks[j]);
    }
}

static void on_result(struct scheduler *scheduler, struct member *member, struct held_task *task)
{
    struct ledger *ledger = scheduler->ledger;
    struct scheduler_action verdict = about_task(ACTION_IGNORE, member, task);
    const bool counted_on = write_off(scheduler, task);
    const bool wanted = scheduler->phase == SCHEDULER_RUNNING && member->state == MEMBER_JOINED &&
                        ledger_outlook(ledger, task->share) != OUTLOOK_RECEIVED &&
                        !ledger_suffices(ledger, OUTLOOK_RECEIVED);

    if (wanted) {
        if (ledger_outlook(ledger, task->share) > OUTLOOK_LOST)
            cancel_copies(scheduler, task->share);
        if (task->recalled)
            ledger_charge(ledger, task->share);
        verdict.kind = ACTION_ACCEPT;
        verdict.useful = ledger_receive(ledger, task->share);
        verdict.rank = ledger_rank(ledger);
        scheduler->authors[task->share] = member->number;
        scheduler->results++;
        scheduler->replacements = 0;
        member->failures = member->benched_until = 0;
        watch_note_result(scheduler, member);
    } else if (counted_on) {
        ledger_refund(ledger, task->share);
    }
    release_task(scheduler, member, task);
    emit_first(scheduler, verdict);
}

/* A worker that fails at once could spend every share, so it sits out ever more results. */
static void on_gave_up(struct scheduler *scheduler, struct member *member, struct held_task *task)
{
    if (task->outlook != OUTLOOK_LOST && ++member->failures >= FAILURES_BEFORE_BENCH) {
        const uint32_t bits =
            member->failures < LONGEST_BENCH_BITS ? member->failures : LONGEST_BENCH_BITS;
        member->benched_until = scheduler->results + (1U << bits);
    }
    lose_task(scheduler, member, task, "its worker gave no result");
    release_task(scheduler, member, task);
}

static void on_restored(struct scheduler *scheduler, uint32_t share)
{
    if (scheduler->phase != SCHEDULER_RUNNING ||
        ledger_outlook(scheduler->ledger, share) != OUTLOOK_UNUSED)
        return;
    ledger_receive(scheduler->ledger, share);
    scheduler->authors[share] = NO_AUTHOR;
}

static void on_rejected(struct scheduler *scheduler, uint32_t share)
{
    if (scheduler->phase == SCHEDULER_FAILED ||
        ledger_outlook(scheduler->ledger, share) != OUTLOOK_RECEIVED)
        return;
    ledger_reject(scheduler->ledger, share);

    /* Nobody listened to the workers while the product was decoded and checked. */
    for (size_t i = 0; i < scheduler->member_count; i++)
        watch_begin_turn(scheduler, &scheduler->members[i]);

    struct member *liar = find_member(scheduler, scheduler->authors[share]);
    if (liar && liar->state != MEMBER_EVICTED)
        scheduler_evict(scheduler, liar, "it returned a wrong result", true);
    scheduler->phase = SCHEDULER_RUNNING;
}

/* Reports on a worker. One that is unknown has left, and its news is stale. */
static void on_worker_report(struct scheduler *scheduler, struct scheduler_report report)
{
    struct member *member = find_member(scheduler, report.worker);
    struct held_task *task = find_task(member, report.task);

    if (report.kind == REPORT_JOINED) {
        on_joined(scheduler, member, report);
    } else if (report.kind == REPORT_RESULT && task) {
        on_result(scheduler, member, task);
    } else if (report.kind == REPORT_RESULT) {
        const struct held_task unknown = {
            .number = report.task, .share = SCHEDULER_NO_SHARE, .slot = SCHEDULER_NO_SLOT};
        emit_first(scheduler,
                   about_task(ACTION_IGNORE, &(struct member){.number = report.worker}, &unknown));
    } else if (report.kind == REPORT_GAVE_UP && task) {
        on_gave_up(scheduler, member, task);
    } else if (report.kind == REPORT_BEGAN && task) {
        if (task == member->tasks && !task->began)
            member->last_transfer = scheduler->pace.clock - member->turn_began;
        task->began = true;
        watch_note_progress(scheduler, member);
    } else if (report.kind == REPORT_PROGRESS && member) {
        watch_note_progress(scheduler, member);
    } else if (report.kind == REPORT_ALIVE && member) {
        member->heard = scheduler->pace.clock;
    } else if (report.kind == REPORT_LEFT && member) {
        on_left(scheduler, member);
    }
}

agdmm_status scheduler_report(struct scheduler *scheduler, double now,
                              struct scheduler_report report)
{
    const bool names_a_share = report.share < scheduler->options.code->shares;

    TRY(reserve(scheduler));
    watch_set_time(scheduler, now);
    if (report.kind != REPORT_ALIVE && report.kind != REPORT_PROGRESS)
        scheduler->settled = false;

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
    watch_set_time(scheduler, now);

    /* Decisions are taken one at a time, so that each sees the driver's answer to the last. */
    if (scheduler->action_count == 0 && scheduler->phase == SCHEDULER_RUNNING) {
        watch_workers(scheduler);
        if (!scheduler->settled)
            dispatch(scheduler);
        scheduler->settled = scheduler->action_count == 0;
    }
    if (scheduler->action_count == 0)
        return false;

    *action = scheduler->actions[0];
    memmove(scheduler->actions, scheduler->actions + 1, --scheduler->action_count * sizeof *action);
    return true;
}

const struct decoder *scheduler_decoder(const struct scheduler *scheduler)
{
    return ledger_decoder(scheduler->ledger);
}
