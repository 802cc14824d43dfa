/*
 * A worker's part in one job: it takes tasks and their shares, multiplies them in order, and hands
 * the results over. It believes nothing that the tracker sends without checking it.
 *
 * Each step sends at most one message, so a caller that steps only while the link has room never
 * loses one, and a tracker that does not read cannot make the worker's memory grow.
 */
#ifndef WORKER_SESSION_H
#define WORKER_SESSION_H

#include "transport/link.h"

struct shift;

/* `job` is the tracker's description of it. Only a `local` worker has an arena or obeys drills. */
agdmm_status shift_new(struct link *link, const struct message *job, uint32_t threads, bool local,
                       struct shift **shift);

/* Drops all work. Takes NULL. */
void shift_free(struct shift *shift);

const struct field *shift_field(const struct shift *shift);

/* A step that acts on a message. Fails with AGDMM_BAD_INPUT if that breaks the protocol. */
agdmm_status shift_handle(struct shift *shift, const struct message *message);

/* A step that says what there is to say, or starts a product. False if there was nothing to do. */
bool shift_advance(struct shift *shift);

/* Waits until another step may have something to do. */
void shift_wait(struct shift *shift);

#endif
