/*
 * The container of Meataxe64's files: blocks of 64 bytes. A header comes first, and a trailer with
 * a hash of all other blocks last. Each block between them carries bytes of the payload, either
 * literally or as runs of zeros.
 */
#ifndef FORMAT_MEATAXE64_BLOCKS_H
#define FORMAT_MEATAXE64_BLOCKS_H

#include "format/input/input.h"
#include "format/writer.h"

enum {
    M64_BLOCK_BYTES = 64,
    M64_HEADER_TYPE = 1,
    M64_MOST_PAYLOAD = 31 * 256 /* of one block */
};

/* Little-endian, as it lies in the file. */
struct m64_header {
    uint64_t type;
    uint64_t kind;
    uint64_t order;
    uint64_t rows;
    uint64_t cols;
    uint64_t zero;
    uint64_t check[2];
};

/* Sets the check words from the others. */
void m64_header_seal(struct m64_header *header);

struct m64_hash {
    uint64_t p[4];
    uint64_t q[4];
};

struct m64_reader {
    struct input *input;
    struct m64_hash hash;
    size_t next; /* in `payload` */
    size_t end;
    uint8_t payload[M64_MOST_PAYLOAD];
};

/* Reads the header, and fails unless its check words are right. */
agdmm_status m64_reader_start(struct m64_reader *reader, struct input *input,
                              struct m64_header *header);

/* Takes exactly `size` bytes of the payload. */
agdmm_status m64_read(struct m64_reader *reader, void *bytes, size_t size);

/* Comes after the whole payload, and checks the trailer. */
agdmm_status m64_reader_finish(struct m64_reader *reader);

struct m64_writer {
    struct writer *writer;
    struct m64_hash hash;
    uint8_t block[M64_BLOCK_BYTES];
    size_t used;   /* of the block, with its type */
    uint8_t zeros; /* of the run being counted */
};

/* The blocks are those that Meataxe64 would choose, so its logged hashes come out the same. */
void m64_writer_start(struct m64_writer *blocks, struct writer *writer, struct m64_header header);
void m64_write(struct m64_writer *blocks, const uint8_t *bytes, size_t size);
void m64_writer_finish(struct m64_writer *blocks);

#endif
