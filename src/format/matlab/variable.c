#include "format/matlab/variable.h"

#include <string.h>

enum mat_type {
    TYPE_INT8 = 1,
    TYPE_UINT8 = 2,
    TYPE_INT16 = 3,
    TYPE_UINT16 = 4,
    TYPE_INT32 = 5,
    TYPE_UINT32 = 6,
    TYPE_SINGLE = 7,
    TYPE_DOUBLE = 9,
    TYPE_INT64 = 12,
    TYPE_UINT64 = 13,
    TYPE_MATRIX = 14,
    TYPE_COMPRESSED = 15
};

enum {
    WORD_BYTES = 4,
    CLASS_MASK = 0xff,
    LOGICAL_FLAG = 0x200,
    COMPLEX_FLAG = 0x800,
    OCTAVE_EXCESS_BYTES = 4, /* by which it overstates the length of short text in several rows */
    MOST_DIMENSIONS = 256,
    SKIP_BYTES = 16 << 10
};

struct mat_tag {
    uint32_t type;
    uint32_t bytes;
};

static agdmm_status damaged(const struct mat_variable *variable, const char *fault)
{
    return FAIL(AGDMM_BAD_INPUT,
                "the variable at byte %zu %s, so the .mat file is damaged; save or copy it again",
                variable->start, fault);
}

static agdmm_status take_bytes(struct mat_variable *variable, void *bytes, size_t size)
{
    size_t taken;

    TRY(stream_read(variable->stream, bytes, size_min(size, variable->left), &taken));
    if (taken < size)
        return damaged(variable, "ends too soon");
    variable->left -= size;
    variable->unread -= size_min(size, variable->unread);
    return AGDMM_OK;
}

static agdmm_status take_word(struct mat_variable *variable, uint32_t *word)
{
    TRY(take_bytes(variable, word, sizeof *word));
    if (variable->swapped)
        *word = __builtin_bswap32(*word);
    return AGDMM_OK;
}

/* Some writers leave out the padding of the last data element. */
static agdmm_status skip_unread(struct mat_variable *variable)
{
    uint8_t bytes[SKIP_BYTES];

    variable->unread = size_min(variable->unread, variable->left);
    while (variable->unread > 0)
        TRY(take_bytes(variable, bytes, size_min(variable->unread, sizeof bytes)));
    return AGDMM_OK;
}

/* A data element of up to four bytes may have its length and type together in one word. */
static agdmm_status next_element(struct mat_variable *variable, struct mat_tag *tag)
{
    TRY(skip_unread(variable));
    TRY(take_word(variable, &tag->type));
    tag->bytes = tag->type >> 16;
    if (tag->bytes > 0) {
        tag->type &= UINT16_MAX;
        variable->unread = WORD_BYTES;
    } else {
        TRY(take_word(variable, &tag->bytes));
        variable->unread = round_up(tag->bytes, MAT_TAG_BYTES);
    }
    if (tag->bytes > size_min(variable->unread, variable->left))
        return damaged(variable, "has a part that is longer than the whole");
    return AGDMM_OK;
}

static agdmm_status read_tag_at(struct mat_variable *variable, const struct mat_file *file,
                                size_t start, size_t size, enum stream_compression compression,
                                struct mat_tag *tag)
{
    mat_variable_close(variable);
    TRY(stream_open_part(file->descriptor, start, size, compression, &variable->stream));
    variable->left = MAT_TAG_BYTES;
    TRY(take_word(variable, &tag->type));
    return take_word(variable, &tag->bytes);
}

static agdmm_status truncated(const struct mat_variable *variable, const struct mat_file *file)
{
    return FAIL(AGDMM_BAD_INPUT,
                "truncated: the variable at byte %zu goes on to byte %zu, but the file ends at "
                "byte %zu; save or copy it again",
                variable->start, variable->end, file->bytes);
}

static agdmm_status enter(struct mat_variable *variable, const struct mat_file *file)
{
    const size_t start = variable->start;
    struct mat_tag tag;

    variable->end = start + MAT_TAG_BYTES;
    if (variable->end > file->bytes)
        return truncated(variable, file);
    TRY(read_tag_at(variable, file, start, MAT_TAG_BYTES, STREAM_PLAIN, &tag));
    variable->end += tag.bytes;
    if (variable->end > file->bytes + OCTAVE_EXCESS_BYTES)
        return truncated(variable, file);

    if (tag.type == TYPE_COMPRESSED)
        TRY(read_tag_at(variable, file, start + MAT_TAG_BYTES, tag.bytes, STREAM_ZLIB, &tag));
    else
        TRY(read_tag_at(variable, file, start, variable->end - start, STREAM_PLAIN, &tag));
    variable->bytes = variable->left = tag.bytes;
    return tag.type == TYPE_MATRIX ? AGDMM_OK : damaged(variable, "is of no known type");
}

static agdmm_status read_flags(struct mat_variable *variable)
{
    struct mat_tag tag;
    uint32_t flags;

    TRY(next_element(variable, &tag));
    if (tag.bytes != 2 * WORD_BYTES)
        return damaged(variable, "has no flags");
    TRY(take_word(variable, &flags));
    variable->class = (enum mat_class)(flags & CLASS_MASK);
    variable->is_complex = flags & COMPLEX_FLAG;
    variable->is_logical = flags & LOGICAL_FLAG;
    return AGDMM_OK;
}

static agdmm_status read_dimensions(struct mat_variable *variable)
{
    struct mat_tag tag;

    TRY(next_element(variable, &tag));

    const size_t count = tag.bytes / WORD_BYTES;
    if ((tag.type != TYPE_INT32 && tag.type != TYPE_UINT32) || count < 2 || count > MOST_DIMENSIONS)
        return damaged(variable, "has no dimensions");
    for (size_t i = 0; i < count; i++) {
        uint32_t length;
        TRY(take_word(variable, &length));
        if (i == 0)
            variable->rows = length;
        if (i == 1)
            variable->cols = length;
        if (i < 2 || length != 1)
            variable->dimensions = i + 1;
    }
    return AGDMM_OK;
}

static agdmm_status read_name(struct mat_variable *variable)
{
    struct mat_tag tag;

    TRY(next_element(variable, &tag));
    if (tag.bytes > MAT_LONGEST_NAME)
        return damaged(variable, "has too long a name");
    return take_bytes(variable, variable->name, tag.bytes);
}

agdmm_status mat_variable_open(struct mat_variable *variable, const struct mat_file *file,
                               size_t start)
{
    *variable = (struct mat_variable){.start = start, .swapped = file->swapped};
    TRY(enter(variable, file));
    TRY(read_flags(variable));
    if (variable->class == MAT_CHAR && variable->stream->compression == STREAM_PLAIN &&
        variable->bytes % MAT_TAG_BYTES == OCTAVE_EXCESS_BYTES)
        variable->end -= OCTAVE_EXCESS_BYTES;
    if (variable->end > file->bytes)
        return truncated(variable, file);
    if (variable->class != MAT_OPAQUE)
        TRY(read_dimensions(variable));
    return read_name(variable);
}

void mat_variable_close(struct mat_variable *variable)
{
    stream_close(variable->stream);
    variable->stream = NULL;
}

static agdmm_status read_element(void *variable, void *bytes, size_t size, size_t *taken)
{
    *taken = size;
    return take_bytes(variable, bytes, size);
}

/* MATLAB stores numbers in the narrowest type that holds them, whatever their class. */
agdmm_status mat_variable_next_array(struct mat_variable *variable, const char *name,
                                     struct array *array, size_t *bytes)
{
    static const struct value_type types[] = {
        [TYPE_INT8] = {.kind = 'i', .width = 1},   [TYPE_UINT8] = {.kind = 'u', .width = 1},
        [TYPE_INT16] = {.kind = 'i', .width = 2},  [TYPE_UINT16] = {.kind = 'u', .width = 2},
        [TYPE_INT32] = {.kind = 'i', .width = 4},  [TYPE_UINT32] = {.kind = 'u', .width = 4},
        [TYPE_INT64] = {.kind = 'i', .width = 8},  [TYPE_UINT64] = {.kind = 'u', .width = 8},
        [TYPE_SINGLE] = {.kind = 'f', .width = 4}, [TYPE_DOUBLE] = {.kind = 'f', .width = 8},
    };
    struct mat_tag tag;

    TRY(next_element(variable, &tag));
    if (tag.type >= COUNT_OF(types) || types[tag.type].width == 0)
        return damaged(variable, "has numbers of no known type");

    struct value_type type = types[tag.type];
    type.swapped = variable->swapped && type.width > 1;
    array_start(array, name, (struct byte_source){read_element, variable}, type,
                tag.bytes / type.width);
    *bytes = tag.bytes;
    return AGDMM_OK;
}

bool mat_variable_has_more(const struct mat_variable *variable)
{
    return variable->left >= variable->unread + MAT_TAG_BYTES;
}

/* zlib compares the checksum when a read finds the end. */
agdmm_status mat_variable_finish(struct mat_variable *variable)
{
    uint8_t padding[MAT_TAG_BYTES];
    size_t taken;

    TRY(skip_unread(variable));
    TRY(stream_read(variable->stream, padding, sizeof padding, &taken));
    return taken < sizeof padding ? AGDMM_OK : damaged(variable, "goes on after its last entry");
}
