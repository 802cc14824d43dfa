/* A thread that makes queued calls in order, so that their caller never waits for the disk. */
#ifndef BASE_THREADS_BACKGROUND_H
#define BASE_THREADS_BACKGROUND_H

#include "base/error.h"

struct background;

typedef void background_call(const void *argument);

agdmm_status background_new(struct background **background);

/* Runs what is still queued first. Takes NULL. */
void background_free(struct background *background);

/* Copies the argument. Without a thread or memory to spare, it waits and makes the call itself. */
void background_add(struct background *background, background_call *call, const void *argument,
                    size_t argument_bytes);

/* Returns once every call has been made. */
void background_wait(struct background *background);

#endif
