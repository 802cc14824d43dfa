/*
 * The scheduler's part in the exchange between peers. codec/layout.h defines stripes and windows.
 *
 * A peer is a remote worker that other workers can fetch from. It has four roles: it holds stripes,
 * gathers and multiplies shares, keeps their results, and reduces windows. Every other worker is
 * served: its shares come from the tracker, and its results go there.
 *
 * Scatter. While any task gathers, the stripes go in order to the peers in turn, a few at a time.
 * A peer that is still receiving one misses its turn, so faster links get more.
 *
 * Reduce. Once the results determine AB, they are the decoding, and windows go to peers on demand.
 * Tasks that have begun go on, so that their results can stand in for one that is lost.
 *
 * Only those who fetch can see that a source is at fault, so they complain. A complaint counts if
 * the source is silent, or if a third of those who fetch, or any eight, make it:
 *
 *   a holder is late       its stripes go to others too, and it is the last choice for more
 *   a keeper is late       its results are withdrawn. They are used until others can replace them
 *   it cannot be reached   its stripes and results are lost, and it is served from then on
 *
 * A worker that alone cannot reach a source for two grace periods is served from then on. At most a
 * quarter of the peers that answer are ever taken to be late, since a network that is slow for all
 * is nobody's fault.
 */
#ifndef SCHEDULER_EXCHANGE_EXCHANGE_H
#define SCHEDULER_EXCHANGE_EXCHANGE_H

#include "plan/buffers.h"
#include "scheduler/exchange/item_pool.h"
#include "scheduler/scheduler.h"

struct scheduler_worker;

enum {
    EXCHANGE_LARGEST_QUORUM = 8
};

enum pool_kind {
    POOL_STRIPES,
    POOL_WINDOWS,
    POOL_COUNT
};

struct complaint {
    uint32_t worker;
    bool unreachable;
    double expires;
};

/* {0} is a worker that is served. */
struct peer {
    bool fetches;   /* it gets stripes and windows, and gathers its shares */
    bool reachable; /* what it holds and keeps can be counted on */
    bool silent;
    struct peer_room room;
    uint32_t attempts[POOL_COUNT];
    struct complaint complaints[EXCHANGE_LARGEST_QUORUM]; /* about it */
    double cut_off_since; /* its own complaints that it cannot reach a source that is well */
    double cut_off_expires;

    /* In this round. */
    uint32_t stripes_taken;
    uint32_t results_taken;
    bool late;
    bool late_keeper;
    bool in_decoding;
};

enum decoding_state {
    DECODING_NONE,
    DECODING_LATE, /* it has a late keeper, and serves until there is a better one */
    DECODING_GOOD
};

struct exchange {
    bool active;     /* in this round */
    bool gathering;  /* false once there has been no room for the stripes */
    bool up_to_date; /* nothing has happened since exchange_decide last found nothing to do */
    enum decoding_state decoding;
    struct item_pool pools[POOL_COUNT];
    uint32_t *holders; /* by stripe, of those that are done */
    size_t holder_turn;
    uint32_t peers; /* that fetch */
    double last_join;
    double last_company;  /* when there last was such a peer */
    double blocked_since; /* no peer has had room for the next stripe; or INFINITY */
};

/* reports.c */

agdmm_status exchange_init(struct scheduler *scheduler);
void exchange_free(struct exchange *exchange);

/* What one report, check or decision can need. */
size_t exchange_most_actions(const struct scheduler *scheduler);
agdmm_status exchange_reserve(struct scheduler *scheduler);

void exchange_begin_round(struct scheduler *scheduler, bool active);
void exchange_end_round(struct scheduler *scheduler);

/* The rest of the round goes through the tracker. share_table_renew must follow. */
void exchange_abandon(struct scheduler *scheduler);

void exchange_join(struct scheduler *scheduler, struct scheduler_worker *worker,
                   struct peer_room room);
void exchange_leave(struct scheduler *scheduler, struct scheduler_worker *worker);

/* Any report that is about no share's task. `worker` is NULL if it has left. */
void exchange_report(struct scheduler *scheduler, struct scheduler_worker *worker,
                     struct scheduler_report report);

/* Cancels an attempt, unless it is cancelled. */
void exchange_drop(struct scheduler *scheduler, struct item_pool *pool, struct attempt *attempt);

/* Cancels the windows that still wait for pieces. */
void exchange_drop_gathering_windows(struct scheduler *scheduler);

/* faults.c */

void exchange_complaint(struct scheduler *scheduler, struct scheduler_worker *worker,
                        struct scheduler_report report);

/* Finds silent peers and overdue attempts. Part of every check of the workers. */
void exchange_check(struct scheduler *scheduler);

/* The worker gets no more roles. What it holds and keeps stays in use. */
void exchange_serve(struct scheduler *scheduler, struct scheduler_worker *worker,
                    const char *reason);

/* Counts on nothing that the worker holds or keeps. A `charge` costs the shares a retry. */
void exchange_write_off(struct scheduler *scheduler, struct scheduler_worker *worker,
                        const char *reason, bool charge);

/* Has a late peer's stripes sent to others. False if too many peers are late for that. */
bool exchange_shun(struct scheduler *scheduler, struct scheduler_worker *worker);

/* decisions.c */

/* Takes one decision and emits its actions. False if there is nothing to do. */
bool exchange_decide(struct scheduler *scheduler);

/* Whether the worker's next task would gather its share from peers. */
bool exchange_may_gather(const struct scheduler *scheduler, const struct scheduler_worker *worker);

/* Whether the worker has a task that gathers. */
bool exchange_is_gathering(const struct scheduler_worker *worker);

bool exchange_holds_locals_back(const struct scheduler *scheduler);

#endif
