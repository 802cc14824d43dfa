/*
 * The inside of a session. session.c sets it up and keeps in touch with the tracker, orders.c acts
 * on the tracker's messages, and tasks.c moves the tasks on.
 */
#ifndef WORKER_STATE_H
#define WORKER_STATE_H

#include "transport/bulk/chunk.h"
#include "worker/peer/peer.h"
#include "worker/product.h"
#include "worker/session.h"

enum task_state {
    TASK_NONE,
    TASK_WAITING, /* for its matrices, or for its turn */
    TASK_RUNNING,
    TASK_DONE /* the tracker has yet to fetch the result */
};

/*
 * A remote worker owns the matrices. Those of a share are reused. Otherwise `a` is a stripe, or the
 * coefficients of a window, `b` the pieces that the window is decoded from, and `result` the
 * window.
 */
struct session_task {
    enum task_state state;
    enum task_role role;
    uint32_t number;
    uint32_t item;
    uint64_t turn;
    struct product_request request;
    struct cursor received[2]; /* from the tracker, by side */
    struct gather *gather;
};

struct session {
    struct link *link;
    uint32_t version;
    uint64_t job;
    const struct field *field;
    const char *kernel; /* until it has been announced */
    struct shape share_shape;
    uint32_t slots;
    uint32_t threads;
    size_t spare_bytes;  /* that a product may take */
    struct arena *arena; /* NULL in a remote worker */
    struct product *product;
    struct session_task tasks[WIRE_MAX_HELD]; /* the first WIRE_MAX_TASKS are for shares */
    uint64_t turns;
    double heartbeat_at;

    struct layout layout;
    struct peer_state *peer; /* NULL unless it takes part in the exchange */
    uint32_t stripe_room;
    uint32_t result_room;
    struct matrix term;
    uint64_t waiting_beats; /* heartbeats at which a share was waiting for peers */
    bool complaints_are_due;
    char refusal[WIRE_TEXT_SIZE];
};

/* session.c */

/* `text` may be NULL. */
void session_send(struct session *session, struct message message, const char *text);

/* tasks.c */

/* Frees what only this task needed. */
void task_end(struct session *session, struct session_task *task);
void task_give_up(struct session *session, struct session_task *task, const char *reason);

/* A step that moves one task on. False if none could be. */
bool tasks_advance(struct session *session);

#endif
