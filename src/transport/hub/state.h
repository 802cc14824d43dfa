/*
 * The inside of a hub. hub.c is its interface and its loop, roster.c keeps the list of workers,
 * inbox.c acts on their messages, and directory.c tells peers who holds which stripe. download.c
 * moves shares and stripes to the workers, and upload.c results and windows from them.
 */
#ifndef TRANSPORT_HUB_STATE_H
#define TRANSPORT_HUB_STATE_H

#include <pthread.h>

#include "base/clock.h"
#include "transport/bulk/chunk.h"
#include "transport/bulk/flow.h"
#include "transport/hub/hub.h"
#include "transport/listener.h"

enum roster_state {
    ROSTER_EXPECTED, /* a local worker that has not said hello */
    ROSTER_GREETED,  /* it has been told the job */
    ROSTER_JOINED,
    ROSTER_CLOSING /* it is no longer listened to */
};

struct assigned_task {
    struct hub_task order; /* without its list */
    struct cursor sent[2]; /* by side */
    double assigned_at;    /* on clock_seconds */
    bool began;
    bool done;
    bool cancelled;
    double seconds;
};

/* A result on its way from a remote worker. */
struct upload {
    bool active;
    uint32_t task;
    struct store result;
    struct cursor asked;
    struct cursor stored;
};

/* A worker, from when it is expected or first connects until its connection is closed. */
struct hub_worker {
    enum roster_state state;
    double state_since;
    struct listener *listener;
    struct route route;
    int descriptor;      /* libzmq's, for the connection */
    bool may_have_ended; /* a connection with that descriptor has ended, so it may be reused */
    uint32_t probes;     /* still to be sent, to learn whether that connection was its own */
    double probe_at;
    bool departure_unreported; /* it is closing, and the tracker has yet to hear */

    uint32_t number;  /* or WIRE_NO_NUMBER */
    uint32_t version; /* of the protocol that is spoken with it */
    uint64_t instance;
    uint32_t pid;
    uint32_t threads;
    char host[WIRE_TEXT_SIZE];
    char reason[WIRE_TEXT_SIZE]; /* for closing */

    size_t short_memory; /* what it has, if that is too little for the job; else 0 */

    struct peer_address address; /* the port is 0 unless it is a peer */
    bool has_address;
    size_t holders_told; /* of the directory */

    struct assigned_task tasks[WIRE_MAX_HELD]; /* in order */
    size_t task_count;
    uint64_t progress;
    double progress_shown_at;
    struct flow shares;
    struct flow results;
    struct upload upload;
    uint32_t times_displaced; /* how often its upload was dropped for that of a faster link */
};

enum {
    HUB_RECENT_REFUSALS = 8,
    HUB_SPARE_FILES = 16 /* left for the tracker's own files, whoever connects */
};

struct refusal {
    char text[2 * WIRE_TEXT_SIZE];
    double quiet_until;
};

/* The holders of this round's stripes, in the order of their announcement. */
struct directory {
    uint32_t round;
    uint8_t *sources; /* as on the wire */
    size_t count;
    size_t capacity;
    size_t told; /* to everybody who gathers */
    double told_at;
};

/* Chunks that a reader's thread has filled, oldest first. */
struct filled_chunks {
    pthread_mutex_t lock;
    struct pending_chunk *first;
    struct pending_chunk *last;
    int wake_descriptor; /* an eventfd; -1 until a reader is first used */
};

struct hub {
    struct hub_options options;
    uint64_t job;
    void *context;
    struct listener local;
    struct listener remote;

    struct active_clock clock; /* so that a pause of the tracker times no worker out */

    struct hub_worker **workers;
    size_t worker_count;
    size_t worker_capacity;
    uint32_t next_number;
    uint64_t *banned; /* instances */
    size_t ban_count;
    size_t ban_capacity;

    struct directory directory;
    struct filled_chunks filled;
    size_t backlog;
    char failure[ERROR_MESSAGE_SIZE]; /* of the tracker's own, while it read a message */

    size_t share_turn; /* round robin: the worker that was last offered a chunk */
    bool remote_turn;  /* round robin: which socket was read last */
    bool inbox_empty;
    struct refusal refusals[HUB_RECENT_REFUSALS];
    char event_text[WIRE_TEXT_SIZE];
    struct wire_complaint event_complaints[WIRE_MAX_COMPLAINTS];
};

static inline bool roster_is_local(const struct hub *hub, const struct hub_worker *worker)
{
    return worker->listener == &hub->local;
}

/* roster.c */

struct hub_worker *roster_add(struct hub *hub, struct listener *listener, enum roster_state state);
struct hub_worker *roster_by_route(const struct hub *hub, const struct listener *listener,
                                   const struct route *route);
struct hub_worker *roster_by_number(const struct hub *hub, uint32_t number);
size_t roster_count(const struct hub *hub, const struct listener *listener,
                    enum roster_state state);

/* Handles connection events and the workers' timers, and sets *event if someone left or was
 * refused. */
void roster_update(struct hub *hub, struct hub_event *event);

/* How long roster_update can wait. */
double roster_seconds_to_next_timer(const struct hub *hub);

void roster_free(struct hub *hub);

/* A failure closes the worker, which ends its tasks and its upload. */
bool roster_send(struct hub *hub, struct hub_worker *worker, struct message *message);

/* Closes a worker that has gone by itself. An event follows. */
void roster_lose(struct hub *hub, struct hub_worker *worker, const char *reason);

/* Tells a worker why, and closes it. An event follows. */
void roster_expel(struct hub *hub, struct hub_worker *worker, enum ending ending,
                  const char *reason);

struct assigned_task *assigned_task_find(struct hub_worker *worker, uint32_t task);
void assigned_task_drop(struct hub_worker *worker, struct assigned_task *held);

/* `held` may be NULL. */
struct hub_event roster_event(const struct hub_worker *worker, enum hub_event_kind kind,
                              const struct assigned_task *held);

/* inbox.c */

/* Acts on one message, if there is one, and may set *event. */
bool inbox_receive(struct hub *hub, struct hub_event *event);

/* directory.c */

void directory_welcome(struct hub *hub, struct hub_worker *worker);

/* Sends a worker what it has not heard yet. */
void directory_tell(struct hub *hub, struct hub_worker *worker);

/* Does so for all who gather, if it is time. */
void directory_update(struct hub *hub);
double directory_seconds_to_update(const struct hub *hub);

/* download.c */

/* Sends a few chunks. Sets *busy if there may be more to do at once. */
agdmm_status downloads_advance(struct hub *hub, bool *busy);

/* Drops the chunks that wait to be sent. No reader may still be at work. */
void downloads_discard(struct hub *hub);

bool download_is_complete(const struct assigned_task *held);

/* Whether the worker could go on, if only the tracker had time for it. */
bool download_waits_for_tracker(const struct hub_worker *worker);

/* upload.c */

/* Sends a few requests. Sets *busy if there may be more to do at once. */
agdmm_status uploads_advance(struct hub *hub, bool *busy);

/* Sets *event if a result is complete. */
void uploads_deliver(struct hub *hub, struct hub_event *event);

/* Whether the worker could go on, if only the tracker had room for it. */
bool upload_waits_for_tracker(const struct hub_worker *worker);

void upload_abandon(struct hub_worker *worker);

#endif
