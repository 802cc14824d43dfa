#include "api/message.h"

#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "base/memory.h"
#include "base/sizes.h"

enum {
    VERSION = 1
};

/* Little-endian, like the matrices. */
struct message_header {
    char magic[8];
    uint32_t version;
    uint32_t index;
    uint64_t checksum; /* XXH3 of all that follows, seeded with the index */
    uint64_t tag;
    uint32_t order;
    uint32_t modulus; /* its value at x = p; 0 in a prime field */
    uint64_t rows;
    uint64_t inner;
    uint64_t cols;
};

_Static_assert(sizeof(struct message_header) == 64, "the header is a stored format");

static const char *const magics[] = {[MESSAGE_SHARE] = "AGDMMSHR", [MESSAGE_RESULT] = "AGDMMRES"};
static const char *const nouns[] = {[MESSAGE_SHARE] = "share", [MESSAGE_RESULT] = "result"};

size_t message_size(enum message_kind kind, const struct message_label *label)
{
    const struct shape shape = label->shape;
    const size_t matrices = kind == MESSAGE_RESULT
                                ? matrix_bytes(label->field, shape.rows, shape.cols)
                                : size_add(matrix_bytes(label->field, shape.rows, shape.inner),
                                           matrix_bytes(label->field, shape.inner, shape.cols));
    return size_add(sizeof(struct message_header), matrices);
}

static uint64_t checksum(const uint8_t *bytes, size_t size, uint32_t index)
{
    const size_t start = offsetof(struct message_header, tag);
    return XXH3_64bits_withSeed(bytes + start, size - start, index);
}

/* Lays the matrices over the bytes after the header, or over a copy if those are not aligned. */
static agdmm_status place_matrices(struct coded_message *message, uint8_t *bytes)
{
    const struct field *field = message->label.field;
    const struct shape shape = message->label.shape;
    uint8_t *data = bytes + sizeof(struct message_header);

    if ((uintptr_t)data % sizeof(uint64_t) != 0) {
        message->copy_bytes =
            message_size(message->kind, &message->label) - sizeof(struct message_header);
        data = message->copy = memory_block(message->copy_bytes);
        if (!data)
            return AGDMM_NO_MEMORY;
    }
    if (message->kind == MESSAGE_RESULT) {
        message->matrices[0] = matrix_over(field, shape.rows, shape.cols, data);
    } else {
        message->matrices[SIDE_A] = matrix_over(field, shape.rows, shape.inner, data);
        message->matrices[SIDE_B] = matrix_over(
            field, shape.inner, shape.cols, data + matrix_bytes(field, shape.rows, shape.inner));
    }
    return AGDMM_OK;
}

static agdmm_status damaged(enum message_kind kind, const char *sign)
{
    return FAIL(AGDMM_BAD_INPUT, "this %s is damaged: %s; send it again", nouns[kind], sign);
}

static agdmm_status read_header(enum message_kind kind, const void *bytes, size_t size,
                                struct message_header *header)
{
    if (size < sizeof *header || memcmp(bytes, magics[kind], sizeof header->magic) != 0)
        return FAIL(AGDMM_BAD_INPUT, "these %zu bytes are not a %s, which comes from %s", size,
                    nouns[kind],
                    kind == MESSAGE_SHARE ? "agdmm_coder_encode" : "agdmm_share_multiply");
    memcpy(header, bytes, sizeof *header);
    if (header->version != VERSION)
        return FAIL(AGDMM_BAD_INPUT,
                    "this %s has version %u, and libagdmm " AGDMM_RELEASE
                    " reads version %d; upgrade the library",
                    nouns[kind], header->version, VERSION);
    return AGDMM_OK;
}

agdmm_status message_peek(enum message_kind kind, const void *bytes, size_t size,
                          struct coded_message *message)
{
    struct message_header header;
    *message = (struct coded_message){.kind = kind};
    TRY(read_header(kind, bytes, size, &header));

    char order[16];
    char modulus[16];
    snprintf(order, sizeof order, "%u", header.order);
    snprintf(modulus, sizeof modulus, "%u", header.modulus);
    const agdmm_status status =
        field_parse(order, header.modulus != 0 ? modulus : NULL, &message->label.field);
    if (status != AGDMM_OK)
        return status == AGDMM_BAD_INPUT ? damaged(kind, "it names no field") : status;

    message->label.shape = (struct shape){header.rows, header.inner, header.cols};
    message->label.tag = header.tag;
    message->label.index = header.index;
    if (size != message_size(kind, &message->label))
        return FAIL(AGDMM_BAD_INPUT, "this %s has %zu bytes, but should have %zu; pass it whole",
                    nouns[kind], size, message_size(kind, &message->label));
    return AGDMM_OK;
}

agdmm_status message_read(enum message_kind kind, const void *bytes, size_t size,
                          struct coded_message *message)
{
    struct message_header header;
    TRY(message_peek(kind, bytes, size, message));
    memcpy(&header, bytes, sizeof header);
    if (header.checksum != checksum(bytes, size, header.index))
        return damaged(kind, "its checksum is wrong");

    TRY(place_matrices(message, (uint8_t *)bytes));
    if (message->copy)
        memcpy(message->copy, (const uint8_t *)bytes + sizeof header, message->copy_bytes);
    if (!matrix_is_valid(&message->matrices[0]) || !matrix_is_valid(&message->matrices[1]))
        return damaged(kind, "it has entries outside its field");
    return AGDMM_OK;
}

agdmm_status message_begin(enum message_kind kind, const struct message_label *label, void *buffer,
                           size_t size, struct coded_message *message)
{
    *message = (struct coded_message){.kind = kind, .label = *label};
    field_retain(label->field);
    if (size < message_size(kind, label))
        return FAIL(AGDMM_BAD_INPUT, "the buffer has %zu bytes, but the %s needs %zu", size,
                    nouns[kind], message_size(kind, label));
    return place_matrices(message, buffer);
}

static uint32_t modulus_number(const struct field *field)
{
    uint32_t number = 0;
    for (uint32_t i = field->degree + 1; field->degree > 1 && i-- > 0;)
        number = number * field->characteristic + field->modulus[i];
    return number;
}

void message_finish(const struct coded_message *message, void *buffer)
{
    const struct message_label *label = &message->label;
    struct message_header header = {.version = VERSION,
                                    .index = label->index,
                                    .tag = label->tag,
                                    .order = label->field->order,
                                    .modulus = modulus_number(label->field),
                                    .rows = label->shape.rows,
                                    .inner = label->shape.inner,
                                    .cols = label->shape.cols};
    memcpy(header.magic, magics[message->kind], sizeof header.magic);
    memcpy(buffer, &header, sizeof header);
    if (message->copy)
        memcpy((uint8_t *)buffer + sizeof header, message->copy, message->copy_bytes);

    header.checksum = checksum(buffer, message_size(message->kind, label), label->index);
    memcpy(buffer, &header, sizeof header);
}

void message_close(struct coded_message *message)
{
    memory_block_free(message->copy, message->copy_bytes);
    field_release(message->label.field);
    *message = (struct coded_message){0};
}
