/* The message decoder, and what a receiver then does with a job's field and with a chunk. */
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

    struct cursor cursor = {matrix.rows, matrix.cols, chunk->window.row, chunk->window.col};
    if (chunk_store(chunk, &matrix, &cursor) == AGDMM_OK)
        FUZZ_REQUIRE(matrix_is_valid(&matrix) && cursor.row <= matrix.rows &&
                     cursor.col < matrix.cols);
    matrix_free(&matrix);
    field_release(field);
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
        field_new(message.order, message.modulus, &field) == AGDMM_OK)
        field_release(field);
    return 0;
}
