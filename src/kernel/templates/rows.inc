/*
 * The operations of rows.h, for any size of vector. Including this defines the table ROW_KERNELS.
 * Sums use vectors explicitly, to stay in registers; the other loops are left to the vectoriser.
 */
#include <stdbool.h>
#include <string.h>

#include "base/specialized.h"
#include "kernel/rows.h"
#include "kernel/templates/rows_vector.h"

#define UNROLLED _Pragma("GCC unroll 8")

enum {
    /* The vectors summed at a time: as many as leave four accumulators each in registers. */
    GROUP = VECTOR_BYTES == 64 ? 4 : 2,
    BIT_GROUP = VECTOR_BYTES == 64 ? 4 : 8,
    BYTE_BATCH = 128
};

typedef uint16_t unaligned16 __attribute__((aligned(1), may_alias));
typedef uint32_t unaligned32 __attribute__((aligned(1), may_alias));
typedef uint64_t unaligned64 __attribute__((aligned(1), may_alias));
typedef uint64_t unaligned_vector __attribute__((vector_size(VECTOR_BYTES), aligned(1), may_alias));

static inline lanes64 load(const uint8_t *bytes, size_t index)
{
    return *(const unaligned_vector *)(bytes + index * VECTOR_BYTES);
}

static inline void store(uint8_t *bytes, size_t index, lanes64 vector)
{
    *(unaligned_vector *)(bytes + index * VECTOR_BYTES) = vector;
}

/* x mod p, for any x. `inverse` is 2^16 / p, so the quotient is at most one short. */
static inline lanes16 reduce16(lanes16 x, uint16_t p, uint16_t inverse)
{
    x -= multiply_high16(x, inverse) * p;
    return x - ((lanes16)(x >= p) & p);
}

static inline lanes32 reduce_once32(lanes32 x, uint32_t p)
{
    return x - ((lanes32)(x >= p) & p);
}

static inline void sum_bits(uint8_t *out, const uint8_t *buffer, const struct row_term *terms,
                            size_t count)
{
    lanes64 sum[BIT_GROUP] = {{0}};
    for (size_t t = 0; t < count; t++) {
        UNROLLED
        for (size_t i = 0; i < BIT_GROUP; i++)
            sum[i] ^= load(buffer + terms[t].offset, i);
    }
    UNROLLED
    for (size_t i = 0; i < BIT_GROUP; i++)
        store(out, i, sum[i]);
}

/*
 * Even and odd bytes are summed apart in 16-bit lanes. Where such a sum `wraps`, Shoup's estimates
 * of the quotients by p are summed beside it. Each leaves less than 2p, so after BYTE_BATCH terms
 * and what came before, sum - p quotient is below 257 p < 2^16, and is right in spite of the wraps.
 */
SPECIALIZED void sum_bytes(uint16_t p, uint8_t *out, const uint8_t *buffer,
                           const struct row_term *terms, size_t count, bool wraps)
{
    const uint16_t inverse = (uint16_t)(65536 / p);
    lanes16 even[GROUP] = {{0}};
    lanes16 odd[GROUP] = {{0}};

    for (size_t t = 0; t < count;) {
        lanes16 even_quotient[GROUP] = {{0}};
        lanes16 odd_quotient[GROUP] = {{0}};
        for (const size_t end = count - t < BYTE_BATCH ? count : t + BYTE_BATCH; t < end; t++) {
            UNROLLED
            for (size_t i = 0; i < GROUP; i++) {
                const lanes16 x = (lanes16)load(buffer + terms[t].offset, i);
                even[i] += (x & 0xff) * (uint16_t)terms[t].factor;
                odd[i] += (x >> 8) * (uint16_t)terms[t].factor;
                if (wraps) {
                    even_quotient[i] += multiply_high16(x & 0xff, (uint16_t)terms[t].ratio);
                    odd_quotient[i] += multiply_high16(x >> 8, (uint16_t)terms[t].ratio);
                }
            }
        }
        UNROLLED
        for (size_t i = 0; i < GROUP; i++) {
            even[i] = reduce16(even[i] - even_quotient[i] * p, p, inverse);
            odd[i] = reduce16(odd[i] - odd_quotient[i] * p, p, inverse);
        }
    }
    UNROLLED
    for (size_t i = 0; i < GROUP; i++)
        store(out, i, (lanes64)(even[i] | odd[i] << 8));
}

/* As sum_bytes in 32-bit lanes, which hold 2p for each of ROW_MAX_TERMS terms. */
static inline void sum_halfwords(uint32_t p, uint8_t *out, const uint8_t *buffer,
                                 const struct row_term *terms, size_t count)
{
    lanes32 sum[GROUP][2] = {{{0}}};
    lanes32 quotient[GROUP][2] = {{{0}}};

    for (size_t t = 0; t < count; t++) {
        UNROLLED
        for (size_t i = 0; i < GROUP; i++) {
            const lanes32 x = (lanes32)load(buffer + terms[t].offset, i);
            const lanes32 estimate = (lanes32)multiply_high16((lanes16)x, (uint16_t)terms[t].ratio);
            sum[i][0] += (x & 0xffff) * terms[t].factor;
            sum[i][1] += (x >> 16) * terms[t].factor;
            quotient[i][0] += estimate & 0xffff;
            quotient[i][1] += estimate >> 16;
        }
    }
    UNROLLED
    for (size_t i = 0; i < GROUP; i++) {
        UNROLLED
        for (size_t half = 0; half < 2; half++) {
            const lanes32 x = sum[i][half] - quotient[i][half] * p;
            sum[i][half] = reduce_once32(x - multiply_high32(x, UINT32_MAX / p) * p, p);
        }
        store(out, i, (lanes64)(sum[i][0] | sum[i][1] << 16));
    }
}

/* 2p only just fits a lane, so every step is reduced. */
static inline void sum_words(uint32_t p, uint8_t *out, const uint8_t *buffer,
                             const struct row_term *terms, size_t count)
{
    lanes32 sum[GROUP] = {{0}};
    for (size_t t = 0; t < count; t++) {
        UNROLLED
        for (size_t i = 0; i < GROUP; i++) {
            const lanes32 x = (lanes32)load(buffer + terms[t].offset, i);
            const lanes32 product = x * terms[t].factor - multiply_high32(x, terms[t].ratio) * p;
            sum[i] = reduce_once32(sum[i] + reduce_once32(product, p), p);
        }
    }
    UNROLLED
    for (size_t i = 0; i < GROUP; i++)
        store(out, i, (lanes64)sum[i]);
}

static bool byte_sums_wrap(uint32_t p, size_t term_count)
{
    const size_t batch = term_count < BYTE_BATCH ? term_count : BYTE_BATCH;
    return batch * (p - 1) * (p - 1) + p > UINT16_MAX;
}

static void sum_rows(uint32_t p, uint8_t *out, const uint8_t *buffer, const struct row_term *terms,
                     size_t term_count, size_t strips)
{
    const size_t bytes = strips * ROW_STRIP_BYTES;
    const size_t step = GROUP * VECTOR_BYTES;

    if (p == 2) {
        for (size_t at = 0; at < bytes; at += BIT_GROUP * VECTOR_BYTES)
            sum_bits(out + at, buffer + at, terms, term_count);
    } else if (p > UINT16_MAX) {
        for (size_t at = 0; at < bytes; at += step)
            sum_words(p, out + at, buffer + at, terms, term_count);
    } else if (p > UINT8_MAX) {
        for (size_t at = 0; at < bytes; at += step)
            sum_halfwords(p, out + at, buffer + at, terms, term_count);
    } else if (byte_sums_wrap(p, term_count)) {
        for (size_t at = 0; at < bytes; at += step)
            sum_bytes((uint16_t)p, out + at, buffer + at, terms, term_count, true);
    } else {
        for (size_t at = 0; at < bytes; at += step)
            sum_bytes((uint16_t)p, out + at, buffer + at, terms, term_count, false);
    }
}

SPECIALIZED void resize_each(void *restrict to, size_t to_width, const void *restrict from,
                             size_t from_width, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t number = from_width == 1   ? ((const uint8_t *)from)[i]
                                : from_width == 2 ? ((const unaligned16 *)from)[i]
                                                  : ((const unaligned32 *)from)[i];
        if (to_width == 1)
            ((uint8_t *)to)[i] = (uint8_t)number;
        else if (to_width == 2)
            ((unaligned16 *)to)[i] = (uint16_t)number;
        else
            ((unaligned32 *)to)[i] = number;
    }
}

static void resize(void *to, size_t to_width, const void *from, size_t from_width, size_t count)
{
    if (to_width == from_width)
        memcpy(to, from, count * to_width);
    else if (to_width == 1 && from_width == 2)
        resize_each(to, 1, from, 2, count);
    else if (to_width == 1)
        resize_each(to, 1, from, 4, count);
    else if (to_width == 2 && from_width == 1)
        resize_each(to, 2, from, 1, count);
    else if (to_width == 2)
        resize_each(to, 2, from, 4, count);
    else if (from_width == 1)
        resize_each(to, 4, from, 1, count);
    else
        resize_each(to, 4, from, 2, count);
}

/* Each maximum has the type of its numbers, so that it fills whole vectors. */
static uint32_t largest(const void *numbers, size_t width, size_t count)
{
    const uint8_t *bytes = numbers;
    const unaligned16 *halfwords = numbers;
    const unaligned32 *words = numbers;
    uint8_t byte = 0;
    uint16_t halfword = 0;
    uint32_t word = 0;

    if (width == 1) {
        for (size_t i = 0; i < count; i++)
            byte = bytes[i] > byte ? bytes[i] : byte;
    } else if (width == 2) {
        for (size_t i = 0; i < count; i++)
            halfword = halfwords[i] > halfword ? halfwords[i] : halfword;
    } else {
        for (size_t i = 0; i < count; i++)
            word = words[i] > word ? words[i] : word;
    }
    return byte | halfword | word;
}

/* Sets one word in each of up to eight planes, from plane `first` on, to the bits of 64 bytes. */
static inline void split_bytes(struct row_planes planes, uint32_t first, size_t word,
                               const uint8_t *restrict bytes)
{
    UNROLLED
    for (uint32_t bit = 0; bit < 8; bit++)
        if (first + bit < planes.count)
            ((unaligned64 *)(planes.data + (first + bit) * planes.stride))[word] =
                collect_bits(bytes, bit);
}

static inline void join_bytes(uint8_t *restrict bytes, struct row_planes planes, uint32_t first,
                              size_t word)
{
    lanes64 joined[64 / VECTOR_BYTES] = {{0}};
    UNROLLED
    for (uint32_t bit = 0; bit < 8; bit++) {
        if (first + bit >= planes.count)
            break;
        const uint64_t bits = ((unaligned64 *)(planes.data + (first + bit) * planes.stride))[word];
        UNROLLED
        for (uint32_t part = 0; part < 64 / VECTOR_BYTES; part++)
            joined[part] |= spread_bits(bits, part) << bit;
    }
    memcpy(bytes, joined, 64);
}

static void split_bits(struct row_planes planes, const void *numbers, size_t width, size_t words)
{
    for (size_t word = 0; word < words; word++) {
        if (width == 1) {
            split_bytes(planes, 0, word, (const uint8_t *)numbers + 64 * word);
            continue;
        }
        const unaligned16 *halfwords = (const unaligned16 *)numbers + 64 * word;
        uint8_t low[64];
        uint8_t high[64];
        for (size_t i = 0; i < 64; i++) {
            low[i] = (uint8_t)halfwords[i];
            high[i] = (uint8_t)(halfwords[i] >> 8);
        }
        split_bytes(planes, 0, word, low);
        split_bytes(planes, 8, word, high);
    }
}

static void join_bits(void *numbers, size_t width, struct row_planes planes, size_t words)
{
    for (size_t word = 0; word < words; word++) {
        if (width == 1) {
            join_bytes((uint8_t *)numbers + 64 * word, planes, 0, word);
            continue;
        }
        unaligned16 *halfwords = (unaligned16 *)numbers + 64 * word;
        uint8_t low[64];
        uint8_t high[64];
        join_bytes(low, planes, 0, word);
        join_bytes(high, planes, 8, word);
        for (size_t i = 0; i < 64; i++)
            halfwords[i] = (uint16_t)(low[i] | high[i] << 8);
    }
}

static void split_lowest_digit(uint8_t *restrict digits, uint16_t *restrict numbers, size_t count,
                               uint16_t p, uint16_t inverse)
{
    for (size_t i = 0; i < count; i++) {
        const uint16_t estimate = (uint16_t)((uint32_t)numbers[i] * inverse >> 16);
        const uint16_t rest = (uint16_t)(numbers[i] - estimate * p);
        digits[i] = (uint8_t)(rest >= p ? rest - p : rest);
        numbers[i] = (uint16_t)(estimate + (rest >= p));
    }
}

static void split_digits(struct row_planes planes, uint16_t *numbers, size_t count)
{
    const uint32_t last = planes.count - 1;
    for (uint32_t plane = 0; plane < last; plane++)
        split_lowest_digit(planes.data + plane * planes.stride, numbers, count, (uint16_t)planes.p,
                           (uint16_t)(65536 / planes.p));
    resize_each(planes.data + last * planes.stride, 1, numbers, 2, count);
}

static void join_digits(uint16_t *restrict numbers, struct row_planes planes, size_t count)
{
    const uint32_t last = planes.count - 1;
    resize_each(numbers, 2, planes.data + last * planes.stride, 1, count);
    for (uint32_t plane = last; plane-- > 0;) {
        const uint8_t *digits = planes.data + plane * planes.stride;
        for (size_t i = 0; i < count; i++)
            numbers[i] = (uint16_t)(numbers[i] * planes.p + digits[i]);
    }
}

/* Swaps the two off-diagonal quarters of each square, then those of its quarters, and so on. */
static void transpose_squares(uint64_t *rows, size_t words, uint32_t entry_bits)
{
    const size_t row_count = 64 / entry_bits;
    uint64_t left = UINT32_MAX;

    for (uint32_t shift = 32; shift >= entry_bits; shift /= 2, left ^= left << shift) {
        const size_t apart = shift / entry_bits;
        for (size_t row = 0; row < row_count; row = (row + apart + 1) & ~apart) {
            uint8_t *upper = (uint8_t *)(rows + row * words);
            uint8_t *lower = (uint8_t *)(rows + (row + apart) * words);
            for (size_t i = 0; i < words * sizeof *rows / VECTOR_BYTES; i++) {
                const lanes64 a = load(upper, i);
                const lanes64 b = load(lower, i);
                const lanes64 difference = (a >> shift ^ b) & left;
                store(upper, i, a ^ difference << shift);
                store(lower, i, b ^ difference);
            }
        }
    }
}

static void to_two_bits(uint8_t *restrict narrow, const uint8_t *restrict wide, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++) {
        uint32_t four;

        memcpy(&four, wide + sizeof four * i, sizeof four);
        four |= four >> 6;
        narrow[i] = (uint8_t)(four | four >> 12);
    }
}

static void from_two_bits(uint8_t *restrict wide, const uint8_t *restrict narrow, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++) {
        uint32_t four = narrow[i];

        four |= four << 12;
        four = (four | four << 6) & 0x03030303;
        memcpy(wide + sizeof four * i, &four, sizeof four);
    }
}

const struct row_kernels ROW_KERNELS = {
    .to_two_bits = to_two_bits,
    .from_two_bits = from_two_bits,
    .sum = sum_rows,
    .resize = resize,
    .largest = largest,
    .split_bits = split_bits,
    .join_bits = join_bits,
    .split_digits = split_digits,
    .join_digits = join_digits,
    .transpose_squares = transpose_squares,
};
