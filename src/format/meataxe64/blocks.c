#include "format/meataxe64/blocks.h"

#include <string.h>

enum {
    LITERAL_TYPE = 10,   /* then 63 bytes of the payload */
    ZERO_RUNS_TYPE = 11, /* then a 0, and 31 pairs (n, v) that stand for n zeros and the byte v */
    TRAILER_TYPE = 20,

    LITERAL_BYTES = M64_BLOCK_BYTES - 1,
    FIRST_PAIR = 2,
    MOST_ZEROS_IN_LITERAL = 32,
    BLOCK_WORDS = M64_BLOCK_BYTES / sizeof(uint64_t),
    LANES = 4,
    CHECK_FILLER = 0x5a
};

static struct m64_hash hash_new(void)
{
    struct m64_hash hash;

    for (size_t lane = 0; lane < LANES; lane++) {
        hash.p[lane] = UINT64_C(0x1234123412341234);
        hash.q[lane] = UINT64_C(0x0123456789abcdef);
    }
    return hash;
}

static uint64_t rotate_left(uint64_t word, unsigned bits)
{
    return word << bits | word >> (64 - bits);
}

static void hash_block(struct m64_hash *hash, const void *block)
{
    uint64_t words[BLOCK_WORDS];

    memcpy(words, block, sizeof words);
    for (size_t i = 0; i < BLOCK_WORDS; i++) {
        uint64_t *p = &hash->p[i % LANES];
        uint64_t *q = &hash->q[i % LANES];

        *q += UINT64_C(0x3141592653589793) + rotate_left(words[i], 64 - 21);
        *p = (*p ^ words[i]) + *q;
        *q += rotate_left(*p, 27);
        *p ^= *q;
    }
}

static void hash_result(const struct m64_hash *hash, uint64_t result[2])
{
    result[0] = 5 * hash->p[0] + 11 * hash->p[2] + 19 * hash->q[1] + 29 * hash->q[3];
    result[1] = 7 * hash->p[1] + 13 * hash->p[3] + 17 * hash->q[0] + 23 * hash->q[2];
}

void m64_header_seal(struct m64_header *header)
{
    struct m64_hash hash = hash_new();

    memset(header->check, CHECK_FILLER, sizeof header->check);
    hash_block(&hash, header);
    hash_result(&hash, header->check);
}

static void make_trailer(const struct m64_hash *hash, uint64_t trailer[BLOCK_WORDS])
{
    memset(trailer, 0, M64_BLOCK_BYTES);
    trailer[0] = TRAILER_TYPE;
    hash_result(hash, &trailer[1]);
}

/* The block lasts until the input is read again. */
static agdmm_status take_block(struct input *input, const uint8_t **block)
{
    TRY(input_fill(input, M64_BLOCK_BYTES));
    if (input_available(input) < M64_BLOCK_BYTES)
        return FAIL(AGDMM_BAD_INPUT,
                    "the Meataxe64 file is truncated at byte %zu; save or copy it again",
                    input_offset(input) + input_available(input));
    *block = input->next;
    input->next += M64_BLOCK_BYTES;
    return AGDMM_OK;
}

/* About the block that was taken last. */
static agdmm_status damaged(const struct m64_reader *reader, const char *fault)
{
    return FAIL(AGDMM_BAD_INPUT,
                "byte %zu: %s, so the Meataxe64 file is damaged; save or copy it again",
                input_offset(reader->input) - M64_BLOCK_BYTES, fault);
}

agdmm_status m64_reader_start(struct m64_reader *reader, struct input *input,
                              struct m64_header *header)
{
    const uint8_t *block;

    reader->input = input;
    reader->hash = hash_new();
    reader->next = reader->end = 0;
    TRY(take_block(input, &block));
    hash_block(&reader->hash, block);

    memcpy(header, block, sizeof *header);
    if (header->type != M64_HEADER_TYPE)
        return FAIL(AGDMM_BAD_INPUT, "the file does not start as a Meataxe64 file does");
    m64_header_seal(header);
    if (memcmp(header, block, sizeof *header) != 0)
        return damaged(reader, "the header's checksum is wrong");
    return AGDMM_OK;
}

static size_t expand_zero_runs(const uint8_t *block, uint8_t *payload)
{
    size_t size = 0;

    for (size_t pair = FIRST_PAIR; pair < M64_BLOCK_BYTES; pair += 2) {
        memset(payload + size, 0, block[pair]);
        size += block[pair];
        payload[size++] = block[pair + 1];
    }
    return size;
}

static agdmm_status expand_block(struct m64_reader *reader)
{
    const uint8_t *block;

    TRY(take_block(reader->input, &block));
    hash_block(&reader->hash, block);
    reader->next = 0;
    switch (block[0]) {
    case LITERAL_TYPE:
        memcpy(reader->payload, block + 1, LITERAL_BYTES);
        reader->end = LITERAL_BYTES;
        return AGDMM_OK;
    case ZERO_RUNS_TYPE:
        reader->end = expand_zero_runs(block, reader->payload);
        return AGDMM_OK;
    case TRAILER_TYPE:
        return damaged(reader, "the trailer comes before the last entry");
    default:
        return damaged(reader, "a block is of no known type");
    }
}

agdmm_status m64_read(struct m64_reader *reader, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        if (reader->next == reader->end)
            TRY(expand_block(reader));

        const size_t count = size_min(size - done, reader->end - reader->next);
        memcpy((uint8_t *)bytes + done, reader->payload + reader->next, count);
        reader->next += count;
        done += count;
    }
    return AGDMM_OK;
}

agdmm_status m64_reader_finish(struct m64_reader *reader)
{
    uint64_t trailer[BLOCK_WORDS];
    const uint8_t *block;

    for (size_t i = reader->next; i < reader->end; i++)
        if (reader->payload[i] != 0)
            return damaged(reader, "more data follows the last entry");
    TRY(take_block(reader->input, &block));
    if (block[0] != TRAILER_TYPE)
        return damaged(reader, "the trailer does not follow the last entry");
    make_trailer(&reader->hash, trailer);
    if (memcmp(block, trailer, sizeof trailer) != 0)
        return damaged(reader, "the checksum in the trailer is wrong");
    return AGDMM_OK;
}

/* The next block starts as a literal one. */
static void emit_block(struct m64_writer *blocks)
{
    memset(blocks->block + blocks->used, 0, M64_BLOCK_BYTES - blocks->used);
    hash_block(&blocks->hash, blocks->block);
    writer_bytes(blocks->writer, blocks->block, M64_BLOCK_BYTES);
    blocks->block[0] = LITERAL_TYPE;
    blocks->used = 1;
}

void m64_writer_start(struct m64_writer *blocks, struct writer *writer, struct m64_header header)
{
    *blocks = (struct m64_writer){.writer = writer, .hash = hash_new(), .used = sizeof header};
    m64_header_seal(&header);
    memcpy(blocks->block, &header, sizeof header);
    emit_block(blocks);
}

static void end_run(struct m64_writer *blocks, uint8_t byte)
{
    blocks->block[blocks->used++] = blocks->zeros;
    blocks->block[blocks->used++] = byte;
    blocks->zeros = 0;
}

/* Stops when the block is full, and returns how many bytes it took. */
static size_t add_to_zero_runs(struct m64_writer *blocks, const uint8_t *bytes, size_t size)
{
    size_t done = 0;

    for (; done < size && blocks->used < M64_BLOCK_BYTES; done++) {
        if (bytes[done] == 0 && blocks->zeros < UINT8_MAX)
            blocks->zeros++;
        else
            end_run(blocks, bytes[done]);
    }
    return done;
}

/* At most 30 of such a block's bytes are not zero, so its runs leave room for more. */
static void recode_if_mostly_zero(struct m64_writer *blocks)
{
    uint8_t literal[LITERAL_BYTES];
    size_t zeros = 0;

    for (size_t i = 0; i < LITERAL_BYTES; i++)
        zeros += blocks->block[1 + i] == 0;
    if (zeros <= MOST_ZEROS_IN_LITERAL)
        return;
    memcpy(literal, blocks->block + 1, sizeof literal);
    blocks->block[0] = ZERO_RUNS_TYPE;
    blocks->block[1] = 0;
    blocks->used = FIRST_PAIR;
    add_to_zero_runs(blocks, literal, sizeof literal);
}

static size_t add_to_literal(struct m64_writer *blocks, const uint8_t *bytes, size_t size)
{
    const size_t count = size_min(size, M64_BLOCK_BYTES - blocks->used);

    memcpy(blocks->block + blocks->used, bytes, count);
    blocks->used += count;
    if (blocks->used == M64_BLOCK_BYTES)
        recode_if_mostly_zero(blocks);
    return count;
}

void m64_write(struct m64_writer *blocks, const uint8_t *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        done += blocks->block[0] == LITERAL_TYPE
                    ? add_to_literal(blocks, bytes + done, size - done)
                    : add_to_zero_runs(blocks, bytes + done, size - done);
        if (blocks->used == M64_BLOCK_BYTES)
            emit_block(blocks);
    }
}

void m64_writer_finish(struct m64_writer *blocks)
{
    uint64_t trailer[BLOCK_WORDS];

    if (blocks->block[0] == ZERO_RUNS_TYPE)
        end_run(blocks, 0);
    if (blocks->used > 1)
        emit_block(blocks);
    make_trailer(&blocks->hash, trailer);
    writer_bytes(blocks->writer, trailer, sizeof trailer);
}
