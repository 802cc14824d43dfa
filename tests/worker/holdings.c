/* What a worker gives to those who connect to it, and what it does not. */
#include "worker/peer/holdings.h"
#include "support/check.h"
#include "support/naive.h"
#include "transport/bulk/chunk.h"
#include "transport/link.h"

enum {
    JOB = 77,
    ROUND = 5,
    TASK = 9
};

/* Stripe 0 is of A, and stripe 1 of B. There is one window. */
static const struct layout layout = {.share = {4, 8, 8},
                                     .step = 8,
                                     .blocks = {2, 1, 2},
                                     .pieces = {{4, 8}, {8, 8}, {4, 8}},
                                     .workers = 2,
                                     .results = 2};

static struct peer_job job = {.layout = &layout, .number = JOB};
static struct holdings *holdings;
static struct endpoint_text address;
static struct key *key;

/* It holds stripe 0, all threes, and keeps a result that is all fives. */
static void open_holdings(void)
{
    struct peer_address own;

    job.field = test_field(7);
    assert_ok(key_generate(&key));
    job.key = key;
    assert_ok(context_new(1, &job.context));
    cr_assert(peer_address_parse("127.0.0.1", 0, &own));
    assert_ok(holdings_new(&job, &own, &holdings));

    const struct endpoint endpoint = peer_address_endpoint(&own);
    struct matrix stripe = test_constant_matrix(job.field, 8, 8, 3);
    struct matrix result = test_constant_matrix(job.field, 4, 8, 5);
    address = endpoint_text(&endpoint);
    holdings_begin_round(holdings, ROUND);
    holdings_add_stripe(holdings, 0, &stripe);
    assert_ok(holdings_add_result(holdings, TASK, &result));
}

static void close_holdings(void)
{
    holdings_free(holdings);
    context_free(job.context);
    key_free(key);
    field_release(job.field);
}

TestSuite(holdings, .init = open_holdings, .fini = close_holdings, .timeout = SUITE_SECONDS);

static struct message ask_stripe(uint32_t stripe, const char *coefficients, size_t count)
{
    return (struct message){.type = MESSAGE_ASK_STRIPE,
                            .version = 2,
                            .job = JOB,
                            .round = ROUND,
                            .item = stripe,
                            .entries = (const uint8_t *)coefficients,
                            .entry_bytes = count * WIRE_NUMBER_BYTES};
}

static struct message ask_result(uint32_t task, uint32_t window)
{
    return (struct message){.type = MESSAGE_ASK_RESULT,
                            .version = 2,
                            .job = JOB,
                            .round = ROUND,
                            .item = window,
                            .number = task};
}

enum {
    LACK = -1,
    TURNED_AWAY = -2
};

/* The first entry of the piece that answers the last request. The others must get no answer. */
static int answer(const struct key *with, const struct message *requests, size_t count)
{
    struct matrix piece = test_constant_matrix(job.field, 4, 8, 0);
    struct incoming_message incoming;
    struct message message;
    struct link link;
    int entry = TURNED_AWAY;

    assert_ok(link_open(&link, job.context, address.text, with, 1, 60));
    for (uint32_t i = 0; i < count; i++) {
        message = requests[i];
        message.task = i;
        channel_send(&link.channel, NULL, &message);
    }
    for (; entry == TURNED_AWAY && link.state <= LINK_UP; link_update(&link)) {
        holdings_serve(holdings);
        link_wait(&link, NULL, 0, 0.001);
        if (!channel_receive(&link.channel, false, &incoming))
            continue;

        assert_ok(incoming_message_decode(&incoming, &message));
        cr_assert_eq(message.task, count - 1);
        entry = message.type == MESSAGE_PIECE && chunk_read(&message, &piece) == AGDMM_OK
                    ? (int)naive_get(&piece, 0, 0)
                    : LACK;
        incoming_message_close(&incoming);
    }
    link_close(&link);
    matrix_free(&piece);
    return entry;
}

static int answer_one(struct message request)
{
    return answer(key, &request, 1);
}

Test(holdings, a_peer_gets_the_piece_that_it_asks_for)
{
    cr_assert_eq(answer_one(ask_stripe(0, "\2\0\0\0\4\0\0\0", 2)), (2 * 3 + 4 * 3) % 7);
    cr_assert_eq(answer_one(ask_result(TASK, 0)), 5);
}

Test(holdings, a_peer_without_the_key_gets_nothing)
{
    const struct message request = ask_result(TASK, 0);
    struct key *other;
    struct key half;

    assert_ok(key_generate(&other));
    half = (struct key){.tracker = key->tracker, .worker = other->worker};
    cr_assert_eq(answer(NULL, &request, 1), TURNED_AWAY);
    cr_assert_eq(answer(other, &request, 1), TURNED_AWAY);
    cr_assert_eq(answer(&half, &request, 1), TURNED_AWAY);
    key_free(other);
}

Test(holdings, only_requests_of_this_job_are_answered)
{
    struct message requests[] = {ask_result(TASK, 0), ask_result(TASK, 0), ask_result(TASK, 0),
                                 ask_result(TASK, 0)};

    requests[0].job = JOB + 1;
    requests[1].type = MESSAGE_FETCH;
    requests[2].version = 1;
    cr_assert_eq(answer(key, requests, 4), 5);
}

Test(holdings, every_number_of_a_request_is_checked)
{
    struct message stale = ask_result(TASK, 0);

    stale.round = ROUND - 1;
    cr_assert_eq(answer_one(stale), LACK);
    cr_assert_eq(answer_one(ask_result(TASK + 1, 0)), LACK);
    cr_assert_eq(answer_one(ask_result(TASK, 1)), LACK);
    cr_assert_eq(answer_one(ask_stripe(1, "\1\0\0\0", 1)), LACK);
    cr_assert_eq(answer_one(ask_stripe(UINT32_MAX, "\1\0\0\0", 1)), LACK);
    cr_assert_eq(answer_one(ask_stripe(0, "\1\0\0\0", 1)), LACK);
    cr_assert_eq(answer_one(ask_stripe(0, "\1\0\0\0\7\0\0\0", 2)), LACK);

    holdings_begin_round(holdings, ROUND);
    cr_assert_eq(answer_one(ask_result(TASK, 0)), LACK);
}
