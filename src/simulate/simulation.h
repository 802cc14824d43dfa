/*
 * The simulated driver: the real scheduler, on a virtual clock, with workers that only let time
 * pass. Each has processors and a link of its own, joins at once, and drops a cancelled task at
 * once. The tracker encodes one share at a time, and transfers share each direction of its link
 * evenly.
 */
#ifndef SIMULATE_SIMULATION_H
#define SIMULATE_SIMULATION_H

#include "plan/exchange.h"
#include "scheduler/scheduler.h"

/* One round. */
struct simulation {
    const struct code *code;
    enum finish finish;
    uint32_t retries;
    uint32_t local_workers;
    uint32_t remote_workers;
    struct delay_model delay;       /* the whole of a task's time; a dead worker stalls */
    struct costs costs;             /* of the other steps */
    struct exchange_costs exchange; /* {0} if there is none */
};

/* Times are INFINITY if the job failed or would wait for ever. */
struct simulated_job {
    double map_seconds;   /* until the results determine AB */
    double total_seconds; /* until the tracker has the last byte of C */
    double work_seconds;  /* for which workers held a task that they had begun */
    uint32_t tasks;
    double bytes;         /* of the shares handed out and the results handed back */
    double tracker_bytes; /* on the tracker's link, both ways */
};

agdmm_status simulation_run(const struct simulation *simulation, struct simulated_job *job);

#endif
