/*
 * Items that workers take on demand: the stripes of a round, or its windows. An attempt is one
 * worker's try at one item. An item whose attempts are all overdue is handed out again, and the
 * first attempt to finish wins. An attempt is overdue
 *
 *   - as soon as its worker is silent,
 *   - after four times the typical duration, or
 *   - once every item has been handed out, when none has finished for twice the shortest duration.
 *
 * The last two limits double with each further attempt at an item.
 */
#ifndef SCHEDULER_EXCHANGE_ITEM_POOL_H
#define SCHEDULER_EXCHANGE_ITEM_POOL_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "base/recent.h"

#define POOL_NO_ITEM UINT32_MAX

enum attempt_state {
    ATTEMPT_ON_TIME,
    ATTEMPT_OVERDUE,
    ATTEMPT_DROPPED /* cancelled, and its worker has yet to answer */
};

struct attempt {
    uint32_t task;
    uint32_t worker;
    uint32_t item;
    enum attempt_state state;
    bool began;    /* it needs nothing more from peers */
    bool outdated; /* it is of an earlier round */
    double started;
};

struct pool_item {
    bool done;
    uint32_t on_time; /* attempts */
    uint32_t tries;
};

/* {0} is safe to free. */
struct item_pool {
    struct pool_item *items;
    uint32_t count;
    uint32_t done;
    uint32_t first_open; /* every earlier item is done, or has an attempt on time */

    struct attempt *attempts;
    size_t attempt_count;
    size_t attempt_capacity;
    uint32_t on_time;

    struct recent durations;
    double shortest;
    double last_done;
};

agdmm_status item_pool_init(struct item_pool *pool, uint32_t count);
void item_pool_free(struct item_pool *pool);

/* Makes room for so many attempts, so that item_pool_start cannot fail. */
agdmm_status item_pool_reserve(struct item_pool *pool, size_t attempts);

/* Opens every item again. All attempts must have been dropped. */
void item_pool_reset(struct item_pool *pool);

/* The first item that needs an attempt, or POOL_NO_ITEM. */
uint32_t item_pool_next(struct item_pool *pool);

void item_pool_start(struct item_pool *pool, struct attempt attempt);

/* NULL if this worker has no such attempt. Valid until one is started or removed. */
struct attempt *item_pool_find(const struct item_pool *pool, uint32_t worker, uint32_t task);

/* Only ever to a later state. */
void item_pool_set_state(struct item_pool *pool, struct attempt *attempt, enum attempt_state state);

/* The attempt's item is done. Other attempts at it are the caller's to drop. */
void item_pool_finish(struct item_pool *pool, const struct attempt *attempt, double now);

/* The last attempt takes its place. */
void item_pool_remove(struct item_pool *pool, struct attempt *attempt);

void item_pool_reopen(struct item_pool *pool, uint32_t item);

/* By its time alone. `patience` stands in for the typical duration until there is one. */
bool item_pool_is_overdue(struct item_pool *pool, const struct attempt *attempt, double now,
                          double patience);

#endif
