#include "format/input/input.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"

enum {
    PIECE_BYTES = 128 << 10, /* stays in the cache between the read and its use */
    WIDE_PIECE_BYTES = 16 << 10,
    PADDING_BYTES = 8,
    MOST_EXPANSION = 1032, /* of deflate */
    FREE_ALLOWANCE = 4 << 20,
    ENTRY_ALLOWANCE = 256
};

static agdmm_status read_bytes(struct input *input, void *bytes, size_t size, size_t *taken)
{
    const agdmm_status status = stream_read(input->stream, bytes, size, taken);

    input->ended = *taken < size;
    return status;
}

static agdmm_status read_text(struct input *input, uint8_t *text, size_t *length)
{
    uint8_t wide[WIDE_PIECE_BYTES];
    const bool is_wide = input->encoding.unit > 1;
    uint8_t *raw = is_wide ? wide : text;

    TRY(read_bytes(input, raw, is_wide ? sizeof wide : PIECE_BYTES, length));
    *length = encoding_convert(&input->encoding, raw, *length, text);
    return input->ended ? encoding_finish(&input->encoding) : AGDMM_OK;
}

static void set_window(struct input *input, size_t size)
{
    memset(input->buffer + size, 0, PADDING_BYTES);
    input->next = input->buffer;
    input->end = input->buffer + size;
}

static agdmm_status read_piece(struct input *input)
{
    const size_t kept = input_available(input);
    size_t added = 0;

    input->passed = input_offset(input);
    if (input->compressed && input->passed > input->allowance)
        return FAIL(AGDMM_BAD_INPUT,
                    "the gzip stream expands past %s, far more than its matrix needs; if the file "
                    "is sound, decompress it first",
                    text_bytes(input->allowance).text);
    if (input->next != input->buffer)
        memmove(input->buffer, input->next, kept);

    uint8_t *buffer =
        memory_grow(input->buffer, &input->capacity, kept + PIECE_BYTES + PADDING_BYTES, 1);
    agdmm_status status = AGDMM_NO_MEMORY;
    if (buffer) {
        input->buffer = buffer;
        status = input->line ? read_text(input, buffer + kept, &added)
                             : read_bytes(input, buffer + kept, PIECE_BYTES, &added);
    }
    if (input->buffer)
        set_window(input, kept + added);
    return status;
}

agdmm_status input_fill(struct input *input, size_t bytes)
{
    while (input_available(input) < bytes && !input->ended)
        TRY(read_piece(input));
    return AGDMM_OK;
}

agdmm_status input_open(struct input *input, const char *path)
{
    *input = (struct input){.file_bytes = SIZE_MAX, .allowance = FREE_ALLOWANCE};

    TRY(stream_open(path, &input->stream));
    input->file_bytes = input->stream->file_bytes;
    input->compressed = input->stream->compression != STREAM_PLAIN;
    return read_piece(input);
}

void input_close(struct input *input)
{
    stream_close(input->stream);
    free(input->buffer);
    *input = (struct input){0};
}

agdmm_status input_start_text(struct input *input)
{
    size_t mark;
    const size_t size = input_available(input);
    const size_t capacity = encoding_room(size) + PADDING_BYTES;
    uint8_t *text = memory_array(capacity, 1);

    if (!text)
        return AGDMM_NO_MEMORY;
    input->encoding = encoding_detect(input->next, size, &mark);
    const size_t length = encoding_convert(&input->encoding, input->next + mark, size - mark, text);

    free(input->buffer);
    input->buffer = text;
    input->capacity = capacity;
    input->line = 1;
    set_window(input, length);
    return input->ended ? encoding_finish(&input->encoding) : AGDMM_OK;
}

agdmm_status input_read(struct input *input, void *bytes, size_t size, size_t *taken)
{
    const size_t buffered = size_min(size, input_available(input));
    size_t direct = 0;

    memcpy(bytes, input->next, buffered);
    input->next += buffered;
    if (buffered < size && !input->ended)
        TRY(read_bytes(input, (uint8_t *)bytes + buffered, size - buffered, &direct));
    input->passed += direct;
    *taken = buffered + direct;
    return AGDMM_OK;
}

size_t input_offset(const struct input *input)
{
    return input->passed + (size_t)(input->next - input->buffer);
}

size_t input_bound(const struct input *input)
{
    if (input->ended)
        return input_available(input);
    if (input->compressed)
        return size_multiply(input->file_bytes, MOST_EXPANSION);
    if (input->line || input->file_bytes == SIZE_MAX)
        return input->file_bytes;
    return input->file_bytes - size_min(input_offset(input), input->file_bytes);
}

void input_allow(struct input *input, size_t entries)
{
    input->allowance = size_add(input->allowance, size_multiply(entries, ENTRY_ALLOWANCE));
}
