#include "scheduler/world.h"

#include <math.h>
#include <stdio.h>

#include "base/random.h"
#include "base/sizes.h"
#include "support/check.h"
#include "support/naive.h"

#define CRAWL_FACTOR 100
#define DECODE_SECONDS 100

enum {
    MOST_STEPS = 400000,
    ECHOES = 32,
    MOST_CODES = 32
};

/* What a worker does when its time is due. */
enum step {
    STEP_ABSENT,
    STEP_JOIN,
    STEP_IDLE,
    STEP_BEGIN,
    STEP_HALF_WAY,
    STEP_RECOVER,
    STEP_ANSWER,
    STEP_LEAVE
};

struct actor {
    enum step step;
    double due;
    double half_seconds;
    bool local;
    uint32_t tasks[2];
    bool cancelled[2];
    uint32_t task_count;
    uint32_t tasks_done;
};

struct world {
    const struct scenario *scenario;
    struct scheduler *scheduler;
    struct ending *ending;
    struct referee *referee;
    struct random random;
    double now;
    double heartbeat_due;
    double prepared_due;
    double pause_due;
    uint32_t prepared_slot;
    struct actor actors[MOST_WORKERS];
    uint32_t actor_count;
    uint64_t wrong; /* the shares whose results in hand are wrong */
    struct scheduler_report echoes[ECHOES];
    size_t echo_count;
};

static uint64_t bit(uint32_t share)
{
    return UINT64_C(1) << share;
}

static enum fault fault_of(const struct world *world, uint32_t worker)
{
    const struct character *character = &world->scenario->characters[worker];

    return world->actors[worker].tasks_done >= character->good_tasks ? character->fault
                                                                     : FAULT_NONE;
}

static void plan_step(struct world *world, struct actor *actor, enum step step, double seconds)
{
    actor->step = step;
    actor->due = world->now + seconds;
}

static void report(struct world *world, struct scheduler_report report)
{
    static const char *const names[] = {"spawned", "spawn failed", "joined",   "left",
                                        "alive",   "progress",     "prepared", "began",
                                        "result",  "gave up",      "restored", "rejected"};

    if (world->scenario->trace && report.kind != REPORT_ALIVE && report.kind != REPORT_PROGRESS)
        fprintf(stderr, "%10.4f > %s: worker %u task %u share %u slot %u\n", world->now,
                names[report.kind], report.worker, report.task, report.share, report.slot);
    referee_report(world->referee, report);
    referee_require(world->referee,
                    scheduler_report(world->scheduler, world->now, report) == AGDMM_OK,
                    "a report is taken");
}

static void spawn(struct world *world)
{
    const uint32_t worker = world->actor_count;

    referee_require(world->referee, worker + 1 < MOST_WORKERS, "replacements are bounded");
    if (world->referee->violation)
        return;
    world->actor_count++;

    const struct character *character = &world->scenario->characters[worker];
    if (character->fault == FAULT_NO_PROCESS) {
        report(world, (struct scheduler_report){.kind = REPORT_SPAWN_FAILED});
        return;
    }
    world->actors[worker].local = true;
    plan_step(world, &world->actors[worker],
              character->fault == FAULT_STILLBORN ? STEP_LEAVE : STEP_JOIN,
              character->fault == FAULT_NO_JOIN ? INFINITY : character->joins);
    report(world, (struct scheduler_report){.kind = REPORT_SPAWNED, .worker = worker});
}

static void assign(struct world *world, struct actor *actor, uint32_t task)
{
    referee_require(world->referee, task + 1 < MOST_TASKS, "tasks are bounded");
    if (world->referee->violation)
        return;
    actor->cancelled[actor->task_count] = false;
    actor->tasks[actor->task_count++] = task;
    if (actor->step == STEP_IDLE)
        plan_step(world, actor, STEP_BEGIN, actor->local ? 0 : world->scenario->transfer_seconds);
}

/* A worker notices a cancel at its next sign of progress, and may have finished by then. */
static void cancel(struct world *world, uint32_t worker, uint32_t task)
{
    struct actor *actor = &world->actors[worker];
    const bool notices =
        actor->step == STEP_HALF_WAY ||
        (actor->step == STEP_ANSWER && isfinite(actor->due) && actor->due > world->now + 0.1);

    if (actor->tasks[0] != task) {
        actor->cancelled[1] = true;
    } else if (notices) {
        actor->cancelled[0] = true;
        plan_step(world, actor, STEP_ANSWER, 0.1);
    }
}

static void evict(struct world *world, const struct scheduler_action *action)
{
    const enum fault fault = world->scenario->characters[action->worker].fault;

    referee_require(world->referee, fault != FAULT_NONE && fault != FAULT_CRAWL,
                    "a worker that advances is not evicted");
    referee_require(world->referee, action->ban == (fault == FAULT_LIE),
                    "only a wrong result leads to a ban");
    plan_step(world, &world->actors[action->worker], STEP_LEAVE, world->scenario->reap_seconds);
}

static void carry_out(struct world *world, const struct scheduler_action *action)
{
    static const char *const names[] = {"spawn", "prepare", "assign", "accept", "ignore",
                                        "lose",  "cancel",  "evict",  "finish", "fail"};

    if (world->scenario->trace)
        fprintf(stderr, "%10.4f     < %s: worker %u task %u share %d slot %d %s\n", world->now,
                names[action->kind], action->worker, action->task, (int)action->share,
                (int)action->slot, action->reason ? action->reason : "");
    referee_action(world->referee, action);

    if (action->kind == ACTION_SPAWN) {
        spawn(world);
    } else if (action->kind == ACTION_PREPARE) {
        world->prepared_due = world->now + world->scenario->prepare_seconds;
        world->prepared_slot = action->slot;
    } else if (action->kind == ACTION_ASSIGN) {
        assign(world, &world->actors[action->worker], action->task);
    } else if (action->kind == ACTION_ACCEPT) {
        if (action->useful && fault_of(world, action->worker) == FAULT_LIE)
            world->wrong |= bit(action->share);
    } else if (action->kind == ACTION_CANCEL) {
        cancel(world, action->worker, action->task);
    } else if (action->kind == ACTION_EVICT) {
        evict(world, action);
    } else if (action->kind == ACTION_FINISH) {
        world->prepared_due = INFINITY;
    } else if (action->kind == ACTION_FAIL) {
        snprintf(world->ending->reason, sizeof world->ending->reason, "%s", action->reason);
    }
}

static void drain(struct world *world)
{
    struct scheduler_action action;

    while (!world->referee->violation && scheduler_next(world->scheduler, world->now, &action))
        carry_out(world, &action);
    referee_rest(world->referee, world->scheduler);
}

/* A report from a worker, which may come again at any later time. */
static void tell(struct world *world, enum report_kind kind, uint32_t worker, uint32_t task)
{
    const struct scheduler_report news = {
        .kind = kind, .worker = worker, .task = task, .local = world->actors[worker].local};

    report(world, news);
    drain(world);
    if (kind != REPORT_JOINED || news.local)
        world->echoes[world->echo_count++ % ECHOES] = news;

    if (world->echo_count > 0 && random_unit(&world->random) < world->scenario->echo_chance) {
        const uint32_t kept = (uint32_t)size_min(world->echo_count, ECHOES);
        report(world, world->echoes[random_below(&world->random, kept)]);
        drain(world);
    }
}

static void begin(struct world *world, uint32_t worker)
{
    struct actor *actor = &world->actors[worker];
    const struct scenario *scenario = world->scenario;
    const enum fault fault = fault_of(world, worker);

    if (actor->cancelled[0] || fault == FAULT_GIVE_UP) {
        actor->cancelled[0] = true;
        plan_step(world, actor, STEP_ANSWER, 0);
        return;
    }
    actor->half_seconds = scenario->task_seconds / 2 *
                          fmax(scenario->characters[worker].slowness, 1) *
                          (1 + scenario->jitter * random_unit(&world->random)) *
                          (fault == FAULT_CRAWL ? CRAWL_FACTOR : 1);
    plan_step(world, actor, STEP_HALF_WAY, actor->half_seconds);
    tell(world, REPORT_BEGAN, worker, actor->tasks[0]);
}

static void reach_half_way(struct world *world, uint32_t worker)
{
    struct actor *actor = &world->actors[worker];
    const double recovers = world->scenario->characters[worker].recovers;
    const enum fault fault = fault_of(world, worker);

    if (fault == FAULT_CRASH)
        plan_step(world, actor, STEP_LEAVE, 0);
    else if (fault == FAULT_FREEZE || fault == FAULT_STALL)
        plan_step(world, actor, STEP_RECOVER, recovers > 0 ? recovers : INFINITY);
    else
        plan_step(world, actor, STEP_ANSWER,
                  fault == FAULT_ENDLESS ? INFINITY : actor->half_seconds);
}

static void answer(struct world *world, uint32_t worker)
{
    struct actor *actor = &world->actors[worker];
    const uint32_t task = actor->tasks[0];
    const bool lost =
        actor->cancelled[0] || (world->scenario->dropped & bit(world->referee->tasks[task].share));

    actor->tasks[0] = actor->tasks[1];
    actor->cancelled[0] = actor->cancelled[1];
    if (--actor->task_count > 0)
        plan_step(world, actor, STEP_BEGIN, 0);
    else
        plan_step(world, actor, STEP_IDLE, INFINITY);
    tell(world, lost ? REPORT_GAVE_UP : REPORT_RESULT, worker, task);
    actor->tasks_done++;
}

static void leave(struct world *world, uint32_t worker)
{
    plan_step(world, &world->actors[worker], STEP_ABSENT, INFINITY);
    tell(world, REPORT_LEFT, worker, 0);
}

static void take_step(struct world *world, uint32_t worker)
{
    struct actor *actor = &world->actors[worker];

    if (actor->step == STEP_JOIN) {
        plan_step(world, actor, STEP_IDLE, INFINITY);
        tell(world, REPORT_JOINED, worker, 0);
    } else if (actor->step == STEP_BEGIN) {
        begin(world, worker);
    } else if (actor->step == STEP_HALF_WAY) {
        reach_half_way(world, worker);
    } else if (actor->step == STEP_RECOVER) {
        plan_step(world, actor, STEP_ANSWER, actor->half_seconds);
    } else if (actor->step == STEP_ANSWER) {
        answer(world, worker);
    } else {
        /* A dying worker's last words may still be in the socket. */
        if (actor->task_count > 0 && world->referee->workers[worker].evicted &&
            random_unit(&world->random) < world->scenario->echo_chance)
            tell(world, REPORT_RESULT, worker, actor->tasks[0]);
        leave(world, worker);
    }
}

static void beat(struct world *world)
{
    for (uint32_t worker = 0; worker < world->actor_count; worker++) {
        const enum step step = world->actors[worker].step;
        const bool stalled = step == STEP_RECOVER && fault_of(world, worker) == FAULT_STALL;
        if (step == STEP_BEGIN || step == STEP_HALF_WAY || step == STEP_ANSWER)
            report(world, (struct scheduler_report){.kind = REPORT_PROGRESS, .worker = worker});
        else if (step == STEP_IDLE || stalled)
            report(world, (struct scheduler_report){.kind = REPORT_ALIVE, .worker = worker});
    }
    world->heartbeat_due = world->now + fmax(world->scenario->heartbeat_seconds, 0.25);
    drain(world);
}

static void advance(struct world *world)
{
    const double deadline = scheduler_deadline(world->scheduler);
    double due = fmin(world->prepared_due, world->pause_due);
    uint32_t next = MOST_WORKERS;

    for (uint32_t worker = 0; worker < world->actor_count; worker++) {
        if (world->actors[worker].step != STEP_ABSENT && world->actors[worker].due < due) {
            due = world->actors[worker].due;
            next = worker;
        }
    }
    referee_require(world->referee, isfinite(fmin(due, deadline)),
                    "a job does not wait for what cannot happen");
    world->now = fmax(world->now, fmin(due, fmin(deadline, world->heartbeat_due)));

    if (world->now >= world->pause_due) {
        world->now += world->scenario->pause_seconds;
        world->pause_due = INFINITY;
        drain(world);
    } else if (world->now >= world->heartbeat_due) {
        beat(world);
    } else if (world->now < due) {
        drain(world);
    } else if (next < MOST_WORKERS) {
        take_step(world, next);
    } else {
        world->prepared_due = INFINITY;
        report(world,
               (struct scheduler_report){.kind = REPORT_PREPARED, .slot = world->prepared_slot});
        drain(world);
    }
}

/* Returns whether the product is right. If not, the job goes on without the wrong results. */
static bool reduce(struct world *world)
{
    for (uint32_t worker = 0; worker < world->actor_count; worker++) {
        const struct actor *actor = &world->actors[worker];
        if (actor->step == STEP_ANSWER && isfinite(actor->due) && world->scenario->echo_chance > 0)
            answer(world, worker);
        if (actor->step != STEP_ABSENT && actor->local && world->scenario->kills_at_finish)
            leave(world, worker);
    }
    if (!world->wrong)
        return true;

    world->now += DECODE_SECONDS;
    for (uint32_t share = 0; share < MOST_SHARES; share++)
        if (world->wrong & bit(share))
            report(world, (struct scheduler_report){.kind = REPORT_REJECTED, .share = share});
    world->wrong = 0;
    drain(world);
    return false;
}

static void start(struct world *world)
{
    const struct scenario *scenario = world->scenario;

    for (uint32_t share = 0; share < scenario->options.code->shares; share++) {
        if (!(scenario->restored & bit(share)))
            continue;
        report(world, (struct scheduler_report){.kind = REPORT_RESTORED, .share = share});
        if (world->referee->shares[share].useful)
            world->wrong |= scenario->restored_wrong & bit(share);
    }
    for (; world->actor_count < scenario->remote_workers; world->actor_count++)
        plan_step(world, &world->actors[world->actor_count], STEP_JOIN,
                  scenario->characters[world->actor_count].joins);
    drain(world);
}

const struct ending *world_run(const struct scenario *scenario)
{
    static struct ending ending;
    struct referee *referee = &ending.referee;
    struct world world = {.scenario = scenario,
                          .ending = &ending,
                          .referee = referee,
                          .random = random_seeded(scenario->seed),
                          .prepared_due = INFINITY,
                          .pause_due = scenario->pause_seconds > 0 ? scenario->pause_at : INFINITY};

    ending.reason[0] = '\0';
    referee_start(referee, &scenario->options);
    assert_ok(scheduler_new(&scenario->options, &world.scheduler));
    start(&world);
    for (size_t steps = 0; !referee->violation && !referee->failed; steps++) {
        referee_require(referee, steps < MOST_STEPS, "a job ends");
        if (!referee->finished)
            advance(&world);
        else if (reduce(&world))
            break;
    }
    ending.seconds = world.now;
    scheduler_free(world.scheduler);
    referee_stop(referee);
    return &ending;
}

const struct code *world_code(const char *scheme, const char *curve, uint32_t order,
                              const char *split, uint32_t shares)
{
    static struct code *codes[MOST_CODES];
    static size_t count;
    struct code_request request = {.scheme = scheme, .curve = curve, .shares = shares};
    const struct field *field = test_field(order);

    if (curve && strcmp(curve, "hermitian") == 0 && strcmp(scheme, "polynomial") == 0)
        request.construction = "apery";
    cr_assert(count < MOST_CODES);
    assert_ok(split_parse(split, &request.split));
    assert_ok(code_new(field, &request, &codes[count]));
    field_release(field);
    return codes[count++];
}
