#include "format/numpy/npy_header.h"

#include <string.h>

#include "base/sizes.h"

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

static bool is_supported(const struct npy_header *header)
{
    const size_t width = header->width;

    if (header->kind == 'b')
        return width == 1;
    if (width == 2 || width == 4 || width == 8)
        return header->kind == 'i' || header->kind == 'u' || header->kind == 'f';
    return width == 1 && (header->kind == 'i' || header->kind == 'u');
}

static agdmm_status parse_type(struct span *rest, struct npy_header *header)
{
    struct span type;

    if (take(rest, "["))
        return FAIL(AGDMM_BAD_INPUT, "the array has a structured type; save a plain integer array");
    if (!take_string(rest, &type))
        return malformed(*rest);

    const struct phrase name = span_phrase(type);
    header->swapped = take(&type, ">");
    if (!header->swapped && !take(&type, "<") && !take(&type, "|"))
        take(&type, "=");
    header->kind = (char)(span_is_empty(type) ? 0 : *type.start++);
    if (header->kind == 'O')
        return FAIL(AGDMM_BAD_INPUT, "the array holds Python objects, as a pickle, which is never "
                                     "loaded; save it with an integer dtype");
    if (!span_to_counts(type, 1, &header->width) || !is_supported(header))
        return FAIL(AGDMM_BAD_INPUT,
                    "the array's dtype is '%s'; save it as integers, bool, or floats of up to 64 "
                    "bits",
                    name.text);
    header->swapped &= header->width > 1;
    return AGDMM_OK;
}

static agdmm_status parse_order(struct span *rest, struct npy_header *header)
{
    header->fortran_order = take(rest, "True");
    return header->fortran_order || take(rest, "False") ? AGDMM_OK : malformed(*rest);
}

static agdmm_status parse_shape(struct span *rest, struct npy_header *header)
{
    size_t dimensions = 0;

    if (!take(rest, "("))
        return malformed(*rest);
    for (bool more = true; !take(rest, ")"); more = take(rest, ",")) {
        if (!more || !take_size(rest, dimensions == 0 ? &header->rows : &header->cols))
            return malformed(*rest);
        dimensions++;
    }
    if (dimensions != 2)
        return FAIL(AGDMM_BAD_INPUT, "the array has %zu dimension%s, but a matrix has 2; %s",
                    dimensions, text_plural(dimensions),
                    dimensions == 1 ? "save v.reshape(1, -1) for a row or v.reshape(-1, 1) for a "
                                      "column"
                                    : "reshape it before saving");
    return AGDMM_OK;
}

agdmm_status npy_header_parse(struct span text, struct npy_header *header)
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
