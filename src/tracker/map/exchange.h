/* The real driver's side of the exchange between peers: stripes out, and windows back into C. */
#ifndef TRACKER_MAP_EXCHANGE_H
#define TRACKER_MAP_EXCHANGE_H

#include "codec/stripes.h"
#include "codec/windows.h"
#include "scheduler/scheduler.h"
#include "transport/hub/hub.h"

struct map;

/* One ACTION_DECODING. Windows that were begun with it may outlast it, so it stays for the round.
 */
struct split_decoding {
    struct partial_decoding kept; /* by peers */
    struct partial_decoding held; /* by the tracker */
    uint8_t *keepers;             /* of the first, as on the wire */
};

/* {0} is safe to free. */
struct map_exchange {
    struct stripes *stripes;
    struct source *keepers; /* by share */
    struct split_decoding **decodings;
    size_t decoding_count;
    size_t decoding_capacity;
    bool is_reducing; /* as the log has it */
    uint32_t served;  /* workers, so far */

    /* Shared with the disk thread, which writes the windows. */
    _Atomic size_t backlog;
    atomic_bool has_failed; /* set after the text */
    char failure[ERROR_MESSAGE_SIZE];
};

/* The disk thread must be idle. */
void exchange_forget_round(struct map_exchange *exchange);
void exchange_close(struct map_exchange *exchange);

/* Comes before each run of the loop. */
agdmm_status exchange_open(struct map *map);

/* Fails if a window could not be written. */
agdmm_status exchange_review(struct map *map);

/* Notes a worker that has joined and cannot be a peer. */
void exchange_welcome(struct map *map, const struct hub_event *event);

/* Gives a worker the task of gathering a share. */
agdmm_status exchange_assign(struct map *map, uint32_t worker, struct hub_task *task);

/* Carries out an action of the exchange, other than ACTION_WRITE. */
agdmm_status exchange_act(struct map *map, const struct scheduler_action *action);

/* Reports a stripe or a window that has arrived, and acts on the scheduler's verdict. */
agdmm_status exchange_take(struct map *map, struct hub_event *event);

#endif
