#include "transport/wire_list.h"

#include <string.h>

/* Within a source. */
enum {
    IP_OFFSET = 2 * WIRE_NUMBER_BYTES,
    PORT_OFFSET = IP_OFFSET + PEER_IP_BYTES
};

/* The flags of a complaint. */
enum {
    FOR_RESULT = 1,
    UNREACHABLE = 2
};

agdmm_status wire_list_count(const struct message *message, size_t item_bytes, size_t most,
                             size_t *count)
{
    *count = message->entry_bytes / item_bytes;
    if (message->entry_bytes % item_bytes != 0 || *count > most)
        return FAIL(AGDMM_BAD_INPUT, "a list of the wrong length");
    return AGDMM_OK;
}

void wire_put_number(uint8_t *list, size_t index, uint32_t number)
{
    for (size_t i = 0; i < WIRE_NUMBER_BYTES; i++)
        list[index * WIRE_NUMBER_BYTES + i] = (uint8_t)(number >> (8 * i));
}

uint32_t wire_number_at(const uint8_t *list, size_t index)
{
    uint32_t number = 0;

    for (size_t i = 0; i < WIRE_NUMBER_BYTES; i++)
        number |= (uint32_t)list[index * WIRE_NUMBER_BYTES + i] << (8 * i);
    return number;
}

agdmm_status wire_read_elements(const struct message *message, const struct field *field,
                                size_t count, uint32_t *elements)
{
    if (message->entry_bytes != count * WIRE_NUMBER_BYTES)
        return FAIL(AGDMM_BAD_INPUT, "a list of the wrong length");
    for (size_t i = 0; i < count; i++) {
        elements[i] = wire_number_at(message->entries, i);
        if (elements[i] >= field->order)
            return FAIL(AGDMM_BAD_INPUT, "a coefficient that is not of %s", field->name);
    }
    return AGDMM_OK;
}

void wire_put_source(uint8_t *list, size_t index, const struct source *source)
{
    uint8_t *bytes = list + index * WIRE_SOURCE_BYTES;

    wire_put_number(bytes, 0, source->item);
    wire_put_number(bytes, 1, source->worker);
    memcpy(bytes + IP_OFFSET, source->address.ip, PEER_IP_BYTES);
    bytes[PORT_OFFSET] = (uint8_t)source->address.port;
    bytes[PORT_OFFSET + 1] = (uint8_t)(source->address.port >> 8);
}

struct source wire_source_at(const uint8_t *list, size_t index)
{
    const uint8_t *bytes = list + index * WIRE_SOURCE_BYTES;
    struct source source = {
        .item = wire_number_at(bytes, 0),
        .worker = wire_number_at(bytes, 1),
        .address.port = (uint16_t)(bytes[PORT_OFFSET] | bytes[PORT_OFFSET + 1] << 8),
    };

    memcpy(source.address.ip, bytes + IP_OFFSET, PEER_IP_BYTES);
    return source;
}

void wire_put_complaint(uint8_t *list, size_t index, struct wire_complaint complaint)
{
    wire_put_number(list, 2 * index, complaint.worker);
    wire_put_number(list, 2 * index + 1,
                    (complaint.for_result ? FOR_RESULT : 0) |
                        (complaint.unreachable ? UNREACHABLE : 0));
}

struct wire_complaint wire_complaint_at(const uint8_t *list, size_t index)
{
    const uint32_t flags = wire_number_at(list, 2 * index + 1);

    return (struct wire_complaint){.worker = wire_number_at(list, 2 * index),
                                   .for_result = flags & FOR_RESULT,
                                   .unreachable = flags & UNREACHABLE};
}
