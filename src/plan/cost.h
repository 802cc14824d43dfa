/* The model of a job's time, for the planner and the simulator. docs/planner.md describes it. */
#ifndef PLAN_COST_H
#define PLAN_COST_H

#include "plan/footprint.h"

/* What each step of a job takes when no worker is slow. Times are for one share. */
struct costs {
    size_t share_bytes; /* both sides */
    size_t result_bytes;
    double sent_bytes; /* the same two on the wire */
    double returned_bytes;
    double tracker_seconds; /* to encode it and store its result; the mean over the issued shares */
    double send_seconds;    /* to a remote worker, with the tracker's link to itself */
    double share_seconds;   /* to multiply, on a worker with its processors to itself */
    double return_seconds;  /* as send_seconds, for the result */
    double decode_seconds;  /* all of C */
};

struct costs plan_costs(const struct code *code, struct rounds rounds,
                        const struct cluster *cluster);

/* The time between two shares leaving the tracker, if this fraction goes to remote workers. */
double costs_delivery_seconds(const struct costs *costs, double remote_part);

/* To deliver `shares`, of which `first_wave` go out at once, and to take their results back. */
double costs_transfer_seconds(const struct costs *costs, double remote_part, double first_wave,
                              double shares);

/* Fills in the cluster's defaults, and chooses the number of local workers if that is open. */
struct workload workload_of_round(const struct field *field, struct rounds rounds,
                                  const struct cluster *cluster);

/* All rounds, if each takes `round_seconds` to multiply: with their reading, checks and sums. */
double rounds_seconds(const struct field *field, struct rounds rounds, double round_seconds,
                      uint32_t threads);

/* What depends on the split alone, and so is worked out once for all codes with that split. */
struct split_costs {
    size_t share_bytes;
    size_t result_bytes;
    struct worker_memory worker;
    double sent_bytes;
    double returned_bytes;
    double multiply_seconds; /* on one thread, with the remote workers' part in the transfers */
    double mix_seconds;      /* what encoding a share takes beyond copying a block */
    double term_seconds;     /* to add a multiple of a result to a block of C */
};

/* For a byte on the wire: of one processor at either end, of a link, and of the tracker with its
 * link. */
double costs_processor_byte_seconds(const struct cluster *cluster);
double costs_link_byte_seconds(const struct cluster *cluster);
double costs_tracker_byte_seconds(const struct cluster *cluster);

/* One thread's time over a product of this shape, which is one of so many parts of a round. */
double costs_work_seconds(const struct workload *workload, struct shape shape, size_t parts);

struct split_costs costs_of_split(const struct workload *workload, struct split split);

struct estimate {
    struct layout layout;
    bool streamed;
    uint32_t local_workers;
    uint32_t slots;
    size_t peak_bytes;
    bool fits; /* if not, the peak is that with a single slot */
    double seconds;

    /*
     * For the score. One thread of ZeroMQ serves both directions of the link, so these two do not
     * count on overlapping them. Otherwise a plan would move more bytes to fill the idle direction.
     */
    double half_duplex_seconds;
    double straggler_seconds; /* if some workers never answer, too */
};

/* Gives the job as many slots as it can use and its memory allows. */
struct estimate estimate_job(const struct workload *workload, const struct profile *profile,
                             const struct split_costs *split_costs, uint32_t stragglers);

/* Only the memory of such an estimate. */
struct estimate estimate_memory(const struct footprint *footprint, const struct profile *profile,
                                size_t limit_bytes);

#endif
