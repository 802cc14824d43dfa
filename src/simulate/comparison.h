/*
 * Compares coding with other defences against stragglers: one job, simulated many times over under
 * each of five strategies. All have the job's exchange and rounds, and meet the same stragglers.
 * The job's own plan is one of them, and each of the others has the split with which it does best.
 */
#ifndef SIMULATE_COMPARISON_H
#define SIMULATE_COMPARISON_H

#include "simulate/forecast.h"

#define COMPARISON_STRAGGLERS "exp:0.1,slow:0.1x10" /* unless others are asked for */

enum {
    COMPARISON_MOST_WORKERS = 1000
};

enum strategy {
    STRATEGY_UNCODED,     /* no retries */
    STRATEGY_SPECULATIVE, /* uncoded, with overdue shares issued again */
    STRATEGY_REPLICATED,  /* every block product twice, and no retries */
    STRATEGY_SMALL_TASKS, /* speculative, with at least four tasks for each worker */
    STRATEGY_CODED,
    STRATEGY_COUNT
};

struct comparison {
    struct forecast_setting setting;
    uint32_t runs;
    enum strategy planned; /* the one that has the code and the settings that submit would use */
    struct forecast forecasts[STRATEGY_COUNT];
};

const char *strategy_name(enum strategy strategy);

/* The strategies are shown in their order, but the planned one last. */
enum strategy comparison_row(const struct comparison *comparison, size_t row);

/*
 * `stragglers` is a delay model that need not give a time, or NULL for the spec's injected delay=
 * or else a default. `runs` may be 0 for as many as take a few seconds. Only the operands' shapes
 * are read. Release the comparison even after a failure.
 */
agdmm_status comparison_run(const struct job_spec *spec, const char *stragglers, uint32_t runs,
                            struct comparison *comparison);
void comparison_free(struct comparison *comparison);

/* NULL if memory ran out. */
json_t *comparison_to_json(const struct comparison *comparison);

#endif
