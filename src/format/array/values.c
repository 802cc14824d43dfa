#include "format/array/values.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "kernel/rows.h"

enum {
    BLOCK = 64 /* loops of this fixed length become vector code at -O2 */
};

static inline uint64_t load(const uint8_t *bytes, size_t width)
{
    uint8_t byte;
    uint16_t half;
    uint32_t word;
    uint64_t value;

    switch (width) {
    case 1:
        return memcpy(&byte, bytes, sizeof byte), byte;
    case 2:
        return memcpy(&half, bytes, sizeof half), half;
    case 4:
        return memcpy(&word, bytes, sizeof word), word;
    default:
        return memcpy(&value, bytes, sizeof value), value;
    }
}

/* Whether little-endian integers of up to 4 bytes are all element numbers as they stand. */
static bool are_elements(const struct reader *reader, char kind, const void *numbers, size_t width,
                         size_t count)
{
    const uint32_t largest = row_kernels()->largest(numbers, width, count);

    return largest < reader->label_limit && (kind != 'b' || largest <= 1) &&
           (kind != 'i' || largest >> (8 * width - 1) == 0);
}

/* Keeps the low halves of 64-bit integers, and returns whether the high halves were all zero. */
static bool narrow_integers(uint32_t *restrict to, const uint8_t *restrict bytes, size_t count)
{
    uint64_t seen = 0;
    size_t done = 0;

    for (; done + BLOCK <= count; done += BLOCK) {
        for (size_t i = 0; i < BLOCK; i++) {
            const uint64_t value = load(bytes + 8 * (done + i), 8);
            to[done + i] = (uint32_t)value;
            seen |= value;
        }
    }
    for (; done < count; done++) {
        const uint64_t value = load(bytes + 8 * done, 8);
        to[done] = (uint32_t)value;
        seen |= value;
    }
    return seen >> 32 == 0;
}

static double half_to_double(uint64_t bits)
{
    const int exponent = (int)(bits >> 10 & 31);
    const int fraction = (int)(bits & 1023);
    const double magnitude = exponent == 31  ? (fraction ? NAN : INFINITY)
                             : exponent == 0 ? ldexp(fraction, -24)
                                             : ldexp(1024 + fraction, exponent - 25);

    return bits >> 15 ? -magnitude : magnitude;
}

static inline double to_double(uint64_t bits, size_t width)
{
    float single;
    double real;

    if (width == 2)
        return half_to_double(bits);
    if (width == 4)
        return memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single), single;
    return memcpy(&real, &bits, sizeof real), real;
}

/* Every float of 2^53 or more is a whole number, and fmod finds its residue exactly. */
static agdmm_status take_real(struct reader *reader, double real, uint32_t *element)
{
    char text[32];

    if (fabs(real) < 0x1p62 && real == (double)(int64_t)real) {
        if (reader_take_integer(reader, (int64_t)real, element))
            return AGDMM_OK;
    } else if (isfinite(real) && fabs(real) >= 0x1p62 && reader->reduces) {
        const int64_t p = reader->label_limit;
        reader_take_integer(reader, (int64_t)fmod(real, (double)p) + 2 * p, element);
        return AGDMM_OK;
    }
    snprintf(text, sizeof text, "%.17g", real);
    if (isfinite(real) && real == floor(real))
        return reader_not_an_element(reader, text);
    return FAIL(AGDMM_BAD_INPUT, "%s is not a whole number, so it is no field element",
                isnan(real) ? "NaN" : text);
}

static inline uint64_t load_in_order(struct value_type type, const uint8_t *bytes)
{
    const uint64_t bits = load(bytes, type.width);

    return type.swapped ? __builtin_bswap64(bits) >> (64 - 8 * type.width) : bits;
}

int64_t value_as_integer(struct value_type type, const uint8_t *bytes)
{
    const uint64_t bits = load_in_order(type, bytes);
    const uint64_t sign = UINT64_C(1) << (8 * type.width - 1);

    if (type.kind == 'b')
        return bits != 0;
    return (int64_t)(type.kind == 'i' ? (bits ^ sign) - sign : bits);
}

static agdmm_status take_integer(struct reader *reader, char kind, int64_t value, uint32_t *element)
{
    const uint64_t limit = reader->label_limit;
    const bool is_huge = kind == 'u' && value < 0;
    char text[32];

    if (reader_take_integer(reader, is_huge ? (int64_t)((uint64_t)value % limit + limit) : value,
                            element))
        return AGDMM_OK;
    if (is_huge)
        snprintf(text, sizeof text, "%" PRIu64, (uint64_t)value);
    else
        snprintf(text, sizeof text, "%" PRId64, value);
    return reader_not_an_element(reader, text);
}

/* From `bound` on, two whole numbers round to one float. */
struct float_precision {
    double bound;
    const char *doubt;
};

#define ROUNDING_DOUBT(type, bound)                                                                \
    "some entries are " type " of size " bound " or more, so they may have been rounded before "   \
    "they were saved; compute and save them as integers"

static struct float_precision precision_of(size_t width)
{
    if (width == 2)
        return (struct float_precision){0x1p11, ROUNDING_DOUBT("16-bit floats", "2^11")};
    if (width == 4)
        return (struct float_precision){0x1p24, ROUNDING_DOUBT("32-bit floats", "2^24")};
    return (struct float_precision){0x1p53, ROUNDING_DOUBT("64-bit floats", "2^53")};
}

static agdmm_status convert_floats(struct reader *reader, struct value_type type,
                                   const uint8_t *bytes, size_t count, uint32_t *elements,
                                   size_t *converted)
{
    const struct float_precision precision = precision_of(type.width);
    const double limit = fmin(reader->label_limit, precision.bound);

    for (size_t i = 0; i < count; i++) {
        const double real = to_double(load_in_order(type, bytes + i * type.width), type.width);

        if (real >= 0 && real < limit && (elements[i] = (uint32_t)real) == real)
            continue;
        *converted = i;
        TRY(take_real(reader, real, &elements[i]));
        if (fabs(real) >= precision.bound)
            reader->remark = precision.doubt;
    }
    *converted = count;
    return AGDMM_OK;
}

agdmm_status values_convert(struct reader *reader, struct value_type type, const uint8_t *bytes,
                            size_t count, uint32_t *elements, size_t *converted)
{
    if (type.kind == 'f')
        return convert_floats(reader, type, bytes, count, elements, converted);

    *converted = count;
    if (type.width == 8 && !type.swapped && narrow_integers(elements, bytes, count) &&
        are_elements(reader, type.kind, elements, sizeof *elements, count))
        return AGDMM_OK;

    for (size_t i = 0; i < count; i++) {
        *converted = i;
        TRY(take_integer(reader, type.kind, value_as_integer(type, bytes + i * type.width),
                         &elements[i]));
    }
    *converted = count;
    return AGDMM_OK;
}

agdmm_status values_put(struct reader *reader, struct value_type type, const uint8_t *bytes)
{
    const size_t count = sink_room(&reader->sink);
    size_t converted;

    if (type.kind != 'f' && !type.swapped && type.width < 8 &&
        are_elements(reader, type.kind, bytes, type.width, count))
        return sink_put(&reader->sink, bytes, type.width);

    const agdmm_status status = values_convert(reader, type, bytes, count, reader->run, &converted);
    if (status != AGDMM_OK)
        return FAIL_WITHIN(status, "%s", sink_place(&reader->sink, converted).text);
    return sink_put(&reader->sink, reader->run, sizeof *reader->run);
}
