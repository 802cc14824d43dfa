/* A real worker against a real hub, and against a tracker that breaks the protocol. */
#include <math.h>

#include "base/sizes.h"
#include "transport/listener.h"
#include "transport/stage.h"

TestSuite(worker, .timeout = SUITE_SECONDS);

static struct stage stage;
static struct actor actor;

static uint32_t open_stage(const struct field *field, struct shape share, const struct key *key)
{
    stage_open(&stage, field, share, key, NULL);
    actor_start(&actor, hub_remote_endpoint(stage.hub), key);

    const struct hub_event joined = stage_expect(&stage, HUB_JOINED);
    cr_assert(!joined.local && joined.threads == 1);
    return joined.worker;
}

static void close_stage(void)
{
    stage_close(&stage);
    assert_ok(actor_finish(&actor));
}

static void run_tasks_two_at_a_time(uint32_t worker, uint32_t count)
{
    uint32_t assigned = 0;

    for (uint32_t finished = 0; finished < count;) {
        while (assigned < count && assigned < finished + WIRE_MAX_TASKS)
            stage_assign(&stage, worker, assigned++, 0);

        struct hub_event event = stage_next(&stage);
        if (event.kind != HUB_BEGAN) {
            cr_assert(event.kind == HUB_RESULT && event.task == finished++, "%s", event.text);
            stage_check_result(&stage, &event);
        }
    }
}

Test(worker, multiplies_any_shape_over_any_field)
{
    struct random random = random_seeded(3);
    struct key *key;

    assert_ok(key_generate(&key));
    for (unsigned round = 0; round < test_rounds(24); round++) {
        size_t sizes[3];
        for (size_t i = 0; i < COUNT_OF(sizes); i++)
            sizes[i] = test_random_size(&random, i == round % 3 ? 6000 : 5);

        const struct shape share = {sizes[0], sizes[1], sizes[2]};
        const uint32_t worker =
            open_stage(test_random_field(&random), share, round % 2 ? key : NULL);
        run_tasks_two_at_a_time(worker, 3);
        close_stage();
    }
    key_free(key);
}

Test(worker, takes_rows_longer_than_a_chunk)
{
    const size_t cols = WIRE_MAX_CHUNK / 4 + 3;

    run_tasks_two_at_a_time(open_stage(test_field(2147483647), (struct shape){2, 1, cols}, NULL),
                            2);
    close_stage();
}

Test(worker, takes_the_next_share_during_a_product)
{
    const struct shape share = {4, 1 << 15, 8};
    const uint32_t worker = open_stage(test_field(251), share, NULL);

    stage_assign(&stage, worker, 0, INFINITY);
    stage_assign(&stage, worker, 1, 0);
    cr_assert_eq(stage_expect(&stage, HUB_BEGAN).task, 0);
    while (stage.bytes_encoded < 2 * (share.rows + share.cols) * share.inner)
        stage_turn(&stage);

    hub_cancel(stage.hub, worker, 0);
    cr_assert_eq(stage_expect(&stage, HUB_GAVE_UP).task, 0);
    cr_assert_eq(stage_expect(&stage, HUB_BEGAN).task, 1);
    struct hub_event event = stage_expect(&stage, HUB_RESULT);
    stage_check_result(&stage, &event);
    close_stage();
}

Test(worker, a_task_can_be_cancelled_at_any_moment)
{
    const uint32_t worker = open_stage(test_field(4), (struct shape){200, 3, 3000}, NULL);

    for (uint32_t task = 0; task < test_rounds(60); task++) {
        struct hub_event event;

        stage_assign(&stage, worker, task, 0);
        for (uint32_t turns = task % 8; turns > 0; turns--)
            stage_turn(&stage);
        hub_cancel(stage.hub, worker, task);
        do
            event = stage_next(&stage);
        while (event.kind == HUB_BEGAN);
        cr_assert(event.kind == HUB_GAVE_UP || event.kind == HUB_RESULT, "%s", event.text);
        cr_assert_eq(event.task, task);
        store_close(&event.result);
    }
    stage_run_task(&stage, worker, 1000000);
    close_stage();
}

static enum hub_event_kind next_kind(void)
{
    struct hub_event event;

    assert_ok(hub_wait(stage.hub, SUITE_SECONDS, &event));
    return event.kind;
}

Test(worker, heartbeats_show_progress_only_at_work)
{
    const uint32_t worker = open_stage(test_field(2), (struct shape){8, 8, 8}, NULL);

    cr_assert_eq(next_kind(), HUB_ALIVE);
    stage_assign(&stage, worker, 0, INFINITY);
    stage_expect(&stage, HUB_BEGAN);
    while (next_kind() != HUB_PROGRESS)
        continue;
    close_stage();
}

Test(worker, returns_after_a_dismissal_but_not_after_a_ban)
{
    const uint32_t first = open_stage(test_field(9), (struct shape){8, 8, 8}, NULL);

    stage_assign(&stage, first, 0, INFINITY);
    stage_expect(&stage, HUB_BEGAN);
    hub_dismiss(stage.hub, first, "too slow", false);

    const uint32_t second = stage_expect(&stage, HUB_JOINED).worker;
    cr_assert_neq(first, second);
    stage_run_task(&stage, second, 1);
    hub_dismiss(stage.hub, second, "a wrong result", true);
    assert_fails(actor_finish(&actor), AGDMM_FAILED, "a wrong result");
    stage_close(&stage);
}

static struct message receive_at(struct listener *listener, struct route *route)
{
    zmq_pollitem_t item = {.socket = listener->channel.socket, .events = ZMQ_POLLIN};
    struct message message;
    struct incoming_message incoming;

    while (!channel_receive(&listener->channel, true, &incoming))
        channel_poll(&item, 1, 1);
    assert_ok(incoming_message_decode(&incoming, &message));
    *route = incoming.route;
    incoming_message_close(&incoming);
    return message;
}

/* The script ends with a message of type 0. The worker must leave, and tell both sides why. */
static void expect_to_leave(const struct message *script, const char *words)
{
    struct listener listener = {0};
    struct message answer;
    struct route route;
    void *context;

    assert_ok(context_new(1, &context));
    assert_ok(listener_open_remote(&listener, context, "tcp://127.0.0.1:*", NULL));
    actor_start(&actor, listener.endpoint.text, NULL);
    cr_assert_eq(receive_at(&listener, &route).type, MESSAGE_HELLO);
    for (; script->type != 0; script++)
        channel_send(&listener.channel, &route, script);
    do
        answer = receive_at(&listener, &route);
    while (answer.type != MESSAGE_LEAVE);

    cr_assert(strstr(answer.text, words), "no \"%s\" in: %s", words, answer.text);
    assert_fails(actor_finish(&actor), AGDMM_FAILED, words);
    listener_close(&listener, 0);
    context_free(context);
}

#define SCRIPT(...) ((const struct message[]){__VA_ARGS__, {0}})
#define JOB_OF(field_order, side)                                                                  \
    {                                                                                              \
        .type = MESSAGE_JOB, .order = (field_order), .modulus = {1, 1}, .shape = { side, 8, 8 }    \
    }
#define JOB JOB_OF(2, 8)
#define ABOUT(message_type, number)                                                                \
    {                                                                                              \
        .type = (message_type), .task = (number), .window = { 0, 0, 8, 8 }                         \
    }

Test(worker, believes_nothing_from_a_tracker)
{
    expect_to_leave(SCRIPT(ABOUT(MESSAGE_TASK, 0)), "before any job");
    expect_to_leave(SCRIPT(JOB_OF(6, 8)), "cannot take the job");
    expect_to_leave(SCRIPT(JOB_OF(4, 8)), "cannot take the job");
    expect_to_leave(SCRIPT(JOB_OF(2, (size_t)1 << 50)), "finer --split");
    expect_to_leave(SCRIPT(JOB, JOB), "out of turn");
    expect_to_leave(SCRIPT(JOB, {.type = 99}), "malformed");
    expect_to_leave(SCRIPT(JOB, {.type = MESSAGE_TASK, .job = 5}), "another job");
    expect_to_leave(SCRIPT(JOB, ABOUT(MESSAGE_SHARE_A, 0)), "no task needs");
    expect_to_leave(SCRIPT(JOB, ABOUT(MESSAGE_TASK, 0), ABOUT(MESSAGE_SHARE_B, 0)), "length");
    expect_to_leave(SCRIPT(JOB, ABOUT(MESSAGE_TASK, 0), ABOUT(MESSAGE_FETCH, 0)), "a result");
    expect_to_leave(SCRIPT(JOB, ABOUT(MESSAGE_TASK, 0), ABOUT(MESSAGE_RELEASE, 0)), "a result");
    expect_to_leave(
        SCRIPT(JOB, ABOUT(MESSAGE_TASK, 0), ABOUT(MESSAGE_TASK, 1), ABOUT(MESSAGE_TASK, 2)),
        "too many");
}
