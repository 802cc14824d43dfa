#include "simulate/comparison.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/host/limits.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "plan/rounds.h"
#include "simulate/simulation.h"

/* A run costs at least its tasks; a 99th percentile needs a hundred runs. */
enum {
    TASKS_BY_DEFAULT = 50000,
    FEWEST_RUNS = 100,
    MOST_RUNS = 1000
};

static const char *const strategy_names[] = {"uncoded", "speculative", "replicated", "coded"};

static uint32_t worker_count(const struct cluster *cluster)
{
    return cluster->local_workers + cluster->remote_workers;
}

static agdmm_status choose_delay(const struct job_spec *spec, const char *stragglers,
                                 struct delay_model *delay)
{
    const struct injections *injections = &spec->injections;
    const bool injected = delay_has_time(&injections->delay) || injections->delay.dead_fraction > 0;

    if (injections->drop.count + injections->stall.count + injections->crash.count +
                injections->corrupt.count >
            0 &&
        !stragglers)
        return FAIL(
            AGDMM_BAD_INPUT,
            "of the injected faults, only delay= can be simulated; give --stragglers, such as "
            "dead:0.1, which replaces them all");
    *delay = injections->delay;
    if (injected && !stragglers)
        return AGDMM_OK;

    const agdmm_status status =
        delay_parse_terms(stragglers ? stragglers : COMPARISON_STRAGGLERS, delay);
    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "--stragglers");
}

static agdmm_status choose_cluster(const struct job_spec *spec, struct cluster *cluster)
{
    *cluster = job_spec_cluster(spec);
    if (!cluster->has_local_workers && cluster->remote_workers == 0)
        cluster->local_workers = (uint32_t)size_max(cluster->processors / cluster->threads, 1);
    cluster->has_local_workers = true;
    cluster->memory_bytes = 0;

    const size_t workers = (size_t)cluster->local_workers + cluster->remote_workers;
    if (workers == 0 || workers > COMPARISON_MOST_WORKERS)
        return FAIL(AGDMM_BAD_INPUT,
                    "%zu workers cannot be simulated; --workers and --remote-workers must add up "
                    "to between 1 and %d",
                    workers, COMPARISON_MOST_WORKERS);
    cluster->processors =
        (uint32_t)size_max(cluster->processors, (size_t)cluster->local_workers * cluster->threads);
    return AGDMM_OK;
}

static struct simulation simulation_of(const struct comparison *comparison, const struct code *code)
{
    const struct costs costs = plan_costs(code, comparison->rounds.each, &comparison->cluster);
    struct simulation simulation = {.code = code,
                                    .local_workers = comparison->cluster.local_workers,
                                    .remote_workers = comparison->cluster.remote_workers,
                                    .delay = comparison->delay,
                                    .costs = costs};

    if (!delay_has_time(&simulation.delay))
        simulation.delay.task_seconds = costs.share_seconds;
    return simulation;
}

static double task_seconds(const struct simulation *simulation)
{
    return simulation->delay.task_seconds +
           simulation->delay.product_seconds / (double)split_products(simulation->code->split);
}

/*
 * The time, decoding included, of a job in which every share has a healthy worker to itself.
 * Near ties go to the split that moves less: half the bytes are worth about 1% of the time.
 */
static double split_score(const struct comparison *comparison, const struct code *code)
{
    const struct simulation simulation = simulation_of(comparison, code);
    const struct costs *costs = &simulation.costs;
    const double remote_part =
        (double)simulation.remote_workers / worker_count(&comparison->cluster);
    const double seconds = costs_transfer_seconds(costs, remote_part, code->shares, code->shares) +
                           task_seconds(&simulation) + costs->decode_seconds;
    const double bytes = code->shares * ((double)costs->share_bytes + (double)costs->result_bytes);

    return seconds * pow(bytes, 1.0 / 64);
}

struct best_split {
    struct code_request request;
    double score;
};

static agdmm_status consider(const struct comparison *comparison, const struct field *field,
                             struct split split, struct best_split *best)
{
    const struct code_request request = {.scheme = best->request.scheme, .split = split};
    struct code *outline;

    TRY(code_outline(field, &request, &outline));
    const double score = split_score(comparison, outline);
    code_free(outline);
    if (score < best->score)
        *best = (struct best_split){request, score};
    return AGDMM_OK;
}

/* An uncoded or replicated code at its best split into at most `most` block products. */
static agdmm_status baseline_code(const struct comparison *comparison, const struct field *field,
                                  const char *scheme, uint32_t most, struct code **code)
{
    const struct shape shape = comparison->rounds.each;
    struct best_split best = {{.scheme = scheme, .split = {1, 1, 1}}, INFINITY};

    for (uint32_t p = 1; p <= most && p <= shape.inner; p++)
        for (uint32_t m = 1; m * p <= most && m <= shape.rows; m++)
            for (uint32_t n = 1; m * p * n <= most && n <= shape.cols; n++)
                TRY(consider(comparison, field, (struct split){m, p, n}, &best));
    return code_new(field, &best.request, code);
}

static agdmm_status choose_codes(const struct job_spec *spec, const struct field *field,
                                 struct comparison *comparison)
{
    const uint32_t workers = worker_count(&comparison->cluster);
    struct forecast *forecasts = comparison->forecasts;
    struct ranking ranking = {.most = 1};

    TRY(plan_job(field, comparison->rounds.whole, &spec->code, &comparison->cluster, &ranking));
    comparison->rounds = ranking.plans[0].rounds;
    forecasts[STRATEGY_CODED].code = ranking.plans[0].code;
    forecasts[STRATEGY_CODED].retries = spec->retries;

    TRY(baseline_code(comparison, field, "uncoded", workers, &forecasts[STRATEGY_UNCODED].code));
    const struct code_request again = code_to_request(forecasts[STRATEGY_UNCODED].code);
    TRY(code_new(field, &again, &forecasts[STRATEGY_SPECULATIVE].code));
    forecasts[STRATEGY_SPECULATIVE].retries = spec->retries > 0 ? spec->retries : 1;

    return baseline_code(comparison, field, "replicated", workers / 2,
                         &forecasts[STRATEGY_REPLICATED].code);
}

static agdmm_status plan_operands(const struct job_spec *spec, struct comparison *comparison)
{
    struct operands *operands;

    TRY(operands_survey(spec->operands, 2, spec->field, spec->modulus, &operands));
    agdmm_status status = operands_check_product(operands);
    if (status == AGDMM_OK) {
        comparison->rounds.whole = operands_shape(operands);
        status = choose_codes(spec, operands_field(operands), comparison);
    }
    operands_close(operands);
    return status;
}

struct trial {
    struct simulation simulation;
    struct simulated_job job;
    agdmm_status status;
};

static void run_trial(void *context, size_t index, uint32_t thread)
{
    struct trial *trial = (struct trial *)context + index;

    (void)thread;
    trial->status = simulation_run(&trial->simulation, &trial->job);
}

static int by_seconds(const void *a, const void *b)
{
    const double first = ((const struct trial *)a)->job.seconds;
    const double second = ((const struct trial *)b)->job.seconds;

    return (first > second) - (first < second);
}

static agdmm_status sum_up(struct trial *trials, uint32_t runs, struct forecast *forecast)
{
    for (uint32_t run = 0; run < runs; run++) {
        if (trials[run].status != AGDMM_OK)
            return FAIL(trials[run].status, "out of memory while simulating; use fewer workers");
        forecast->unfinished += isinf(trials[run].job.seconds) != 0;
        forecast->work_seconds += trials[run].job.work_seconds;
        forecast->tasks += trials[run].job.tasks;
        forecast->bytes += trials[run].job.bytes;
    }
    forecast->work_seconds /= runs;
    forecast->tasks /= runs;
    forecast->bytes /= runs;

    qsort(trials, runs, sizeof *trials, by_seconds);
    forecast->median_seconds =
        (trials[(runs - 1) / 2].job.seconds + trials[runs / 2].job.seconds) / 2;
    forecast->p99_seconds = trials[divide_up((size_t)runs * 99, 100) - 1].job.seconds;
    return AGDMM_OK;
}

static agdmm_status make_forecast(const struct comparison *comparison, enum finish finish,
                                  struct forecast *forecast)
{
    struct simulation simulation = simulation_of(comparison, forecast->code);
    struct trial *trials = memory_array(comparison->runs, sizeof *trials);
    if (!trials)
        return AGDMM_NO_MEMORY;

    simulation.finish = finish;
    simulation.retries = forecast->retries;
    forecast->task_seconds = task_seconds(&simulation);
    forecast->decode_seconds = simulation.costs.decode_seconds;
    for (uint32_t run = 0; run < comparison->runs; run++, simulation.delay.seed++)
        trials[run].simulation = simulation;
    parallel_for(parallel_processors(), comparison->runs, run_trial, trials);

    const agdmm_status status = sum_up(trials, comparison->runs, forecast);
    free(trials);
    return status;
}

static uint32_t default_runs(const struct comparison *comparison)
{
    const size_t tasks = size_max(worker_count(&comparison->cluster),
                                  comparison->forecasts[STRATEGY_CODED].code->shares);

    return (uint32_t)size_min(size_max(TASKS_BY_DEFAULT / tasks / 100 * 100, FEWEST_RUNS),
                              MOST_RUNS);
}

agdmm_status comparison_run(const struct job_spec *spec, const char *stragglers, uint32_t runs,
                            struct comparison *comparison)
{
    *comparison = (struct comparison){0};
    TRY(job_spec_check_operands(spec));
    TRY(choose_delay(spec, stragglers, &comparison->delay));
    TRY(choose_cluster(spec, &comparison->cluster));
    comparison->cluster.product_seconds = comparison->delay.product_seconds;
    TRY(plan_operands(spec, comparison));

    comparison->runs = runs > 0 ? runs : default_runs(comparison);
    for (size_t strategy = 0; strategy < STRATEGY_COUNT; strategy++) {
        comparison->forecasts[strategy].name = strategy_names[strategy];
        TRY(make_forecast(comparison, strategy == STRATEGY_CODED ? spec->finish : FINISH_RANK,
                          &comparison->forecasts[strategy]));
    }
    return AGDMM_OK;
}

void comparison_free(struct comparison *comparison)
{
    for (size_t strategy = 0; strategy < STRATEGY_COUNT; strategy++)
        code_free(comparison->forecasts[strategy].code);
    *comparison = (struct comparison){0};
}

/* JSON has no infinity. */
static json_t *seconds_to_json(double seconds)
{
    return isfinite(seconds) ? json_real(seconds) : json_null();
}

static json_t *times_to_json(const struct forecast *forecast)
{
    return json_from_members((struct json_member[]){
        {"median", seconds_to_json(forecast->median_seconds)},
        {"p99", seconds_to_json(forecast->p99_seconds)},
        {"work", json_real(forecast->work_seconds)},
        {"task", json_real(forecast->task_seconds)},
        {"decode", json_real(forecast->decode_seconds)},
        {0},
    });
}

static json_t *forecast_to_json(const struct forecast *forecast)
{
    return json_from_members((struct json_member[]){
        {"name", json_string(forecast->name)},
        {"code", code_to_json(forecast->code)},
        {"retries", json_integer(forecast->retries)},
        {"seconds", times_to_json(forecast)},
        {"unfinished", json_integer(forecast->unfinished)},
        {"tasks", json_real(forecast->tasks)},
        {"bytes", json_real(forecast->bytes)},
        {0},
    });
}

json_t *comparison_to_json(const struct comparison *comparison)
{
    const struct cluster *cluster = &comparison->cluster;
    json_t *list = json_array();

    for (size_t strategy = 0; strategy < STRATEGY_COUNT; strategy++)
        list = json_list_add(list, forecast_to_json(&comparison->forecasts[strategy]));
    return json_from_members((struct json_member[]){
        {"field", json_integer(comparison->forecasts[STRATEGY_CODED].code->field->order)},
        {"shape", shape_to_json(comparison->rounds.whole)},
        {"rounds", rounds_to_json(comparison->rounds)},
        {"workers", json_integer(cluster->local_workers)},
        {"remote_workers", json_integer(cluster->remote_workers)},
        {"link_bytes_per_second", json_real(cluster->link_bytes_per_second)},
        {"stragglers", json_string(delay_to_text(&comparison->delay).text)},
        {"runs", json_integer(comparison->runs)},
        {"schemes", list},
        {0},
    });
}
