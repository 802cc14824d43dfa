/*
 * The tracker's end of the protocol. Sockets, handshakes, chunks and credit end here: the tracker
 * sees numbered workers that take tasks and report events. No call but hub_wait blocks.
 */
#ifndef TRANSPORT_HUB_HUB_H
#define TRANSPORT_HUB_HUB_H

#include "store/store.h"
#include "transport/wire.h"

/* The text of HUB_LEFT for a worker that gave no reason. */
#define HUB_CONNECTION_ENDED "its connection ended"

struct hub;
struct key;

struct hub_options {
    const struct field *field;
    struct shape share_shape;
    uint32_t slots;        /* of the arena; 0 if there are no local workers */
    const char *listen;    /* for remote workers, or NULL */
    const struct key *key; /* NULL admits anybody */
};

struct hub_task {
    uint32_t task;
    uint32_t share;
    struct store factors[2];   /* for a remote worker: read as it has credit, until any cancel */
    uint32_t slot;             /* for a local worker: where the share is, and the result goes */
    enum injected_fault fault; /* remote workers obey none */
    double least_seconds;      /* answer no sooner than this after beginning, reporting progress */
};

enum hub_event_kind {
    HUB_NOTHING,  /* the wait ended */
    HUB_JOINED,   /* worker, local, pid, threads, text (its host), kernel */
    HUB_ALIVE,    /* worker: it was heard from, with no progress to show */
    HUB_PROGRESS, /* worker: its product or one of its transfers advanced */
    HUB_BEGAN,    /* worker, task */
    HUB_RESULT,   /* worker, task, seconds; and `result` from a remote worker */
    HUB_GAVE_UP,  /* worker, task, text: cancelled or failed, it has let go of the task and slot */
    HUB_LEFT,     /* worker, text; its tasks are lost, and its number is never used again */
    HUB_REFUSED   /* text: a connection was turned away before it joined */
};

/* Events name only tasks that this worker holds. Strings last until the next hub_wait. */
struct hub_event {
    enum hub_event_kind kind;
    uint32_t worker;
    uint32_t task;
    uint32_t share; /* of the task */
    bool local;
    uint32_t pid;
    uint32_t threads;
    double seconds;
    const char *text;
    const char *kernel;
    struct matrix result; /* valid entries; now the caller's to free */
};

agdmm_status hub_new(const struct hub_options *options, struct hub **hub);

/* Tells every worker that the job is over, and waits for none of them. */
void hub_free(struct hub *hub);

const char *hub_local_endpoint(const struct hub *hub);

/* As a worker on another host should name it: with the real port, and a host for a wildcard. */
const char *hub_remote_endpoint(const struct hub *hub);

/* The number of a local worker that is about to be started. Numbers count up from 0. */
agdmm_status hub_expect_local(struct hub *hub, uint32_t *number);

/* Moves transfers on and gives the next event. A signal or the end of `seconds` gives nothing. */
agdmm_status hub_wait(struct hub *hub, double seconds, struct hub_event *event);

/* A worker runs its tasks in order, and holds at most two. If it is gone, HUB_LEFT follows. */
agdmm_status hub_assign(struct hub *hub, uint32_t number, const struct hub_task *task);

/* HUB_GAVE_UP or HUB_RESULT follows, if the worker is well. */
void hub_cancel(struct hub *hub, uint32_t number, uint32_t task);

/* No event follows. A remote worker may join again as a new one, unless it is banned. */
void hub_dismiss(struct hub *hub, uint32_t number, const char *reason, bool ban);

#endif
