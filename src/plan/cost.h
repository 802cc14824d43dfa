/* The planner's model of a job's time and memory. docs/planner.md describes it. */
#ifndef PLAN_COST_H
#define PLAN_COST_H

#include "code/schemes.h"
#include "plan/planner.h"

/* A product, and a cluster whose local workers are settled and whose counts are not zero. */
struct workload {
    const struct field *field;
    struct shape shape;
    struct cluster cluster;
    bool tiny; /* too small for a second share to repay its overhead */
};

/* All that the model needs to know of a code. */
struct profile {
    struct split split;
    uint32_t shares;
    uint32_t threshold;
    uint32_t dimension; /* the most results that are ever kept */
    uint32_t uncoded;   /* this many shares come first, are plain copies of blocks, and decode */
    bool on_curve;
    bool repeats; /* the later shares are plain copies too */
};

/* The prices of one split. */
struct prices {
    size_t share_bytes;
    size_t result_bytes;
    size_t scratch_bytes;
    double multiply_seconds; /* on one thread */
    double mix_seconds;      /* what a coded share takes beyond a plain one */
    double term_seconds;     /* to add a multiple of a result to a block of C */
};

struct estimate {
    uint32_t slots;
    size_t peak_bytes;
    bool fits; /* if not, the peak is that with a single slot */
    double seconds;
    double straggled_seconds; /* if some workers never answer */
};

/* Chooses the local workers, if that is open. */
struct workload workload_settle(const struct field *field, struct shape shape,
                                const struct cluster *cluster);

/* Local and remote, and at least one. */
uint32_t workload_workers(const struct workload *workload);

/* A, B and C, packed. */
size_t workload_bytes(const struct workload *workload);

/* `semigroup` is NULL off curves, and `construction` NULL for the default. */
struct profile profile_of(const struct scheme *scheme, const char *construction,
                          const struct semigroup *semigroup, struct split split, uint32_t shares,
                          uint32_t threshold);

/* Of a code or an outline. */
struct profile profile_of_code(const struct code *code);

struct prices price_split(const struct workload *workload, struct split split);

struct estimate estimate_job(const struct workload *workload, const struct profile *profile,
                             const struct prices *prices, uint32_t stragglers);

#endif
