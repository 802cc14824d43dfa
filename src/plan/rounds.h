/* Chooses the rounds of a product that does not fit in memory, for the least expected time. */
#ifndef PLAN_ROUNDS_H
#define PLAN_ROUNDS_H

#include "plan/planner.h"

/*
 * As plan_rank, for a whole job. It has one round if that fits the cluster's `memory_bytes` and is
 * not slower for it, and else rounds that fit `round_bytes`. The cluster's `round` is obeyed if it
 * fits, and is otherwise an upper bound. The seconds are those of all rounds. With EXCHANGE_AUTO
 * it has the exchange between peers if that is quicker.
 */
agdmm_status plan_job(const struct field *field, struct shape shape,
                      const struct code_request *request, const struct cluster *cluster,
                      struct ranking *ranking);

/* A job that cannot run on this host is planned for a larger one. `refusal` says why, or is "". */
agdmm_status plan_job_for_any_host(const struct field *field, struct shape shape,
                                   const struct code_request *request,
                                   const struct cluster *cluster, struct ranking *ranking,
                                   char refusal[ERROR_MESSAGE_SIZE]);

/* The same choice for a product on the cluster's `threads` in this process, with no code. */
agdmm_status plan_rounds_in_process(const struct field *field, struct shape shape,
                                    const struct cluster *cluster, struct rounds *rounds);

/* The memory that such rounds leave, which their products may take to be quicker. */
size_t plan_spare_in_process(const struct field *field, struct rounds rounds,
                             const struct cluster *cluster);

#endif
