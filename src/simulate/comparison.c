#include "simulate/comparison.h"

#include <inttypes.h>
#include <math.h>

#include "base/json.h"
#include "base/sizes.h"
#include "plan/rounds.h"
#include "plan/workload.h"
#include "simulate/rivals.h"

/* A run costs as much as its tasks, so a large job gets few runs and a rough 99th percentile. */
enum {
    TASKS_BY_DEFAULT = 50000,
    FEWEST_RUNS = 20,
    MOST_RUNS = 1000
};

const char *strategy_name(enum strategy strategy)
{
    static const char *const names[] = {"uncoded", "speculative", "replicated", "small-tasks",
                                        "coded"};

    return names[strategy];
}

enum strategy comparison_row(const struct comparison *comparison, size_t row)
{
    if (row + 1 == STRATEGY_COUNT)
        return comparison->planned;
    return (enum strategy)(row < comparison->planned ? row : row + 1);
}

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

/* From the cluster that the job is planned for. */
static agdmm_status give_own_processors(struct cluster *cluster)
{
    if (!cluster->has_local_workers && cluster->remote_workers == 0)
        cluster->local_workers = (uint32_t)size_max(cluster->processors / cluster->threads, 1);
    cluster->has_local_workers = true;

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

/* Without them, a code protects against no straggler, whatever its scheme. */
static bool has_spare_shares(const struct code *code)
{
    return code->shares > split_products(code->split);
}

static enum strategy strategy_of(const struct code *code, uint32_t retries, uint32_t workers)
{
    if (scheme_named(code->scheme)->id == SCHEME_REPLICATED)
        return STRATEGY_REPLICATED;
    if (has_spare_shares(code))
        return STRATEGY_CODED;
    if (retries == 0)
        return STRATEGY_UNCODED;
    return code->shares >= RIVAL_SMALL_TASKS_PER_WORKER * workers ? STRATEGY_SMALL_TASKS
                                                                  : STRATEGY_SPECULATIVE;
}

/* Takes the plan that `agdmm-job plan` shows. */
static agdmm_status take_plan(const struct job_spec *spec, const struct cluster *cluster,
                              struct shape shape, struct comparison *comparison)
{
    struct forecast_setting *setting = &comparison->setting;
    struct ranking ranking = {.most = 1};
    char refusal[ERROR_MESSAGE_SIZE];

    TRY(plan_job_for_any_host(setting->field, shape, &spec->code, cluster, &ranking, refusal));

    const struct plan *plan = ranking.plans;
    setting->rounds = plan->rounds;
    setting->cluster.exchange = layout_exists(&plan->layout) ? EXCHANGE_PEERS : EXCHANGE_TRACKER;
    comparison->planned = strategy_of(plan->code, spec->retries, worker_count(&setting->cluster));
    comparison->forecasts[comparison->planned] =
        (struct forecast){.code = plan->code, .finish = spec->finish, .retries = spec->retries};
    return AGDMM_OK;
}

/* For a job that has no code itself: the planner's best, as if memory were no limit. */
static agdmm_status choose_code(const struct forecast_setting *setting, struct code **code)
{
    static const char *const names[] = {"product", "mixture", "polynomial"};
    struct cluster cluster = setting->cluster;
    struct plan best = {0};

    cluster.memory_bytes = cluster.round_bytes = SIZE_MAX;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct ranking ranking = {.most = 1};
        if (plan_rank(setting->field, setting->rounds, &(struct code_request){.scheme = names[i]},
                      &cluster, &ranking) != AGDMM_OK)
            continue;

        const bool is_better = has_spare_shares(ranking.plans->code) &&
                               (!best.code || ranking.plans->score < best.score);
        plan_free(is_better ? &best : ranking.plans);
        if (is_better)
            best = ranking.plans[0];
    }
    *code = best.code;
    return best.code ? AGDMM_OK
                     : FAIL(AGDMM_BAD_INPUT,
                            "no code fits this job, so there is none to compare it with");
}

/* Where to put the code of a strategy, unless it has the job's own. */
static struct code **open_place(struct comparison *comparison, enum strategy strategy,
                                uint32_t retries)
{
    if (strategy == comparison->planned)
        return NULL;
    comparison->forecasts[strategy].retries = retries;
    return &comparison->forecasts[strategy].code;
}

static agdmm_status choose_others(const struct job_spec *spec, struct comparison *comparison)
{
    const uint32_t retries = spec->retries > 0 ? spec->retries : 1;
    const struct rival rivals[] = {
        {"uncoded", 0, open_place(comparison, STRATEGY_UNCODED, 0), NULL},
        {"uncoded", retries, open_place(comparison, STRATEGY_SPECULATIVE, retries),
         open_place(comparison, STRATEGY_SMALL_TASKS, retries)},
        {"replicated", 0, open_place(comparison, STRATEGY_REPLICATED, 0), NULL},
    };
    struct code **coded = open_place(comparison, STRATEGY_CODED, spec->retries);

    for (size_t i = 0; i < COUNT_OF(rivals); i++)
        if (rivals[i].best || rivals[i].best_small)
            TRY(rival_choose(&comparison->setting, &rivals[i]));
    return coded ? choose_code(&comparison->setting, coded) : AGDMM_OK;
}

static agdmm_status plan_operands(const struct job_spec *spec, const struct cluster *cluster,
                                  struct comparison *comparison)
{
    struct operands *operands;

    TRY(operands_survey(spec->operands, 2, spec->field, spec->modulus, &operands));
    comparison->setting.field = field_retain(operands_field(operands));

    agdmm_status status = operands_check_product(operands);
    if (status == AGDMM_OK)
        status = take_plan(spec, cluster, operands_shape(operands), comparison);
    operands_close(operands);
    return status;
}

static uint32_t default_runs(const struct comparison *comparison)
{
    size_t tasks = worker_count(&comparison->setting.cluster);

    for (enum strategy strategy = 0; strategy < STRATEGY_COUNT; strategy++)
        tasks = size_max(tasks, comparison->forecasts[strategy].code->shares);
    return (uint32_t)size_min(size_max(TASKS_BY_DEFAULT / tasks / FEWEST_RUNS, 1) * FEWEST_RUNS,
                              MOST_RUNS);
}

agdmm_status comparison_run(const struct job_spec *spec, const char *stragglers, uint32_t runs,
                            struct comparison *comparison)
{
    struct forecast_setting *setting = &comparison->setting;
    struct cluster cluster = job_spec_cluster(spec);

    *comparison = (struct comparison){0};
    TRY(job_spec_check_operands(spec));
    TRY(choose_delay(spec, stragglers, &setting->delay));
    cluster.product_seconds = setting->delay.product_seconds;
    setting->cluster = cluster;
    TRY(give_own_processors(&setting->cluster));
    TRY(plan_operands(spec, &cluster, comparison));
    TRY(choose_others(spec, comparison));

    comparison->runs = runs > 0 ? runs : default_runs(comparison);
    for (enum strategy strategy = 0; strategy < STRATEGY_COUNT; strategy++)
        TRY(forecast_run(setting, comparison->runs, &comparison->forecasts[strategy]));
    return AGDMM_OK;
}

void comparison_free(struct comparison *comparison)
{
    for (size_t strategy = 0; strategy < STRATEGY_COUNT; strategy++)
        code_free(comparison->forecasts[strategy].code);
    if (comparison->setting.field)
        field_release(comparison->setting.field);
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
        {"total", seconds_to_json(forecast->total_seconds)},
        {"median", seconds_to_json(forecast->median_seconds)},
        {"p99", seconds_to_json(forecast->p99_seconds)},
        {"work", json_real(forecast->work_seconds)},
        {"task", json_real(forecast->task_seconds)},
        {"decode", json_real(forecast->decode_seconds)},
        {0},
    });
}

static json_t *forecast_to_json(const char *name, const struct forecast *forecast)
{
    return json_from_members((struct json_member[]){
        {"name", json_string(name)},
        {"code", code_to_json(forecast->code)},
        {"retries", json_integer(forecast->retries)},
        {"seconds", times_to_json(forecast)},
        {"unfinished", json_integer(forecast->unfinished)},
        {"tasks", json_real(forecast->tasks)},
        {"bytes", json_real(forecast->bytes)},
        {"tracker_bytes", json_real(forecast->tracker_bytes)},
        {0},
    });
}

json_t *comparison_to_json(const struct comparison *comparison)
{
    const struct forecast_setting *setting = &comparison->setting;
    const struct cluster *cluster = &setting->cluster;
    json_t *list = json_array();

    for (size_t row = 0; row < STRATEGY_COUNT; row++) {
        const enum strategy strategy = comparison_row(comparison, row);
        list = json_list_add(
            list, forecast_to_json(strategy_name(strategy), &comparison->forecasts[strategy]));
    }
    return json_from_members((struct json_member[]){
        {"field", json_integer(setting->field->order)},
        {"shape", shape_to_json(setting->rounds.whole)},
        {"rounds", rounds_to_json(setting->rounds)},
        {"workers", json_integer(cluster->local_workers)},
        {"remote_workers", json_integer(cluster->remote_workers)},
        {"link_bytes_per_second", json_real(cluster->link_bytes_per_second)},
        {"exchange", json_string(cluster->exchange == EXCHANGE_PEERS ? "peers" : "tracker")},
        {"stragglers", json_string(delay_to_text(&setting->delay).text)},
        {"runs", json_integer(comparison->runs)},
        {"planned", json_string(strategy_name(comparison->planned))},
        {"schemes", list},
        {0},
    });
}
