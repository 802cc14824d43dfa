/*
 * A worker's part in one job: it takes tasks and their shares, multiplies them in order, and hands
 * the results over or keeps them for its peers. It checks everything that the tracker sends.
 *
 * Each step sends the tracker at most one message, so a caller that steps only while the link has
 * room never loses one, and a tracker that does not read cannot make the worker's memory grow.
 */
#ifndef WORKER_SESSION_H
#define WORKER_SESSION_H

#include "transport/link.h"
#include "worker/worker.h"

struct session;

/* All of it is borrowed. */
struct session_setting {
    const struct worker_options *options;
    void *context;
    struct link *link;
    int descriptor; /* of the link's connection */
    bool local;     /* only such a worker has an arena, or obeys injected faults */
};

/* The memory that the worker may take now. */
size_t session_memory(const struct worker_options *options);

/* `job` describes the job. Fails with AGDMM_NO_MEMORY if that needs more. */
agdmm_status session_new(const struct session_setting *setting, const struct message *job,
                         struct session **session);

/* Drops all work. Takes NULL. */
void session_free(struct session *session);

const struct field *session_field(const struct session *session);

/* Why the worker takes no part in the job's exchange between peers, or NULL. */
const char *session_exchange_refusal(const struct session *session);

/* A step that acts on a message. Fails with AGDMM_BAD_INPUT if that breaks the protocol. */
agdmm_status session_handle(struct session *session, const struct message *message);

/* A step that sends a message that is due, or moves a task on. False if it had nothing to do. */
bool session_advance(struct session *session);

/* Waits until another step may have something to do. */
void session_wait(struct session *session);

#endif
