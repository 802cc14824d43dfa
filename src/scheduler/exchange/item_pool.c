#include "scheduler/exchange/item_pool.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"

#define TYPICAL_TIMES 4.0
#define SHORTEST_TIMES 2.0
#define LEAST_SECONDS 0.5 /* a lost packet alone can cost 0.2 s */

enum {
    MOST_DOUBLINGS = 30
};

agdmm_status item_pool_init(struct item_pool *pool, uint32_t count)
{
    *pool = (struct item_pool){
        .items = memory_array(count, sizeof *pool->items), .count = count, .shortest = INFINITY};
    return pool->items ? AGDMM_OK : AGDMM_NO_MEMORY;
}

void item_pool_free(struct item_pool *pool)
{
    free(pool->items);
    free(pool->attempts);
}

agdmm_status item_pool_reserve(struct item_pool *pool, size_t attempts)
{
    struct attempt *grown =
        memory_grow(pool->attempts, &pool->attempt_capacity, attempts, sizeof *grown);

    if (!grown)
        return AGDMM_NO_MEMORY;
    pool->attempts = grown;
    return AGDMM_OK;
}

void item_pool_reset(struct item_pool *pool)
{
    memset(pool->items, 0, pool->count * sizeof *pool->items);
    pool->done = pool->first_open = 0;
    for (size_t i = 0; i < pool->attempt_count; i++)
        pool->attempts[i].outdated = true;
}

uint32_t item_pool_next(struct item_pool *pool)
{
    for (; pool->first_open < pool->count; pool->first_open++)
        if (!pool->items[pool->first_open].done && pool->items[pool->first_open].on_time == 0)
            return pool->first_open;
    return POOL_NO_ITEM;
}

void item_pool_start(struct item_pool *pool, struct attempt attempt)
{
    pool->attempts[pool->attempt_count++] = attempt;
    pool->items[attempt.item].on_time++;
    pool->items[attempt.item].tries++;
    pool->on_time++;
}

struct attempt *item_pool_find(const struct item_pool *pool, uint32_t worker, uint32_t task)
{
    for (size_t i = 0; i < pool->attempt_count; i++)
        if (pool->attempts[i].task == task && pool->attempts[i].worker == worker)
            return &pool->attempts[i];
    return NULL;
}

void item_pool_set_state(struct item_pool *pool, struct attempt *attempt, enum attempt_state state)
{
    if (attempt->state == ATTEMPT_ON_TIME) {
        pool->items[attempt->item].on_time--;
        pool->on_time--;
        if (!pool->items[attempt->item].done)
            pool->first_open = (uint32_t)size_min(pool->first_open, attempt->item);
    }
    attempt->state = state;
}

void item_pool_finish(struct item_pool *pool, const struct attempt *attempt, double now)
{
    pool->items[attempt->item].done = true;
    pool->done++;
    pool->last_done = now;
    pool->shortest = fmin(pool->shortest, now - attempt->started);
    recent_add(&pool->durations, now - attempt->started);
}

void item_pool_remove(struct item_pool *pool, struct attempt *attempt)
{
    item_pool_set_state(pool, attempt, ATTEMPT_DROPPED);
    *attempt = pool->attempts[--pool->attempt_count];
}

void item_pool_reopen(struct item_pool *pool, uint32_t item)
{
    if (!pool->items[item].done)
        return;
    pool->items[item] = (struct pool_item){0};
    pool->done--;
    pool->first_open = (uint32_t)size_min(pool->first_open, item);
}

bool item_pool_is_overdue(struct item_pool *pool, const struct attempt *attempt, double now,
                          double patience)
{
    const size_t doublings = size_min(pool->items[attempt->item].tries - 1, MOST_DOUBLINGS);
    const double factor = ldexp(1, (int)doublings);
    const double age = now - attempt->started;

    if (pool->durations.count == 0)
        return age > factor * patience;
    if (age > factor * fmax(TYPICAL_TIMES * pool->durations.median, LEAST_SECONDS))
        return true;
    return item_pool_next(pool) == POOL_NO_ITEM &&
           fmin(age, now - pool->last_done) >
               factor * fmax(SHORTEST_TIMES * pool->shortest, LEAST_SECONDS);
}
