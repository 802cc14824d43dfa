/* The model of the exchange between peers, for the planner and the simulator. */
#ifndef PLAN_EXCHANGE_H
#define PLAN_EXCHANGE_H

#include "plan/cost.h"

/* What each step takes when no worker is slow. Every host has a link like the tracker's. */
struct exchange_costs {
    struct layout layout;
    double stripe_bytes; /* a mean one, on the wire */
    double window_bytes;
    double stripe_seconds; /* with the tracker's link to itself */
    double piece_seconds;  /* for a holder to encode and send one */
    double gather_seconds; /* for all of a share to enter its worker */
    double task_seconds;   /* to multiply, and to encode, encrypt and decrypt one share's pieces */
    double solve_seconds;  /* for the tracker to find the decoding coefficients */
    double reduce_seconds; /* for a reducer to gather and decode a window */
    double window_seconds; /* as stripe_seconds */
};

/* Fails if the shares are too large for any layout. */
agdmm_status plan_exchange_costs(const struct code *code, struct rounds rounds,
                                 const struct cluster *cluster, struct exchange_costs *costs);

/* As estimate_job. The job is streamed if it does not fit otherwise. */
struct estimate estimate_exchange(const struct workload *workload, const struct profile *profile,
                                  const struct split_costs *split_costs);

#endif
