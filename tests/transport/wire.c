/* Messages as bytes, chunks of matrices, and credit. */
#include <math.h>

#include "base/sizes.h"
#include "support/check.h"
#include "support/naive.h"
#include "transport/bulk/chunk.h"
#include "transport/bulk/flow.h"
#include "transport/channel.h"
#include "transport/wire_list.h"

TestSuite(wire, .timeout = SUITE_SECONDS);

/* Written out from agdmm-protocol(7). Released workers send these bytes, so they never change. */
static const uint8_t HELLO[] = "AGDM\1\0\1\0"
                               "\0\0\0\0\0\0\0\0"
                               "\10\7\6\5\4\3\2\1"
                               "\377\377\377\377"
                               "\71\60\0\0"
                               "\20\0\0\0"
                               "\5\0node7";
static const uint8_t RESULT[] = "AGDM\1\0\7\0"
                                "\52\0\0\0\0\0\0\0"
                                "\3\0\0\0\0\0\0\0"
                                "\1\0\0\0\0\0\0\0"
                                "\100\0\0\0\0\0\0\0"
                                "\1\0\0\0\0\0\0\0"
                                "\5\0\0\0\0\0\0\0"
                                "\25\0\0\0\0\0\0\0";

Test(wire, version_1_keeps_its_bytes)
{
    struct message message;
    uint8_t head[WIRE_MAX_HEAD];

    assert_ok(wire_decode(HELLO, sizeof HELLO - 1, &message));
    cr_assert(message.type == MESSAGE_HELLO && message.instance == 0x0102030405060708);
    cr_assert(message.number == WIRE_NO_NUMBER && message.pid == 12345 && message.threads == 16);
    cr_assert_str_eq(message.text, "node7");
    cr_assert_eq(wire_encode(&message, head), sizeof HELLO - 1);
    cr_assert_arr_eq(head, HELLO, sizeof HELLO - 1);

    assert_ok(wire_decode(RESULT, sizeof RESULT - 1, &message));
    cr_assert(message.type == MESSAGE_RESULT && message.job == 42 && message.task == 3);
    cr_assert_arr_eq(&message.window, (&(struct window){1, 64, 1, 5}), sizeof message.window);
    cr_assert(message.entries == RESULT + WIRE_CHUNK_HEAD && message.entry_bytes == 8);
}

/* Five entries of GF(3) take ten bits: 2, 1, 0, 1, 2 from the lowest on. */
static const uint8_t PIECE[] = "AGDM\2\0\102\0"
                               "\52\0\0\0\0\0\0\0"
                               "\3\0\0\0\0\0\0\0"
                               "\0\0\0\0\0\0\0\0"
                               "\0\0\0\0\0\0\0\0"
                               "\1\0\0\0\0\0\0\0"
                               "\5\0\0\0\0\0\0\0"
                               "\106\2";
static const uint8_t HOLDERS[] = "AGDM\2\0\52\0"
                                 "\52\0\0\0\0\0\0\0"
                                 "\7\0\0\0\11\0\0\0"
                                 "\0\0\0\0\0\0\0\0\0\0\377\377\300\0\2\1"
                                 "\263\25";

Test(wire, version_2_keeps_its_bytes)
{
    const struct field *field = test_field(3);
    struct matrix row = test_constant_matrix(field, 1, 5, 0);
    struct message message;

    assert_ok(wire_decode(PIECE, sizeof PIECE - 1, &message));
    cr_assert(message.type == MESSAGE_PIECE && message.job == 42 && message.task == 3);
    assert_ok(chunk_read(&message, &row));
    for (size_t col = 0; col < 5; col++)
        cr_assert_eq(naive_get(&row, 0, col), ((uint32_t[]){2, 1, 0, 1, 2})[col]);
    message.entries = (const uint8_t *)"\107\2";
    assert_fails(chunk_read(&message, &row), AGDMM_BAD_INPUT, "not of GF(3)");

    assert_ok(wire_decode(HOLDERS, sizeof HOLDERS - 1, &message));
    const struct source holder = wire_source_at(message.entries, 0);
    const struct endpoint endpoint = peer_address_endpoint(&holder.address);
    const struct endpoint_text text = endpoint_text(&endpoint);
    cr_assert(message.entry_bytes == WIRE_SOURCE_BYTES && holder.item == 7 && holder.worker == 9);
    cr_assert_str_eq(text.text, "tcp://192.0.2.1:5555");
    matrix_free(&row);
    field_release(field);
}

static unsigned count_types_of_exact_length(uint32_t version)
{
    unsigned known_types = 0;

    for (unsigned type = 0; type < 256; type++) {
        struct message message = {.type = type, .version = version, .text = "words"};
        uint8_t head[WIRE_MAX_HEAD] = {0};
        const size_t length = wire_encode(&message, head);
        if (wire_decode(head, length, &message) != AGDMM_OK)
            continue;

        const bool is_chunk = message.entries != NULL;
        known_types++;
        for (size_t shorter = 0; shorter < length; shorter++)
            cr_assert_eq(wire_decode(head, shorter, &message), AGDMM_BAD_INPUT);
        cr_assert_eq(wire_decode(head, length + 1, &message) == AGDMM_OK, is_chunk);
    }
    return known_types;
}

Test(wire, every_type_needs_exactly_its_length)
{
    cr_assert_eq(count_types_of_exact_length(1), 18);
    cr_assert_eq(count_types_of_exact_length(2), 26);
}

Test(wire, another_version_is_named)
{
    struct message message;

    assert_fails(wire_decode((const uint8_t *)"AGDM\3\0", 6, &message), AGDMM_BAD_INPUT,
                 "version 3");
    assert_fails(wire_decode((const uint8_t *)"GET / HTTP", 10, &message), AGDMM_BAD_INPUT,
                 "not of agdmm's protocol");
}

Test(wire, text_is_bounded_and_printable)
{
    struct message message = {.type = MESSAGE_LEAVE};
    uint8_t head[WIRE_MAX_HEAD];
    char long_text[2 * WIRE_TEXT_SIZE] = "";

    memset(long_text, '\033', sizeof long_text - 1);
    message_set_text(&message, long_text);
    assert_ok(wire_decode(head, wire_encode(&message, head), &message));
    cr_assert_eq(strspn(message.text, "?"), WIRE_TEXT_SIZE - 1);
}

static void send_in_chunks(const struct matrix *from, struct matrix *to, struct random *random)
{
    struct cursor sent = cursor_at_start(from->rows, from->cols);
    struct cursor stored = sent;
    const struct store target = store_of_matrix(to);
    const uint32_t version = 1 + random_below(random, WIRE_VERSION);

    while (!cursor_at_end(&sent)) {
        const size_t least = matrix_bytes(from->field, 1, 1);
        const size_t bytes = least + random_below(random, (uint32_t)(1024 - least));
        const struct window window = cursor_advance(&sent, from->field, bytes);
        const struct matrix part =
            matrix_view(from, window.row, window.col, window.rows, window.cols);
        struct message chunk = {.type = MESSAGE_RESULT, .version = version, .window = window};
        struct outgoing_chunk packed;

        assert_ok(outgoing_chunk_new(from->field, &chunk, &packed));
        matrix_copy(&packed.entries, &part);
        outgoing_chunk_seal(&packed);
        assert_ok(wire_decode(packed.bytes, packed.length, &chunk));
        cr_assert_leq(chunk.entry_bytes, bytes);
        assert_ok(chunk_store(&chunk, &target, &stored));
        outgoing_chunk_drop(&packed);
    }
    cr_assert(cursor_at_end(&stored));
}

Test(wire, chunks_of_any_size_rebuild_the_matrix)
{
    struct random random = random_seeded(1);

    for (unsigned round = 0; round < test_rounds(60); round++) {
        const struct field *field = test_random_field(&random);
        const size_t rows = test_random_size(&random, 20);
        const size_t cols = test_random_size(&random, 700);
        struct matrix from = test_random_matrix(&random, field, rows, cols);
        struct matrix to = test_noise_matrix(&random, field, rows, cols);

        send_in_chunks(&from, &to, &random);
        assert_same_matrix(&to, &from);
        matrix_free(&from);
        matrix_free(&to);
        field_release(field);
    }
}

Test(wire, a_bad_chunk_is_refused)
{
    static const struct {
        struct window window;
        size_t bytes;
        uint8_t entry;
        const char *words;
    } cases[] = {
        {{0, 0, 5, 12}, 80, 0, "outside"},      {{0, 0, SIZE_MAX, 12}, 16, 0, "outside"},
        {{0, 8, 1, 8}, 8, 0, "outside"},        {{0, 0, 0, 12}, 0, 0, "outside"},
        {{0, 0, 1, 3}, 8, 0, "cuts a word"},    {{0, 0, 2, 8}, 16, 0, "partial rows"},
        {{1, 0, 1, 12}, 16, 0, "out of order"}, {{0, 0, 1, 12}, 8, 0, "length"},
        {{0, 0, 1, 8}, 8, 7, "not of GF(7)"},   {{0, 0, 1, 12}, 16, 1, "not of GF(7)"},
    };
    const struct field *field = test_field(7);
    struct matrix matrix = test_constant_matrix(field, 4, 12, 0);
    const struct store store = store_of_matrix(&matrix);

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct cursor cursor = cursor_at_start(matrix.rows, matrix.cols);
        uint8_t entries[80];
        memset(entries, cases[i].entry, sizeof entries);
        const struct message chunk = {
            .window = cases[i].window, .entries = entries, .entry_bytes = cases[i].bytes};
        assert_fails(chunk_store(&chunk, &store, &cursor), AGDMM_BAD_INPUT, cases[i].words);
    }
    matrix_free(&matrix);
    field_release(field);
}

/* Keeps a link of this rate full, and gives the size that chunks settle at. */
static size_t settled_chunk(struct flow *flow, double *now, double bytes_per_second)
{
    size_t chunk = 0;

    for (int i = 0; i < 100; i++) {
        chunk = flow_next_chunk(flow, WIRE_MAX_CHUNK);
        flow_depart(flow, chunk, *now);
        *now += (double)chunk / bytes_per_second;
        cr_assert(flow_arrive(flow, chunk, *now));
    }
    return chunk;
}

Test(wire, chunks_follow_the_speed_of_the_link)
{
    struct flow flow = {0};
    double now = 0;

    cr_assert_eq(settled_chunk(&flow, &now, 1e9), WIRE_MAX_CHUNK);
    cr_assert_lt(fabs((double)settled_chunk(&flow, &now, 1e6) - 1e5), 1e3);
    cr_assert_eq(settled_chunk(&flow, &now, 1e3), FLOW_LEAST_CHUNK);
}

Test(wire, credit_runs_out_and_cannot_be_invented)
{
    struct flow flow = {0};
    size_t chunk;

    while ((chunk = flow_next_chunk(&flow, WIRE_MAX_CHUNK)) > 0)
        flow_depart(&flow, chunk, 0);
    cr_assert_eq(flow.bytes_in_flight, FLOW_CHUNKS_OF_CREDIT * FLOW_LEAST_CHUNK);
    cr_assert_not(flow_arrive(&flow, flow.bytes_in_flight + 1, 1));
}
