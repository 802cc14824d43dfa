#include "job/spec/delay.h"

#include <math.h>

#include "support/check.h"

TestSuite(delay, .timeout = SUITE_SECONDS);

enum {
    DRAWS = 20000
};

static struct delay_model parsed(const char *text)
{
    struct delay_model model;

    assert_ok(delay_parse(text, &model));
    return model;
}

/* The fraction of tasks that take longer than this. */
static double tail(const char *text, double seconds)
{
    const struct delay_model model = parsed(text);
    double longer = 0;

    for (uint32_t draw = 0; draw < DRAWS; draw++)
        longer += delay_seconds(&model, draw % 100, 100, draw / 100, 1) > seconds;
    return longer / DRAWS;
}

Test(delay, a_time_is_per_task_or_in_proportion_to_the_work)
{
    const struct delay_model none = {0};
    const struct delay_model fixed = parsed("0.5");
    const struct delay_model both = parsed("task:1,product:8");

    cr_assert(delay_seconds(&none, 3, 4, 5, 0.25) == 0);
    cr_assert(delay_seconds(&fixed, 3, 4, 5, 0.25) == 0.5);
    cr_assert(delay_seconds(&both, 3, 4, 5, 0.25) == 3);
}

Test(delay, the_tails_are_those_of_their_distributions)
{
    cr_assert(tail("2,exp:0.5", 1.999) == 1);
    cr_assert_float_eq(tail("2,exp:0.5", 3), exp(-1), 0.015);
    cr_assert_float_eq(tail("2,exp:0.5", 5), exp(-3), 0.01);
    cr_assert(tail("2,pareto:1.5", 1.999) == 1);
    cr_assert_float_eq(tail("2,pareto:1.5", 8), 0.125, 0.01);
}

Test(delay, the_slow_and_dead_fractions_are_exact_to_the_nearest_worker)
{
    struct delay_model model = parsed("1,slow:0.1x10,dead:0.3");

    for (uint32_t workers = 1; workers < 200; workers++) {
        double slow = 0;
        double dead = 0;
        model.seed = workers;
        for (uint32_t worker = 0; worker < workers; worker++) {
            slow += delay_seconds(&model, worker, workers, worker, 1) == 10;
            dead += isinf(delay_seconds(&model, worker, workers, 0, 1)) != 0;
        }
        cr_assert(fabs(slow - 0.1 * workers) < 0.501 && fabs(dead - 0.3 * workers) < 0.501);
    }
}

Test(delay, a_fraction_that_picks_no_worker_is_noticed)
{
    const char *const models[] = {"1,slow:0.1x10", "1,dead:0.1", "1,slow:0.03x10", "1,dead:0.25"};
    struct delay_text note;

    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        const struct delay_model model = parsed(models[i]);
        for (uint32_t workers = 1; workers < 40; workers++) {
            bool picked = false;
            for (uint32_t worker = 0; worker < workers; worker++)
                picked |= delay_seconds(&model, worker, workers, 0, 1) > 1;
            cr_assert_eq(delay_misses_workers(&model, workers, &note), !picked);
        }
    }
}

Test(delay, the_seed_chooses_the_slow_workers_evenly)
{
    struct delay_model model = parsed("1,slow:0.1x10");
    double chosen[20] = {0};

    for (model.seed = 0; model.seed < 4000; model.seed++)
        for (uint32_t worker = 0; worker < 20; worker++)
            chosen[worker] += delay_seconds(&model, worker, 10, 0, 1) == 10;
    for (uint32_t worker = 0; worker < 20; worker++)
        cr_assert_float_eq(chosen[worker] / 4000, 0.1, 0.02);
}

Test(delay, a_model_is_written_as_it_is_read)
{
    const char *text = "task:0.5,product:20,exp:0.1,pareto:2,slow:0.1x10,dead:0.05,seed:7";
    const struct delay_model model = parsed(text);
    const struct delay_text written = delay_to_text(&model);

    cr_assert_str_eq(written.text, text);
}

Test(delay, a_bad_model_names_its_fault)
{
    struct delay_model model;

    assert_fails(delay_parse("", &model), AGDMM_BAD_INPUT, "task:SECONDS");
    assert_fails(delay_parse("1,", &model), AGDMM_BAD_INPUT, "task:SECONDS");
    assert_fails(delay_parse("gauss:1", &model), AGDMM_BAD_INPUT, "\"gauss\" is none of");
    assert_fails(delay_parse("task:-1", &model), AGDMM_BAD_INPUT, "delay=task:-1: task");
    assert_fails(delay_parse("task:nan", &model), AGDMM_BAD_INPUT, "not a number");
    assert_fails(delay_parse("1,slow:0.1", &model), AGDMM_BAD_INPUT, "slow:0.1x10");
    assert_fails(delay_parse("1,slow:10x0.1", &model), AGDMM_BAD_INPUT, "from 0 to 1");
    assert_fails(delay_parse("exp:1", &model), AGDMM_BAD_INPUT, "add task:SECONDS");
    assert_fails(delay_parse("1,slow:0.6x2,dead:0.6", &model), AGDMM_BAD_INPUT, "more than 1");
}
