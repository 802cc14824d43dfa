/*
 * The exchange under faults: single ones with known outcomes, and seeded schedules of many.
 * AGDMM_SCHEDULE=SEED replays one of the latter, and prints each report and action.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "base/random.h"
#include "base/sizes.h"
#include "scheduler/exchange/world.h"
#include "scheduler/world.h"
#include "support/check.h"

enum {
    SCHEDULES = 3000,
    STRIPES = 24,
    WINDOWS = 20,
    WORKERS = 12
};

static const struct code *codes[7];
static struct peer_scenario scenario;

static void build_codes(void)
{
    codes[0] = world_code("polynomial", "rational", 16, "4x1x2", 16);
    codes[1] = world_code("uncoded", NULL, 2, "1x1x1", 0);
    codes[2] = world_code("uncoded", NULL, 3, "2x2x3", 0);
    codes[3] = world_code("replicated", NULL, 2, "2x1x2", 12);
    codes[4] = world_code("polynomial", "hermitian", 16, "4x1x4", 40);
    codes[5] = world_code("matdot", "rational", 7, "1x3x1", 7);
    codes[6] = world_code("mixture", NULL, 2, "2x1x3", 12);
    scenario = (struct peer_scenario){.options = {.code = codes[0],
                                                  .retries = 3,
                                                  .listening = true,
                                                  .exchange = {STRIPES, WINDOWS, WORKERS}},
                                      .workers = WORKERS};
}

TestSuite(exchange, .init = build_codes, .timeout = SUITE_SECONDS);

static const struct peer_ending *run(void)
{
    const struct peer_ending *ending = peer_world_run(&scenario);

    cr_assert(!ending->referee.violation, "it breaks the rule: %s", ending->referee.violation);
    cr_assert(ending->referee.finished);
    return ending;
}

Test(exchange, without_faults_every_stripe_and_window_goes_once)
{
    scenario.rounds = 3;

    const uint32_t *actions = run()->referee.actions;
    cr_assert(actions[ACTION_HOLD] == 3 * STRIPES && actions[ACTION_REDUCE] == 3 * WINDOWS);
    cr_assert(actions[ACTION_DECODING] == 3 &&
              actions[ACTION_WITHDRAW] + actions[ACTION_SERVE] == 0);
}

/* The rest of a job after a fault takes no longer than a whole job without one. */
Test(exchange, no_fault_at_any_moment_is_waited_for)
{
    const double healthy = run()->seconds;

    for (uint32_t moment = 1; moment < 20 * healthy; moment++) {
        const double time = moment / 20.0;
        const struct peer_character faults[] = {{.dies = time},
                                                {.freezes = time},
                                                {.link_slowness = 1000},
                                                {.slowness = 1000},
                                                {.cut_off_from = UINT64_MAX, .cut_off_at = time}};

        for (size_t i = 0; i < COUNT_OF(faults); i++) {
            scenario.characters[moment % WORKERS] = faults[i];
            cr_assert_lt(run()->seconds, time + 3 + 2 * healthy, "fault %zu at %g s", i, time);
            scenario.characters[moment % WORKERS] = (struct peer_character){0};
        }
    }
}

Test(exchange, a_worker_that_nobody_can_reach_is_the_one_that_is_served)
{
    for (uint32_t worker = 0; worker < WORKERS; worker++)
        scenario.characters[worker].cut_off_from = 1 << 3;

    const struct exchange_referee *referee = &run()->referee;
    cr_assert(referee->actions[ACTION_SERVE] == 1 && referee->workers[3].served);
}

Test(exchange, a_source_that_only_one_worker_cannot_reach_stays_a_peer)
{
    scenario.options.code = codes[2];
    scenario.options.retries = 0;
    scenario.characters[5].cut_off_from = 1 << 3;
    cr_assert_not(run()->referee.workers[3].served);
}

Test(exchange, workers_that_are_all_cut_off_finish_through_the_tracker)
{
    for (uint32_t worker = 0; worker < WORKERS; worker++)
        scenario.characters[worker].cut_off_from = UINT64_MAX;
    scenario.options.retries = 0;
    cr_assert_geq(run()->referee.actions[ACTION_SERVE], WORKERS - 1);
}

Test(exchange, a_network_that_is_slow_for_all_is_nobodys_fault)
{
    for (uint32_t worker = 0; worker < WORKERS; worker++)
        scenario.characters[worker].link_slowness = 30;

    const uint32_t *actions = run()->referee.actions;
    cr_assert(actions[ACTION_HOLD] <= STRIPES * 3 / 2 && actions[ACTION_SERVE] == 0);
}

static bool chance(struct random *random, double probability)
{
    return random_unit(random) < probability;
}

static double maybe(struct random *random, double probability, double most)
{
    return chance(random, probability) ? most * random_unit(random) : 0;
}

static struct peer_character draw_character(struct random *random, double faults, double seconds)
{
    struct peer_character character = {.joins = maybe(random, 0.3, seconds)};

    character.old = chance(random, faults);
    character.dies = maybe(random, faults, seconds);
    character.freezes = maybe(random, faults, seconds);
    character.thaws = chance(random, 0.5) ? character.freezes + 20 * random_unit(random) : 0;
    character.link_slowness = maybe(random, faults, 40);
    character.slowness = maybe(random, faults, 10);
    character.cut_off_from = chance(random, faults) ? random_next(random) : 0;
    character.cut_off_at = maybe(random, 0.5, seconds);
    character.gives_up = chance(random, faults / 4);
    if (chance(random, faults))
        character.room = (struct peer_room){random_below(random, 4), 1 + random_below(random, 2)};
    return character;
}

static void draw_scenario(uint64_t seed)
{
    struct random random = random_seeded(seed);
    struct scheduler_options *options = &scenario.options;
    const double faults = 0.5 * random_unit(&random);

    scenario.workers = 1 + random_below(&random, 16);
    scenario.rounds = 1 + random_below(&random, 3);
    scenario.second_round_without_peers = chance(&random, 0.3);
    options->code = codes[random_below(&random, COUNT_OF(codes))];
    options->finish = chance(&random, 0.2) ? FINISH_THRESHOLD : FINISH_RANK;
    options->retries = 1000;
    options->exchange.stripes = 1 + random_below(&random, MOST_ITEMS);
    options->exchange.windows = 1 + random_below(&random, MOST_ITEMS);
    options->exchange.peers = 1 + random_below(&random, 16);
    for (uint32_t worker = 0; worker < scenario.workers; worker++)
        scenario.characters[worker] = draw_character(&random, faults, 4.0 * scenario.rounds);

    /* A job that listens waits for ever, by design, unless one worker lasts. */
    scenario.characters[0].dies = scenario.characters[0].freezes = 0;
}

Test(exchange, seeded_schedules_keep_every_rule)
{
    const char *replay = getenv("AGDMM_SCHEDULE");
    const uint64_t first = replay ? strtoull(replay, NULL, 10) : 0;
    uint32_t schedules_with[ACTION_SERVE + 1] = {0};

    scenario.trace = replay != NULL;
    for (uint64_t seed = first; seed < (replay ? first + 1 : test_rounds(SCHEDULES)); seed++) {
        draw_scenario(seed);

        const struct exchange_referee *referee = &peer_world_run(&scenario)->referee;
        if (referee->violation || !referee->finished)
            cr_assert_fail("AGDMM_SCHEDULE=%" PRIu64 " breaks the rule: %s", seed,
                           referee->violation ? referee->violation : "it finishes");
        for (size_t kind = 0; kind < COUNT_OF(schedules_with); kind++)
            schedules_with[kind] += referee->actions[kind] > 0;
    }
    for (size_t kind = ACTION_HOLD; kind <= ACTION_SERVE && !replay; kind++)
        cr_assert(schedules_with[kind] >= SCHEDULES / 20, "action %zu is hardly tested", kind);
}
