/*
 * The scheduler under seeded schedules of faults. A failure names its seed, and
 *
 *   AGDMM_SCHEDULE=SEED tests/tracker/unit --filter 'schedules/keep_every_rule'
 *
 * replays that schedule alone, printing each report and action.
 */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/random.h"
#include "base/sizes.h"
#include "scheduler/world.h"
#include "support/check.h"

enum {
    SCHEDULES = 10000,
    AMPLE_RETRIES = 1000
};

static const struct code *codes[9];

static void build_codes(void)
{
    codes[0] = world_code("uncoded", NULL, 2, "1x1x1", 0);
    codes[1] = world_code("uncoded", NULL, 3, "2x2x3", 0);
    codes[2] = world_code("replicated", NULL, 2, "2x1x2", 12);
    codes[3] = world_code("polynomial", "rational", 16, "2x1x3", 10);
    codes[4] = world_code("polynomial", "hermitian", 4, "2x1x2", 8);
    codes[5] = world_code("polynomial", "hermitian", 16, "4x1x4", 40);
    codes[6] = world_code("matdot", "rational", 7, "1x3x1", 7);
    codes[7] = world_code("polydot", "rational", 16, "2x2x2", 12);
    codes[8] = world_code("product", NULL, 2, "2x1x3", 12);
}

TestSuite(schedules, .init = build_codes, .timeout = SUITE_SECONDS);

static bool chance(struct random *random, double probability)
{
    return random_unit(random) < probability;
}

/* Spread evenly over the orders of magnitude. */
static double between(struct random *random, double least, double most)
{
    return least * pow(most / least, random_unit(random));
}

static uint64_t some_shares(struct random *random, const struct code *code, uint32_t most)
{
    uint64_t shares = 0;

    for (uint32_t count = random_below(random, most + 1); count > 0; count--)
        shares |= UINT64_C(1) << random_below(random, code->shares);
    return shares;
}

static struct character draw_character(struct random *random, double fault_chance, bool local)
{
    struct character character = {.joins = between(random, 0.001, local ? 0.5 : 5),
                                  .slowness = chance(random, 0.2) ? between(random, 1, 8) : 1};
    if (!chance(random, fault_chance))
        return character;

    const uint32_t first = local ? FAULT_NO_PROCESS : FAULT_CRASH;
    character.fault = first + random_below(random, FAULT_COUNT - first);
    character.good_tasks = chance(random, 0.5) ? random_below(random, 4) : 0;
    character.recovers = chance(random, 0.4) ? between(random, 0.1, 60) : 0;

    /* Progress that never ends is beaten only by peers and retries; policy.c has those cases. */
    if (character.fault == FAULT_ENDLESS)
        character.fault = FAULT_CRAWL;
    return character;
}

static void draw_workers(struct random *random, struct scenario *scenario)
{
    struct scheduler_options *options = &scenario->options;

    options->listening = chance(random, 0.4);
    options->local_workers = random_below(random, 8) + !options->listening;
    options->slots = chance(random, 0.4) ? 1 + random_below(random, 3) : options->local_workers + 1;
    options->processors = random_below(random, 3);
    scenario->remote_workers = options->listening ? 1 + random_below(random, 6) : 0;

    /* The faults stop: past the first few replacements, every worker is sound. */
    const double fault_chance = random_unit(random);
    const uint32_t unlucky = scenario->remote_workers + 2 * options->local_workers;
    for (uint32_t worker = 0; worker < unlucky; worker++)
        scenario->characters[worker] =
            draw_character(random, fault_chance, worker >= scenario->remote_workers);

    /* A job that listens waits for ever, by design, unless a sound worker comes at last. */
    if (options->listening)
        scenario->characters[0] = (struct character){.joins = between(random, 0.001, 100)};
}

static void draw_scenario(uint64_t seed, struct scenario *scenario)
{
    struct random random = random_seeded(seed);
    const struct code *code = codes[random_below(&random, COUNT_OF(codes))];

    *scenario = (struct scenario){.options.code = code, .seed = seed};
    scenario->options.finish = chance(&random, 0.25) ? FINISH_THRESHOLD : FINISH_RANK;
    scenario->options.retries = chance(&random, 0.4) ? AMPLE_RETRIES : random_below(&random, 3);
    draw_workers(&random, scenario);

    /* Left alone, a worker that always gives up spends any number of retries. */
    for (size_t worker = 0; worker < MOST_WORKERS; worker++)
        if (scenario->characters[worker].fault == FAULT_GIVE_UP &&
            scenario->options.retries == AMPLE_RETRIES)
            scenario->options.retries = 5;

    scenario->task_seconds = between(&random, 0.001, 3);
    scenario->jitter = random_unit(&random);
    scenario->transfer_seconds = between(&random, 0.001, 2);
    scenario->prepare_seconds = scenario->task_seconds * between(&random, 0.001, 1);
    scenario->reap_seconds = between(&random, 0.001, 2);
    scenario->echo_chance = chance(&random, 0.5) ? random_unit(&random) : 0;
    scenario->kills_at_finish = chance(&random, 0.5);
    if (chance(&random, 0.2)) {
        scenario->pause_at = between(&random, 0.001, 10);
        scenario->pause_seconds = between(&random, 1, 1000);
    }
    if (chance(&random, 0.3) && scenario->options.retries < AMPLE_RETRIES)
        scenario->dropped = some_shares(&random, code, code->shares / 2 + 1);
    if (chance(&random, 0.2)) {
        scenario->restored = some_shares(&random, code, 2 * code->shares);
        scenario->restored_wrong = some_shares(&random, code, 2);
    }
}

/* Whether only a fault of the scheduler's could make this job fail. */
static bool must_finish(const struct scenario *scenario)
{
    const struct code *code = scenario->options.code;
    uint32_t losses = (uint32_t)__builtin_popcountll(scenario->dropped);

    if (scenario->options.retries == AMPLE_RETRIES)
        return true;
    for (size_t worker = 0; worker < MOST_WORKERS; worker++) {
        const struct character *character = &scenario->characters[worker];
        const bool repeats =
            character->fault >= FAULT_CRAWL || character->recovers > 0 || character->slowness > 1;
        if (repeats)
            return false;
        losses += character->fault >= FAULT_CRASH;
    }
    return losses <= code->shares - code->threshold;
}

static const struct ending *run_schedule(uint64_t seed, bool trace)
{
    static struct scenario scenario;

    draw_scenario(seed, &scenario);
    scenario.trace = trace;

    const struct ending *ending = world_run(&scenario);
    const struct referee *referee = &ending->referee;
    if (referee->violation)
        cr_assert_fail("AGDMM_SCHEDULE=%" PRIu64 " breaks the rule: %s", seed, referee->violation);
    if (must_finish(&scenario) && !referee->finished)
        cr_assert_fail("AGDMM_SCHEDULE=%" PRIu64 " should finish: %s", seed, ending->reason);
    return ending;
}

Test(schedules, keep_every_rule)
{
    const char *replay = getenv("AGDMM_SCHEDULE");
    uint32_t schedules_with[ACTION_FAIL + 1] = {0};

    if (replay) {
        run_schedule(strtoull(replay, NULL, 10), true);
        return;
    }
    for (uint64_t seed = 0; seed < test_rounds(SCHEDULES); seed++) {
        const struct ending *ending = run_schedule(seed, false);
        for (size_t kind = 0; kind < COUNT_OF(schedules_with); kind++)
            schedules_with[kind] += ending->referee.actions[kind] > 0;
    }
    for (size_t kind = 0; kind < COUNT_OF(schedules_with); kind++)
        cr_assert(schedules_with[kind] >= SCHEDULES / 20, "action %zu is hardly tested", kind);
}

Test(schedules, a_seed_replays_its_schedule)
{
    static struct ending first;

    for (uint64_t seed = 0; seed < 100; seed++) {
        first = *run_schedule(seed, false);
        const struct ending *second = run_schedule(seed, false);
        cr_assert(first.seconds == second->seconds);
        cr_assert_arr_eq(first.referee.actions, second->referee.actions,
                         sizeof first.referee.actions);
    }
}

static uint32_t small_or_wild(struct random *random, uint32_t bound)
{
    return chance(random, 0.02) ? UINT32_MAX - random_below(random, 2)
                                : random_below(random, bound);
}

/* Reports that no driver would make, with the clock jumping both ways and actions left waiting. */
static void report_nonsense(uint64_t seed)
{
    static struct scenario scenario;
    struct random random = random_seeded(seed);
    struct scheduler *scheduler;
    struct scheduler_action action = {0};
    double now = 0;
    bool sane = true;

    draw_scenario(seed, &scenario);
    if (seed % 2)
        scenario.options.exchange =
            (struct exchange_options){.stripes = 3, .windows = 2, .peers = 2};
    assert_ok(scheduler_new(&scenario.options, &scheduler));
    for (uint32_t step = 0; step < 600; step++) {
        struct scheduler_report report = {.kind = random_below(&random, REPORT_WAITS + 1)};
        report.worker = chance(&random, 0.5) ? action.worker : small_or_wild(&random, 6);
        report.task = chance(&random, 0.5) ? action.task : small_or_wild(&random, step / 8 + 1);
        report.share = small_or_wild(&random, scenario.options.code->shares + 1);
        report.slot = small_or_wild(&random, 3);
        report.local = chance(&random, 0.5);
        report.source = small_or_wild(&random, 6);
        report.room = (struct peer_room){small_or_wild(&random, 9), small_or_wild(&random, 9)};
        report.with_peers = chance(&random, 0.8);
        report.for_result = chance(&random, 0.5);
        report.unreachable = chance(&random, 0.5);
        now += between(&random, 0.001, 50) - 1;
        sane &= scheduler_report(scheduler, now, report) == AGDMM_OK;

        while (chance(&random, 0.8) && scheduler_next(scheduler, now, &action))
            sane &= action.kind != ACTION_ASSIGN || action.share < scenario.options.code->shares;
        sane &= !isnan(scheduler_deadline(scheduler));
    }
    cr_assert(sane, "seed %" PRIu64, seed);
    scheduler_free(scheduler);
}

Test(schedules, no_order_of_reports_does_harm)
{
    for (uint64_t seed = 0; seed < test_rounds(1000); seed++)
        report_nonsense(seed);
}
