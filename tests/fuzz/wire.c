/* The message decoder, and what a receiver then does with a job's field and layout, and with a
 * chunk. */
#include <string.h>

#include "base/sizes.h"
#include "fuzz/fuzz.h"
#include "transport/bulk/chunk.h"

/* Decoding may have made text printable, so it is the second encoding that must be stable. */
static void check_round_trip(const struct message *message, size_t length)
{
    uint8_t first[WIRE_MAX_HEAD];
    uint8_t second[WIRE_MAX_HEAD];
    struct message again;

    const size_t head = wire_encode(message, first);
    FUZZ_REQUIRE(head + message->entry_bytes <= length);
    FUZZ_REQUIRE(wire_decode(first, head, &again) == AGDMM_OK);
    FUZZ_REQUIRE(wire_encode(&again, second) == head && memcmp(first, second, head) == 0);
    for (const char *letter = message->text; *letter; letter++)
        FUZZ_REQUIRE((unsigned char)*letter >= ' ');
}

static void store_chunk(const struct message *chunk)
{
    static const uint32_t orders[] = {2, 4, 7, 9, 257, 65537};
    const struct field *field;
    struct matrix matrix;

    FUZZ_REQUIRE(field_new(orders[chunk->task % COUNT_OF(orders)], NULL, &field) == AGDMM_OK);
    FUZZ_REQUIRE(matrix_new(field, 3, 70, &matrix) == AGDMM_OK);

    const struct store store = store_of_matrix(&matrix);
    struct cursor cursor = {matrix.rows, matrix.cols, chunk->window.row, chunk->window.col};
    if (chunk_store(chunk, &store, &cursor) == AGDMM_OK)
        FUZZ_REQUIRE(matrix_is_valid(&matrix) && cursor.row <= matrix.rows &&
                     cursor.col < matrix.cols);
    matrix_free(&matrix);
    field_release(field);
}

static bool lies_within(struct window piece, size_t rows, size_t cols)
{
    return piece.rows > 0 && piece.cols > 0 && piece.row + piece.rows <= rows &&
           piece.col + piece.cols <= cols;
}

static void check_layout(const struct field *field, const struct layout *layout)
{
    const struct shape share = layout->share;

    if (layout_check(field, layout) != AGDMM_OK)
        return;
    for (uint32_t left = layout_stripes(layout); left > 0; left /= 2) {
        const struct stripe stripe = layout_stripe(layout, left - 1);
        FUZZ_REQUIRE(stripe.step < layout_steps(layout));
        FUZZ_REQUIRE(stripe.side == SIDE_A ? lies_within(stripe.piece, share.rows, share.inner)
                                           : lies_within(stripe.piece, share.inner, share.cols));
    }
    for (uint32_t left = layout_windows(layout); left > 0; left /= 2)
        FUZZ_REQUIRE(lies_within(layout_window(layout, left - 1), share.rows, share.cols));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct field *field;
    struct message message;

    if (wire_decode(data, size, &message) != AGDMM_OK)
        return 0;

    check_round_trip(&message, size);
    if (message.entries)
        store_chunk(&message);
    if (message.type == MESSAGE_JOB &&
        field_new(message.order, message.modulus, &field) == AGDMM_OK) {
        check_layout(field, &message.layout);
        field_release(field);
    }
    return 0;
}
