/*
 * A hub on loopback with random shares, and two kinds of worker for it: real ones on threads, and
 * puppets that send what a test tells them to. Whatever cannot be done fails the test.
 */
#ifndef TESTS_TRANSPORT_STAGE_H
#define TESTS_TRANSPORT_STAGE_H

#include <pthread.h>
#include <stdatomic.h>

#include "support/check.h"
#include "support/naive.h"
#include "transport/hub/hub.h"
#include "transport/link.h"
#include "worker/worker.h"

enum {
    STAGE_SHARES = 2
};

struct stage {
    const struct field *field;
    struct shape share;
    struct matrix sides[STAGE_SHARES][2];
    struct counted_side {
        const struct matrix *matrix;
        size_t *bytes_read;
    } counted[STAGE_SHARES][2];
    size_t bytes_encoded;
    struct hub *hub;
    void *context; /* the puppets' */
    struct hub_event unread[256];
    size_t unread_count;
};

/* Takes over the field. `listen` may be NULL, for any free port. */
void stage_open(struct stage *stage, const struct field *field, struct shape share,
                const struct key *key, const char *listen);

/* Puppets are closed first. */
void stage_close(struct stage *stage);

/* Lets the hub work for a moment, and keeps its events for stage_expect. */
void stage_turn(struct stage *stage);

/* The next event that is more than a sign of life. */
struct hub_event stage_next(struct stage *stage);
struct hub_event stage_expect(struct stage *stage, enum hub_event_kind kind);

/* As stage_expect, and the event's text must contain these words. */
void stage_expect_words(struct stage *stage, enum hub_event_kind kind, const char *words);

void stage_assign(struct stage *stage, uint32_t worker, uint32_t task, double least_seconds);

/* Checks and frees the result of a task that stage_assign gave. */
void stage_check_result(struct stage *stage, struct hub_event *event);

/* Runs one task on a worker, from start to end. */
void stage_run_task(struct stage *stage, uint32_t worker, uint32_t task);

struct actor {
    struct worker_options options;
    char endpoint[64];
    pthread_t thread;
    atomic_bool ended;
    agdmm_status status;
    char error[ERROR_MESSAGE_SIZE];
};

/* A real worker that serves one job. */
void actor_start(struct actor *actor, const char *endpoint, const struct key *key);
agdmm_status actor_finish(struct actor *actor);

struct puppet {
    struct stage *stage;
    struct link link;
    uint64_t job;
    uint32_t number;
};

void puppet_connect(struct puppet *puppet, struct stage *stage, const struct key *key);
void puppet_join(struct puppet *puppet, struct stage *stage, uint64_t instance);
void puppet_send(struct puppet *puppet, struct message message);

/* The next message, without a chunk's entries. */
struct message puppet_next(struct puppet *puppet);
struct message puppet_expect(struct puppet *puppet, enum message_type type);

/* Takes a task and its whole share, and claims to have the result. */
void puppet_pretend(struct puppet *puppet, uint32_t task);

/* Answers a request for a piece of a result, with this in every byte. */
void puppet_answer(struct puppet *puppet, struct message request, uint8_t byte);

#endif
