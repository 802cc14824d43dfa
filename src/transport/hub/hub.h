/*
 * The tracker's end of the protocol. Sockets, handshakes, chunks and credit end here: the tracker
 * sees numbered workers that take tasks and report events. No call but hub_wait blocks.
 */
#ifndef TRANSPORT_HUB_HUB_H
#define TRANSPORT_HUB_HUB_H

#include "base/threads/background.h"
#include "store/store.h"
#include "transport/wire_list.h"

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
    uint32_t processors;
    size_t budget_bytes;  /* for the transfers in each direction */
    struct layout layout; /* of the exchange between peers, if there is one */
};

/* Makes the store for a result that should not be held in memory. */
typedef agdmm_status hub_store_maker(void *context, struct store *store);

struct hub_task {
    enum task_role role; /* any other than ROLE_MULTIPLY only for a worker with room */
    uint32_t task;
    uint32_t share; /* for the caller: it comes back in events */
    uint32_t item;
    const uint8_t *list; /* as on the wire */
    size_t list_bytes;

    /* For a remote worker. */
    struct store factors[2];   /* read as it has credit, until any cancel. {0} sends nothing */
    struct background *reader; /* the thread that reads them, if they are on disk */
    hub_store_maker *make_result;
    void *context;

    uint32_t slot;             /* for a local worker: where the share is, and the result goes */
    enum injected_fault fault; /* remote workers obey none */
    double least_seconds;      /* answer no sooner than this after beginning, reporting progress */
};

enum hub_event_kind {
    HUB_NOTHING,  /* the wait ended */
    HUB_JOINED,   /* worker, local, pid, threads, text (its host), kernel, version, room */
    HUB_ALIVE,    /* worker: it was heard from, with no progress to show */
    HUB_PROGRESS, /* worker: its product or one of its transfers advanced */
    HUB_BEGAN,    /* worker, task */
    HUB_RESULT,   /* worker, task, seconds; and `result` if the tracker has fetched one */
    HUB_GAVE_UP,  /* worker, task, text: cancelled or failed, it has let go of the task and slot */
    HUB_WAITING,  /* worker, complaints */
    HUB_LEFT,     /* worker, text; its tasks are lost, and its number is never used again */
    HUB_REFUSED   /* text: a connection was turned away before it joined */
};

/* Events name only tasks that this worker holds. Strings and lists last until the next hub_wait. */
struct hub_event {
    enum hub_event_kind kind;
    uint32_t worker;
    uint32_t task;
    enum task_role role; /* these three are of the task */
    uint32_t share;
    uint32_t item;
    bool local;
    uint32_t pid;
    uint32_t threads;
    uint32_t version;
    uint32_t stripe_room; /* both 0 unless it is a peer */
    uint32_t result_room;
    double seconds;      /* that the worker says that it took */
    double seconds_held; /* since hub_assign */
    const char *text;
    const char *kernel;
    const struct wire_complaint *complaints;
    size_t complaint_count;
    struct store result; /* valid entries; now the caller's to close */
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

/* A worker multiplies at most two shares, in order. If it is gone, HUB_LEFT follows. */
agdmm_status hub_assign(struct hub *hub, uint32_t number, const struct hub_task *task);

/* HUB_GAVE_UP or HUB_RESULT follows, if the worker is well. */
void hub_cancel(struct hub *hub, uint32_t number, uint32_t task);

/* No event follows. A remote worker may join again as a new one, unless it is banned. */
void hub_dismiss(struct hub *hub, uint32_t number, const char *reason, bool ban);

/* The workers that wait because the job needs more than their memory. */
struct small_workers {
    size_t count;
    size_t memory_bytes; /* the median */
    uint32_t threads;    /* of a worker that has so much */
};

struct small_workers hub_small_workers(const struct hub *hub);

/* Turns those away. HUB_REFUSED follows. */
void hub_refuse_small_workers(struct hub *hub);

/* Dismisses every worker, without events. Numbers count up from 0 again. */
void hub_dismiss_all(struct hub *hub);

/* After that: the workers that return get a job of these options. */
agdmm_status hub_change_job(struct hub *hub, const struct hub_options *options);

/* The exchange between peers. */

/* Has the peers drop their stripes and results. */
void hub_next_round(struct hub *hub);

/* How others can fetch an item from this worker. */
struct source hub_source(const struct hub *hub, uint32_t number, uint32_t item);

/* Tells those who gather, now and later in this round, that this worker holds a stripe. */
agdmm_status hub_announce(struct hub *hub, uint32_t number, uint32_t stripe);

/* The caller still holds so many windows, so that many fewer are fetched at once. */
void hub_set_backlog(struct hub *hub, size_t windows);

#endif
