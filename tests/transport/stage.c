#include "transport/stage.h"

#include <stdio.h>

#include "base/sizes.h"
#include "transport/bulk/chunk.h"

static agdmm_status copy_window(void *state, size_t row, size_t col, struct matrix *into)
{
    const struct counted_side *side = state;
    const struct matrix part = matrix_view(side->matrix, row, col, into->rows, into->cols);

    matrix_copy(into, &part);
    *side->bytes_read += matrix_bytes(into->field, into->rows, into->cols);
    return AGDMM_OK;
}

static struct store counted_store(struct stage *stage, uint32_t share, enum side side)
{
    static const struct store_operations operations = {.read = copy_window};
    const struct matrix *matrix = &stage->sides[share][side];

    stage->counted[share][side] = (struct counted_side){matrix, &stage->bytes_encoded};
    return (struct store){.field = matrix->field,
                          .rows = matrix->rows,
                          .cols = matrix->cols,
                          .operations = &operations,
                          .state = &stage->counted[share][side]};
}

void stage_open(struct stage *stage, const struct field *field, struct shape share,
                const struct key *key, const char *listen)
{
    const struct hub_options options = {
        .field = field,
        .share_shape = share,
        .slots = 1,
        .listen = listen ? listen : "tcp://127.0.0.1:*",
        .key = key,
        .budget_bytes = 64 << 20,
    };
    struct random random = random_seeded(field->order + share.rows);

    *stage = (struct stage){.field = field, .share = share};
    for (size_t i = 0; i < STAGE_SHARES; i++) {
        stage->sides[i][SIDE_A] = test_random_matrix(&random, field, share.rows, share.inner);
        stage->sides[i][SIDE_B] = test_random_matrix(&random, field, share.inner, share.cols);
    }
    assert_ok(hub_new(&options, &stage->hub));
    assert_ok(context_new(1, &stage->context));
}

void stage_close(struct stage *stage)
{
    hub_free(stage->hub);
    context_free(stage->context);
    for (size_t i = 0; i < stage->unread_count; i++)
        store_close(&stage->unread[i].result);
    for (size_t i = 0; i < STAGE_SHARES; i++) {
        matrix_free(&stage->sides[i][SIDE_A]);
        matrix_free(&stage->sides[i][SIDE_B]);
    }
    field_release(stage->field);
}

void stage_turn(struct stage *stage)
{
    static char texts[COUNT_OF(stage->unread)][ERROR_MESSAGE_SIZE];
    static size_t texts_used;
    struct hub_event event;

    assert_ok(hub_wait(stage->hub, 0.001, &event));
    if (event.kind == HUB_NOTHING || event.kind == HUB_ALIVE || event.kind == HUB_PROGRESS)
        return;

    char *text = texts[texts_used++ % COUNT_OF(texts)];
    snprintf(text, sizeof texts[0], "%s", event.text ? event.text : "");
    event.text = text;
    cr_assert_lt(stage->unread_count, COUNT_OF(stage->unread));
    stage->unread[stage->unread_count++] = event;
}

struct hub_event stage_next(struct stage *stage)
{
    while (stage->unread_count == 0)
        stage_turn(stage);

    const struct hub_event event = stage->unread[0];
    memmove(stage->unread, stage->unread + 1, --stage->unread_count * sizeof event);
    return event;
}

struct hub_event stage_expect(struct stage *stage, enum hub_event_kind kind)
{
    const struct hub_event event = stage_next(stage);

    cr_assert_eq(event.kind, kind, "event %d (%s) instead of %d", event.kind, event.text, kind);
    return event;
}

void stage_expect_words(struct stage *stage, enum hub_event_kind kind, const char *words)
{
    const struct hub_event event = stage_expect(stage, kind);

    cr_assert(strstr(event.text, words), "no \"%s\" in: %s", words, event.text);
}

void stage_assign(struct stage *stage, uint32_t worker, uint32_t task, double least_seconds)
{
    const uint32_t share = task % STAGE_SHARES;
    const struct hub_task order = {
        .task = task,
        .share = share,
        .factors = {counted_store(stage, share, SIDE_A), counted_store(stage, share, SIDE_B)},
        .least_seconds = least_seconds};

    assert_ok(hub_assign(stage->hub, worker, &order));
}

void stage_check_result(struct stage *stage, struct hub_event *event)
{
    const struct matrix *sides = stage->sides[event->task % STAGE_SHARES];

    assert_product(&event->result.resident, &sides[SIDE_A], &sides[SIDE_B]);
    store_close(&event->result);
}

void stage_run_task(struct stage *stage, uint32_t worker, uint32_t task)
{
    stage_assign(stage, worker, task, 0);
    stage_expect(stage, HUB_BEGAN);

    struct hub_event event = stage_expect(stage, HUB_RESULT);
    cr_assert(event.worker == worker && event.task == task);
    stage_check_result(stage, &event);
}

static void *act(void *context)
{
    struct actor *actor = context;

    actor->status = worker_run(&actor->options);
    snprintf(actor->error, sizeof actor->error, "%s", error_message());
    actor->ended = true;
    return NULL;
}

void actor_start(struct actor *actor, const char *endpoint, const struct key *key)
{
    *actor = (struct actor){
        .options = {.endpoint = actor->endpoint,
                    .key = key,
                    .threads = 1,
                    .once = true,
                    .wait_seconds = SUITE_SECONDS,
                    .rejoin_seconds = 20},
    };
    snprintf(actor->endpoint, sizeof actor->endpoint, "%s", endpoint);
    cr_assert_eq(pthread_create(&actor->thread, NULL, act, actor), 0);
}

agdmm_status actor_finish(struct actor *actor)
{
    pthread_join(actor->thread, NULL);
    return FAIL(actor->status, "%s", actor->error);
}

void puppet_connect(struct puppet *puppet, struct stage *stage, const struct key *key)
{
    *puppet = (struct puppet){.stage = stage};
    assert_ok(
        link_open(&puppet->link, stage->context, hub_remote_endpoint(stage->hub), key, 1, 60));
}

void puppet_join(struct puppet *puppet, struct stage *stage, uint64_t instance)
{
    puppet_connect(puppet, stage, NULL);
    puppet_send(puppet, (struct message){.type = MESSAGE_HELLO, .instance = instance});
    puppet->job = puppet_expect(puppet, MESSAGE_JOB).job;
    puppet_send(puppet, (struct message){.type = MESSAGE_READY});
    puppet->number = stage_expect(stage, HUB_JOINED).worker;
}

void puppet_send(struct puppet *puppet, struct message message)
{
    message.job = message.job ? message.job : puppet->job;
    cr_assert(channel_send(&puppet->link.channel, NULL, &message));
}

struct message puppet_next(struct puppet *puppet)
{
    struct message message = {.type = MESSAGE_PROBE};
    struct incoming_message incoming;

    while (message.type == MESSAGE_PROBE) {
        while (!channel_receive(&puppet->link.channel, false, &incoming))
            stage_turn(puppet->stage);
        assert_ok(incoming_message_decode(&incoming, &message));
        incoming_message_close(&incoming);
    }
    message.entries = NULL;
    return message;
}

struct message puppet_expect(struct puppet *puppet, enum message_type type)
{
    const struct message message = puppet_next(puppet);

    cr_assert_eq(message.type, type, "message %d (%s) instead of %d", message.type, message.text,
                 type);
    return message;
}

void puppet_pretend(struct puppet *puppet, uint32_t task)
{
    const struct stage *stage = puppet->stage;
    size_t bytes = matrix_bytes(stage->field, stage->share.rows, stage->share.inner) +
                   matrix_bytes(stage->field, stage->share.inner, stage->share.cols);

    stage_assign(puppet->stage, puppet->number, task, 0);
    puppet_expect(puppet, MESSAGE_TASK);
    while (bytes > 0) {
        const uint32_t received = (uint32_t)puppet_next(puppet).entry_bytes;
        puppet_send(puppet, (struct message){.type = MESSAGE_CREDIT, .bytes = received});
        bytes -= received;
    }
    puppet_send(puppet, (struct message){.type = MESSAGE_BEGAN, .task = task});
    puppet_send(puppet, (struct message){.type = MESSAGE_DONE, .task = task});
    stage_expect(puppet->stage, HUB_BEGAN);
}

void puppet_answer(struct puppet *puppet, struct message request, uint8_t byte)
{
    const struct field *field = puppet->stage->field;
    struct outgoing_chunk chunk;

    request.type = MESSAGE_RESULT;
    assert_ok(outgoing_chunk_new(field, &request, &chunk));
    memset(chunk.entries.data, byte, window_bytes(field, request.window));
    cr_assert(channel_send_chunk(&puppet->link.channel, NULL, &chunk));
}
