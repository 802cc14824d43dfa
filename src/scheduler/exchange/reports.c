/* What rounds, workers and their answers do to the stripes and the windows. */
#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "scheduler/state.h"

enum {
    ATTEMPTS_PER_WORKER = 1 + BUFFER_WINDOWS_PER_REDUCER
};

agdmm_status exchange_init(struct scheduler *scheduler)
{
    const struct exchange_options *options = &scheduler->options.exchange;
    struct exchange *exchange = &scheduler->exchange;

    TRY(item_pool_init(&exchange->pools[POOL_STRIPES], options->stripes));
    TRY(item_pool_init(&exchange->pools[POOL_WINDOWS], options->windows));
    exchange->holders = memory_array(options->stripes, sizeof *exchange->holders);
    exchange_begin_round(scheduler, true);
    return exchange->holders ? AGDMM_OK : AGDMM_NO_MEMORY;
}

void exchange_free(struct exchange *exchange)
{
    for (enum pool_kind kind = 0; kind < POOL_COUNT; kind++)
        item_pool_free(&exchange->pools[kind]);
    free(exchange->holders);
}

/* Every attempt is dropped, every worker served, and every result withdrawn. */
size_t exchange_most_actions(const struct scheduler *scheduler)
{
    if (scheduler->options.exchange.stripes == 0)
        return 0;
    return (ATTEMPTS_PER_WORKER + 1) * scheduler->worker_count + scheduler->options.code->shares;
}

agdmm_status exchange_reserve(struct scheduler *scheduler)
{
    struct item_pool *pools = scheduler->exchange.pools;
    const size_t workers = scheduler->worker_count + 1;

    if (scheduler->options.exchange.stripes == 0)
        return AGDMM_OK;
    TRY(item_pool_reserve(&pools[POOL_STRIPES], workers));
    return item_pool_reserve(&pools[POOL_WINDOWS], BUFFER_WINDOWS_PER_REDUCER * workers);
}

void exchange_begin_round(struct scheduler *scheduler, bool active)
{
    struct exchange *exchange = &scheduler->exchange;

    exchange->active = exchange->gathering = active && scheduler->options.exchange.stripes > 0;
    exchange->decoding = DECODING_NONE;
    exchange->blocked_since = INFINITY;
    for (enum pool_kind kind = 0; kind < POOL_COUNT; kind++)
        item_pool_reset(&exchange->pools[kind]);

    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct peer *peer = &scheduler->workers[i].peer;

        peer->stripes_taken = peer->results_taken = 0;
        peer->late = peer->late_keeper = peer->in_decoding = false;
    }
}

void exchange_drop(struct scheduler *scheduler, struct item_pool *pool, struct attempt *attempt)
{
    if (attempt->state == ATTEMPT_DROPPED)
        return;
    item_pool_set_state(pool, attempt, ATTEMPT_DROPPED);
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_DROP,
                                                        .task = attempt->task,
                                                        .worker = attempt->worker,
                                                        .item = attempt->item});
}

void exchange_drop_gathering_windows(struct scheduler *scheduler)
{
    struct item_pool *windows = &scheduler->exchange.pools[POOL_WINDOWS];

    for (size_t i = 0; i < windows->attempt_count; i++)
        if (!windows->attempts[i].began)
            exchange_drop(scheduler, windows, &windows->attempts[i]);
}

void exchange_end_round(struct scheduler *scheduler)
{
    struct exchange *exchange = &scheduler->exchange;

    for (struct item_pool *pool = exchange->pools; pool < exchange->pools + POOL_COUNT; pool++)
        for (size_t i = 0; i < pool->attempt_count; i++)
            exchange_drop(scheduler, pool, &pool->attempts[i]);
    scheduler->timing.longest_interval = INFINITY;
}

void exchange_abandon(struct scheduler *scheduler)
{
    if (!scheduler->exchange.active)
        return;
    for (uint32_t share = 0; share < scheduler->options.code->shares; share++) {
        if (!share_table_is_kept(scheduler->shares, share))
            continue;
        share_table_withdraw(scheduler->shares, share);
        share_table_refund(scheduler->shares, share);
    }
    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];

        for (uint32_t j = 0; j < worker->task_count; j++)
            worker->tasks[j].outdated |= worker->tasks[j].with_peers;
    }
    exchange_end_round(scheduler);
    exchange_begin_round(scheduler, false);
}

void exchange_join(struct scheduler *scheduler, struct scheduler_worker *worker,
                   struct peer_room room)
{
    if (worker->local || room.results == 0 || scheduler->options.exchange.stripes == 0)
        return;
    worker->peer = (struct peer){.fetches = true, .reachable = true, .room = room};
    scheduler->exchange.peers++;
    scheduler->exchange.last_join = scheduler->timing.clock.seconds;
}

void exchange_leave(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    struct exchange *exchange = &scheduler->exchange;

    exchange->peers -= worker->peer.fetches;
    worker->peer.fetches = false;
    for (struct item_pool *pool = exchange->pools; pool < exchange->pools + POOL_COUNT; pool++)
        for (size_t i = pool->attempt_count; i-- > 0;)
            if (pool->attempts[i].worker == worker->number)
                item_pool_remove(pool, &pool->attempts[i]);
    if (scheduler->phase == SCHEDULER_RUNNING)
        exchange_write_off(scheduler, worker, "its worker left", true);
}

/* Those who lose to a later attempt were late. */
static void drop_rivals(struct scheduler *scheduler, struct item_pool *pool, struct attempt winner)
{
    for (size_t i = 0; i < pool->attempt_count; i++) {
        struct attempt *rival = &pool->attempts[i];
        if (rival->item != winner.item || rival->state == ATTEMPT_DROPPED)
            continue;

        exchange_drop(scheduler, pool, rival);
        if (rival->started < winner.started)
            exchange_shun(scheduler, scheduler_find_worker(scheduler, rival->worker));
    }
}

/* Returns whether the attempt was the first to finish its item. */
static bool end_attempt(struct scheduler *scheduler, struct scheduler_worker *worker,
                        enum pool_kind kind, struct attempt *attempt, bool finished)
{
    struct item_pool *pool = &scheduler->exchange.pools[kind];
    const struct attempt ended = *attempt;
    const bool wins = finished && ended.state != ATTEMPT_DROPPED;

    if (wins)
        item_pool_finish(pool, attempt, scheduler->timing.clock.seconds);
    item_pool_remove(pool, attempt);
    worker->peer.attempts[kind]--;
    if (wins && kind == POOL_STRIPES)
        scheduler->exchange.holders[ended.item] = worker->number;
    if (wins)
        drop_rivals(scheduler, pool, ended);
    return wins;
}

static void on_gave_up(struct scheduler *scheduler, struct scheduler_worker *worker,
                       enum pool_kind kind, struct attempt *attempt, const char *reason)
{
    const bool was_asked = attempt->state == ATTEMPT_DROPPED;

    worker->peer.stripes_taken -= kind == POOL_STRIPES && !attempt->outdated;
    end_attempt(scheduler, worker, kind, attempt, false);
    if (!was_asked)
        exchange_serve(scheduler, worker, reason ? reason : "it gave up a task of the exchange");
}

static struct attempt *find_attempt(struct scheduler *scheduler, enum pool_kind kind,
                                    struct scheduler_report report)
{
    return item_pool_find(&scheduler->exchange.pools[kind], report.worker, report.task);
}

void exchange_report(struct scheduler *scheduler, struct scheduler_worker *worker,
                     struct scheduler_report report)
{
    struct attempt *stripe = find_attempt(scheduler, POOL_STRIPES, report);
    struct attempt *window = find_attempt(scheduler, POOL_WINDOWS, report);
    struct scheduler_action answer = {.task = report.task, .worker = report.worker};

    if (worker)
        worker->heard = scheduler->timing.clock.seconds;

    if (report.kind == REPORT_REDUCED) {
        answer.kind = ACTION_WRITE;
        answer.item = window ? window->item : 0;
        answer.useful =
            worker && window && end_attempt(scheduler, worker, POOL_WINDOWS, window, true);
        scheduler_emit_first(scheduler, answer);
    } else if (!worker) {
        return;
    } else if (report.kind == REPORT_HELD && stripe) {
        answer.kind = ACTION_ANNOUNCE;
        answer.item = stripe->item;
        if (end_attempt(scheduler, worker, POOL_STRIPES, stripe, true))
            scheduler_emit(scheduler, answer);
    } else if (report.kind == REPORT_GAVE_UP && (stripe || window)) {
        on_gave_up(scheduler, worker, stripe ? POOL_STRIPES : POOL_WINDOWS,
                   stripe ? stripe : window, report.reason);
    } else if (report.kind == REPORT_BEGAN && window) {
        window->began = true;
    } else if (report.kind == REPORT_WAITS && scheduler->phase == SCHEDULER_RUNNING) {
        exchange_complaint(scheduler, worker, report);
    }
}
