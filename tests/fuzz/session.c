/*
 * A worker in a small job with the exchange. The input is messages, each after a byte with its
 * length and without the first six bytes and the job's number. Requests go to the worker's own
 * listener, on loopback, and all else comes as from its tracker. Every source gets the port 0, to
 * which no worker connects.
 */
#include <netinet/in.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "fuzz/fuzz.h"
#include "worker/state.h"

enum {
    HEAD_BYTES = 16,
    TYPE_OFFSET = 6,
    TYPE_BYTES = 2,
    LONGEST_WAIT = 1000 /* steps, for one request to be served */
};

static const struct message job = {
    .type = MESSAGE_JOB,
    .version = 2,
    .order = 3,
    .modulus = {1, 1},
    .shape = {2, 16, 8},
    .layout = {.share = {2, 16, 8},
               .step = 8,
               .blocks = {2, 1, 2},
               .pieces = {{2, 8}, {8, 8}, {1, 8}},
               .workers = 2,
               .results = 2},
};

/* Stands in for the connection to a tracker, whose address the worker listens on. */
static int loopback_socket(void)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const int descriptor = socket(AF_INET, SOCK_STREAM, 0);

    FUZZ_REQUIRE(bind(descriptor, (const struct sockaddr *)&address, sizeof address) == 0);
    return descriptor;
}

static void clear_ports(const struct message *message)
{
    if (message->type != MESSAGE_HOLDERS &&
        !(message->type == MESSAGE_TASK && message->role == ROLE_REDUCE))
        return;
    for (size_t i = 0; i < message->entry_bytes / WIRE_SOURCE_BYTES; i++) {
        struct source source = wire_source_at(message->entries, i);

        source.address.port = 0;
        wire_put_source((uint8_t *)message->entries, i, &source);
    }
}

static void request(struct session *session, void *context, struct link *peer,
                    const struct message *message)
{
    struct incoming_message answer;
    char endpoint[32];

    snprintf(endpoint, sizeof endpoint, "tcp://127.0.0.1:%u", peer_port(session->peer));
    if (!peer->channel.socket)
        FUZZ_REQUIRE(link_open(peer, context, endpoint, NULL, 1, 1) == AGDMM_OK);
    channel_send(&peer->channel, NULL, message);
    for (size_t step = 0; step < LONGEST_WAIT; step++) {
        session_advance(session);
        if (channel_receive(&peer->channel, false, &answer)) {
            incoming_message_close(&answer);
            return;
        }
        usleep(50);
    }
}

static void play(struct session *session, void *context, const uint8_t *data, size_t size)
{
    struct link peer = {0};
    struct message message;

    for (size_t at = 0; at < size && data[at] >= TYPE_BYTES && data[at] < size - at;
         at += 1 + data[at]) {
        uint8_t bytes[HEAD_BYTES + UINT8_MAX] = "AGDM\2";

        memcpy(bytes + TYPE_OFFSET, data + at + 1, TYPE_BYTES);
        memcpy(bytes + HEAD_BYTES, data + at + 1 + TYPE_BYTES, data[at] - TYPE_BYTES);
        if (wire_decode(bytes, HEAD_BYTES + data[at] - TYPE_BYTES, &message) != AGDMM_OK)
            break;
        clear_ports(&message);
        if (message.type == MESSAGE_ASK_STRIPE || message.type == MESSAGE_ASK_RESULT)
            request(session, context, &peer, &message);
        else if (session_handle(session, &message) != AGDMM_OK)
            break;
        while (session_advance(session))
            continue;
    }
    link_close(&peer);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct worker_options options = {.threads = 1};
    struct link nowhere = {0};
    struct session_setting setting = {
        .options = &options, .link = &nowhere, .descriptor = loopback_socket()};
    struct session *session;

    FUZZ_REQUIRE(context_new(1, &setting.context) == AGDMM_OK);
    FUZZ_REQUIRE(channel_open(&nowhere.channel, setting.context, ZMQ_DEALER, 0) == AGDMM_OK);
    FUZZ_REQUIRE(session_new(&setting, &job, &session) == AGDMM_OK);
    if (session->peer)
        play(session, setting.context, data, size);
    session_free(session);
    link_close(&nowhere);
    context_free(setting.context);
    close(setting.descriptor);
    return 0;
}
