/* Moves a worker's tasks on, once their matrices have come. */
#include "codec/windows.h"
#include "worker/state.h"

void task_end(struct session *session, struct session_task *task)
{
    struct arena_slot *matrices = &task->request.matrices;

    gather_free(task->gather);
    task->gather = NULL;
    task->state = TASK_NONE;
    if (task < session->tasks + WIRE_MAX_TASKS)
        return;
    matrix_free(&matrices->a);
    matrix_free(&matrices->b);
    matrix_free(&matrices->result);
    *matrices = (struct arena_slot){0};
}

void task_give_up(struct session *session, struct session_task *task, const char *reason)
{
    session_send(session, (struct message){.type = MESSAGE_GAVE_UP, .task = task->number}, reason);
    task_end(session, task);
}

static void send_about(struct session *session, const struct session_task *task,
                       enum message_type type, double seconds)
{
    session_send(session,
                 (struct message){.type = type,
                                  .task = task->number,
                                  .microseconds = wire_microseconds(seconds)},
                 NULL);
}

/* Whether it has all that it needs to begin. */
static bool is_ready(const struct session_task *task)
{
    return task->state == TASK_WAITING && cursor_at_end(&task->received[SIDE_A]) &&
           cursor_at_end(&task->received[SIDE_B]) &&
           (!task->gather || gather_steps(task->gather) > 0);
}

static agdmm_status keep_result(struct session *session, struct session_task *task)
{
    struct holdings *holdings = peer_holdings(session->peer);

    if (holdings_results(holdings) >= session->result_room)
        return FAIL(AGDMM_NO_MEMORY, "it has no room to keep another result");
    return holdings_add_result(holdings, task->number, &task->request.matrices.result);
}

static void finish_product(struct session *session, struct session_task *task)
{
    double seconds;

    if (product_finish(session->product, &seconds) != AGDMM_OK ||
        (task->role == ROLE_GATHER && keep_result(session, task) != AGDMM_OK)) {
        task_give_up(session, task, error_message());
        return;
    }
    send_about(session, task, MESSAGE_DONE, seconds);
    if (session->arena || task->role == ROLE_GATHER)
        task_end(session, task);
    else
        task->state = TASK_DONE;
}

static struct session_task *oldest_share(struct session *session, enum task_state state)
{
    struct session_task *oldest = NULL;

    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        struct session_task *task = &session->tasks[i];
        if (task->state == state && (!oldest || task->turn < oldest->turn))
            oldest = task;
    }
    return oldest;
}

static bool advance_running_share(struct session *session, struct session_task *task)
{
    if (product_has_ended(session->product)) {
        finish_product(session, task);
        return true;
    }
    if (task->gather && gather_failure(task->gather))
        product_cancel(session->product);
    else if (task->gather)
        product_supply(session->product, gather_steps(task->gather));
    return false;
}

static bool advance_shares(struct session *session)
{
    struct session_task *task = oldest_share(session, TASK_RUNNING);

    if (task)
        return advance_running_share(session, task);
    task = oldest_share(session, TASK_WAITING);
    if (!task || !is_ready(task))
        return false;

    if (product_start(session->product, &task->request) == AGDMM_OK) {
        task->state = TASK_RUNNING;
        send_about(session, task, MESSAGE_BEGAN, 0);
    } else {
        task_give_up(session, task, error_message());
    }
    return true;
}

static bool advance_stripe(struct session *session, struct session_task *task)
{
    if (!is_ready(task))
        return false;
    holdings_add_stripe(peer_holdings(session->peer), task->item, &task->request.matrices.a);
    send_about(session, task, MESSAGE_DONE, 0);
    task_end(session, task);
    return true;
}

/* Windows are small, so one is decoded between two heartbeats, and needs no thread. */
static bool advance_window(struct session *session, struct session_task *task)
{
    struct arena_slot *matrices = &task->request.matrices;

    if (is_ready(task)) {
        task->state = TASK_RUNNING;
        send_about(session, task, MESSAGE_BEGAN, 0);
        return true;
    }
    if (task->state != TASK_RUNNING)
        return false;

    if (window_decode(&matrices->a, &matrices->b, &matrices->result) == AGDMM_OK) {
        task->state = TASK_DONE;
        send_about(session, task, MESSAGE_DONE, 0);
    } else {
        task_give_up(session, task, error_message());
    }
    return true;
}

/* The tracker's chunks for a task must all be taken before it is given up. */
static bool give_up_if_failed(struct session *session, struct session_task *task)
{
    if (task->state != TASK_WAITING || !task->gather || !gather_failure(task->gather) ||
        !cursor_at_end(&task->received[SIDE_A]))
        return false;
    task_give_up(session, task, gather_failure(task->gather));
    return true;
}

bool tasks_advance(struct session *session)
{
    for (struct session_task *task = session->tasks; task < session->tasks + WIRE_MAX_HELD;
         task++) {
        if (give_up_if_failed(session, task) ||
            (task->role == ROLE_HOLD && advance_stripe(session, task)) ||
            (task->role == ROLE_REDUCE && advance_window(session, task)))
            return true;
    }
    return advance_shares(session);
}
