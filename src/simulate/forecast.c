#include "simulate/forecast.h"

#include <math.h>
#include <stdlib.h>

#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/parallel_try.h"
#include "simulate/simulation.h"

struct trials {
    struct simulation simulation;
    struct simulated_job *jobs;
    double *seconds; /* scratch, for sorting */
    uint32_t count;
};

static agdmm_status prepare(const struct forecast_setting *setting, const struct forecast *forecast,
                            struct simulation *simulation)
{
    const struct cluster *cluster = &setting->cluster;
    const bool with_peers = cluster->exchange == EXCHANGE_PEERS;

    *simulation =
        (struct simulation){.code = forecast->code,
                            .finish = forecast->finish,
                            .retries = forecast->retries,
                            .local_workers = cluster->local_workers,
                            .remote_workers = cluster->remote_workers,
                            .delay = setting->delay,
                            .costs = plan_costs(forecast->code, setting->rounds, cluster)};
    if (with_peers)
        TRY(plan_exchange_costs(forecast->code, setting->rounds, cluster, &simulation->exchange));

    simulation->delay.product_seconds /= (double)rounds_count(setting->rounds);
    if (!delay_has_time(&simulation->delay))
        simulation->delay.task_seconds =
            with_peers ? simulation->exchange.task_seconds : simulation->costs.share_seconds;
    return AGDMM_OK;
}

static agdmm_status run_trial(void *context, size_t index, uint32_t thread)
{
    const struct trials *trials = context;
    struct simulation simulation = trials->simulation;

    (void)thread;
    simulation.delay.seed += index;
    return simulation_run(&simulation, &trials->jobs[index]);
}

static int compare_seconds(const void *a, const void *b)
{
    const double first = *(const double *)a;
    const double second = *(const double *)b;

    return (first > second) - (first < second);
}

static double total_of(const struct simulated_job *job)
{
    return job->total_seconds;
}

static double map_of(const struct simulated_job *job)
{
    return job->map_seconds;
}

static double decoding_of(const struct simulated_job *job)
{
    return job->total_seconds - job->map_seconds;
}

/* Leaves the times in order in `seconds`. With `only_finished`, the median of none is 0. */
static double median(struct trials *trials, double (*of)(const struct simulated_job *),
                     bool only_finished)
{
    size_t count = 0;

    for (const struct simulated_job *job = trials->jobs; job < trials->jobs + trials->count; job++)
        if (!only_finished || isfinite(job->total_seconds))
            trials->seconds[count++] = of(job);
    qsort(trials->seconds, count, sizeof *trials->seconds, compare_seconds);
    return count > 0 ? (trials->seconds[(count - 1) / 2] + trials->seconds[count / 2]) / 2 : 0;
}

static void sum_up(struct trials *trials, double rounds, struct forecast *forecast)
{
    const struct simulation *simulation = &trials->simulation;
    struct forecast sums = {0};

    for (const struct simulated_job *job = trials->jobs; job < trials->jobs + trials->count;
         job++) {
        sums.unfinished += isinf(job->total_seconds) != 0;
        sums.work_seconds += job->work_seconds;
        sums.tasks += job->tasks;
        sums.bytes += job->bytes;
        sums.tracker_bytes += job->tracker_bytes;
    }
    forecast->unfinished = sums.unfinished;
    forecast->work_seconds = rounds * sums.work_seconds / trials->count;
    forecast->tasks = rounds * sums.tasks / trials->count;
    forecast->bytes = rounds * sums.bytes / trials->count;
    forecast->tracker_bytes = rounds * sums.tracker_bytes / trials->count;

    forecast->task_seconds =
        simulation->delay.task_seconds +
        simulation->delay.product_seconds / (double)split_products(forecast->code->split);
    forecast->total_seconds = rounds * median(trials, total_of, false);
    forecast->decode_seconds =
        rounds * (layout_exists(&simulation->exchange.layout) ? median(trials, decoding_of, true)
                                                              : simulation->costs.decode_seconds);
    forecast->median_seconds = rounds * median(trials, map_of, false);
    forecast->p99_seconds =
        rounds * trials->seconds[divide_up((size_t)trials->count * 99, 100) - 1];
}

agdmm_status forecast_run(const struct forecast_setting *setting, uint32_t runs,
                          struct forecast *forecast)
{
    struct trials trials = {.jobs = memory_array(runs, sizeof *trials.jobs),
                            .seconds = memory_array(runs, sizeof *trials.seconds),
                            .count = runs};
    agdmm_status status = trials.jobs && trials.seconds
                              ? prepare(setting, forecast, &trials.simulation)
                              : AGDMM_NO_MEMORY;

    if (status == AGDMM_OK)
        status = parallel_try(parallel_processors(), runs, run_trial, &trials);
    if (status == AGDMM_OK)
        sum_up(&trials, (double)rounds_count(setting->rounds), forecast);
    free(trials.jobs);
    free(trials.seconds);
    return status;
}
