/*
 * Compares coding with other defences against stragglers: one job, simulated many times over under
 * each of four schemes. In its nth run every scheme meets the same stragglers, those of the model's
 * seed plus n.
 */
#ifndef SIMULATE_COMPARISON_H
#define SIMULATE_COMPARISON_H

#include "job/spec/spec.h"

#define COMPARISON_STRAGGLERS "exp:0.1,slow:0.1x10" /* unless others are asked for */

enum {
    COMPARISON_MOST_WORKERS = 1000
};

enum strategy {
    STRATEGY_UNCODED,     /* no retries */
    STRATEGY_SPECULATIVE, /* uncoded, with overdue shares issued again */
    STRATEGY_REPLICATED,  /* every block product twice, and no retries */
    STRATEGY_CODED,       /* the planner's code, with the job's own settings */
    STRATEGY_COUNT
};

struct forecast {
    const char *name;
    struct code *code;
    uint32_t retries;
    double task_seconds;   /* on a healthy worker, before any random part */
    double decode_seconds; /* after the map stage */

    /* Of the map stage. A run that fails, or would wait for ever, counts as INFINITY. */
    double median_seconds;
    double p99_seconds;
    uint32_t unfinished;

    /* Means over the runs. */
    double work_seconds;
    double tasks;
    double bytes;
};

struct comparison {
    struct rounds rounds;   /* the forecasts are for one of them */
    struct cluster cluster; /* every worker has processors of its own */
    struct delay_model delay;
    uint32_t runs;
    struct forecast forecasts[STRATEGY_COUNT];
};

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
