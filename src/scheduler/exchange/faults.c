/* Finds the peers that are at fault, and stops counting on them. exchange.h has the rules. */
#include <math.h>

#include "base/sizes.h"
#include "scheduler/state.h"

#define COMPLAINT_SECONDS (3 * SCHEDULER_HEARTBEAT_SECONDS) /* each heartbeat renews it */

/* Multiples of the grace period. */
#define CUT_OFF_AFTER 2.0
#define LATE_WITHOUT_COMPLAINT_AFTER 3.0
#define FIRST_ATTEMPTS_OVERDUE_AFTER 10.0

enum {
    FETCHERS_PER_COMPLAINT = 3,
    PEERS_PER_LATE_PEER = 4
};

static void reopen_stripes(struct scheduler *scheduler, const struct scheduler_worker *worker)
{
    struct exchange *exchange = &scheduler->exchange;
    struct item_pool *stripes = &exchange->pools[POOL_STRIPES];

    for (uint32_t stripe = 0; stripe < stripes->count && worker->peer.stripes_taken > 0; stripe++)
        if (exchange->holders[stripe] == worker->number)
            item_pool_reopen(stripes, stripe);
}

static void withdraw_results(struct scheduler *scheduler, const struct scheduler_worker *worker,
                             const char *reason, bool charge)
{
    struct share_table *table = scheduler->shares;

    for (uint32_t share = 0; share < scheduler->options.code->shares; share++) {
        if (!share_table_is_kept(table, share) || scheduler->authors[share] != worker->number)
            continue;
        share_table_withdraw(table, share);
        if (!charge)
            share_table_refund(table, share);
        scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_WITHDRAW,
                                                            .worker = worker->number,
                                                            .share = share,
                                                            .rank = share_table_rank(table),
                                                            .reason = reason});
    }
    share_table_renew(table);
    scheduler->up_to_date = false;
}

void exchange_write_off(struct scheduler *scheduler, struct scheduler_worker *worker,
                        const char *reason, bool charge)
{
    if (!worker->peer.reachable)
        return;
    worker->peer.reachable = false;
    reopen_stripes(scheduler, worker);
    withdraw_results(scheduler, worker, reason, charge);
    if (worker->peer.in_decoding) {
        scheduler->exchange.decoding = DECODING_NONE;
        exchange_drop_gathering_windows(scheduler);
    }
}

void exchange_serve(struct scheduler *scheduler, struct scheduler_worker *worker,
                    const char *reason)
{
    struct exchange *exchange = &scheduler->exchange;

    if (!worker->peer.fetches)
        return;
    worker->peer.fetches = false;
    exchange->peers--;
    scheduler->up_to_date = false;
    scheduler_emit(scheduler, (struct scheduler_action){.kind = ACTION_SERVE,
                                                        .worker = worker->number,
                                                        .reason = reason});

    for (uint32_t i = worker->task_count; i-- > 0;)
        if (worker->tasks[i].with_peers)
            scheduler_recall(scheduler, worker, &worker->tasks[i]);
    for (struct item_pool *pool = exchange->pools; pool < exchange->pools + POOL_COUNT; pool++)
        for (size_t i = 0; i < pool->attempt_count; i++)
            if (pool->attempts[i].worker == worker->number)
                exchange_drop(scheduler, pool, &pool->attempts[i]);
}

static bool may_be_late(const struct scheduler *scheduler, const struct scheduler_worker *worker)
{
    uint32_t late = 0;

    if (worker->peer.silent || worker->peer.late)
        return true;
    for (size_t i = 0; i < scheduler->worker_count; i++)
        late += scheduler->workers[i].peer.late && !scheduler->workers[i].peer.silent;
    return scheduler->exchange.peers > 1 && late * PEERS_PER_LATE_PEER < scheduler->exchange.peers;
}

bool exchange_shun(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    if (!may_be_late(scheduler, worker))
        return false;
    if (!worker->peer.late || worker->peer.silent)
        reopen_stripes(scheduler, worker);
    worker->peer.late = true;
    return true;
}

static void shun_keeper(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    if (!exchange_shun(scheduler, worker))
        return;
    worker->peer.late_keeper = true;
    withdraw_results(scheduler, worker, "its worker was late with it", false);
    if (worker->peer.in_decoding && scheduler->exchange.decoding == DECODING_GOOD)
        scheduler->exchange.decoding = DECODING_LATE;
}

static void file_complaint(struct peer *source, struct complaint complaint)
{
    struct complaint *place = source->complaints;

    for (size_t i = 0; i < EXCHANGE_LARGEST_QUORUM; i++) {
        struct complaint *other = &source->complaints[i];
        if (other->worker == complaint.worker && other->expires > 0) {
            place = other;
            break;
        }
        if (other->expires < place->expires)
            place = other;
    }
    *place = complaint;
}

static uint32_t count_complaints(const struct scheduler *scheduler, const struct peer *source,
                                 bool only_unreachable)
{
    uint32_t count = 0;

    for (size_t i = 0; i < EXCHANGE_LARGEST_QUORUM; i++)
        count += source->complaints[i].expires > scheduler->timing.clock.seconds &&
                 (source->complaints[i].unreachable || !only_unreachable);
    return count;
}

static bool is_quorum(const struct scheduler *scheduler, uint32_t complaints,
                      struct scheduler_report report)
{
    uint32_t fetchers = 0;

    for (size_t i = 0; i < scheduler->worker_count; i++) {
        const struct scheduler_worker *other = &scheduler->workers[i];

        fetchers += other->number != report.source &&
                    (report.for_result ? other->peer.attempts[POOL_WINDOWS] > 0
                                       : exchange_is_gathering(other));
        if (fetchers > FETCHERS_PER_COMPLAINT * complaints)
            return complaints == EXCHANGE_LARGEST_QUORUM;
    }
    return true;
}

static void note_cut_off(struct scheduler *scheduler, struct scheduler_worker *worker)
{
    const struct timing *timing = &scheduler->timing;
    struct peer *peer = &worker->peer;

    if (timing->clock.seconds > peer->cut_off_expires)
        peer->cut_off_since = timing->clock.seconds;
    peer->cut_off_expires = timing->clock.seconds + timing->grace;
    if (timing->clock.seconds - peer->cut_off_since > CUT_OFF_AFTER * timing->grace)
        exchange_serve(scheduler, worker, "it cannot reach its peers");
}

void exchange_complaint(struct scheduler *scheduler, struct scheduler_worker *worker,
                        struct scheduler_report report)
{
    struct scheduler_worker *source = scheduler_find_worker(scheduler, report.source);

    if (!scheduler->exchange.active || !worker->peer.fetches || !source || !source->peer.reachable)
        return;
    file_complaint(&source->peer,
                   (struct complaint){worker->number, report.unreachable,
                                      scheduler->timing.clock.seconds + COMPLAINT_SECONDS});

    const uint32_t complaints = count_complaints(scheduler, &source->peer, report.unreachable);
    const bool counts = source->peer.silent || is_quorum(scheduler, complaints, report);
    const bool is_cut_off = report.unreachable && !source->peer.silent;

    /* One complaint cannot show which of the two is cut off. */
    if (is_cut_off && counts && complaints > 1) {
        exchange_serve(scheduler, source, "its peers cannot reach it");
        exchange_write_off(scheduler, source, "its worker cannot be reached", false);
        return;
    }
    if (counts && report.for_result)
        shun_keeper(scheduler, source);
    else if (counts)
        exchange_shun(scheduler, source);
    if (is_cut_off)
        note_cut_off(scheduler, worker);
}

static void check_peers(struct scheduler *scheduler)
{
    const struct timing *timing = &scheduler->timing;

    for (size_t i = 0; i < scheduler->worker_count; i++) {
        struct scheduler_worker *worker = &scheduler->workers[i];
        const double silence = timing->clock.seconds - worker->heard;

        worker->peer.silent = worker->peer.reachable && silence > timing->grace;
        if (worker->peer.silent && !worker->peer.late_keeper &&
            silence > LATE_WITHOUT_COMPLAINT_AFTER * timing->grace)
            shun_keeper(scheduler, worker);
    }
}

static void check_attempts(struct scheduler *scheduler, struct item_pool *pool)
{
    const struct timing *timing = &scheduler->timing;

    for (size_t i = 0; i < pool->attempt_count; i++) {
        struct attempt *attempt = &pool->attempts[i];

        if (attempt->state == ATTEMPT_ON_TIME &&
            (scheduler_find_worker(scheduler, attempt->worker)->peer.silent ||
             item_pool_is_overdue(pool, attempt, timing->clock.seconds,
                                  FIRST_ATTEMPTS_OVERDUE_AFTER * timing->grace)))
            item_pool_set_state(pool, attempt, ATTEMPT_OVERDUE);
    }
}

void exchange_check(struct scheduler *scheduler)
{
    struct exchange *exchange = &scheduler->exchange;

    if (exchange->peers > 0)
        exchange->last_company = scheduler->timing.clock.seconds;
    if (scheduler->options.exchange.stripes == 0)
        return;
    check_peers(scheduler);
    for (enum pool_kind kind = 0; kind < POOL_COUNT; kind++)
        check_attempts(scheduler, &exchange->pools[kind]);
    exchange->up_to_date = false;
}
