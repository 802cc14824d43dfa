/* The items of the lists that end some messages of version 2. */
#ifndef TRANSPORT_WIRE_LIST_H
#define TRANSPORT_WIRE_LIST_H

#include "transport/peers/address.h"
#include "transport/wire.h"

enum {
    WIRE_NUMBER_BYTES = 4,
    WIRE_SOURCE_BYTES = 26,
    WIRE_COMPLAINT_BYTES = 8,
    WIRE_MAX_COMPLAINTS = 16 /* in one message */
};

/* A worker that has a stripe, or the result of a task: `item` is the number of either. */
struct source {
    uint32_t item;
    uint32_t worker;
    struct peer_address address;
};

/* Of a source that does not deliver. */
struct wire_complaint {
    uint32_t worker;
    bool for_result;
    bool unreachable;
};

/* Fails unless the message's list is whole items of this size, and at most `most`. */
agdmm_status wire_list_count(const struct message *message, size_t item_bytes, size_t most,
                             size_t *count);

void wire_put_number(uint8_t *list, size_t index, uint32_t number);
uint32_t wire_number_at(const uint8_t *list, size_t index);

/* Fails unless the message's list is exactly `count` elements of the field. */
agdmm_status wire_read_elements(const struct message *message, const struct field *field,
                                size_t count, uint32_t *elements);

void wire_put_source(uint8_t *list, size_t index, const struct source *source);
struct source wire_source_at(const uint8_t *list, size_t index);

void wire_put_complaint(uint8_t *list, size_t index, struct wire_complaint complaint);
struct wire_complaint wire_complaint_at(const uint8_t *list, size_t index);

#endif
