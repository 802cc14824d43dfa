/*
 * The model of a job's memory: an upper bound on what the tracker and its local workers hold
 * together, as the kernel counts it, from the start of the map stage until C has been checked.
 * docs/planner.md lists the terms, and tests/plan/test_memory.py holds them against real jobs.
 */
#ifndef PLAN_FOOTPRINT_H
#define PLAN_FOOTPRINT_H

#include "plan/workload.h"

/* What a local worker takes to multiply a share, beside the share's slot. */
struct worker_memory {
    size_t busy_bytes;    /* only while it multiplies */
    size_t lasting_bytes; /* from its first product on */
    size_t spare_bytes;   /* with which it would be quicker; no other figure counts them */
    bool loads_openblas;
};

struct worker_memory footprint_of_worker(const struct workload *workload, struct shape share);

/* The terms that do not depend on how many local workers and slots a job gets. */
struct footprint {
    const struct workload *workload;
    struct shape share;
    struct worker_memory worker;
    size_t lasting_bytes; /* in every stage */
    size_t reduce_bytes;  /* from decoding on */
};

/*
 * `layout` is NULL without the exchange between peers. With it, the bound still allows for a round
 * that has to go through the tracker.
 */
struct footprint footprint_of_job(const struct workload *workload, const struct profile *profile,
                                  struct worker_memory worker, const struct layout *layout,
                                  bool streamed);

/* The same bound for a remote worker. */
size_t footprint_of_remote_worker(const struct field *field, struct shape share, uint32_t threads);

/* And for one that takes part in the exchange. It needs room for its part of what the peers hold.
 */
struct peer_memory {
    size_t fixed_bytes;
    size_t room_bytes; /* for so many stripes and results: */
    uint32_t stripes;
    uint32_t results;
};

struct peer_memory footprint_of_peer(const struct field *field, const struct layout *layout,
                                     uint32_t threads);

/* The same bound for agdmm-matrix, which multiplies on the cluster's `threads` with no code. */
size_t footprint_in_process(const struct workload *workload);

/* SIZE_MAX if it overflows. */
size_t footprint_peak_bytes(const struct footprint *footprint, uint32_t local_workers,
                            uint32_t slots);

#endif
