#include "worker/session.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "matrix/multiply/multiply.h"
#include "plan/footprint.h"
#include "transport/bulk/chunk.h"
#include "worker/local.h"
#include "worker/product.h"

static const double HEARTBEAT_SECONDS = 0.25;

enum task_state {
    TASK_NONE,
    TASK_WAITING, /* for its share, or for its turn */
    TASK_RUNNING,
    TASK_DONE /* the tracker has yet to fetch the result */
};

struct session_task {
    enum task_state state;
    uint32_t number;
    uint64_t turn;
    struct product_request request; /* a remote worker owns the matrices, and reuses them */
    struct cursor received[2];      /* by side */
};

struct session {
    struct link *link;
    uint64_t job;
    const struct field *field;
    const char *kernel; /* until it has been announced */
    struct shape share_shape;
    uint32_t slots;
    uint32_t threads;
    size_t memory_bytes; /* 0 for no limit but the host's */
    struct arena *arena; /* NULL in a remote worker */
    struct product *product;
    struct session_task tasks[WIRE_MAX_TASKS];
    uint64_t turns;
    double heartbeat_at;
};

static agdmm_status check_memory(const struct session *session)
{
    const size_t limit = session->memory_bytes ? session->memory_bytes : SIZE_MAX;
    const size_t available = size_min(limit, memory_available());
    const size_t bytes = footprint_of_remote_worker(session->field, session->share_shape,
                                                    WIRE_MAX_TASKS, session->threads);

    if (bytes <= available && bytes != SIZE_MAX)
        return AGDMM_OK;
    return FAIL(AGDMM_NO_MEMORY,
                "a worker needs %s for this job, but has only %s; use a finer --split or a smaller "
                "--round",
                text_bytes(bytes).text, text_bytes(available).text);
}

/* Pages cost nothing until they are used, and a failure now spares the tracker a lost task. */
static agdmm_status allocate_matrices(struct session *session)
{
    const struct shape share = session->share_shape;

    TRY(check_memory(session));
    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        struct arena_slot *matrices = &session->tasks[i].request.matrices;
        TRY(matrix_new(session->field, share.rows, share.inner, &matrices->a));
        TRY(matrix_new(session->field, share.inner, share.cols, &matrices->b));
        TRY(matrix_new(session->field, share.rows, share.cols, &matrices->result));
    }
    return AGDMM_OK;
}

static agdmm_status prepare(struct session *session, const struct message *job, bool local)
{
    TRY(field_new(job->order, job->modulus, &session->field));
    TRY(multiply_kernel_name(session->field, &session->kernel));
    TRY(product_new(&session->product));
    if (!local)
        return allocate_matrices(session);
    return arena_attach(LOCAL_WORKER_ARENA_DESCRIPTOR, session->field, session->share_shape,
                        session->slots, &session->arena);
}

agdmm_status session_new(struct link *link, const struct message *job,
                         const struct worker_options *options, bool local, struct session **session)
{
    struct session *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    *made = (struct session){
        .link = link,
        .job = job->job,
        .share_shape = job->shape,
        .slots = job->slots,
        .threads = options->threads,
        .memory_bytes = options->memory_bytes,
        .heartbeat_at = clock_seconds() + HEARTBEAT_SECONDS,
    };
    const agdmm_status status = prepare(made, job, local);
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
    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        struct arena_slot *matrices = &session->tasks[i].request.matrices;
        matrix_free(&matrices->a);
        matrix_free(&matrices->b);
        matrix_free(&matrices->result);
    }
    arena_free(session->arena);
    if (session->field)
        field_release(session->field);
    free(session);
}

const struct field *session_field(const struct session *session)
{
    return session->field;
}

static void send_message(struct session *session, struct message message, const char *text)
{
    message.job = session->job;
    message_set_text(&message, text);
    channel_send(&session->link->channel, NULL, &message);
}

static void give_up(struct session *session, struct session_task *task, const char *reason)
{
    task->state = TASK_NONE;
    send_message(session, (struct message){.type = MESSAGE_GAVE_UP, .task = task->number}, reason);
}

static struct session_task *task_by_number(struct session *session, uint32_t number)
{
    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        if (session->tasks[i].state != TASK_NONE && session->tasks[i].number == number)
            return &session->tasks[i];
    }
    return NULL;
}

static struct session_task *oldest_task(struct session *session, enum task_state state)
{
    struct session_task *oldest = NULL;

    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        struct session_task *task = &session->tasks[i];
        if (task->state == state && (!oldest || task->turn < oldest->turn))
            oldest = task;
    }
    return oldest;
}

static agdmm_status on_task(struct session *session, const struct message *message)
{
    struct session_task *task = oldest_task(session, TASK_NONE);

    if (!task || task_by_number(session, message->task))
        return FAIL(AGDMM_BAD_INPUT, "too many tasks, or the same task twice");
    if (session->arena && (message->slot >= session->slots || message->fault > INJECT_CORRUPT))
        return FAIL(AGDMM_BAD_INPUT, "a task with an unknown slot or injected fault");

    task->state = TASK_WAITING;
    task->number = message->task;
    task->turn = session->turns++;
    task->request.threads = session->threads;
    task->request.least_seconds = (double)message->microseconds * 1e-6;
    if (session->arena) {
        task->request.matrices = arena_slot(session->arena, message->slot);
        task->request.arena = session->arena;
        task->request.slot = message->slot;
        task->request.fault = (enum injected_fault)message->fault;
    } else {
        task->received[SIDE_A] =
            cursor_at_start(session->share_shape.rows, session->share_shape.inner);
        task->received[SIDE_B] =
            cursor_at_start(session->share_shape.inner, session->share_shape.cols);
    }
    return AGDMM_OK;
}

static agdmm_status on_share(struct session *session, const struct message *chunk, enum side side)
{
    struct session_task *task = task_by_number(session, chunk->task);

    if (!task || task->state != TASK_WAITING || session->arena)
        return FAIL(AGDMM_BAD_INPUT, "a chunk that no task needs");

    struct arena_slot *matrices = &task->request.matrices;
    TRY(chunk_store(chunk, side == SIDE_A ? &matrices->a : &matrices->b, &task->received[side]));
    send_message(session,
                 (struct message){.type = MESSAGE_CREDIT, .bytes = (uint32_t)chunk->entry_bytes},
                 "");
    return AGDMM_OK;
}

static agdmm_status on_fetch(struct session *session, const struct message *request)
{
    const struct session_task *task = task_by_number(session, request->task);
    const struct window window = request->window;
    struct message reply = *request;
    struct outgoing_chunk chunk;

    if (!task || task->state != TASK_DONE)
        return FAIL(AGDMM_BAD_INPUT, "a request for a result that this worker does not hold");
    TRY(window_check(&task->request.matrices.result, window));

    reply.type = MESSAGE_RESULT;
    TRY(outgoing_chunk_new(session->field, &reply, &chunk));
    const struct matrix part = matrix_view(&task->request.matrices.result, window.row, window.col,
                                           window.rows, window.cols);
    matrix_copy(&chunk.entries, &part);
    channel_send_chunk(&session->link->channel, NULL, &chunk);
    return AGDMM_OK;
}

static agdmm_status on_release(struct session *session, const struct message *message)
{
    struct session_task *task = task_by_number(session, message->task);

    if (!task || task->state != TASK_DONE)
        return FAIL(AGDMM_BAD_INPUT, "a release of a result that this worker does not hold");
    task->state = TASK_NONE;
    return AGDMM_OK;
}

/* The task may have ended while the message was under way. */
static void on_cancel(struct session *session, const struct message *message)
{
    struct session_task *task = task_by_number(session, message->task);

    if (!task || task->request.fault == INJECT_STALL)
        return;
    if (task->state == TASK_RUNNING)
        product_cancel(session->product);
    else
        give_up(session, task, "cancelled");
}

agdmm_status session_handle(struct session *session, const struct message *message)
{
    if (message->job != session->job)
        return FAIL(AGDMM_BAD_INPUT, "a message of another job");

    switch (message->type) {
    case MESSAGE_TASK:
        return on_task(session, message);
    case MESSAGE_SHARE_A:
        return on_share(session, message, SIDE_A);
    case MESSAGE_SHARE_B:
        return on_share(session, message, SIDE_B);
    case MESSAGE_FETCH:
        return on_fetch(session, message);
    case MESSAGE_RELEASE:
        return on_release(session, message);
    case MESSAGE_CANCEL:
        on_cancel(session, message);
        return AGDMM_OK;
    case MESSAGE_PROBE:
        return AGDMM_OK;
    default:
        return FAIL(AGDMM_BAD_INPUT, "a message out of turn (type %u)", (unsigned)message->type);
    }
}

static void finish_task(struct session *session, struct session_task *task)
{
    struct message done = {.type = MESSAGE_DONE, .task = task->number};
    double seconds;

    if (product_finish(session->product, &seconds) != AGDMM_OK) {
        give_up(session, task, error_message());
        return;
    }
    task->state = session->arena ? TASK_NONE : TASK_DONE;
    done.microseconds = wire_microseconds(seconds);
    send_message(session, done, "");
}

static bool start_task(struct session *session)
{
    struct session_task *task = oldest_task(session, TASK_WAITING);

    if (!task || !cursor_at_end(&task->received[SIDE_A]) || !cursor_at_end(&task->received[SIDE_B]))
        return false;

    if (product_start(session->product, &task->request) == AGDMM_OK) {
        task->state = TASK_RUNNING;
        send_message(session, (struct message){.type = MESSAGE_BEGAN, .task = task->number}, "");
    } else {
        give_up(session, task, error_message());
    }
    return true;
}

static bool send_heartbeat(struct session *session)
{
    const double now = clock_seconds();

    if (now < session->heartbeat_at)
        return false;
    session->heartbeat_at = now + HEARTBEAT_SECONDS;
    send_message(
        session,
        (struct message){.type = MESSAGE_ALIVE, .progress = product_progress(session->product)},
        "");
    return true;
}

bool session_advance(struct session *session)
{
    struct session_task *running = oldest_task(session, TASK_RUNNING);

    if (session->kernel) {
        send_message(session, (struct message){.type = MESSAGE_READY}, session->kernel);
        session->kernel = NULL;
        return true;
    }
    if (running && product_has_ended(session->product)) {
        finish_task(session, running);
        return true;
    }
    return (!running && start_task(session)) || send_heartbeat(session);
}

void session_wait(struct session *session)
{
    link_wait(session->link, product_descriptor(session->product),
              session->heartbeat_at - clock_seconds());
}
