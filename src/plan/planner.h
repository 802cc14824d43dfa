/* Chooses whatever a request leaves open, for the least expected time. */
#ifndef PLAN_PLANNER_H
#define PLAN_PLANNER_H

#include "codec/encoder.h"

/* Where a job will run. */
struct cluster {
    bool has_local_workers; /* if not, the planner chooses how many */
    uint32_t local_workers;
    uint32_t threads;    /* in each worker */
    uint32_t processors; /* of the tracker's host, which the local workers share */
    uint32_t remote_workers;
    double link_bytes_per_second; /* of the tracker's link */
    size_t memory_bytes;          /* that a plan's peak may reach; 0 sets no limit */
    double product_seconds;       /* of one worker for all of AB; 0 asks the kernels' model */
};

struct plan {
    struct code *code; /* owned */
    uint32_t local_workers;
    uint32_t slots;    /* of shared memory; each holds one share and its result */
    size_t peak_bytes; /* the most that the tracker and its local workers hold together */
    double seconds;    /* if no worker is slow, without reading, checking and writing */
    double score;      /* what decides: the seconds, raised for stragglers and by penalties */
};

/* Fails with the nearest possible request, or with the memory that the job needs. */
agdmm_status plan_new(const struct field *field, struct shape shape,
                      const struct code_request *request, const struct cluster *cluster,
                      struct plan *plan);

/*
 * Up to `most` plans: that of plan_new, and then the runners-up, whose codes are only outlines.
 * They are the best of the other schemes or, if only one scheme suits, its next best splits.
 */
agdmm_status plan_rank(const struct field *field, struct shape shape,
                       const struct code_request *request, const struct cluster *cluster,
                       struct plan *plans, size_t most, size_t *count);
void plan_free(struct plan *plan);

#endif
