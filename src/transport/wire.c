#include "transport/wire.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

/* "AGDM", as a little-endian number. The tag and the version open a message in every version. */
static const uint64_t TAG = 0x4d444741;

/* One description of each message serves both directions, so the two cannot disagree. */
struct codec {
    const uint8_t *source; /* when decoding */
    uint8_t *target;       /* when encoding */
    size_t position;
    size_t length;
    bool malformed;
};

static void code_bytes(struct codec *codec, void *bytes, size_t count)
{
    if (count > codec->length - codec->position) {
        codec->malformed = true;
        return;
    }
    if (codec->target)
        memcpy(codec->target + codec->position, bytes, count);
    else
        memcpy(bytes, codec->source + codec->position, count);
    codec->position += count;
}

/* Encoding writes `value`; decoding ignores it. Both return what is on the wire. */
static uint64_t code_number(struct codec *codec, uint64_t value, size_t width)
{
    uint8_t bytes[sizeof value];
    uint64_t coded = 0;

    for (size_t i = 0; i < width; i++)
        bytes[i] = (uint8_t)(value >> (8 * i));
    code_bytes(codec, bytes, width);
    for (size_t i = 0; i < width; i++)
        coded |= (uint64_t)bytes[i] << (8 * i);
    return coded;
}

static void code_u32(struct codec *codec, uint32_t *value)
{
    *value = (uint32_t)code_number(codec, *value, 4);
}

static void code_u64(struct codec *codec, uint64_t *value)
{
    *value = code_number(codec, *value, 8);
}

static void code_size(struct codec *codec, size_t *size)
{
    const uint64_t value = code_number(codec, *size, 8);

    if (value > WIRE_MAX_SIZE)
        codec->malformed = true;
    *size = (size_t)value;
}

static void code_text(struct codec *codec, char text[WIRE_TEXT_SIZE])
{
    const size_t length = code_number(codec, strlen(text), 2);

    if (length >= WIRE_TEXT_SIZE) {
        codec->malformed = true;
        return;
    }
    code_bytes(codec, text, length);
    text_make_printable(text);
}

static void code_window(struct codec *codec, struct message *message)
{
    code_u32(codec, &message->task);
    codec->malformed |= code_number(codec, 0, 4) != 0;
    code_size(codec, &message->window.row);
    code_size(codec, &message->window.col);
    code_size(codec, &message->window.rows);
    code_size(codec, &message->window.cols);
}

static void code_rest(struct codec *codec, struct message *message)
{
    if (codec->target)
        return;

    message->entries = codec->source + codec->position;
    message->entry_bytes = codec->length - codec->position;
    codec->malformed |= message->entry_bytes > WIRE_MAX_CHUNK;
    codec->position = codec->length;
}

static void code_chunk(struct codec *codec, struct message *message)
{
    code_window(codec, message);
    code_rest(codec, message);
}

static void code_hello(struct codec *codec, struct message *message)
{
    code_u64(codec, &message->instance);
    code_u32(codec, &message->number);
    code_u32(codec, &message->pid);
    code_u32(codec, &message->threads);
    code_text(codec, message->text);
}

static void code_job(struct codec *codec, struct message *message)
{
    code_u32(codec, &message->order);
    for (size_t i = 0; i <= FIELD_MAX_DEGREE; i++)
        code_u32(codec, &message->modulus[i]);
    code_size(codec, &message->shape.rows);
    code_size(codec, &message->shape.inner);
    code_size(codec, &message->shape.cols);
    code_u32(codec, &message->slots);
}

static void code_layout(struct codec *codec, struct message *message)
{
    struct layout *layout = &message->layout;

    layout->share = message->shape;
    code_u32(codec, &layout->workers);
    code_u32(codec, &layout->results);
    code_size(codec, &layout->step);
    for (enum part part = PART_A; part < PART_COUNT; part++) {
        code_u32(codec, &layout->blocks[part]);
        code_size(codec, &layout->pieces[part].rows);
        code_size(codec, &layout->pieces[part].cols);
    }
}

/* Version 2 has all of version 1, and adds members at the ends of three messages. */
static void code_additions(struct codec *codec, struct message *message)
{
    if (message->type == MESSAGE_JOB) {
        code_layout(codec, message);
    } else if (message->type == MESSAGE_READY) {
        message->port = (uint32_t)code_number(codec, message->port, 2);
        code_u32(codec, &message->stripes);
        code_u32(codec, &message->results);
    } else if (message->type == MESSAGE_TASK) {
        code_u32(codec, &message->role);
        code_u32(codec, &message->item);
        code_rest(codec, message);
        codec->malformed |= message->role > ROLE_REDUCE;
    }
}

static void code_request(struct codec *codec, struct message *message)
{
    code_u32(codec, &message->task);
    code_u32(codec, &message->round);
    code_u32(codec, &message->item);
    if (message->type == MESSAGE_ASK_STRIPE)
        code_rest(codec, message);
    else
        code_u32(codec, &message->number);
}

static void code_body_of_version_2(struct codec *codec, struct message *message)
{
    codec->malformed |= message->version < 2;
    switch (message->type) {
    case MESSAGE_TOO_SMALL:
        code_size(codec, &message->memory);
        code_text(codec, message->text);
        return;
    case MESSAGE_WAITING:
    case MESSAGE_HOLDERS:
        code_rest(codec, message);
        return;
    case MESSAGE_ROUND:
        code_u32(codec, &message->round);
        code_u32(codec, &message->number);
        return;
    case MESSAGE_ASK_STRIPE:
    case MESSAGE_ASK_RESULT:
        code_request(codec, message);
        return;
    case MESSAGE_PIECE:
        code_chunk(codec, message);
        return;
    case MESSAGE_LACK:
        code_u32(codec, &message->task);
        return;
    default:
        codec->malformed = true;
    }
}

static void code_body(struct codec *codec, struct message *message)
{
    switch (message->type) {
    case MESSAGE_HELLO:
        code_hello(codec, message);
        return;
    case MESSAGE_READY:
    case MESSAGE_LEAVE:
        code_text(codec, message->text);
        return;
    case MESSAGE_ALIVE:
        code_u64(codec, &message->progress);
        return;
    case MESSAGE_CREDIT:
        code_u32(codec, &message->bytes);
        return;
    case MESSAGE_BEGAN:
    case MESSAGE_RELEASE:
    case MESSAGE_CANCEL:
        code_u32(codec, &message->task);
        return;
    case MESSAGE_DONE:
        code_u32(codec, &message->task);
        code_u64(codec, &message->microseconds);
        return;
    case MESSAGE_GAVE_UP:
        code_u32(codec, &message->task);
        code_text(codec, message->text);
        return;
    case MESSAGE_JOB:
        code_job(codec, message);
        return;
    case MESSAGE_TASK:
        code_u32(codec, &message->task);
        code_u32(codec, &message->slot);
        code_u32(codec, &message->fault);
        code_u64(codec, &message->microseconds);
        return;
    case MESSAGE_SHARE_A:
    case MESSAGE_SHARE_B:
    case MESSAGE_RESULT:
        code_chunk(codec, message);
        return;
    case MESSAGE_FETCH:
        code_window(codec, message);
        return;
    case MESSAGE_PROBE:
        return;
    case MESSAGE_END:
        code_u32(codec, &message->ending);
        code_text(codec, message->text);
        codec->malformed |= message->ending > ENDING_REFUSED;
        return;
    default:
        code_body_of_version_2(codec, message);
    }
}

static void code_message(struct codec *codec, struct message *message)
{
    message->type = (enum message_type)code_number(codec, message->type, 2);
    code_u64(codec, &message->job);
    code_body(codec, message);
    if (message->version >= 2)
        code_additions(codec, message);
}

void message_set_text(struct message *message, const char *text)
{
    snprintf(message->text, sizeof message->text, "%.*s", WIRE_TEXT_SIZE - 1, text);
}

size_t wire_encode(const struct message *message, uint8_t *head)
{
    struct codec codec = {.target = head, .length = WIRE_MAX_HEAD};
    struct message copy = *message;

    code_number(&codec, TAG, 4);
    code_number(&codec, message->version > 0 ? message->version : 1, 2);
    code_message(&codec, &copy);
    return codec.position;
}

agdmm_status wire_decode(const uint8_t *bytes, size_t length, struct message *message)
{
    struct codec codec = {.source = bytes, .length = length};

    *message = (struct message){0};
    const uint64_t tag = code_number(&codec, 0, 4);
    message->version = (uint32_t)code_number(&codec, 0, 2);
    if (codec.malformed || tag != TAG)
        return FAIL(AGDMM_BAD_INPUT, "a message that is not of agdmm's protocol");
    if (message->version == 0 || message->version > WIRE_VERSION)
        return FAIL(AGDMM_BAD_INPUT,
                    "a message of protocol version %u, where versions 1 to %d are spoken; install "
                    "the same release of agdmm on every host",
                    (unsigned)message->version, WIRE_VERSION);

    code_message(&codec, message);
    if (codec.malformed || codec.position != length)
        return FAIL(AGDMM_BAD_INPUT, "a malformed message (type %u, %zu bytes)",
                    (unsigned)message->type, length);
    return AGDMM_OK;
}

uint64_t wire_microseconds(double seconds)
{
    if (seconds >= 1e12)
        return UINT64_MAX;
    return seconds > 0 ? (uint64_t)(seconds * 1e6) : 0;
}
