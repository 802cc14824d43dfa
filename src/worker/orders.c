/* What a worker does with each message of its tracker. */
#include "worker/state.h"

static struct session_task *task_by_number(struct session *session, uint32_t number)
{
    for (size_t i = 0; i < WIRE_MAX_HELD; i++) {
        if (session->tasks[i].state != TASK_NONE && session->tasks[i].number == number)
            return &session->tasks[i];
    }
    return NULL;
}

/* The places for shares come first, then those for windows, and last the one for a stripe. */
static struct session_task *vacant_task(struct session *session, enum task_role role)
{
    const size_t first = role == ROLE_HOLD     ? WIRE_MAX_HELD - 1
                         : role == ROLE_REDUCE ? WIRE_MAX_TASKS
                                               : 0;
    const size_t count = role == ROLE_HOLD     ? 1
                         : role == ROLE_REDUCE ? WIRE_MAX_WINDOWS
                                               : WIRE_MAX_TASKS;

    for (size_t i = first; i < first + count; i++)
        if (session->tasks[i].state == TASK_NONE)
            return &session->tasks[i];
    return NULL;
}

static void expect_chunks(struct session_task *task, enum side side)
{
    const struct arena_slot *matrices = &task->request.matrices;
    const struct matrix *matrix = side == SIDE_A ? &matrices->a : &matrices->b;

    task->received[side] = cursor_at_start(matrix->rows, matrix->cols);
}

static agdmm_status take_slot(struct session *session, struct session_task *task,
                              const struct message *message)
{
    if (message->slot >= session->slots || message->fault > INJECT_CORRUPT)
        return FAIL(AGDMM_BAD_INPUT, "a task with an unknown slot or injected fault");
    task->request.matrices = arena_slot(session->arena, message->slot);
    task->request.arena = session->arena;
    task->request.slot = message->slot;
    task->request.fault = (enum injected_fault)message->fault;
    return AGDMM_OK;
}

static agdmm_status take_share(struct session *session, struct session_task *task,
                               const struct message *message)
{
    struct arena_slot *matrices = &task->request.matrices;

    task->request.step = task->role == ROLE_GATHER ? session->layout.step : 0;
    task->request.term = session->term;
    if (task->role == ROLE_MULTIPLY) {
        expect_chunks(task, SIDE_A);
        expect_chunks(task, SIDE_B);
    } else {
        TRY(gather_share(session->peer, message, (struct matrix[]){matrices->a, matrices->b},
                         &task->gather));
    }

    /* The last result here may have been kept. */
    if (matrices->result.field)
        return AGDMM_OK;
    return matrix_new(session->field, matrices->a.rows, matrices->b.cols, &matrices->result);
}

static agdmm_status take_stripe(struct session *session, struct session_task *task)
{
    const struct layout *layout = &session->layout;

    if (task->item >= layout_stripes(layout) ||
        holdings_stripes(peer_holdings(session->peer)) >= session->stripe_room)
        return FAIL(AGDMM_BAD_INPUT, "a stripe that the job does not have, or one too many");

    const struct stripe stripe = layout_stripe(layout, task->item);
    TRY(matrix_new(session->field, layout->blocks[stripe.side] * stripe.piece.rows,
                   stripe.piece.cols, &task->request.matrices.a));
    expect_chunks(task, SIDE_A);
    return AGDMM_OK;
}

static agdmm_status take_window(struct session *session, struct session_task *task,
                                const struct message *message)
{
    struct arena_slot *matrices = &task->request.matrices;
    const size_t blocks = session->layout.blocks[PART_C];

    TRY(gather_window(session->peer, message, &matrices->b, &task->gather));

    const struct window piece = layout_window(&session->layout, task->item);
    TRY(matrix_new(session->field, blocks, matrices->b.rows / piece.rows, &matrices->a));
    expect_chunks(task, SIDE_A);
    return matrix_new(session->field, blocks * piece.rows, piece.cols, &matrices->result);
}

static agdmm_status on_task(struct session *session, const struct message *message)
{
    const enum task_role role = (enum task_role)message->role;
    struct session_task *task = vacant_task(session, role);

    if (!task || task_by_number(session, message->task))
        return FAIL(AGDMM_BAD_INPUT, "too many tasks, or the same task twice");
    if (role != ROLE_MULTIPLY && !session->peer)
        return FAIL(AGDMM_BAD_INPUT, "a task of an exchange in which this worker has no part");

    task->state = TASK_WAITING;
    task->role = role;
    task->number = message->task;
    task->item = message->item;
    task->turn = session->turns++;
    task->received[SIDE_A] = task->received[SIDE_B] = (struct cursor){0};
    task->request.threads = session->threads;
    task->request.spare_bytes = session->spare_bytes;
    task->request.least_seconds = (double)message->microseconds * 1e-6;
    if (session->arena)
        return take_slot(session, task, message);
    if (role == ROLE_HOLD)
        return take_stripe(session, task);
    return role == ROLE_REDUCE ? take_window(session, task, message)
                               : take_share(session, task, message);
}

static agdmm_status on_chunk(struct session *session, const struct message *chunk, enum side side)
{
    struct session_task *task = task_by_number(session, chunk->task);

    if (!task || task->state != TASK_WAITING || cursor_at_end(&task->received[side]))
        return FAIL(AGDMM_BAD_INPUT, "a chunk that no task needs");

    const struct arena_slot *matrices = &task->request.matrices;
    const struct store store = store_of_matrix(side == SIDE_A ? &matrices->a : &matrices->b);
    TRY(chunk_store(chunk, &store, &task->received[side]));
    session_send(session,
                 (struct message){.type = MESSAGE_CREDIT,
                                  .bytes = (uint32_t)window_bytes(session->field, chunk->window)},
                 NULL);
    return AGDMM_OK;
}

static agdmm_status on_fetch(struct session *session, const struct message *request)
{
    const struct session_task *task = task_by_number(session, request->task);
    struct message reply = *request;
    struct outgoing_chunk chunk;

    if (!task || task->state != TASK_DONE)
        return FAIL(AGDMM_BAD_INPUT, "a request for a result that this worker does not hold");

    const struct matrix *result = &task->request.matrices.result;
    const struct store store = store_of_matrix(result);
    const struct window window = request->window;
    TRY(window_check(&store, window));

    reply.type = MESSAGE_RESULT;
    TRY(outgoing_chunk_new(session->field, &reply, &chunk));
    const struct matrix part =
        matrix_view(result, window.row, window.col, window.rows, window.cols);
    matrix_copy(&chunk.entries, &part);
    channel_send_chunk(&session->link->channel, NULL, &chunk);
    return AGDMM_OK;
}

static agdmm_status on_release(struct session *session, const struct message *message)
{
    struct session_task *task = task_by_number(session, message->task);

    if (!task || task->state != TASK_DONE)
        return FAIL(AGDMM_BAD_INPUT, "a release of a result that this worker does not hold");
    task_end(session, task);
    return AGDMM_OK;
}

/* The task may have ended while the message was under way. */
static void on_cancel(struct session *session, const struct message *message)
{
    struct session_task *task = task_by_number(session, message->task);

    if (!task || task->request.fault == INJECT_STALL)
        return;
    if (task->state != TASK_RUNNING || task->role == ROLE_REDUCE) {
        task_give_up(session, task, "cancelled");
        return;
    }
    product_cancel(session->product);
    gather_free(task->gather);
    task->gather = NULL;
}

agdmm_status session_handle(struct session *session, const struct message *message)
{
    if (message->job != session->job || message->version != session->version)
        return FAIL(AGDMM_BAD_INPUT, "a message of another job");
    if (session->peer && (message->type == MESSAGE_ROUND || message->type == MESSAGE_HOLDERS))
        return peer_handle(session->peer, message);

    switch (message->type) {
    case MESSAGE_TASK:
        return on_task(session, message);
    case MESSAGE_SHARE_A:
        return on_chunk(session, message, SIDE_A);
    case MESSAGE_SHARE_B:
        return on_chunk(session, message, SIDE_B);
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
