/* Chooses whatever a request leaves open, for the least expected time. */
#ifndef CODE_PLANNER_H
#define CODE_PLANNER_H

#include "code/encoder.h"

/* Where a job will run. */
struct cluster {
    bool has_local_workers; /* if not, the planner chooses how many */
    uint32_t local_workers;
    uint32_t threads;    /* in each worker */
    uint32_t processors; /* of the tracker's host, which the local workers share */
    uint32_t remote_workers;
    double link_bytes_per_second; /* of the tracker's link */
    size_t memory_bytes;          /* free on the tracker's host */
};

struct plan {
    struct code *code; /* owned */
    uint32_t local_workers;
    uint32_t slots;    /* of shared memory; each holds one share and its result */
    size_t peak_bytes; /* on the tracker's host, over all processes */
    double seconds;
};

/* Fails with the nearest possible request, or with the memory that the job needs. */
agdmm_status plan_new(const struct field *field, struct shape shape,
                      const struct code_request *request, const struct cluster *cluster,
                      struct plan *plan);
void plan_free(struct plan *plan);

#endif
