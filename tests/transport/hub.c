/* The hub against workers that freeze, lie and lack the key. None of them may hurt another. */
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/sizes.h"
#include "transport/bulk/flow.h"
#include "transport/stage.h"

TestSuite(hub, .timeout = SUITE_SECONDS);

static const struct shape SMALL = {16, 16, 16};
static struct stage stage;
static struct actor honest;
static uint32_t honest_number;

static void open_with_honest_worker(struct shape share, const struct key *key)
{
    stage_open(&stage, test_field(7), share, key, NULL);
    actor_start(&honest, hub_remote_endpoint(stage.hub), key);
    honest_number = stage_expect(&stage, HUB_JOINED).worker;
}

static void close_after_honest_work(void)
{
    stage_run_task(&stage, honest_number, 1000);
    stage_close(&stage);
    assert_ok(actor_finish(&honest));
}

static void expect_expulsion(struct puppet *puppet, const char *words)
{
    struct message message;

    do
        message = puppet_next(puppet);
    while (message.type != MESSAGE_END);
    cr_assert(strstr(message.text, words), "no \"%s\" in: %s", words, message.text);
    stage_expect_words(&stage, HUB_LEFT, words);
    link_close(&puppet->link);
}

Test(hub, a_message_out_of_turn_costs_only_its_sender)
{
    static const struct message messages[] = {
        {.type = MESSAGE_HELLO},
        {.type = MESSAGE_READY},
        {.type = MESSAGE_JOB},
        {.type = MESSAGE_BEGAN, .task = 99},
        {.type = MESSAGE_DONE, .task = 0},
        {.type = MESSAGE_GAVE_UP, .task = 99},
        {.type = MESSAGE_CREDIT, .bytes = UINT32_MAX},
        {.type = MESSAGE_RESULT, .window = {0, 0, 1, 16}},
    };
    struct puppet puppet;

    open_with_honest_worker(SMALL, NULL);
    for (size_t i = 0; i < COUNT_OF(messages); i++) {
        puppet_join(&puppet, &stage, i);
        stage_assign(&stage, puppet.number, 0, 0);
        puppet_send(&puppet, messages[i]);
        expect_expulsion(&puppet, "it sent");
    }
    close_after_honest_work();
}

Test(hub, garbage_costs_only_its_sender)
{
    const size_t oversize = 2 * WIRE_MAX_CHUNK;
    uint8_t *bytes = calloc(oversize, 1);
    struct puppet puppet;

    open_with_honest_worker(SMALL, NULL);
    puppet_connect(&puppet, &stage, NULL);
    zmq_send(puppet.link.channel.socket, "AGDM\11\0", 6, 0);
    cr_assert(strstr(puppet_expect(&puppet, MESSAGE_END).text, "version 9"));
    stage_expect_words(&stage, HUB_REFUSED, "127.0.0.1: it sent a message of protocol version 9");
    link_close(&puppet.link);

    puppet_join(&puppet, &stage, 1);
    zmq_send(puppet.link.channel.socket, bytes, oversize, 0);
    stage_expect(&stage, HUB_LEFT);
    link_close(&puppet.link);

    puppet_join(&puppet, &stage, 2);
    const size_t length = wire_encode(&(struct message){.type = MESSAGE_ALIVE}, bytes);
    zmq_send(puppet.link.channel.socket, bytes, length, ZMQ_SNDMORE);
    zmq_send(puppet.link.channel.socket, bytes, length, 0);
    expect_expulsion(&puppet, "several frames");

    free(bytes);
    close_after_honest_work();
}

Test(hub, a_result_must_be_of_the_field)
{
    struct puppet puppet;

    open_with_honest_worker(SMALL, NULL);
    puppet_join(&puppet, &stage, 1);
    puppet_pretend(&puppet, 0);
    puppet_answer(&puppet, puppet_expect(&puppet, MESSAGE_FETCH), 7);
    expect_expulsion(&puppet, "not of GF(7)");
    close_after_honest_work();
}

Test(hub, a_result_of_an_earlier_job_is_not_taken)
{
    struct puppet puppet;

    open_with_honest_worker(SMALL, NULL);
    puppet_join(&puppet, &stage, 1);
    puppet_pretend(&puppet, 0);

    const struct message request = puppet_expect(&puppet, MESSAGE_FETCH);
    struct message late = request;
    late.job++;
    puppet_answer(&puppet, late, 1);
    puppet_answer(&puppet, request, 2);

    struct hub_event event = stage_expect(&stage, HUB_RESULT);
    cr_assert_eq(naive_get(&event.result.resident, 0, 0), 2);
    store_close(&event.result);
    link_close(&puppet.link);
    stage_expect(&stage, HUB_LEFT);

    puppet_connect(&puppet, &stage, NULL);
    puppet_answer(&puppet, late, 1);
    stage_expect_words(&stage, HUB_REFUSED, "has not joined");
    link_close(&puppet.link);
    close_after_honest_work();
}

Test(hub, a_frozen_worker_holds_only_its_credit)
{
    const struct shape share = {2, 1 << 17, 8};
    struct puppet frozen;

    open_with_honest_worker(share, NULL);
    puppet_join(&frozen, &stage, 1);
    stage_assign(&stage, frozen.number, 0, 0);
    stage_assign(&stage, frozen.number, 1, 0);
    stage_run_task(&stage, honest_number, 2);
    cr_assert_eq(stage.bytes_encoded, (share.rows + share.cols) * share.inner +
                                          FLOW_CHUNKS_OF_CREDIT * FLOW_LEAST_CHUNK);
    link_close(&frozen.link);
    stage_expect(&stage, HUB_LEFT);
    stage_close(&stage);
    assert_ok(actor_finish(&honest));
}

/* Answers every request, and returns whether the hub went back to the first row. */
static bool upload_whole_result(struct puppet *puppet, struct message request)
{
    bool restarted = false;

    puppet_answer(puppet, request, 1);
    while ((request = puppet_next(puppet)).type == MESSAGE_FETCH) {
        restarted |= request.window.row == 0 && request.window.col == 0;
        puppet_answer(puppet, request, restarted ? 5 : 1);
    }

    /* Nothing from before a restart may be left in the result. */
    struct hub_event event = stage_expect(&stage, HUB_RESULT);
    cr_assert_eq(event.worker, puppet->number);
    cr_assert_eq(naive_get(&event.result.resident, 0, 0), restarted ? 5 : 1);
    cr_assert_eq(naive_get(&event.result.resident, 4095, 8191), restarted ? 5 : 1);
    store_close(&event.result);
    return restarted;
}

/* Results of 32 MiB have four buffers. Which holder gives way depends on the measured rates. */
Test(hub, frozen_uploads_yield_their_buffers)
{
    struct puppet puppets[5];
    struct message requests[5];
    size_t displaced = 0;

    stage_open(&stage, test_field(7), (struct shape){4096, 1, 8192}, NULL, NULL);
    for (uint32_t i = 0; i < COUNT_OF(puppets); i++) {
        puppet_join(&puppets[i], &stage, i);
        puppet_pretend(&puppets[i], i);
        requests[i] = puppet_expect(&puppets[i], MESSAGE_FETCH);
    }
    for (size_t i = COUNT_OF(puppets); i-- > 0;)
        displaced += upload_whole_result(&puppets[i], requests[i]);
    cr_assert_eq(displaced, 1);

    for (size_t i = 0; i < COUNT_OF(puppets); i++)
        link_close(&puppets[i].link);
    stage_close(&stage);
}

Test(hub, a_result_cancelled_on_its_way_is_dropped)
{
    struct puppet puppet;

    open_with_honest_worker(SMALL, NULL);
    puppet_join(&puppet, &stage, 1);
    puppet_pretend(&puppet, 0);

    const struct message request = puppet_expect(&puppet, MESSAGE_FETCH);
    hub_cancel(stage.hub, puppet.number, 0);
    puppet_answer(&puppet, request, 1);
    puppet_expect(&puppet, MESSAGE_CANCEL);
    puppet_send(&puppet, (struct message){.type = MESSAGE_GAVE_UP, .task = 0});
    stage_expect(&stage, HUB_GAVE_UP);
    link_close(&puppet.link);
    stage_expect(&stage, HUB_LEFT);
    close_after_honest_work();
}

Test(hub, a_dismissed_worker_that_stays_is_hung_up_on)
{
    struct puppet puppet;

    open_with_honest_worker(SMALL, NULL);
    puppet_join(&puppet, &stage, 1);
    hub_dismiss(stage.hub, puppet.number, "too slow", false);
    while (puppet.link.state != LINK_BROKEN) {
        stage_turn(&stage);
        link_update(&puppet.link);
    }
    link_close(&puppet.link);
    close_after_honest_work();
}

Test(hub, a_ban_outlasts_the_connection)
{
    struct puppet puppet;

    open_with_honest_worker(SMALL, NULL);
    puppet_join(&puppet, &stage, 77);
    hub_dismiss(stage.hub, puppet.number, "wrong result", true);
    link_close(&puppet.link);

    puppet_connect(&puppet, &stage, NULL);
    puppet_send(&puppet, (struct message){.type = MESSAGE_HELLO, .instance = 77});
    cr_assert_eq(puppet_expect(&puppet, MESSAGE_END).ending, ENDING_REFUSED);
    stage_expect_words(&stage, HUB_REFUSED, "banned");
    link_close(&puppet.link);
    close_after_honest_work();
}

static void expect_rejection(const struct key *tracker_key, const struct key *worker_key,
                             const char *tracker_words, const char *worker_words)
{
    struct actor stranger;

    open_with_honest_worker(SMALL, tracker_key);
    actor_start(&stranger, hub_remote_endpoint(stage.hub), worker_key);
    while (!stranger.ended)
        stage_turn(&stage);
    assert_fails(actor_finish(&stranger), AGDMM_FAILED, worker_words);

    /* Which side hangs up first decides how much the other can tell. */
    for (int turns = 0; turns < 50; turns++)
        stage_turn(&stage);
    do
        stage_expect_words(&stage, HUB_REFUSED, tracker_words);
    while (stage.unread_count > 0);
    close_after_honest_work();
}

Test(hub, both_sides_say_why_a_handshake_failed)
{
    struct key *key, *other;

    assert_ok(key_generate(&key));
    assert_ok(key_generate(&other));
    expect_rejection(key, other, "another key", "copy its key file");
    expect_rejection(key, NULL, "this job's --key", "demands a key");
    expect_rejection(NULL, key, "--insecure", "key");

    /* Knowing the tracker's public key is enough for CURVE, but must not be for the ZAP handler. */
    other->tracker = key->tracker;
    expect_rejection(key, other, "another key", "copy its key file");
    key_free(key);
    key_free(other);
}

Test(hub, says_why_it_cannot_listen)
{
    struct hub *second;

    stage_open(&stage, test_field(7), SMALL, NULL, "tcp://localhost:0");
    struct hub_options options = {.field = stage.field, .listen = hub_remote_endpoint(stage.hub)};
    assert_fails(hub_new(&options, &second), AGDMM_BAD_INPUT, "in use");
    stage_close(&stage);
}

Test(hub, the_local_gate_takes_only_expected_workers)
{
    struct puppet puppet = {.stage = &stage};

    stage_open(&stage, test_field(7), SMALL, NULL, NULL);
    assert_ok(link_open(&puppet.link, stage.context, hub_local_endpoint(stage.hub), NULL, 1, 60));
    puppet_send(&puppet, (struct message){.type = MESSAGE_HELLO, .number = 0});
    stage_expect_words(&stage, HUB_REFUSED, "tracker's own workers");
    link_close(&puppet.link);
    stage_close(&stage);
}

Test(hub, every_limit_on_files_gives_an_error_and_no_abort)
{
    const struct field *field = test_field(7);
    const struct hub_options options = {.field = field, .slots = 1, .listen = "tcp://127.0.0.1:*"};
    struct rlimit usual;
    unsigned started = 0;

    getrlimit(RLIMIT_NOFILE, &usual);
    for (rlim_t limit = 3; limit < 80; limit++) {
        struct hub *hub = NULL;
        uint32_t worker;

        setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit, usual.rlim_max});
        agdmm_status status = hub_new(&options, &hub);
        started += status == AGDMM_OK;
        while (status == AGDMM_OK)
            status = hub_expect_local(hub, &worker);
        hub_free(hub);
        setrlimit(RLIMIT_NOFILE, &usual);
        assert_fails(status, AGDMM_FAILED, "ulimit -n");
    }
    cr_assert_gt(started, 0);
    field_release(field);
}
