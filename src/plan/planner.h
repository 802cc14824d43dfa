/* Chooses whatever a request leaves open, for the least expected time. */
#ifndef PLAN_PLANNER_H
#define PLAN_PLANNER_H

#include "codec/encoder.h"
#include "codec/layout.h"
#include "store/rounds.h"

enum {
    PLAN_MOST_RANKED = 6
};

/* Who makes the shares and decodes. */
enum exchange_mode {
    EXCHANGE_AUTO, /* only plan_job chooses; to the other functions it means the tracker */
    EXCHANGE_TRACKER,
    EXCHANGE_PEERS
};

/* What takes shares to remote workers. */
enum carrier {
    CARRIER_CALLER, /* of the library, who moves the canonical bytes at no known cost */
    CARRIER_PLAIN,
    CARRIER_ENCRYPTED
};

/* Where a job will run. */
struct cluster {
    bool has_local_workers; /* if not, the planner chooses how many */
    uint32_t local_workers;
    uint32_t threads;    /* in each worker */
    uint32_t processors; /* of the tracker's host, which the local workers share */
    uint32_t remote_workers;
    double link_bytes_per_second; /* of each host's link, in each direction */
    enum carrier carrier;
    enum exchange_mode exchange;
    bool prefers_curves;     /* a code on a curve wins if it is nearly the best */
    size_t worker_bytes;     /* that a remote worker may hold; 0 sets no limit */
    uint32_t worker_threads; /* of such a worker */
    size_t memory_bytes;     /* that a plan's peak may reach; 0 sets no limit */
    size_t round_bytes;      /* the same for a job in rounds; see plan/rounds.h */
    struct shape round;      /* that the user asks for, or {0} */
    double product_seconds;  /* of one worker for all of AB; 0 asks the kernels' model */
};

struct plan {
    struct code *code; /* owned */
    struct rounds rounds;
    struct layout layout; /* of the exchange between peers, if the plan has one */
    uint32_t local_workers;
    uint32_t slots;     /* of shared memory; each holds one share and its result */
    size_t spare_bytes; /* that each local worker may take to multiply more quickly */
    size_t peak_bytes;  /* the most that the tracker and its local workers hold together */
    double seconds;     /* if no worker is slow, without the first reading and the last check and
                           writing */
    double score;       /* what decides: the seconds, raised for stragglers and by penalties */
};

/* A plan in one round. Fails with the nearest possible request, or with the memory that it needs.
 */
agdmm_status plan_new(const struct field *field, struct shape shape,
                      const struct code_request *request, const struct cluster *cluster,
                      struct plan *plan);

/*
 * The best plan, and then the runners-up, whose codes are only outlines. They are the best of the
 * other schemes or, if only one scheme suits, its next best splits.
 */
struct ranking {
    size_t most; /* plans that are wanted; the caller sets it */
    size_t count;
    struct plan plans[PLAN_MOST_RANKED];
    size_t least_bytes; /* after a failure for lack of memory, what would do; else 0 */
};

/* Ranks the codes for one of these rounds. The seconds and the scores are those of one round. */
agdmm_status plan_rank(const struct field *field, struct rounds rounds,
                       const struct code_request *request, const struct cluster *cluster,
                       struct ranking *ranking);

/* "peers" or "tracker". */
const char *plan_exchange_name(const struct plan *plan);

void ranking_free(struct ranking *ranking);
void plan_free(struct plan *plan);

#endif
