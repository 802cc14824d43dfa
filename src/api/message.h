/*
 * Shares and results as self-contained messages, for a transport of the user's: a header, and then
 * the share's two factors or the result, in the canonical layout. agdmm(3) describes the format.
 */
#ifndef API_MESSAGE_H
#define API_MESSAGE_H

#include "matrix/matrix.h"

enum message_kind {
    MESSAGE_SHARE,
    MESSAGE_RESULT
};

/* What a share and its result have in common. */
struct message_label {
    const struct field *field;
    struct shape shape; /* of the share's product */
    uint64_t tag;       /* tells one coded product from another */
    uint32_t index;
};

/* {0} is safe to close. */
struct coded_message {
    struct message_label label; /* holds a reference to the field */
    enum message_kind kind;
    struct matrix matrices[2]; /* a result has only the first */
    uint8_t *copy;             /* of matrices that lie at an unaligned address */
    size_t copy_bytes;
};

size_t message_size(enum message_kind kind, const struct message_label *label);

/* Reads the header alone, and checks it against the size. The matrices stay empty. */
agdmm_status message_peek(enum message_kind kind, const void *bytes, size_t size,
                          struct coded_message *message);

/* Checks all of a message. The matrices may be views of `bytes`, and are only to be read. */
agdmm_status message_read(enum message_kind kind, const void *bytes, size_t size,
                          struct coded_message *message);

/* To write one: begin, fill the matrices, and finish with the same buffer. */
agdmm_status message_begin(enum message_kind kind, const struct message_label *label, void *buffer,
                           size_t size, struct coded_message *message);
void message_finish(const struct coded_message *message, void *buffer);

/* Ends the use of any message, also after a failure. */
void message_close(struct coded_message *message);

#endif
