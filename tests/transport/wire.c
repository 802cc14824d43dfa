/* Messages as bytes, chunks of matrices, and credit. */
#include <math.h>

#include "base/sizes.h"
#include "support/check.h"
#include "support/naive.h"
#include "transport/bulk/chunk.h"
#include "transport/bulk/flow.h"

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

Test(wire, every_type_needs_exactly_its_length)
{
    unsigned known_types = 0;

    for (unsigned type = 0; type < 256; type++) {
        struct message message = {.type = type, .text = "words"};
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
    cr_assert_eq(known_types, 18);
}

Test(wire, another_version_is_named)
{
    struct message message;

    assert_fails(wire_decode((const uint8_t *)"AGDM\2\0", 6, &message), AGDMM_BAD_INPUT,
                 "version 2");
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
    uint64_t buffer[128];

    while (!cursor_at_end(&sent)) {
        const size_t least = matrix_bytes(from->field, 1, 1);
        const size_t bytes = least + random_below(random, (uint32_t)(sizeof buffer - least));
        const struct window window = cursor_advance(&sent, from->field, bytes);
        const struct matrix part =
            matrix_view(from, window.row, window.col, window.rows, window.cols);
        struct matrix packed = matrix_over(from->field, window.rows, window.cols, buffer);
        const struct message chunk = {.window = window,
                                      .entries = (const uint8_t *)buffer,
                                      .entry_bytes = window_bytes(from->field, window)};

        cr_assert_leq(chunk.entry_bytes, bytes);
        matrix_copy(&packed, &part);
        assert_ok(chunk_store(&chunk, to, &stored));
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

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct cursor cursor = cursor_at_start(matrix.rows, matrix.cols);
        uint8_t entries[80];
        memset(entries, cases[i].entry, sizeof entries);
        const struct message chunk = {
            .window = cases[i].window, .entries = entries, .entry_bytes = cases[i].bytes};
        assert_fails(chunk_store(&chunk, &matrix, &cursor), AGDMM_BAD_INPUT, cases[i].words);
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
