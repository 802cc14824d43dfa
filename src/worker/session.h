/*
 * A worker's part in one job: it takes tasks and their shares, multiplies them in order, and hands
 * the results over. It checks everything that the tracker sends.
 *
 * Each step sends at most one message, so a caller that steps only while the link has room never
 * loses one, and a tracker that does not read cannot make the worker's memory grow.
 */
#ifndef WORKER_SESSION_H
#define WORKER_SESSION_H

#include "transport/link.h"
#include "worker/worker.h"

struct session;

/* `job` describes the job. Only a `local` worker has an arena, or obeys injected faults. */
agdmm_status session_new(struct link *link, const struct message *job,
                         const struct worker_options *options, bool local,
                         struct session **session);

/* Drops all work. Takes NULL. */
void session_free(struct session *session);

const struct field *session_field(const struct session *session);

/* A step that acts on a message. Fails with AGDMM_BAD_INPUT if that breaks the protocol. */
agdmm_status session_handle(struct session *session, const struct message *message);

/* A step that sends a message that is due, or starts a product. False if it had nothing to do. */
bool session_advance(struct session *session);

/* Waits until another step may have something to do. */
void session_wait(struct session *session);

#endif
