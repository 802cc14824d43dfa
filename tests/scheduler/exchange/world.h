/* Remote workers with faults and a driver for them, in ticks of a virtual clock, under the referee.
 */
#ifndef SCHEDULER_EXCHANGE_WORLD_H
#define SCHEDULER_EXCHANGE_WORLD_H

#include "scheduler/exchange/referee.h"

/* Zero is the absence of each fault. Times are in seconds from the start. */
struct peer_character {
    bool old;              /* it speaks only protocol 1 */
    struct peer_room room; /* {0} is plenty */
    double joins;
    double dies;
    double freezes;
    double thaws;
    double link_slowness;
    double slowness;
    uint64_t cut_off_from; /* the peers that it cannot fetch from */
    double cut_off_at;
    bool gives_up; /* stripes and windows */
};

struct peer_scenario {
    struct scheduler_options options;
    uint32_t workers;
    struct peer_character characters[MOST_PEERS];
    uint32_t rounds;
    bool second_round_without_peers;
    bool trace;
};

struct peer_ending {
    struct exchange_referee referee;
    double seconds;
    bool failed;
};

/* Runs the job to its end or to a broken rule. Valid until the next call. */
const struct peer_ending *peer_world_run(const struct peer_scenario *scenario);

#endif
