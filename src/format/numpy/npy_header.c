#include "format/numpy/npy_header.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"

enum {
    MAGIC_BYTES = sizeof NPY_MAGIC - 1,
    VERSION_BYTES = 2
};

static void skip_blanks(struct span *rest)
{
    while (!span_is_empty(*rest) && character_is(*rest->start, CHARACTER_BLANK | CHARACTER_NEWLINE))
        rest->start++;
}

static bool take(struct span *rest, const char *token)
{
    skip_blanks(rest);
    if (!span_starts_with(*rest, token))
        return false;
    rest->start += strlen(token);
    return true;
}

static bool take_string(struct span *rest, struct span *string)
{
    if (!take(rest, "'") && !take(rest, "\""))
        return false;
    *string = span_take_until(rest, rest->start[-1]);
    return string->end < rest->end;
}

static bool take_size(struct span *rest, size_t *size)
{
    skip_blanks(rest);

    struct span digits = {rest->start, rest->start};
    while (digits.end < rest->end && character_is_digit(*digits.end))
        digits.end++;
    rest->start = digits.end;
    take(rest, "L"); /* Python 2 */
    return span_to_counts(digits, 1, size);
}

static agdmm_status malformed(struct span rest)
{
    return FAIL(AGDMM_BAD_INPUT, "the .npy header is damaged at \"%s\"; save the array again",
                span_phrase(span_trim(rest, CHARACTER_BLANK | CHARACTER_NEWLINE)).text);
}

static agdmm_status parse_type(struct span *rest, struct npy_header *header)
{
    struct span type;

    if (take(rest, "["))
        return FAIL(AGDMM_BAD_INPUT, "the array has a structured type; save a plain integer array");
    if (!take_string(rest, &type))
        return malformed(*rest);

    header->type_name = span_phrase(type);
    header->type.swapped = take(&type, ">");
    if (!header->type.swapped && !take(&type, "<") && !take(&type, "|"))
        take(&type, "=");
    header->type.kind = (char)(span_is_empty(type) ? 0 : *type.start++);
    if (header->type.kind == 'O')
        return FAIL(AGDMM_BAD_INPUT,
                    "the array holds Python objects, as a pickle, which is never loaded; for a "
                    "SciPy sparse matrix m, save m.toarray() or use scipy.sparse.save_npz, and "
                    "otherwise save the array with an integer dtype");
    if (!span_to_counts(type, 1, &header->type.width))
        header->type.width = 0;
    header->type.swapped &= header->type.width > 1;
    return AGDMM_OK;
}

static agdmm_status parse_order(struct span *rest, struct npy_header *header)
{
    header->fortran_order = take(rest, "True");
    return header->fortran_order || take(rest, "False") ? AGDMM_OK : malformed(*rest);
}

static agdmm_status parse_shape(struct span *rest, struct npy_header *header)
{
    if (!take(rest, "("))
        return malformed(*rest);
    header->count = 1;
    for (bool more = true; !take(rest, ")"); more = take(rest, ",")) {
        size_t length;
        if (!more || !take_size(rest, &length))
            return malformed(*rest);
        if (header->dimensions < COUNT_OF(header->shape))
            header->shape[header->dimensions] = length;
        header->dimensions++;
        header->count = size_multiply(header->count, length);
    }
    return AGDMM_OK;
}

static agdmm_status parse_dictionary(struct span text, struct npy_header *header)
{
    static const struct {
        const char *name;
        agdmm_status (*parse)(struct span *rest, struct npy_header *header);
    } keys[] = {{"descr", parse_type}, {"fortran_order", parse_order}, {"shape", parse_shape}};
    bool seen[COUNT_OF(keys)] = {false};

    if (!take(&text, "{"))
        return malformed(text);
    for (bool more = true; !take(&text, "}"); more = take(&text, ",")) {
        const struct span here = text;
        struct span name;
        size_t key = 0;

        if (!more || !take_string(&text, &name) || !take(&text, ":"))
            return malformed(here);
        while (key < COUNT_OF(keys) && !span_is(name, keys[key].name))
            key++;
        if (key == COUNT_OF(keys) || seen[key])
            return malformed(here);
        seen[key] = true;
        TRY(keys[key].parse(&text, header));
    }
    for (size_t key = 0; key < COUNT_OF(keys); key++)
        if (!seen[key])
            return FAIL(AGDMM_BAD_INPUT, "the .npy header lacks '%s'; save the array again",
                        keys[key].name);
    skip_blanks(&text);
    return span_is_empty(text) ? AGDMM_OK : malformed(text);
}

static agdmm_status take_bytes(struct byte_source source, void *bytes, size_t size,
                               struct npy_header *header)
{
    size_t taken;

    TRY(source.read(source.context, bytes, size, &taken));
    header->bytes += taken;
    if (taken < size)
        return FAIL(AGDMM_BAD_INPUT, "truncated at byte %zu, inside the .npy header",
                    header->bytes);
    return AGDMM_OK;
}

static agdmm_status read_dictionary(struct byte_source source, size_t length,
                                    struct npy_header *header)
{
    uint8_t *text = memory_array(length + 1, 1);

    if (!text)
        return AGDMM_NO_MEMORY;

    agdmm_status status = take_bytes(source, text, length, header);
    if (status == AGDMM_OK)
        status = parse_dictionary((struct span){text, text + length}, header);
    free(text);
    return status;
}

agdmm_status npy_header_read(struct byte_source source, size_t longest, struct npy_header *header)
{
    uint8_t start[MAGIC_BYTES + VERSION_BYTES];
    uint32_t length = 0;

    *header = (struct npy_header){0};
    TRY(take_bytes(source, start, sizeof start, header));
    if (memcmp(start, NPY_MAGIC, MAGIC_BYTES) != 0)
        return FAIL(AGDMM_BAD_INPUT, "the file does not start as a .npy file does");

    const int version = start[MAGIC_BYTES];
    if (version < 1 || version > 3)
        return FAIL(AGDMM_BAD_INPUT, "the .npy version is %d, but only 1 to 3 are known", version);
    TRY(take_bytes(source, &length, version == 1 ? 2 : 4, header));
    if (length > longest)
        return FAIL(AGDMM_BAD_INPUT, "the .npy header is damaged: it claims to be %s long",
                    text_bytes(length).text);
    return read_dictionary(source, length, header);
}

static bool is_number(struct value_type type)
{
    if (type.kind == 'b')
        return type.width == 1;
    if (type.width == 2 || type.width == 4 || type.width == 8)
        return type.kind == 'i' || type.kind == 'u' || type.kind == 'f';
    return type.width == 1 && (type.kind == 'i' || type.kind == 'u');
}

agdmm_status npy_header_require_numbers(const struct npy_header *header)
{
    if (is_number(header->type))
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "the array's dtype is '%s'; save it as integers, bool, or floats of up to 64 bits",
                header->type_name.text);
}

agdmm_status npy_header_take_matrix(const struct npy_header *header, struct reader *reader)
{
    const size_t dimensions = header->dimensions;

    TRY(npy_header_require_numbers(header));
    if (dimensions != 2)
        return FAIL(AGDMM_BAD_INPUT, "the array has %zu dimension%s, but a matrix has 2; %s",
                    dimensions, text_plural(dimensions),
                    dimensions == 1 ? "save v.reshape(1, -1) for a row or v.reshape(-1, 1) for a "
                                      "column"
                                    : "reshape it before saving");
    reader->by_columns = header->fortran_order;
    return reader_set_shape(reader, header->shape[0], header->shape[1]);
}

struct value_type npy_element_type(const struct field *field)
{
    const size_t width = field->order <= 1 << 8 ? 1 : field->order <= 1 << 16 ? 2 : 4;

    return (struct value_type){.kind = 'u', .width = width};
}

void npy_header_make(struct value_type type, size_t dimensions, const size_t *shape,
                     uint8_t bytes[NPY_WRITTEN_HEADER_BYTES])
{
    enum {
        LENGTH = NPY_WRITTEN_HEADER_BYTES - MAGIC_BYTES - VERSION_BYTES - 2
    };
    const uint8_t version_and_length[] = {1, 0, LENGTH, 0};
    uint8_t *text = bytes + NPY_WRITTEN_HEADER_BYTES - LENGTH;
    char lengths[44] = "";

    if (dimensions == 1)
        snprintf(lengths, sizeof lengths, "%zu,", shape[0]);
    if (dimensions == 2)
        snprintf(lengths, sizeof lengths, "%zu, %zu", shape[0], shape[1]);
    memcpy(bytes, NPY_MAGIC, MAGIC_BYTES);
    memcpy(bytes + MAGIC_BYTES, version_and_length, sizeof version_and_length);

    const int used = snprintf(
        (char *)text, LENGTH, "{'descr': '%c%c%zu', 'fortran_order': False, 'shape': (%s), }",
        type.width == 1 || type.kind == 'S' ? '|' : '<', type.kind, type.width, lengths);
    memset(text + used, ' ', (size_t)(LENGTH - used));
    text[LENGTH - 1] = '\n';
}
