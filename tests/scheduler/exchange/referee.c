#include "scheduler/exchange/referee.h"

#include "plan/buffers.h"
#include "support/check.h"

#define REQUIRE(holds, rule) exchange_referee_require(referee, holds, rule)

void exchange_referee_require(struct exchange_referee *referee, bool holds, const char *rule)
{
    if (!holds && !referee->violation)
        referee->violation = rule;
}

static void begin_round(struct exchange_referee *referee, bool with_peers)
{
    referee->round++;
    referee->with_peers = with_peers;
    referee->finished = referee->has_decoding = false;
    for (size_t share = 0; share < MOST_RESULTS; share++)
        referee->places[share] = NOBODY;
    for (size_t item = 0; item < MOST_ITEMS; item++) {
        referee->holders[item] = NOBODY;
        referee->written[item] = false;
    }
    for (size_t worker = 0; worker < MOST_PEERS; worker++)
        referee->workers[worker].used = (struct peer_room){0};
}

void exchange_referee_start(struct exchange_referee *referee,
                            const struct scheduler_options *options)
{
    memset(referee, 0, sizeof *referee);
    referee->options = *options;
    assert_ok(decoder_new(options->code, &referee->decoder));
    begin_round(referee, true);
}

static size_t kind_of(const struct order *order)
{
    return order->action.kind == ACTION_ASSIGN ? 0 : order->action.kind == ACTION_HOLD ? 1 : 2;
}

void exchange_referee_report(struct exchange_referee *referee, struct scheduler_report report)
{
    struct peer_record *worker = &referee->workers[report.worker];
    struct order *order = &referee->orders[report.task];
    const bool is_answer = report.kind == REPORT_RESULT || report.kind == REPORT_GAVE_UP ||
                           report.kind == REPORT_HELD || report.kind == REPORT_REDUCED;

    if (report.kind == REPORT_JOINED)
        *worker = (struct peer_record){
            .present = true, .served = report.room.results == 0, .room = report.room};
    if (report.kind == REPORT_LEFT)
        worker->present = false;
    if (report.kind == REPORT_NEXT_ROUND)
        begin_round(referee, report.with_peers);
    if (!is_answer || !order->held || order->action.worker != report.worker)
        return;

    order->held = false;
    worker->held[kind_of(order)]--;
    if (report.kind == REPORT_GAVE_UP && order->round == referee->round) {
        worker->used.stripes -= order->action.kind == ACTION_HOLD;
        worker->used.results -= order->action.kind == ACTION_ASSIGN && order->action.with_peers;
    }
}

static void check_order(struct exchange_referee *referee, const struct scheduler_action *action)
{
    static const uint32_t most[] = {BUFFER_SHARES_PER_WORKER, 1, BUFFER_WINDOWS_PER_REDUCER};
    struct peer_record *worker = &referee->workers[action->worker];
    struct order *order = &referee->orders[referee->order_count % MOST_ORDERS];

    REQUIRE(action->task == referee->order_count++, "tasks count up");
    REQUIRE(referee->order_count < MOST_ORDERS, "tasks are bounded");
    REQUIRE(worker->present && !referee->finished,
            "tasks go to workers that are there, within a round");
    *order = (struct order){.action = *action, .round = referee->round, .held = true};
    memcpy(order->keepers, referee->decoding, sizeof order->keepers);
    REQUIRE(++worker->held[kind_of(order)] <= most[kind_of(order)],
            "a worker has places for its tasks");
    if (action->kind == ACTION_ASSIGN && !action->with_peers)
        return;

    REQUIRE(!worker->served && referee->with_peers, "only peers take part in the exchange");
    worker->used.stripes += action->kind == ACTION_HOLD;
    worker->used.results += action->kind == ACTION_ASSIGN;
    REQUIRE(worker->used.stripes <= worker->room.stripes &&
                worker->used.results <= worker->room.results,
            "a peer gets no more than it has room for");
}

static void check_reduce(struct exchange_referee *referee, const struct scheduler_action *action)
{
    REQUIRE(referee->has_decoding, "a window has a decoding");
    REQUIRE(action->item < referee->options.exchange.windows && !referee->written[action->item],
            "a window that is written is not given out");
    for (uint32_t share = 0; share < referee->options.code->shares; share++)
        REQUIRE(referee->decoding[share] >= NOBODY ||
                    referee->workers[referee->decoding[share]].present,
                "no window waits for a keeper that has left");
}

/* The decoder's results must exist where the driver will look for them. */
static void check_decoding(struct exchange_referee *referee, const struct scheduler *scheduler,
                           bool by_peers)
{
    struct decoding decoding;
    bool has_kept = false;

    REQUIRE(decoder_solve(scheduler_decoder(scheduler), &decoding) == AGDMM_OK,
            "the decoder is determined");
    decoder_reset(referee->decoder);
    for (size_t share = 0; share < MOST_RESULTS; share++)
        referee->decoding[share] = NOBODY;
    for (uint32_t i = 0; i < decoding.count; i++) {
        const uint32_t place = referee->places[decoding.shares[i]];

        REQUIRE(place == THE_TRACKER ||
                    (by_peers && place != NOBODY && referee->workers[place].present),
                "each result of a decoding is with the tracker, or with a worker that is there");
        referee->decoding[decoding.shares[i]] = place;
        has_kept |= place != THE_TRACKER;
        decoder_add(referee->decoder, decoding.shares[i]);
    }
    REQUIRE(decoder_determined(referee->decoder), "a decoding determines AB");
    REQUIRE(has_kept == by_peers, "peers decode only if they keep a result that counts");
    referee->has_decoding = true;
    decoding_free(&decoding);
}

static bool is_current(const struct exchange_referee *referee,
                       const struct scheduler_action *action)
{
    const struct order *order = &referee->orders[action->task];

    return order->round == referee->round && order->action.worker == action->worker &&
           !referee->finished;
}

static void check_accept(struct exchange_referee *referee, const struct scheduler_action *action)
{
    REQUIRE(is_current(referee, action), "no result of an earlier round is accepted");
    REQUIRE(action->with_peers == referee->orders[action->task].action.with_peers,
            "a result lies where its task put it");
    REQUIRE(referee->places[action->share] == NOBODY, "a share has one result");
    if (action->with_peers || action->useful)
        referee->places[action->share] = action->with_peers ? action->worker : THE_TRACKER;
}

static void check_write(struct exchange_referee *referee, const struct scheduler_action *action)
{
    if (!action->useful)
        return;
    REQUIRE(is_current(referee, action) &&
                action->item == referee->orders[action->task].action.item,
            "a window is written to its own place, in its own round");
    REQUIRE(!referee->written[action->item], "a window is written once");
    referee->written[action->item] = true;
}

static void check_finish(struct exchange_referee *referee, const struct scheduler *scheduler,
                         const struct scheduler_action *action)
{
    for (uint32_t window = 0; action->with_peers && window < referee->options.exchange.windows;
         window++)
        REQUIRE(referee->written[window], "peers finish only when every window is written");
    if (!action->with_peers)
        check_decoding(referee, scheduler, false);
    REQUIRE(!referee->finished, "a round finishes once");
    referee->finished = true;
}

void exchange_referee_action(struct exchange_referee *referee, const struct scheduler *scheduler,
                             const struct scheduler_action *action)
{
    struct order *order = &referee->orders[action->task % MOST_ORDERS];

    referee->actions[action->kind]++;
    if (action->kind == ACTION_REDUCE)
        check_reduce(referee, action);

    if (action->kind == ACTION_ASSIGN || action->kind == ACTION_HOLD ||
        action->kind == ACTION_REDUCE) {
        check_order(referee, action);
    } else if (action->kind == ACTION_ANNOUNCE) {
        REQUIRE(is_current(referee, action) && !order->held && action->item == order->action.item,
                "only a worker that has a stripe is announced as its holder");
        referee->holders[action->item] = action->worker;
    } else if (action->kind == ACTION_ACCEPT) {
        check_accept(referee, action);
    } else if (action->kind == ACTION_WITHDRAW) {
        REQUIRE(referee->places[action->share] == action->worker,
                "only a kept result is withdrawn");
        referee->places[action->share] = NOBODY;
    } else if (action->kind == ACTION_DECODING) {
        check_decoding(referee, scheduler, true);
    } else if (action->kind == ACTION_WRITE) {
        check_write(referee, action);
    } else if (action->kind == ACTION_DROP || action->kind == ACTION_CANCEL) {
        REQUIRE(order->held && !order->cancelled, "a task that is held is cancelled once");
        order->cancelled = true;
    } else if (action->kind == ACTION_SERVE && action->worker != SCHEDULER_EVERY_WORKER) {
        REQUIRE(!referee->workers[action->worker].served, "a worker is said to be served once");
        referee->workers[action->worker].served = true;
    } else if (action->kind == ACTION_FINISH) {
        check_finish(referee, scheduler, action);
    }
}
