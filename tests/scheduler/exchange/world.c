#include "scheduler/exchange/world.h"

#include <math.h>
#include <stdio.h>

#include "support/check.h"

#define TICK_SECONDS 0.05
#define LONGEST_SECONDS 2000

/* In ticks, on a sound link and a sound processor. */
enum {
    HEARTBEAT_TICKS = 5,
    TRANSFER_TICKS = 2,
    PRODUCT_TICKS = 20,
    LATE_TICKS = 10,
    MOST_HELD = 5
};

/* A task, as its worker has it. `missing` are stripes, or the shares of a window's results. */
struct errand {
    uint32_t task;
    uint64_t missing;
    uint32_t waited[MOST_RESULTS];
    double ticks_left;
    bool began;
};

struct actor {
    enum {
        NOT_YET,
        PRESENT,
        GONE
    } presence;
    struct errand errands[MOST_HELD];
    size_t count;
};

struct peer_world {
    const struct peer_scenario *scenario;
    struct scheduler *scheduler;
    struct peer_ending *ending;
    struct exchange_referee *referee;
    uint32_t tick;
    struct actor actors[MOST_PEERS];
};

static double now(const struct peer_world *world)
{
    return world->tick * TICK_SECONDS;
}

static bool has_come(const struct peer_world *world, double time)
{
    return time > 0 && now(world) >= time;
}

static bool is_running(const struct peer_world *world, uint32_t worker)
{
    const struct peer_character *character = &world->scenario->characters[worker];

    return world->actors[worker].presence == PRESENT &&
           (!has_come(world, character->freezes) || has_come(world, character->thaws));
}

static double link_ticks(const struct peer_world *world, uint32_t worker)
{
    return TRANSFER_TICKS * fmax(world->scenario->characters[worker].link_slowness, 1);
}

static void report(struct peer_world *world, struct scheduler_report report)
{
    if (world->scenario->trace && report.kind != REPORT_ALIVE && report.kind != REPORT_PROGRESS)
        fprintf(stderr, "%8.2f > report %d: worker %u task %u source %u\n", now(world), report.kind,
                report.worker, report.task, report.source);
    exchange_referee_report(world->referee, report);
    exchange_referee_require(world->referee,
                             scheduler_report(world->scheduler, now(world), report) == AGDMM_OK,
                             "a report is taken");
}

static void take_order(struct peer_world *world, const struct scheduler_action *action)
{
    struct actor *actor = &world->actors[action->worker];
    struct errand errand = {.task = action->task, .ticks_left = link_ticks(world, action->worker)};

    if (action->kind == ACTION_ASSIGN)
        errand.ticks_left +=
            PRODUCT_TICKS * fmax(world->scenario->characters[action->worker].slowness, 1);
    if (action->kind == ACTION_ASSIGN && action->with_peers)
        errand.missing = (UINT64_C(1) << world->scenario->options.exchange.stripes) - 1;
    for (uint32_t share = 0; action->kind == ACTION_REDUCE && share < MOST_RESULTS; share++)
        errand.missing |= (uint64_t)(world->referee->decoding[share] < NOBODY) << share;
    actor->errands[actor->count++] = errand;
}

static void leave(struct peer_world *world, uint32_t worker)
{
    world->actors[worker] = (struct actor){.presence = GONE};
    report(world, (struct scheduler_report){.kind = REPORT_LEFT, .worker = worker});
}

static void drain(struct peer_world *world)
{
    struct scheduler_action action;

    while (!world->referee->violation && scheduler_next(world->scheduler, now(world), &action)) {
        if (world->scenario->trace)
            fprintf(stderr, "%8.2f     < action %d: worker %u task %u share %u item %u %s\n",
                    now(world), action.kind, action.worker, action.task, action.share, action.item,
                    action.reason ? action.reason : "");
        exchange_referee_action(world->referee, world->scheduler, &action);
        world->ending->failed |= action.kind == ACTION_FAIL;
        if (world->referee->violation)
            return;
        if (action.kind == ACTION_ASSIGN || action.kind == ACTION_HOLD ||
            action.kind == ACTION_REDUCE)
            take_order(world, &action);
        if (action.kind == ACTION_EVICT) {
            exchange_referee_require(world->referee,
                                     world->scenario->characters[action.worker].freezes > 0,
                                     "nobody is evicted for the faults of others");
            leave(world, action.worker);
        }
    }
}

static void tell(struct peer_world *world, enum report_kind kind, uint32_t worker, uint32_t task)
{
    report(world, (struct scheduler_report){.kind = kind, .worker = worker, .task = task});
    drain(world);
}

/* One tick of waiting for one piece. Returns whether it has come. */
static bool fetch(struct peer_world *world, uint32_t worker, uint32_t source, bool for_result,
                  uint32_t *waited)
{
    const struct peer_character *character = &world->scenario->characters[worker];
    const bool unreachable =
        world->actors[source].presence == GONE ||
        (now(world) >= character->cut_off_at && character->cut_off_from >> source & 1);

    ++*waited;
    if (source == worker ||
        (!unreachable && is_running(world, source) && *waited >= link_ticks(world, source)))
        return true;
    if (world->tick % HEARTBEAT_TICKS == 0 && (unreachable || *waited > LATE_TICKS))
        report(world, (struct scheduler_report){.kind = REPORT_WAITS,
                                                .worker = worker,
                                                .source = source,
                                                .for_result = for_result,
                                                .unreachable = unreachable});
    return false;
}

static void gather(struct peer_world *world, uint32_t worker, struct errand *errand)
{
    const struct order *order = &world->referee->orders[errand->task];
    const bool for_result = order->action.kind == ACTION_REDUCE;
    const uint32_t *sources = for_result ? order->keepers : world->referee->holders;

    for (uint32_t piece = 0; errand->missing >> piece != 0; piece++)
        if (errand->missing >> piece & 1 && sources[piece] != NOBODY &&
            fetch(world, worker, sources[piece], for_result, &errand->waited[piece]))
            errand->missing &= ~(UINT64_C(1) << piece);
}

/* What the worker reports of this errand now; REPORT_ALIVE for nothing. */
static enum report_kind work_on(struct peer_world *world, uint32_t worker, struct errand *errand,
                                bool is_queued)
{
    const struct order *order = &world->referee->orders[errand->task];
    const enum action_kind kind = order->action.kind;

    /* A cancel can cross the answer. */
    if ((order->cancelled && (errand->ticks_left > 2 || errand->missing)) ||
        (kind != ACTION_ASSIGN && world->scenario->characters[worker].gives_up))
        return REPORT_GAVE_UP;
    gather(world, worker, errand);
    if (errand->missing || is_queued)
        return REPORT_ALIVE;
    if (!errand->began && kind != ACTION_HOLD) {
        errand->began = true;
        return REPORT_BEGAN;
    }
    if (--errand->ticks_left > 0)
        return REPORT_ALIVE;
    return kind == ACTION_ASSIGN ? REPORT_RESULT
           : kind == ACTION_HOLD ? REPORT_HELD
                                 : REPORT_REDUCED;
}

static void work(struct peer_world *world, uint32_t worker)
{
    struct actor *actor = &world->actors[worker];
    bool has_share = false;

    for (size_t i = 0; i < actor->count && !world->referee->violation; i++) {
        const uint32_t task = actor->errands[i].task;
        const bool is_share = world->referee->orders[task].action.kind == ACTION_ASSIGN;
        const enum report_kind kind =
            work_on(world, worker, &actor->errands[i], is_share && has_share);

        drain(world);
        if (actor->presence == GONE)
            return;
        has_share |= is_share;
        if (kind != REPORT_ALIVE && kind != REPORT_BEGAN)
            memmove(&actor->errands[i], &actor->errands[i + 1],
                    (--actor->count - i) * sizeof actor->errands[0]);
        if (kind != REPORT_ALIVE)
            tell(world, kind, worker, task);
    }
    if (world->tick % HEARTBEAT_TICKS == 0)
        tell(world, has_share ? REPORT_PROGRESS : REPORT_ALIVE, worker, 0);
}

static void live(struct peer_world *world, uint32_t worker)
{
    const struct peer_character *character = &world->scenario->characters[worker];
    const struct peer_room plenty = {UINT32_MAX, UINT32_MAX};
    struct actor *actor = &world->actors[worker];

    if (actor->presence == NOT_YET && now(world) >= character->joins) {
        actor->presence = PRESENT;
        report(world, (struct scheduler_report){.kind = REPORT_JOINED,
                                                .worker = worker,
                                                .room = character->old ? (struct peer_room){0}
                                                        : character->room.results ? character->room
                                                                                  : plenty});
    } else if (actor->presence == PRESENT && has_come(world, character->dies)) {
        leave(world, worker);
    } else if (is_running(world, worker)) {
        work(world, worker);
    }
    drain(world);
}

const struct peer_ending *peer_world_run(const struct peer_scenario *scenario)
{
    static struct peer_ending ending;
    static struct peer_world world;
    struct exchange_referee *referee = &ending.referee;

    world = (struct peer_world){.scenario = scenario, .ending = &ending, .referee = referee};
    ending.failed = false;
    exchange_referee_start(referee, &scenario->options);
    assert_ok(scheduler_new(&scenario->options, &world.scheduler));

    for (; !referee->violation && !ending.failed; world.tick++) {
        exchange_referee_require(referee, now(&world) < LONGEST_SECONDS, "a job ends");
        for (uint32_t worker = 0; worker < scenario->workers; worker++)
            live(&world, worker);
        if (referee->finished && referee->round >= scenario->rounds)
            break;
        if (referee->finished)
            report(&world,
                   (struct scheduler_report){.kind = REPORT_NEXT_ROUND,
                                             .with_peers = referee->round != 1 ||
                                                           !scenario->second_round_without_peers});
    }
    ending.seconds = now(&world);
    scheduler_free(world.scheduler);
    decoder_free(referee->decoder);
    return &ending;
}
