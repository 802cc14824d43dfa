/* agdmm-matrix kernels and calibrate: what this processor can run, and how fast. */
#include <inttypes.h>
#include <stdio.h>

#include "cli/matrix/commands.h"
#include "cli/print.h"
#include "matrix/multiply/calibration.h"

enum {
    USUAL_ROUNDS = 3,
    MOST_ROUNDS = 100,
    USUAL_MILLISECONDS = 400,
    MOST_MILLISECONDS = 60000
};

static agdmm_status list_kernels(const struct cli_arguments *arguments)
{
    (void)arguments;
    for (enum cpu_family family = 0; cpu_family_runs(family); family = cpu_family_next(family))
        puts(cpu_family_name(family));
    return AGDMM_OK;
}

static void print_costs(const struct calibration *calibration)
{
    printf("Nanoseconds in the family %s:\n\n%-22s %8s",
           cpu_family_name(calibration->kernels->family), "kernel", "from p");
    for (enum cost cost = 0; cost < COST_COUNT; cost++)
        printf(" %12s", cost_name(cost));
    printf(" %6s\n", "error");

    for (size_t i = 0; i < calibration->count; i++) {
        const struct kernel_costs *costs = &calibration->kernels[i];

        printf("%-22s %8" PRIu32, costs->name, costs->least_prime);
        for (enum cost cost = 0; cost < COST_COUNT; cost++)
            printf(" %12.3g", costs->nanoseconds[cost]);
        printf(" %5.0f%%\n", 100 * calibration->errors[i]);
    }
}

static agdmm_status characteristic_of(const char *order, uint32_t *prime)
{
    const struct field *field;

    TRY(field_parse(order, NULL, &field));
    *prime = field->characteristic;
    field_release(field);
    return AGDMM_OK;
}

static agdmm_status run_calibrate(const struct cli_arguments *arguments)
{
    uint64_t rounds = USUAL_ROUNDS;
    uint64_t milliseconds = USUAL_MILLISECONDS;
    uint32_t prime = 0;
    struct calibration calibration;

    TRY(cli_count(arguments, "rounds", 1, MOST_ROUNDS, &rounds));
    TRY(cli_count(arguments, "longest", 1, MOST_MILLISECONDS, &milliseconds));
    if (cli_has(arguments, "field"))
        TRY(characteristic_of(cli_value(arguments, "field"), &prime));
    TRY(calibrate(
        &(struct calibration_options){prime, (uint32_t)rounds, (double)milliseconds / 1000},
        &calibration));
    if (cli_has(arguments, "json"))
        return print_json(costs_to_json(calibration.kernels, calibration.count));
    print_costs(&calibration);
    return AGDMM_OK;
}

static const struct cli_option calibrate_options[] = {
    {"field", 0, "Q", "only the kernels for this field"},
    {"rounds", 0, "N", "times to run each product (default: 3)"},
    {"longest", 0, "MS", "milliseconds that the longest may take (default: 400)"},
    {"json", 0, NULL, "print the document that AGDMM_COSTS can name"},
    {0},
};

const struct cli_command matrix_kernels_command = {
    .name = "kernels",
    .summary = "List the names for AGDMM_KERNEL that this CPU can run, the fastest last",
    .run = list_kernels,
};

const struct cli_command matrix_calibrate_command = {
    .name = "calibrate",
    .summary = "Measure the costs by which kernels and splits are chosen, in a few minutes",
    .options = {calibrate_options},
    .run = run_calibrate,
};
