/* Sums of rows in the stored form (struct addition), for the vectors of the including file. */
#ifndef KERNEL_SUMS_H
#define KERNEL_SUMS_H

#include "kernel/vector.h"

/* The processor's own prefetching starts afresh with each row, which is too late. */
enum {
    ROWS_AHEAD = 4
};

enum factor_kind {
    PLUS_ONE,
    MINUS_ONE,
    ANY_FACTOR
};

/* a - b for a < prime and b <= prime. It never needs a bit more than an entry has. */
SPECIALIZED vector subtract_residues(vector a, vector b, uint32_t prime, size_t bits)
{
    if (bits == 8) {
        const vector_u8 borrow = (vector_u8)((vector_u8)a < (vector_u8)b);
        return (vector)((vector_u8)a - (vector_u8)b + (borrow & (uint8_t)prime));
    }
    if (bits == 16) {
        const vector_u16 borrow = (vector_u16)((vector_u16)a < (vector_u16)b);
        return (vector)((vector_u16)a - (vector_u16)b + (borrow & (uint16_t)prime));
    }
    const vector_u32 borrow = (vector_u32)((vector_u32)a < (vector_u32)b);
    return (vector)((vector_u32)a - (vector_u32)b + (borrow & prime));
}

SPECIALIZED vector prime_minus(vector a, uint32_t prime, size_t bits)
{
    if (bits == 8)
        return (vector)((uint8_t)prime - (vector_u8)a);
    if (bits == 16)
        return (vector)((uint16_t)prime - (vector_u16)a);
    return (vector)(prime - (vector_u32)a);
}

/* Shoup's product: with ratio = 256 factor / prime, the quotient is short by one at most. */
SPECIALIZED vector_u16 scale_residues(vector_u16 a, uint16_t factor, uint16_t ratio, uint16_t prime)
{
    const vector_u16 rest = a * factor - (a * ratio >> 8) * prime;

    return rest - ((vector_u16)(rest >= prime) & prime);
}

SPECIALIZED vector add_multiple(vector to, vector from, const struct addition *addition,
                                uint16_t ratio, size_t bits, enum factor_kind kind)
{
    const uint32_t prime = addition->prime;

    if (bits == 1)
        return to ^ from;
    if (kind == ANY_FACTOR) {
        const uint16_t factor = (uint16_t)addition->factor;
        const vector_u16 pairs = (vector_u16)from;
        from = (vector)(scale_residues(pairs & 0xff, factor, ratio, (uint16_t)prime) |
                        scale_residues(pairs >> 8, factor, ratio, (uint16_t)prime) << 8);
    }
    if (kind != MINUS_ONE)
        from = prime_minus(from, prime, bits);
    return subtract_residues(to, from, prime, bits);
}

/* The addition is a copy, so that the compiler knows that no store changes it. */
SPECIALIZED void add_rows_as(struct addition addition, size_t bits, enum factor_kind kind)
{
    const uint16_t ratio =
        (uint16_t)(kind == ANY_FACTOR ? 256 * addition.factor / addition.prime : 0);
    const size_t rest = addition.bytes % VECTOR_BYTES;
    const size_t whole = addition.bytes - rest;
    const vector zero = {0};

    for (size_t row = 0; row < addition.rows; row++) {
        uint8_t *to = addition.to + row * addition.to_stride;
        const uint8_t *from = addition.from + row * addition.from_stride;

        for (size_t at = 0; at < whole; at += VECTOR_BYTES) {
            const vector old = addition.overwrite ? zero : vector_load(to + at);
            const vector term = vector_load(from + at);

            __builtin_prefetch(from + at + ROWS_AHEAD * addition.from_stride);
            vector_store(to + at, add_multiple(old, term, &addition, ratio, bits, kind));
        }
        if (rest > 0) {
            const vector old = addition.overwrite ? zero : vector_load_part(to + whole, rest);
            const vector term = vector_load_part(from + whole, rest);
            vector_store_part(to + whole, add_multiple(old, term, &addition, ratio, bits, kind),
                              rest);
        }
    }
}

SPECIALIZED void add_signed_rows(const struct addition *addition, size_t bits)
{
    if (addition->factor == 1)
        add_rows_as(*addition, bits, PLUS_ONE);
    else
        add_rows_as(*addition, bits, MINUS_ONE);
}

SPECIALIZED void add_rows(const struct addition *addition)
{
    const size_t bits = stored_bits(addition->prime);

    /* A copy is a sum of bits, whatever the entries are. */
    if (bits == 1 || (addition->overwrite && addition->factor == 1))
        add_rows_as(*addition, 1, PLUS_ONE);
    else if (addition->factor != 1 && addition->factor != addition->prime - 1)
        add_rows_as(*addition, 8, ANY_FACTOR);
    else if (bits == 8)
        add_signed_rows(addition, 8);
    else if (bits == 16)
        add_signed_rows(addition, 16);
    else
        add_signed_rows(addition, 32);
}

#endif
