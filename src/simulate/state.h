/* The inside of a simulation. simulation.c drives the scheduler, and peers.c models the exchange.
 */
#ifndef SIMULATE_STATE_H
#define SIMULATE_STATE_H

#include "plan/buffers.h"
#include "simulate/event_queue.h"
#include "simulate/simulation.h"

enum simulated_event {
    SIMULATED_JOIN,
    SIMULATED_PREPARED,      /* `task` is the slot */
    SIMULATED_SHARE_ARRIVES, /* from peers, its first step */
    SIMULATED_PRODUCT_DONE,
    SIMULATED_RESULT_ARRIVES,
    SIMULATED_STRIPE_ARRIVES,
    SIMULATED_WINDOW_DECODED,
    SIMULATED_WINDOW_ARRIVES
};

enum stage {
    STAGE_RECEIVING,
    STAGE_READY,
    STAGE_MULTIPLYING,
    STAGE_RETURNING
};

struct virtual_task {
    uint32_t number;
    enum stage stage;

    /* Of a share that is gathered from peers. */
    bool with_peers;
    bool is_starved;     /* its product has run out of steps, and the last one is not in sight */
    double last_step_at; /* INFINITY while some stripe has no holder */
    double own_link_at;  /* the soonest that its worker's link allows */
    double step_seconds;
};

/* Each of the times is when that part of the worker is free of the work that it has. */
struct virtual_worker {
    bool present;
    bool local;
    bool stalled;
    uint32_t begun; /* tasks, ever */
    double busy_since;
    uint32_t task_count;
    struct virtual_task tasks[BUFFER_SHARES_PER_WORKER];

    bool takes_stripe;
    uint32_t stripe_task;
    uint32_t stripes;
    uint32_t window_count;
    uint32_t window_tasks[BUFFER_WINDOWS_PER_REDUCER];
    double receiving_until;
    double serving_until;
    double reducing_until;
};

/*
 * One direction of the tracker's link. Its queue runs on a clock of its own, the seconds of the
 * link that each transfer under way has had, which goes slower the more of them there are.
 */
struct simulated_link {
    struct event_queue transfers; /* those that were cancelled stay, and are passed over */
    uint32_t under_way;
    double served;
};

struct simulated_peers {
    bool *is_placed; /* by stripe */
    uint32_t placed;
    uint32_t unplaced_in_first_step;
    uint32_t most_held;
    uint32_t waiting;     /* tasks without a `last_step_at` */
    double first_step_at; /* when holders will have served those tasks the first step */
    double serving_until; /* and all that has been asked of them */
    double solved_at;
    double windows_until; /* on the tracker's link */
};

struct simulated_run {
    const struct simulation *simulation;
    struct scheduler *scheduler;
    struct simulated_job job;
    bool over;
    double now;
    double last_heartbeat;
    struct event_queue events;
    struct simulated_link out;
    struct simulated_link back;
    struct simulated_peers peers;
    struct virtual_worker *workers;
    size_t worker_capacity;
    uint32_t worker_count;
};

/* simulation.c */

agdmm_status simulated_report(struct simulated_run *run, enum report_kind kind, uint32_t worker,
                              uint32_t task);
agdmm_status simulated_event_at(struct simulated_run *run, double time, enum simulated_event kind,
                                uint32_t worker, uint32_t task);

/* `seconds` is what the transfer takes with the link to itself. */
agdmm_status simulated_link_send(struct simulated_link *link, double seconds,
                                 enum simulated_event kind, uint32_t worker, uint32_t task);

/* peers.c */

agdmm_status peers_init(struct simulated_run *run);

/* A worker starts to gather the share of its newest task. */
agdmm_status peers_gather(struct simulated_run *run, uint32_t number, struct virtual_task *task);

/* For the actions of the exchange, and for its events. */
agdmm_status peers_act(struct simulated_run *run, const struct scheduler_action *action);
agdmm_status peers_handle(struct simulated_run *run, struct queued_event event);

void peers_drop_worker(struct simulated_run *run, struct virtual_worker *worker);

#endif
