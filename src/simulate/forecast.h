/* One code, simulated many times over among stragglers. */
#ifndef SIMULATE_FORECAST_H
#define SIMULATE_FORECAST_H

#include "job/spec/spec.h"

/* What every code of a comparison meets. */
struct forecast_setting {
    const struct field *field;
    struct rounds rounds;
    struct cluster cluster;   /* every worker has processors of its own; `exchange` is settled */
    struct delay_model delay; /* the nth run has the stragglers of its seed plus n */
};

/* Figures are for the whole job. One in rounds is taken to repeat one simulated round. */
struct forecast {
    struct code *code; /* owned */
    enum finish finish;
    uint32_t retries;

    /* A run that fails, or would wait for ever, counts as INFINITY. */
    double total_seconds;  /* the median, from the first byte sent to the last byte of C */
    double median_seconds; /* of the map stage */
    double p99_seconds;
    double decode_seconds; /* the median of what follows the map stage */
    double task_seconds;   /* on a healthy worker, before any random part */
    uint32_t unfinished;

    /* Means over the runs. */
    double work_seconds;
    double tasks;
    double bytes;
    double tracker_bytes;
};

/* Fills in the figures, for the forecast's code, finish and retries. */
agdmm_status forecast_run(const struct forecast_setting *setting, uint32_t runs,
                          struct forecast *forecast);

#endif
