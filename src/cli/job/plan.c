/* agdmm-job plan: the code that a job would get, and what it would cost, without running it. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/json.h"
#include "base/sizes.h"
#include "cli/job/commands.h"
#include "cli/job/options.h"
#include "cli/print.h"
#include "code/decoder.h"
#include "plan/cost.h"
#include "plan/rounds.h"

/* How many shares are computed, from the best case to the worst. */
enum outcome {
    OUTCOME_UNCODED,
    OUTCOME_LEAST,
    OUTCOME_TYPICAL,
    OUTCOME_GUARANTEE,
    OUTCOME_ALL,
    OUTCOME_COUNT
};

static const struct {
    const char *key;
    const char *label;
} outcome_names[OUTCOME_COUNT] = {
    {"uncoded", "uncoded, same split"},
    {"least", "in the code's order"},
    {"typical", "typical, any order"},
    {"guarantee", "at worst"},
    {"all", "every share"},
};

struct planning {
    const struct field *field;
    struct shape shape;
    struct cluster cluster;
    struct ranking ranking;
    struct disk_needs disk;
    bool fits_disk;
    size_t bytes_read;
    double results[OUTCOME_COUNT];
    size_t bytes_per_result; /* a share there and its result back, in every round */
};

static bool fits(const struct planning *planning)
{
    return planning->ranking.plans[0].peak_bytes <= planning->cluster.memory_bytes &&
           planning->fits_disk;
}

static agdmm_status make_plans(struct planning *planning, const struct code_request *request)
{
    const struct cluster cluster = planning->cluster;
    char refusal[ERROR_MESSAGE_SIZE];

    TRY(plan_job_for_any_host(planning->field, planning->shape, request, &cluster,
                              &planning->ranking, refusal));
    if (refusal[0])
        print_message("submit would be refused here: %s", refusal);
    return AGDMM_OK;
}

static agdmm_status weigh_disk(struct planning *planning, const struct operands *operands,
                               const struct job_spec *spec)
{
    const struct rounds rounds = planning->ranking.plans[0].rounds;
    struct budget budget = {0};

    planning->disk = operands_disk_needs(operands, rounds);
    planning->bytes_read = operands_bytes_read(operands, rounds);
    TRY(budget_set_scratch(&budget, spec->scratch, spec->output));
    planning->fits_disk = disk_check_room(budget.scratch.text, &planning->disk) == AGDMM_OK;
    if (!planning->fits_disk)
        print_message("submit would be refused here: %s", error_message());
    return AGDMM_OK;
}

static size_t scratch_bytes(const struct planning *planning)
{
    return size_add(planning->disk.spool_bytes, planning->disk.product_bytes);
}

static agdmm_status count_results(struct planning *planning, enum finish finish)
{
    const struct code *code = planning->ranking.plans[0].code;
    const struct rounds rounds = planning->ranking.plans[0].rounds;
    const struct costs costs = plan_costs(code, rounds, &planning->cluster);
    uint32_t least = code->threshold;
    double typical = code->threshold;

    if (finish == FINISH_RANK) {
        TRY(code_shortest_prefix(code, &least));
        TRY(code_typical_results(code, &typical));
    }
    planning->results[OUTCOME_UNCODED] = (double)split_products(code->split);
    planning->results[OUTCOME_LEAST] = least;
    planning->results[OUTCOME_TYPICAL] = typical;
    planning->results[OUTCOME_GUARANTEE] = code->threshold;
    planning->results[OUTCOME_ALL] = code->shares;
    planning->bytes_per_result =
        size_multiply(size_add(costs.share_bytes, costs.result_bytes), rounds_count(rounds));
    return AGDMM_OK;
}

static double work_ratio(const struct planning *planning, enum outcome outcome)
{
    return planning->results[outcome] / planning->results[OUTCOME_UNCODED];
}

/* JSON's integers are signed. */
static json_int_t json_size(double bytes)
{
    return (json_int_t)fmin(bytes, 0x1p62);
}

static json_int_t bytes_moved(const struct planning *planning, enum outcome outcome)
{
    return json_size(planning->results[outcome] * (double)planning->bytes_per_result);
}

static json_t *plan_to_json(const struct plan *plan)
{
    return json_from_members((struct json_member[]){
        {"code", code_to_json(plan->code)},
        {"rounds", rounds_to_json(plan->rounds)},
        {"exchange", json_string(plan_exchange_name(plan))},
        {"tolerance", json_integer(plan->code->shares - plan->code->threshold)},
        {"workers", json_integer(plan->local_workers)},
        {"slots", json_integer(plan->slots)},
        {"peak_bytes", json_integer(json_size((double)plan->peak_bytes))},
        {"expected_seconds", json_real(plan->seconds)},
        {"score", json_real(plan->score)},
        {0},
    });
}

static json_t *outcome_to_json(const struct planning *planning, enum outcome outcome)
{
    return json_from_members((struct json_member[]){
        {"results", json_real(planning->results[outcome])},
        {"work", json_real(work_ratio(planning, outcome))},
        {"bytes", json_integer(bytes_moved(planning, outcome))},
        {0},
    });
}

/* What the chosen plan has beyond the keys of a runner-up. */
static json_t *details_to_json(const struct planning *planning)
{
    struct json_member outcomes[OUTCOME_COUNT + 1] = {0};
    json_t *runners_up = json_array();

    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        outcomes[outcome] =
            (struct json_member){outcome_names[outcome].key, outcome_to_json(planning, outcome)};
    for (size_t index = 1; index < planning->ranking.count; index++)
        runners_up = json_list_add(runners_up, plan_to_json(&planning->ranking.plans[index]));
    return json_from_members((struct json_member[]){
        {"fits", json_boolean(fits(planning))},
        {"field", json_integer(planning->field->order)},
        {"modulus", json_string(planning->field->modulus_text)},
        {"shape", shape_to_json(planning->shape)},
        {"bytes_read", json_integer(json_size((double)planning->bytes_read))},
        {"scratch_bytes", json_integer(json_size((double)scratch_bytes(planning)))},
        {"outcomes", json_from_members(outcomes)},
        {"runners_up", runners_up},
        {0},
    });
}

static json_t *planning_to_json(const struct planning *planning)
{
    json_t *document = plan_to_json(&planning->ranking.plans[0]);

    if (json_object_update_new(document, details_to_json(planning)) == 0)
        return document;
    json_decref(document);
    return NULL;
}

static void print_choice(const struct planning *planning)
{
    const struct plan *plan = &planning->ranking.plans[0];
    const struct code *code = plan->code;
    const struct shape shape = planning->shape;

    printf("product    %zu x %zu by %zu x %zu over %s", shape.rows, shape.inner, shape.inner,
           shape.cols, planning->field->name);
    if (planning->field->degree > 1)
        printf(", modulus %s", planning->field->modulus_text);
    printf("\ncode       %s", code->scheme);
    if (code->curve)
        printf(" (%s) on the curve %s", code->construction, code->curve);
    printf(", split %s, %" PRIu32 " share%s\n", split_phrase(code->split).text, code->shares,
           text_plural(code->shares));
    printf("guarantee  threshold %" PRIu32 ": ", code->threshold);
    if (code->threshold == code->shares)
        printf("a lost share has to be computed again\n");
    else
        printf("any %" PRIu32 " of the shares may be lost\n", code->shares - code->threshold);
    printf("workers    %" PRIu32 " local", plan->local_workers);
    if (layout_exists(&plan->layout) && !planning->cluster.has_local_workers &&
        plan->local_workers > 0)
        printf(" in reserve");
    if (planning->cluster.remote_workers > 0)
        printf(", %" PRIu32 " remote", planning->cluster.remote_workers);
    if (layout_exists(&plan->layout))
        printf("\nexchange   peers: %" PRIu32 " stripe%s out, %" PRIu32 " window%s back%s",
               layout_stripes(&plan->layout), text_plural(layout_stripes(&plan->layout)),
               layout_windows(&plan->layout), text_plural(layout_windows(&plan->layout)),
               plan->rounds.streamed ? ", from and to disk" : "");
    else if (planning->cluster.remote_workers > 0)
        printf("\nexchange   tracker");
    printf("\ntime       about %s, without %s\n", text_seconds(plan->seconds).text,
           rounds_count(plan->rounds) > 1 ? "the first reading and the last check and writing"
                                          : "reading, checking and writing");
    printf("memory     %s at the peak, of %s available\n", text_bytes(plan->peak_bytes).text,
           text_bytes(planning->cluster.memory_bytes).text);
}

static void print_rounds(const struct planning *planning)
{
    const struct rounds rounds = planning->ranking.plans[0].rounds;
    const size_t steps = rounds_steps(rounds);

    printf("rounds     %zu", rounds_count(rounds));
    if (rounds_count(rounds) > 1)
        printf(", each %zux%zux%zu: %zu tile%s of C in %zu step%s", rounds.each.rows,
               rounds.each.inner, rounds.each.cols, rounds_tiles(rounds),
               text_plural(rounds_tiles(rounds)), steps, text_plural(steps));
    printf("\ndisk       %s read", text_bytes(planning->bytes_read).text);
    if (scratch_bytes(planning) > 0)
        printf(", %s of scratch files", text_bytes(scratch_bytes(planning)).text);
    printf("\n");
}

static void print_outcomes(const struct planning *planning)
{
    printf("\n%-20s %8s %7s %12s\n", "results needed", "results", "work", "bytes moved");
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        printf("%-20s %8.*f %6.2fx %12s\n", outcome_names[outcome].label,
               outcome == OUTCOME_TYPICAL, planning->results[outcome],
               work_ratio(planning, outcome),
               text_bytes((size_t)bytes_moved(planning, outcome)).text);
}

static void print_runners_up(const struct planning *planning)
{
    if (planning->ranking.count == 1)
        return;

    printf("\n%-11s %-12s %-12s %-9s %6s %9s %11s %10s %7s\n", "runners-up", "construction",
           "curve", "split", "shares", "threshold", "time", "memory", "score");
    for (size_t index = 1; index < planning->ranking.count; index++) {
        const struct plan *plan = &planning->ranking.plans[index];
        const struct code *code = plan->code;
        printf("%-11s %-12s %-12s %-9s %6" PRIu32 " %9" PRIu32 " %11s %10s %6.2fx\n", code->scheme,
               code->curve ? code->construction : "-", code->curve ? code->curve : "-",
               split_phrase(code->split).text, code->shares, code->threshold,
               text_seconds(plan->seconds).text, text_bytes(plan->peak_bytes).text,
               plan->score / planning->ranking.plans[0].score);
    }
    printf("\nThe score is relative to the choice. Beside time, it weighs stragglers, "
           "tolerance\nand memory.\n");
}

static agdmm_status show_plans(struct planning *planning, const struct operands *operands,
                               const struct job_spec *spec, bool json)
{
    TRY(make_plans(planning, &spec->code));
    TRY(injections_check(&spec->injections, planning->ranking.plans[0].code->shares,
                         planning->ranking.plans[0].local_workers));
    TRY(count_results(planning, spec->finish));
    TRY(weigh_disk(planning, operands, spec));
    if (json)
        return print_json(planning_to_json(planning));

    print_choice(planning);
    print_rounds(planning);
    print_outcomes(planning);
    print_runners_up(planning);
    return AGDMM_OK;
}

static agdmm_status plan_operands(const struct operands *operands, const struct job_spec *spec,
                                  bool json)
{
    TRY(operands_check_product(operands));

    struct planning planning = {.field = operands_field(operands),
                                .shape = operands_shape(operands),
                                .cluster = job_spec_cluster(spec),
                                .ranking.most = PLAN_MOST_RANKED};
    const agdmm_status status = show_plans(&planning, operands, spec, json);
    ranking_free(&planning.ranking);
    return status;
}

static agdmm_status run_plan(const struct cli_arguments *arguments)
{
    struct job_spec *spec;
    TRY(job_spec_from_arguments(arguments, &spec));

    struct operands *operands = NULL;
    agdmm_status status = job_spec_check_operands(spec);
    if (status == AGDMM_OK)
        status = operands_survey(spec->operands, 2, spec->field, spec->modulus, &operands);
    if (status == AGDMM_OK)
        status = plan_operands(operands, spec, cli_has(arguments, "json"));
    operands_close(operands);
    job_spec_free(spec);
    return status;
}

const struct cli_command job_plan_command = {
    .name = "plan",
    .operands = "[MANIFEST]",
    .most_operands = 1,
    .summary = "Show the code that a job would get and what it would cost, without running it",
    .options = {shape_option, job_spec_options, cli_json_option},
    .run = run_plan,
};
