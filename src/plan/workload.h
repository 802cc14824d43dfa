/* What the models of time and memory are told: a product, a cluster and a few facts of a code. */
#ifndef PLAN_WORKLOAD_H
#define PLAN_WORKLOAD_H

#include "code/schemes.h"
#include "plan/planner.h"

/* A product and a cluster, with defaults filled in. workload_of_round in cost.h makes one. */
struct workload {
    const struct field *field;
    struct shape shape;
    struct shape whole; /* larger if the product is one round of several */
    struct cluster cluster;
    bool tiny; /* too small for a second share to repay its overhead */
};

/* All that the models need to know of a code. */
struct profile {
    struct split split;
    uint32_t shares;
    uint32_t threshold;
    uint32_t dimension; /* the most results that are ever kept */
    uint32_t uncoded;   /* the first so many shares are plain copies of blocks, and determine AB */
    bool on_curve;
    bool generic; /* nearly any `dimension` results, or one or two more, determine AB */
    bool repeats; /* the later shares are plain copies too */
};

/* A and B, packed. */
size_t shape_operand_bytes(const struct field *field, struct shape shape);

/* C, packed. */
size_t shape_product_bytes(const struct field *field, struct shape shape);

/* [rows, inner, cols]. NULL if memory ran out. */
json_t *shape_to_json(struct shape shape);

/* {count, shape}. NULL if memory ran out. */
json_t *rounds_to_json(struct rounds rounds);

static inline struct rounds workload_rounds(const struct workload *workload)
{
    return (struct rounds){.whole = workload->whole, .each = workload->shape};
}

static inline bool workload_has_peers(const struct workload *workload)
{
    return workload->cluster.exchange == EXCHANGE_PEERS;
}

/* Those that the plan counts on, and at least one. With peers, these are the remote ones alone. */
uint32_t workload_workers(const struct workload *workload);

/* A, B and C, packed. */
size_t workload_bytes(const struct workload *workload);

/* `semigroup` is NULL off curves, and `construction` NULL for the default. */
struct profile profile_of(const struct scheme *scheme, const char *construction,
                          const struct semigroup *semigroup, struct split split, uint32_t shares,
                          uint32_t threshold);

/* Of a code or an outline. */
struct profile profile_of_code(const struct code *code);

#endif
