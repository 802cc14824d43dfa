/* Where stripes and windows go. exchange_decide, at the end, gives the order of the decisions. */
#include <math.h>

#include "base/sizes.h"
#include "scheduler/state.h"

#define JOINING_SECONDS 1.0     /* after a peer has joined, more may be about to */
#define LOCALS_WAIT_SECONDS 3.0 /* without a peer */
#define NO_ROOM_AFTER 5.0       /* grace periods */
#define LEAST_INTERVAL_SECONDS 0.05

enum {
    FAIR_PARTS = 2, /* that a peer may take of the stripes, while others are still joining */
    CHECKS_PER_ATTEMPT = 4
};

bool exchange_may_gather(const struct scheduler *scheduler, const struct scheduler_worker *worker)
{
    const struct peer *peer = &worker->peer;

    return scheduler->exchange.gathering && peer->fetches && !peer->late_keeper &&
           peer->results_taken < peer->room.results;
}

bool exchange_is_gathering(const struct scheduler_worker *worker)
{
    for (uint32_t i = 0; i < worker->task_count; i++)
        if (worker->tasks[i].with_peers && worker->tasks[i].state != SHARE_LOST)
            return true;
    return false;
}

bool exchange_holds_locals_back(const struct scheduler *scheduler)
{
    const struct exchange *exchange = &scheduler->exchange;

    return scheduler->options.exchange.locals_wait &&
           (exchange->peers > 0 ||
            scheduler->timing.clock.seconds - exchange->last_company < LOCALS_WAIT_SECONDS);
}

static bool is_usable(const struct scheduler_worker *worker)
{
    return worker->peer.fetches && !worker->peer.silent && worker->state == WORKER_JOINED;
}

static bool start_attempt(struct scheduler *scheduler, enum pool_kind kind,
                          struct scheduler_worker *worker, uint32_t item)
{
    const struct attempt attempt = {.task = scheduler->next_task++,
                                    .worker = worker->number,
                                    .item = item,
                                    .started = scheduler->timing.clock.seconds};

    item_pool_start(&scheduler->exchange.pools[kind], attempt);
    worker->peer.attempts[kind]++;
    worker->peer.stripes_taken += kind == POOL_STRIPES;
    scheduler_emit(scheduler, (struct scheduler_action){
                                  .kind = kind == POOL_STRIPES ? ACTION_HOLD : ACTION_REDUCE,
                                  .task = attempt.task,
                                  .worker = attempt.worker,
                                  .item = item});
    return true;
}

/* The next peer in turn that is free, and has room. One that is late comes only if `any`. */
static struct scheduler_worker *next_holder(struct scheduler *scheduler, bool any)
{
    const struct exchange_options *options = &scheduler->options.exchange;
    struct exchange *exchange = &scheduler->exchange;
    const bool more_may_join =
        exchange->peers < options->peers &&
        scheduler->timing.clock.seconds - exchange->last_join < JOINING_SECONDS;
    const size_t most =
        more_may_join ? FAIR_PARTS * divide_up(options->stripes, options->peers) : SIZE_MAX;

    for (size_t tried = 0; tried < scheduler->worker_count; tried++) {
        exchange->holder_turn = (exchange->holder_turn + 1) % scheduler->worker_count;

        struct scheduler_worker *worker = &scheduler->workers[exchange->holder_turn];
        const struct peer *peer = &worker->peer;
        if (is_usable(worker) && (any || !peer->late) && peer->attempts[POOL_STRIPES] == 0 &&
            peer->stripes_taken < size_min(peer->room.stripes, most))
            return worker;
    }
    return NULL;
}

static bool any_worker(const struct scheduler *scheduler,
                       bool (*holds)(const struct scheduler_worker *))
{
    for (size_t i = 0; i < scheduler->worker_count; i++)
        if (holds(&scheduler->workers[i]))
            return true;
    return false;
}

static void recall_tasks(struct scheduler *scheduler, bool (*picks)(const struct held_task *))
{
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];

        for (uint32_t j = worker->task_count; j-- > 0;)
            if (picks(&worker->tasks[j]))
                scheduler_recall(scheduler, worker, &worker->tasks[j]);
    }
    scheduler->up_to_date = false;
}

static bool gathers(const struct held_task *task)
{
    return task->with_peers;
}

static bool stop_gathering(struct scheduler *scheduler)
{
    scheduler->exchange.gathering = false;
    scheduler_emit(scheduler, (struct scheduler_action){
                                  .kind = ACTION_SERVE,
                                  .worker = SCHEDULER_EVERY_WORKER,
                                  .reason = "the workers that are there have no room for A and B"});
    recall_tasks(scheduler, gathers);
    return true;
}

static bool scatter(struct scheduler *scheduler)
{
    struct exchange *exchange = &scheduler->exchange;
    struct item_pool *stripes = &exchange->pools[POOL_STRIPES];
    const double blocked_since = fmin(exchange->blocked_since, scheduler->timing.clock.seconds);
    const uint32_t stripe = item_pool_next(stripes);

    exchange->blocked_since = INFINITY;
    if (stripe == POOL_NO_ITEM || stripes->on_time >= BUFFER_TRANSFERS_AT_ONCE ||
        exchange->decoding == DECODING_GOOD || !any_worker(scheduler, exchange_is_gathering))
        return false;

    struct scheduler_worker *holder = next_holder(scheduler, false);
    if (!holder && stripes->on_time == 0)
        holder = next_holder(scheduler, true);
    if (holder)
        return start_attempt(scheduler, POOL_STRIPES, holder, stripe);

    /* A transfer that is merely overdue may still end, and free its worker. */
    for (size_t i = 0; i < stripes->attempt_count; i++)
        if (is_usable(scheduler_find_worker(scheduler, stripes->attempts[i].worker)))
            return false;
    if (!any_worker(scheduler, is_usable))
        return false;
    exchange->blocked_since = blocked_since;
    return scheduler->timing.clock.seconds - blocked_since >
               NO_ROOM_AFTER * scheduler->timing.grace &&
           stop_gathering(scheduler);
}

static bool reduces_item(const struct item_pool *windows, uint32_t worker, uint32_t item)
{
    for (size_t i = 0; i < windows->attempt_count; i++)
        if (windows->attempts[i].worker == worker && windows->attempts[i].item == item)
            return true;
    return false;
}

/*
 * Every reducer connects to every keeper, so the first few peers that suit do all the work. Unless
 * `any`, those that are late or are multiplying do not suit.
 */
static struct scheduler_worker *choose_reducer(struct scheduler *scheduler, uint32_t window,
                                               bool any)
{
    const struct item_pool *windows = &scheduler->exchange.pools[POOL_WINDOWS];
    struct scheduler_worker *best = NULL;

    for (size_t i = 0, suited = 0; i < scheduler->worker_count && suited < BUFFER_MOST_REDUCERS;
         i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        const uint32_t attempts = worker->peer.attempts[POOL_WINDOWS];
        if (!is_usable(worker) || (!any && (worker->peer.late || worker->task_count > 0)))
            continue;

        suited++;
        if (attempts < (best ? best->peer.attempts[POOL_WINDOWS] : BUFFER_WINDOWS_PER_REDUCER) &&
            (attempts == 0 || !reduces_item(windows, worker->number, window)))
            best = worker;
    }
    return best;
}

static bool reduce(struct scheduler *scheduler)
{
    struct item_pool *windows = &scheduler->exchange.pools[POOL_WINDOWS];
    const uint32_t window = item_pool_next(windows);

    if (window == POOL_NO_ITEM || scheduler->exchange.decoding == DECODING_NONE)
        return false;

    struct scheduler_worker *reducer = choose_reducer(scheduler, window, false);
    if (!reducer && windows->on_time < BUFFER_WINDOWS_PER_REDUCER)
        reducer = choose_reducer(scheduler, window, true);
    return reducer && start_attempt(scheduler, POOL_WINDOWS, reducer, window);
}

static bool is_of_no_more_use(const struct held_task *task)
{
    return !task->with_peers || !task->began;
}

static bool is_kept_for_decoding(const struct scheduler *scheduler, uint32_t share)
{
    return share_table_is_useful(scheduler->shares, share) &&
           share_table_is_kept(scheduler->shares, share);
}

/* If the tracker has all the results that count, dispatch ends the round instead. */
static bool choose_decoding(struct scheduler *scheduler)
{
    const uint32_t shares = scheduler->options.code->shares;
    uint32_t first = 0;

    if (scheduler->exchange.decoding == DECODING_GOOD ||
        !share_table_suffices(scheduler->shares, SHARE_RECEIVED))
        return false;
    while (first < shares && !is_kept_for_decoding(scheduler, first))
        first++;
    if (first == shares)
        return false;

    for (size_t i = 0; i < scheduler->worker_count; i++)
        scheduler->workers[i].peer.in_decoding = false;
    for (uint32_t share = first; share < shares; share++)
        if (is_kept_for_decoding(scheduler, share))
            scheduler_find_worker(scheduler, scheduler->authors[share])->peer.in_decoding = true;

    scheduler->exchange.decoding = DECODING_GOOD;
    exchange_drop_gathering_windows(scheduler);
    scheduler_emit(scheduler,
                   (struct scheduler_action){.kind = ACTION_DECODING,
                                             .rank = share_table_rank(scheduler->shares)});
    recall_tasks(scheduler, is_of_no_more_use);
    return true;
}

/* Without a peer that answers, kept results can never be decoded. */
static bool write_off_all(struct scheduler *scheduler)
{
    if (scheduler->exchange.decoding == DECODING_NONE || any_worker(scheduler, is_usable))
        return false;
    for (size_t i = 0; i < scheduler->worker_count; i++)
        if (!scheduler->workers[i].peer.fetches)
            exchange_write_off(scheduler, &scheduler->workers[i], "no worker can decode it", false);
    return scheduler->action_count > 0;
}

static bool finish(struct scheduler *scheduler)
{
    const struct item_pool *windows = &scheduler->exchange.pools[POOL_WINDOWS];

    if (windows->done < windows->count)
        return false;
    dispatch_finish(scheduler, true);
    return true;
}

/* While stripes or windows are due, the workers are checked a few times in each attempt. */
static double longest_interval(const struct scheduler *scheduler)
{
    const struct exchange *exchange = &scheduler->exchange;
    const struct item_pool *pool =
        &exchange->pools[exchange->decoding == DECODING_NONE ? POOL_STRIPES : POOL_WINDOWS];
    const bool is_due = pool->done < pool->count && exchange->peers > 0;

    if (!is_due && exchange->decoding == DECODING_NONE)
        return INFINITY;

    const double seconds = pool->durations.count > 0 || pool->attempt_count == 0
                               ? pool->durations.median
                               : scheduler->timing.clock.seconds - pool->attempts[0].started;
    return fmax(seconds / CHECKS_PER_ATTEMPT, LEAST_INTERVAL_SECONDS);
}

bool exchange_decide(struct scheduler *scheduler)
{
    if (!scheduler->exchange.active)
        return false;
    if (finish(scheduler))
        return true;

    const bool decided = write_off_all(scheduler) || choose_decoding(scheduler) ||
                         scatter(scheduler) || reduce(scheduler);
    scheduler->timing.longest_interval = longest_interval(scheduler);
    return decided;
}
