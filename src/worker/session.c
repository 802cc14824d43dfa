#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "matrix/multiply/multiply.h"
#include "plan/footprint.h"
#include "worker/local.h"
#include "worker/state.h"

static const double HEARTBEAT_SECONDS = 0.25;

size_t session_memory(const struct worker_options *options)
{
    return size_min(options->memory_bytes ? options->memory_bytes : SIZE_MAX, memory_available());
}

/* Products get at most half of what is left, since other workers may share the host. */
static agdmm_status take_memory(struct session *session, size_t bytes, size_t available)
{
    if (bytes <= available && bytes != SIZE_MAX) {
        session->spare_bytes = size_min(
            (available - bytes) / 2,
            multiply_memory(session->field, session->share_shape, session->threads).spare_bytes);
        return AGDMM_OK;
    }
    return FAIL(AGDMM_NO_MEMORY,
                "a worker needs %s for this job, but has only %s; use a finer --split or a smaller "
                "--round",
                text_bytes(bytes).text, text_bytes(available).text);
}

/* Pages cost nothing until they are used, and a failure now spares the tracker a lost task. */
static agdmm_status allocate_matrices(struct session *session)
{
    const struct shape share = session->share_shape;

    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        struct arena_slot *matrices = &session->tasks[i].request.matrices;
        TRY(matrix_new(session->field, share.rows, share.inner, &matrices->a));
        TRY(matrix_new(session->field, share.inner, share.cols, &matrices->b));
        TRY(matrix_new(session->field, share.rows, share.cols, &matrices->result));
    }
    return AGDMM_OK;
}

/* A worker that cannot listen still takes the job, and the tracker serves it. */
static agdmm_status join_exchange(struct session *session, const struct session_setting *setting,
                                  size_t memory)
{
    const struct shape share = session->share_shape;
    const struct peer_job job = {session->field, &session->layout, session->job, setting->context,
                                 setting->options->key};

    TRY(layout_check(session->field, &session->layout));

    const struct peer_memory needs =
        footprint_of_peer(session->field, &session->layout, session->threads);
    TRY(take_memory(session, size_add(needs.fixed_bytes, needs.room_bytes), memory));
    if (layout_steps(&session->layout) > 1)
        TRY(matrix_new(session->field, share.rows, share.cols, &session->term));
    if (peer_new(&job, setting->descriptor, &session->peer) != AGDMM_OK) {
        snprintf(session->refusal, sizeof session->refusal, "%.500s", error_message());
        return AGDMM_OK;
    }

    const double times =
        (double)(memory - needs.fixed_bytes - session->spare_bytes) / (double)needs.room_bytes;
    session->stripe_room = (uint32_t)fmin(needs.stripes * times, UINT32_MAX);
    session->result_room = (uint32_t)fmin(needs.results * times, UINT32_MAX);
    return AGDMM_OK;
}

static agdmm_status prepare(struct session *session, const struct session_setting *setting,
                            const struct message *job)
{
    TRY(field_new(job->order, job->modulus, &session->field));
    TRY(multiply_kernel_name(session->field, &session->kernel));
    TRY(product_new(&session->product));
    if (setting->local) {
        const char *spare = getenv(LOCAL_SPARE_VARIABLE);

        session->spare_bytes = spare ? strtoull(spare, NULL, 10) : 0;
        return arena_attach(LOCAL_WORKER_ARENA_DESCRIPTOR, session->field, session->share_shape,
                            session->slots, &session->arena);
    }

    const size_t memory = session_memory(setting->options);
    TRY(take_memory(
        session, footprint_of_remote_worker(session->field, session->share_shape, session->threads),
        memory));
    if (layout_exists(&session->layout))
        TRY(join_exchange(session, setting, memory));
    return allocate_matrices(session);
}

agdmm_status session_new(const struct session_setting *setting, const struct message *job,
                         struct session **session)
{
    struct session *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    *made = (struct session){
        .link = setting->link,
        .version = job->version,
        .job = job->job,
        .share_shape = job->shape,
        .slots = job->slots,
        .threads = setting->options->threads,
        .heartbeat_at = clock_seconds() + HEARTBEAT_SECONDS,
        .layout = job->layout,
    };
    const agdmm_status status = prepare(made, setting, job);
    if (status == AGDMM_OK)
        *session = made;
    else
        session_free(made);
    return status;
}

void session_free(struct session *session)
{
    if (!session)
        return;

    product_free(session->product);
    for (size_t i = 0; i < WIRE_MAX_HELD; i++) {
        struct arena_slot *matrices = &session->tasks[i].request.matrices;

        gather_free(session->tasks[i].gather);
        matrix_free(&matrices->a);
        matrix_free(&matrices->b);
        matrix_free(&matrices->result);
    }
    peer_free(session->peer);
    matrix_free(&session->term);
    arena_free(session->arena);
    if (session->field)
        field_release(session->field);
    free(session);
}

const struct field *session_field(const struct session *session)
{
    return session->field;
}

const char *session_exchange_refusal(const struct session *session)
{
    return session->refusal[0] ? session->refusal : NULL;
}

void session_send(struct session *session, struct message message, const char *text)
{
    message.version = session->version;
    message.job = session->job;
    message_set_text(&message, text ? text : "");
    channel_send(&session->link->channel, NULL, &message);
}

static void send_ready(struct session *session)
{
    session_send(session,
                 (struct message){.type = MESSAGE_READY,
                                  .port = session->peer ? peer_port(session->peer) : 0,
                                  .stripes = session->stripe_room,
                                  .results = session->result_room},
                 session->kernel);
    session->kernel = NULL;
}

/* Waiting for peers is no fault of this worker's, so it counts as progress. */
static void send_heartbeat(struct session *session)
{
    for (size_t i = 0; i < WIRE_MAX_TASKS; i++)
        session->waiting_beats +=
            session->tasks[i].gather && !gather_is_complete(session->tasks[i].gather);
    session->heartbeat_at = clock_seconds() + HEARTBEAT_SECONDS;
    session->complaints_are_due = session->peer != NULL;
    session_send(
        session,
        (struct message){.type = MESSAGE_ALIVE,
                         .progress = product_progress(session->product) + session->waiting_beats},
        NULL);
}

static void send_complaints(struct session *session)
{
    uint8_t list[WIRE_MAX_COMPLAINTS * WIRE_COMPLAINT_BYTES];
    const size_t count = peer_complaints(session->peer, list, WIRE_MAX_COMPLAINTS);

    session->complaints_are_due = false;
    if (count > 0)
        session_send(session,
                     (struct message){.type = MESSAGE_WAITING,
                                      .entries = list,
                                      .entry_bytes = count * WIRE_COMPLAINT_BYTES},
                     NULL);
}

bool session_advance(struct session *session)
{
    const bool exchanged = session->peer && peer_advance(session->peer);

    if (session->kernel)
        send_ready(session);
    else if (session->complaints_are_due)
        send_complaints(session);
    else if (clock_seconds() >= session->heartbeat_at)
        send_heartbeat(session);
    else
        return tasks_advance(session) || exchanged;
    return true;
}

void session_wait(struct session *session)
{
    zmq_pollitem_t items[1 + PEER_SOCKETS] = {
        {.fd = product_descriptor(session->product), .events = ZMQ_POLLIN}};
    const size_t count = 1 + (session->peer ? peer_sockets(session->peer, items + 1) : 0);

    link_wait(session->link, items, count, session->heartbeat_at - clock_seconds());
}
