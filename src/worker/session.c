#include "worker/session.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "matrix/multiply/multiply.h"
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

struct task {
    enum task_state state;
    uint32_t number;
    uint64_t turn;
    struct product_order order; /* a remote worker owns the matrices, and reuses them */
    struct cursor received[2];  /* by side */
};

struct shift {
    struct link *link;
    uint64_t job;
    const struct field *field;
    const char *kernel; /* until it has been announced */
    struct shape share;
    uint32_t slots;
    uint32_t threads;
    struct arena *arena; /* NULL in a remote worker */
    struct product *product;
    struct task tasks[WIRE_MAX_TASKS];
    uint64_t turns;
    double heartbeat_at;
};

static agdmm_status check_memory(const struct shift *shift)
{
    const struct shape share = shift->share;
    size_t bytes = matrix_bytes(shift->field, share.rows, share.inner);

    bytes = size_add(bytes, matrix_bytes(shift->field, share.inner, share.cols));
    bytes = size_add(bytes, matrix_bytes(shift->field, share.rows, share.cols));
    bytes = size_multiply(bytes, WIRE_MAX_TASKS);

    const size_t available = memory_available();
    if (bytes < available)
        bytes = size_add(bytes, multiply_scratch_bytes(shift->field, share.rows, share.inner,
                                                       share.cols, shift->threads));
    if (bytes >= available)
        return FAIL(AGDMM_NO_MEMORY,
                    "a worker needs %s for this job, but has only %s; use a finer --split",
                    text_bytes(bytes).text, text_bytes(available).text);
    return AGDMM_OK;
}

/* Pages cost nothing until they are used, and a failure now spares the tracker a lost task. */
static agdmm_status allocate_matrices(struct shift *shift)
{
    const struct shape share = shift->share;

    TRY(check_memory(shift));
    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        struct arena_slot *matrices = &shift->tasks[i].order.matrices;
        TRY(matrix_new(shift->field, share.rows, share.inner, &matrices->a));
        TRY(matrix_new(shift->field, share.inner, share.cols, &matrices->b));
        TRY(matrix_new(shift->field, share.rows, share.cols, &matrices->result));
    }
    return AGDMM_OK;
}

static agdmm_status prepare(struct shift *shift, const struct message *job, bool local)
{
    TRY(field_new(job->order, job->modulus, &shift->field));
    TRY(multiply_kernel_name(shift->field, &shift->kernel));
    TRY(product_new(&shift->product));
    if (!local)
        return allocate_matrices(shift);
    return arena_attach(LOCAL_WORKER_ARENA_DESCRIPTOR, shift->field, shift->share, shift->slots,
                        &shift->arena);
}

agdmm_status shift_new(struct link *link, const struct message *job, uint32_t threads, bool local,
                       struct shift **shift)
{
    struct shift *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    *made = (struct shift){
        .link = link,
        .job = job->job,
        .share = job->shape,
        .slots = job->slots,
        .threads = threads,
        .heartbeat_at = clock_seconds() + HEARTBEAT_SECONDS,
    };
    const agdmm_status status = prepare(made, job, local);
    if (status == AGDMM_OK)
        *shift = made;
    else
        shift_free(made);
    return status;
}

void shift_free(struct shift *shift)
{
    if (!shift)
        return;

    product_free(shift->product);
    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        struct arena_slot *matrices = &shift->tasks[i].order.matrices;
        matrix_free(&matrices->a);
        matrix_free(&matrices->b);
        matrix_free(&matrices->result);
    }
    arena_free(shift->arena);
    if (shift->field)
        field_release(shift->field);
    free(shift);
}

const struct field *shift_field(const struct shift *shift)
{
    return shift->field;
}

static void say(struct shift *shift, struct message message, const char *text)
{
    message.job = shift->job;
    message_set_text(&message, text);
    channel_send(&shift->link->channel, NULL, &message);
}

static void give_up(struct shift *shift, struct task *task, const char *reason)
{
    task->state = TASK_NONE;
    say(shift, (struct message){.type = MESSAGE_GAVE_UP, .task = task->number}, reason);
}

static struct task *task_by_number(struct shift *shift, uint32_t number)
{
    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        if (shift->tasks[i].state != TASK_NONE && shift->tasks[i].number == number)
            return &shift->tasks[i];
    }
    return NULL;
}

static struct task *oldest_task(struct shift *shift, enum task_state state)
{
    struct task *oldest = NULL;

    for (size_t i = 0; i < WIRE_MAX_TASKS; i++) {
        struct task *task = &shift->tasks[i];
        if (task->state == state && (!oldest || task->turn < oldest->turn))
            oldest = task;
    }
    return oldest;
}

static agdmm_status on_task(struct shift *shift, const struct message *message)
{
    struct task *task = oldest_task(shift, TASK_NONE);

    if (!task || task_by_number(shift, message->task))
        return FAIL(AGDMM_BAD_INPUT, "a task too many");
    if (shift->arena && (message->slot >= shift->slots || message->fault > HUB_FAULT_CORRUPT))
        return FAIL(AGDMM_BAD_INPUT, "a task with no such slot or fault");

    task->state = TASK_WAITING;
    task->number = message->task;
    task->turn = shift->turns++;
    task->order.threads = shift->threads;
    task->order.least_seconds = (double)message->microseconds * 1e-6;
    if (shift->arena) {
        task->order.matrices = arena_slot(shift->arena, message->slot);
        task->order.arena = shift->arena;
        task->order.slot = message->slot;
        task->order.fault = (enum hub_fault)message->fault;
    } else {
        task->received[SIDE_A] = cursor_at_start(shift->share.rows, shift->share.inner);
        task->received[SIDE_B] = cursor_at_start(shift->share.inner, shift->share.cols);
    }
    return AGDMM_OK;
}

static agdmm_status on_share(struct shift *shift, const struct message *chunk, enum side side)
{
    struct task *task = task_by_number(shift, chunk->task);

    if (!task || task->state != TASK_WAITING || shift->arena)
        return FAIL(AGDMM_BAD_INPUT, "a chunk that no task needs");

    struct arena_slot *matrices = &task->order.matrices;
    TRY(chunk_store(chunk, side == SIDE_A ? &matrices->a : &matrices->b, &task->received[side]));
    say(shift, (struct message){.type = MESSAGE_CREDIT, .bytes = (uint32_t)chunk->entry_bytes}, "");
    return AGDMM_OK;
}

static agdmm_status on_fetch(struct shift *shift, const struct message *request)
{
    const struct task *task = task_by_number(shift, request->task);
    const struct window window = request->window;
    struct message reply = *request;
    struct outgoing_chunk chunk;

    if (!task || task->state != TASK_DONE)
        return FAIL(AGDMM_BAD_INPUT, "a request for a result that there is not");
    TRY(window_check(&task->order.matrices.result, window));

    reply.type = MESSAGE_RESULT;
    TRY(outgoing_chunk_new(shift->field, &reply, &chunk));
    const struct matrix part =
        matrix_view(&task->order.matrices.result, window.row, window.col, window.rows, window.cols);
    matrix_copy(&chunk.entries, &part);
    channel_send_chunk(&shift->link->channel, NULL, &chunk);
    return AGDMM_OK;
}

static agdmm_status on_release(struct shift *shift, const struct message *message)
{
    struct task *task = task_by_number(shift, message->task);

    if (!task || task->state != TASK_DONE)
        return FAIL(AGDMM_BAD_INPUT, "thanks for a result that there is not");
    task->state = TASK_NONE;
    return AGDMM_OK;
}

/* The task may have ended while the message was under way. */
static void on_cancel(struct shift *shift, const struct message *message)
{
    struct task *task = task_by_number(shift, message->task);

    if (!task || task->order.fault == HUB_FAULT_STALL)
        return;
    if (task->state == TASK_RUNNING)
        product_cancel(shift->product);
    else
        give_up(shift, task, "cancelled");
}

agdmm_status shift_handle(struct shift *shift, const struct message *message)
{
    if (message->job != shift->job)
        return FAIL(AGDMM_BAD_INPUT, "a message of another job");

    switch (message->type) {
    case MESSAGE_TASK:
        return on_task(shift, message);
    case MESSAGE_SHARE_A:
        return on_share(shift, message, SIDE_A);
    case MESSAGE_SHARE_B:
        return on_share(shift, message, SIDE_B);
    case MESSAGE_FETCH:
        return on_fetch(shift, message);
    case MESSAGE_RELEASE:
        return on_release(shift, message);
    case MESSAGE_CANCEL:
        on_cancel(shift, message);
        return AGDMM_OK;
    case MESSAGE_PROBE:
        return AGDMM_OK;
    default:
        return FAIL(AGDMM_BAD_INPUT, "a message out of turn (type %u)", (unsigned)message->type);
    }
}

static void finish_task(struct shift *shift, struct task *task)
{
    struct message done = {.type = MESSAGE_DONE, .task = task->number};
    double seconds;

    if (product_finish(shift->product, &seconds) != AGDMM_OK) {
        give_up(shift, task, error_message());
        return;
    }
    task->state = shift->arena ? TASK_NONE : TASK_DONE;
    done.microseconds = wire_microseconds(seconds);
    say(shift, done, "");
}

static bool start_task(struct shift *shift)
{
    struct task *task = oldest_task(shift, TASK_WAITING);

    if (!task || !cursor_at_end(&task->received[SIDE_A]) || !cursor_at_end(&task->received[SIDE_B]))
        return false;

    if (product_start(shift->product, &task->order) == AGDMM_OK) {
        task->state = TASK_RUNNING;
        say(shift, (struct message){.type = MESSAGE_BEGAN, .task = task->number}, "");
    } else {
        give_up(shift, task, error_message());
    }
    return true;
}

static bool beat(struct shift *shift)
{
    const double now = clock_seconds();

    if (now < shift->heartbeat_at)
        return false;
    shift->heartbeat_at = now + HEARTBEAT_SECONDS;
    say(shift,
        (struct message){.type = MESSAGE_ALIVE, .progress = product_progress(shift->product)}, "");
    return true;
}

bool shift_advance(struct shift *shift)
{
    struct task *running = oldest_task(shift, TASK_RUNNING);

    if (shift->kernel) {
        say(shift, (struct message){.type = MESSAGE_READY}, shift->kernel);
        shift->kernel = NULL;
        return true;
    }
    if (running && product_has_ended(shift->product)) {
        finish_task(shift, running);
        return true;
    }
    return (!running && start_task(shift)) || beat(shift);
}

void shift_wait(struct shift *shift)
{
    link_wait(shift->link, product_descriptor(shift->product),
              shift->heartbeat_at - clock_seconds());
}
