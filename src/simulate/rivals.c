#include "simulate/rivals.h"

#include <math.h>

#include "base/sizes.h"
#include "plan/cost.h"

enum {
    FEWEST_TRIAL_RUNS = 4,
    MOST_TRIAL_RUNS = 40,
    TRIAL_TASKS = 4000, /* in all the runs of one trial, which are more if they are small */
    SPLIT_STEPS = 32    /* a part of a split grows by one, and by a 32nd */
};

/* Plainer first: a later one must be this much quicker. */
static const double TASKS_PER_WORKER[] = {1, 0.5, 0.75, 1.5, 2, 3, 4, 6, 8, 16, 32};
static const double WORTHWHILE_GAIN = 1.01;

static const uint64_t TRIAL_SEEDS = UINT64_C(1) << 32;

struct best_split {
    struct split split;
    double score;
};

/* By the planner's model. Near ties go to the split that moves less: half the bytes are worth 1%.
 */
static void consider(const struct workload *workload, const struct scheme *scheme, uint32_t copies,
                     struct split split, struct best_split *best)
{
    const uint32_t shares = copies * (uint32_t)split_products(split);
    const struct profile profile =
        profile_of(scheme, NULL, NULL, split, shares, shares - copies + 1);
    const struct split_costs costs = costs_of_split(workload, split);
    const struct estimate estimate = estimate_job(workload, &profile, &costs, 0);
    const double score =
        estimate.seconds * pow(shares * (costs.sent_bytes + costs.returned_bytes), 1.0 / 64);

    if (estimate.peak_bytes != SIZE_MAX && score < best->score)
        *best = (struct best_split){split, score};
}

/* Of the splits with nearly this many block products, as far as the matrices allow. */
static struct split best_split(const struct workload *workload, const struct scheme *scheme,
                               uint32_t copies, size_t products)
{
    const struct shape shape = workload->shape;
    struct best_split best = {{1, 1, 1}, INFINITY};

    for (uint32_t p = 1; p <= size_min(products, shape.inner); p += 1 + p / SPLIT_STEPS) {
        for (uint32_t m = 1; m <= size_min(products / p, shape.rows); m += 1 + m / SPLIT_STEPS) {
            const struct split split = {m, p, (uint32_t)size_min(products / p / m, shape.cols)};
            if (split.n > 0 && (8 * split_products(split) >= 7 * products || split.n == shape.cols))
                consider(workload, scheme, copies, split, &best);
        }
    }
    return best.split;
}

static agdmm_status try_split(const struct forecast_setting *setting, const struct rival *rival,
                              struct split split, double *seconds)
{
    const struct code_request request = {.scheme = rival->scheme, .split = split};
    struct forecast_setting trial = *setting;
    struct forecast forecast = {.retries = rival->retries};

    trial.delay.seed += TRIAL_SEEDS;
    TRY(code_new(setting->field, &request, &forecast.code));

    const size_t runs =
        size_min(size_max(TRIAL_TASKS / forecast.code->shares, FEWEST_TRIAL_RUNS), MOST_TRIAL_RUNS);
    const agdmm_status status = forecast_run(&trial, (uint32_t)runs, &forecast);
    *seconds = forecast.total_seconds;
    code_free(forecast.code);
    return status;
}

static void keep_quicker(struct best_split *best, struct split split, double seconds)
{
    if (best->split.m == 0 || seconds * WORTHWHILE_GAIN < best->score)
        *best = (struct best_split){split, seconds};
}

static agdmm_status build(const struct forecast_setting *setting, const struct rival *rival,
                          struct split split, struct code **code)
{
    return code ? code_new(setting->field,
                           &(struct code_request){.scheme = rival->scheme, .split = split}, code)
                : AGDMM_OK;
}

agdmm_status rival_choose(const struct forecast_setting *setting, const struct rival *rival)
{
    const struct workload workload =
        workload_of_round(setting->field, setting->rounds, &setting->cluster);
    const struct scheme *scheme = scheme_named(rival->scheme);
    const uint32_t copies = scheme->id == SCHEME_REPLICATED ? 2 : 1;
    struct best_split any = {0};
    struct best_split small = {0};
    size_t last_products = 0;

    for (size_t i = 0; i < COUNT_OF(TASKS_PER_WORKER); i++) {
        const size_t tasks =
            size_min((size_t)(TASKS_PER_WORKER[i] * workload_workers(&workload)), CODE_MAX_SHARES);
        const size_t products = size_max(tasks / copies, 1);
        double seconds;
        if (products == last_products)
            continue;

        const struct split split = best_split(&workload, scheme, copies, products);
        last_products = products;
        TRY(try_split(setting, rival, split, &seconds));
        keep_quicker(&any, split, seconds);
        if (TASKS_PER_WORKER[i] >= RIVAL_SMALL_TASKS_PER_WORKER)
            keep_quicker(&small, split, seconds);
    }
    TRY(build(setting, rival, any.split, rival->best));
    return build(setting, rival, small.split.m > 0 ? small.split : any.split, rival->best_small);
}
