/*
 * Holds the scheduler to its contract in a job with the exchange between peers. Like the referee of
 * the map stage it sees only reports and actions, and keeps books of its own.
 */
#ifndef SCHEDULER_EXCHANGE_REFEREE_H
#define SCHEDULER_EXCHANGE_REFEREE_H

#include "scheduler/scheduler.h"

enum {
    MOST_PEERS = 40,
    MOST_ITEMS = 32, /* stripes, and windows */
    MOST_RESULTS = 40,
    MOST_ORDERS = 4096,
    NOBODY = MOST_PEERS,
    THE_TRACKER
};

/* Any task, from the action that gave it. */
struct order {
    struct scheduler_action action;
    uint32_t round;
    bool held;
    bool cancelled;
    uint32_t keepers[MOST_RESULTS]; /* of a window's decoding, by share; or NOBODY */
};

struct peer_record {
    bool present;
    bool served;
    struct peer_room room;
    struct peer_room used;
    uint32_t held[3]; /* shares, stripes and windows */
};

struct exchange_referee {
    struct scheduler_options options;
    struct decoder *decoder;
    struct peer_record workers[MOST_PEERS];
    struct order orders[MOST_ORDERS];
    uint32_t order_count;

    uint32_t round;
    bool with_peers;
    bool finished;
    bool has_decoding;
    uint32_t places[MOST_RESULTS];   /* of each share's result: a worker, THE_TRACKER or NOBODY */
    uint32_t decoding[MOST_RESULTS]; /* the same, for those of the latest decoding */
    uint32_t holders[MOST_ITEMS];
    bool written[MOST_ITEMS];

    uint32_t actions[ACTION_SERVE + 1];
    const char *violation; /* the first rule that was broken, or NULL */
};

void exchange_referee_start(struct exchange_referee *referee,
                            const struct scheduler_options *options);
void exchange_referee_report(struct exchange_referee *referee, struct scheduler_report report);
void exchange_referee_action(struct exchange_referee *referee, const struct scheduler *scheduler,
                             const struct scheduler_action *action);
void exchange_referee_require(struct exchange_referee *referee, bool holds, const char *rule);

#endif
