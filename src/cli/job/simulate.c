/* agdmm-job simulate: how a job would fare among stragglers, with a code and without. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/text.h"
#include "cli/job/commands.h"
#include "cli/job/options.h"
#include "cli/print.h"
#include "simulate/comparison.h"

#define ROW_FORMAT "%-11s  %-9s  %6s  %11s  %11s  %11s  %11s  %7s  %10s  %11s\n"

enum {
    MOST_RUNS = 1000000
};

static struct phrase time_phrase(double seconds)
{
    return isfinite(seconds) ? text_seconds(seconds) : (struct phrase){"never"};
}

static void print_setting(const struct comparison *comparison)
{
    const struct forecast_setting *setting = &comparison->setting;
    const struct cluster *cluster = &setting->cluster;
    const struct code *code = comparison->forecasts[STRATEGY_CODED].code;
    const struct shape whole = setting->rounds.whole;
    const struct shape each = setting->rounds.each;

    printf("product     %zu x %zu by %zu x %zu over %s\n", whole.rows, whole.inner, whole.inner,
           whole.cols, code->field->name);
    if (rounds_count(setting->rounds) > 1)
        printf("rounds      %zu, each %zux%zux%zu\n", rounds_count(setting->rounds), each.rows,
               each.inner, each.cols);
    printf("workers     %" PRIu32 " local, %" PRIu32 " remote", cluster->local_workers,
           cluster->remote_workers);
    if (cluster->remote_workers > 0)
        printf(" on links of %g Gbit/s\nexchange    %s", cluster->link_bytes_per_second * 8e-9,
               cluster->exchange == EXCHANGE_PEERS ? "peers" : "tracker");
    printf("\nstragglers  %s\ncode        %s", delay_to_text(&setting->delay).text, code->scheme);
    if (code->curve)
        printf(", %s", code->curve);
    if (code->construction)
        printf(", %s", code->construction);
    printf("; threshold %" PRIu32 "\n\n", code->threshold);
}

static void print_row(const char *name, const struct forecast *forecast)
{
    struct phrase shares;
    struct phrase tasks;

    snprintf(shares.text, sizeof shares.text, "%" PRIu32, forecast->code->shares);
    snprintf(tasks.text, sizeof tasks.text, "%.1f", forecast->tasks);
    printf(ROW_FORMAT, name, split_phrase(forecast->code->split).text, shares.text,
           time_phrase(forecast->median_seconds).text, time_phrase(forecast->p99_seconds).text,
           time_phrase(forecast->decode_seconds).text, time_phrase(forecast->work_seconds).text,
           tasks.text, text_bytes((size_t)fmin(forecast->bytes, (double)(SIZE_MAX / 2))).text,
           time_phrase(forecast->total_seconds).text);
}

static agdmm_status print_table(const struct comparison *comparison)
{
    const struct forecast *forecasts = comparison->forecasts;

    print_setting(comparison);
    printf(ROW_FORMAT, "SCHEME", "SPLIT", "SHARES", "MEDIAN", "99%", "DECODE", "WORK", "TASKS",
           "BYTES", "TOTAL");
    for (size_t row = 0; row < STRATEGY_COUNT; row++) {
        const enum strategy strategy = comparison_row(comparison, row);
        print_row(strategy_name(strategy), &forecasts[strategy]);
    }

    printf("\nMEDIAN and 99%% are times of the map stage, over %" PRIu32
           " run%s; DECODE follows it.\n"
           "TOTAL is the median from the first byte sent to the last byte of C.\n"
           "The last row is the job that submit would run. Each other has its best split.\n",
           comparison->runs, text_plural(comparison->runs));
    for (enum strategy strategy = 0; strategy < STRATEGY_COUNT; strategy++)
        if (forecasts[strategy].unfinished > 0)
            printf("The %s job did not finish in %" PRIu32 " of them.\n", strategy_name(strategy),
                   forecasts[strategy].unfinished);
    return print_flush();
}

static agdmm_status run_simulate(const struct cli_arguments *arguments)
{
    uint64_t runs = 0;
    struct job_spec *spec;
    struct comparison comparison;

    TRY(cli_count(arguments, "runs", 1, MOST_RUNS, &runs));
    TRY(job_spec_from_arguments(arguments, &spec));

    agdmm_status status =
        comparison_run(spec, cli_value(arguments, "stragglers"), (uint32_t)runs, &comparison);
    if (status == AGDMM_OK)
        status = cli_has(arguments, "json") ? print_json(comparison_to_json(&comparison))
                                            : print_table(&comparison);
    comparison_free(&comparison);
    job_spec_free(spec);
    return status;
}

static const struct cli_option simulate_options[] = {
    {"stragglers", 0, "MODEL", "as for delay= (default: " COMPARISON_STRAGGLERS ")"},
    {"runs", 0, "N", "simulated jobs for each scheme (default: 20 to 1000)"},
    {0},
};

const struct cli_command job_simulate_command = {
    .name = "simulate",
    .operands = "[MANIFEST]",
    .most_operands = 1,
    .summary = "Predict a job's time among stragglers, with and without coding",
    .options = {simulate_options, shape_option, job_spec_options, cli_json_option},
    .run = run_simulate,
};
