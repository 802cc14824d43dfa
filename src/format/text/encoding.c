#include "format/text/encoding.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"

enum {
    REPLACEMENT_CHARACTER = 0xfffd
};

struct encoding encoding_detect(const uint8_t *bytes, size_t size, size_t *mark_bytes)
{
    /* The mark of UTF-32 comes first, because it starts with that of UTF-16. */
    static const struct {
        const char *bytes;
        size_t size;
        struct encoding encoding;
    } marks[] = {
        {"\xff\xfe\0\0", 4, {.unit = 4}}, {"\0\0\xfe\xff", 4, {.unit = 4, .big_endian = true}},
        {"\xff\xfe", 2, {.unit = 2}},     {"\xfe\xff", 2, {.unit = 2, .big_endian = true}},
        {"\xef\xbb\xbf", 3, {.unit = 1}},
    };

    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        *mark_bytes = marks[i].size;
        if (size >= marks[i].size && memcmp(bytes, marks[i].bytes, marks[i].size) == 0)
            return marks[i].encoding;
    }

    /* Without a mark, UTF-16 shows by the zero half of each ASCII character. */
    *mark_bytes = 0;
    if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
        return (struct encoding){.unit = 2};
    if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
        return (struct encoding){.unit = 2, .big_endian = true};
    return (struct encoding){.unit = 1};
}

/* Two bytes become at most three, and the previous piece may have left a character open. */
size_t encoding_room(size_t size)
{
    return size_add(size, size / 2 + 8);
}

static uint8_t *put_utf8(uint8_t *to, uint32_t code)
{
    static const uint8_t lead[] = {0, 0xc0, 0xe0, 0xf0};

    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
        code = REPLACEMENT_CHARACTER;

    int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *to++ = (uint8_t)(lead[following] | code >> (6 * following));
    while (following-- > 0)
        *to++ = (uint8_t)(0x80 | (code >> (6 * following) & 0x3f));
    return to;
}

static uint8_t *put_unit(struct encoding *encoding, uint8_t *to, uint32_t unit)
{
    const uint32_t high = encoding->high_surrogate;

    encoding->high_surrogate = 0;
    if (high && unit >= 0xdc00 && unit <= 0xdfff)
        return put_utf8(to, 0x10000 + ((high - 0xd800) << 10) + (unit - 0xdc00));
    if (high)
        to = put_utf8(to, REPLACEMENT_CHARACTER);
    if (unit < 0xd800 || unit > 0xdbff)
        return put_utf8(to, unit);
    encoding->high_surrogate = unit;
    return to;
}

static size_t narrow(struct encoding *encoding, const uint8_t *from, size_t size, uint8_t *to)
{
    struct encoding state = *encoding;
    uint8_t *next = to;

    for (size_t i = 0; i < size; i++) {
        const int place =
            state.big_endian ? state.unit - 1 - state.partial_bytes : state.partial_bytes;
        state.partial |= (uint32_t)from[i] << (8 * place);
        if (++state.partial_bytes == state.unit) {
            next = put_unit(&state, next, state.partial);
            state.partial = 0;
            state.partial_bytes = 0;
        }
    }
    *encoding = state;
    return (size_t)(next - to);
}

static bool has_return(const uint8_t eight_bytes[8])
{
    const uint64_t ones = UINT64_MAX / 255;
    uint64_t word;

    memcpy(&word, eight_bytes, sizeof word);
    word ^= '\r' * ones;
    return (word - ones) & ~word & 0x80 * ones;
}

static size_t unify_line_ends(struct encoding *encoding, uint8_t *text, size_t size)
{
    bool after_return = encoding->after_return;
    size_t kept = 0;

    if (!after_return && !memchr(text, '\r', size))
        return size;
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        const size_t end = size_min(done + sizeof(uint64_t), size);
        if (!after_return && end - done == sizeof(uint64_t) && !has_return(text + done)) {
            memmove(text + kept, text + done, sizeof(uint64_t));
            kept += sizeof(uint64_t);
            continue;
        }
        for (size_t i = done; i < end; i++) {
            const uint8_t byte = text[i];
            text[kept] = byte == '\r' ? '\n' : byte;
            kept += !(after_return & (byte == '\n'));
            after_return = byte == '\r';
        }
    }
    encoding->after_return = after_return;
    return kept;
}

size_t encoding_convert(struct encoding *encoding, const uint8_t *from, size_t size, uint8_t *to)
{
    if (encoding->unit > 1)
        size = narrow(encoding, from, size, to);
    else if (to != from && size > 0)
        memcpy(to, from, size);
    return unify_line_ends(encoding, to, size);
}

agdmm_status encoding_finish(const struct encoding *encoding)
{
    if (encoding->partial_bytes || encoding->high_surrogate)
        return FAIL(AGDMM_BAD_INPUT, "the UTF-%d text ends inside a character: it is truncated",
                    8 * encoding->unit);
    return AGDMM_OK;
}

agdmm_status encoding_clean(const void *bytes, size_t size, char **text, size_t *length)
{
    size_t mark;
    struct encoding encoding = encoding_detect(bytes, size, &mark);
    uint8_t *clean = memory_array(encoding_room(size), 1);

    *text = NULL;
    if (!clean)
        return AGDMM_NO_MEMORY;
    *length =
        size ? encoding_convert(&encoding, (const uint8_t *)bytes + mark, size - mark, clean) : 0;
    clean[*length] = '\0';

    agdmm_status status = encoding_finish(&encoding);
    if (memchr(clean, '\0', *length))
        status = FAIL(AGDMM_BAD_INPUT, "this is not text: it holds a zero byte");
    if (status == AGDMM_OK)
        *text = (char *)clean;
    else
        free(clean);
    return status;
}
