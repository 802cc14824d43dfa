/* Sums of rows in the stored form (struct addition), for the vectors of the including file. */
#ifndef KERNEL_TEMPLATES_SUMS_INC
#define KERNEL_TEMPLATES_SUMS_INC

#include "kernel/templates/vector.h"

enum {
    SUM_VECTORS = 4, /* that are summed side by side, in registers */
    ROWS_AHEAD = 4   /* the processor's own prefetching starts afresh with each row: too late */
};

/* A few vectors of an addition, evenly spaced along a row or down a column. */
struct cells {
    size_t row;
    size_t byte;
    size_t count;
    size_t bytes; /* of each */
    bool along;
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

SPECIALIZED vector scale_bytes(vector bytes, uint16_t factor, uint16_t ratio, uint16_t prime)
{
    const vector_u16 pairs = (vector_u16)bytes;

    return (vector)(scale_residues(pairs & 0xff, factor, ratio, prime) |
                    scale_residues(pairs >> 8, factor, ratio, prime) << 8);
}

/* In the two-bit form of GF(3). Where neither is 0, the sum is the complement of their union. */
SPECIALIZED vector add_two_bits(vector a, vector b)
{
    const vector_u32 x = (vector_u32)a;
    const vector_u32 y = (vector_u32)b;
    const vector_u32 both = (x | x >> 1) & (y | y >> 1) & 0x55555555;

    return (vector)((x | y) ^ (both + both + both));
}

SPECIALIZED vector negate_two_bits(vector a)
{
    return (vector)(((vector_u32)a & 0x55555555) << 1 | ((vector_u32)a >> 1 & 0x55555555));
}

SPECIALIZED void add_multiples(vector *sums, vector *terms, size_t count, uint32_t factor,
                               uint32_t prime, size_t bits)
{
    if (bits == 1) {
        UNROLLED
        for (size_t i = 0; i < count; i++)
            sums[i] ^= terms[i];
        return;
    }
    if (bits == 2) {
        UNROLLED
        for (size_t i = 0; i < count; i++)
            sums[i] = add_two_bits(sums[i], factor == 1 ? terms[i] : negate_two_bits(terms[i]));
        return;
    }
    if (factor != prime - 1) {
        if (bits == 8 && factor != 1) {
            const uint16_t ratio = (uint16_t)(256 * factor / prime);

            UNROLLED
            for (size_t i = 0; i < count; i++)
                terms[i] = scale_bytes(terms[i], (uint16_t)factor, ratio, (uint16_t)prime);
        }
        UNROLLED
        for (size_t i = 0; i < count; i++)
            terms[i] = prime_minus(terms[i], prime, bits);
    }
    UNROLLED
    for (size_t i = 0; i < count; i++)
        sums[i] = subtract_residues(sums[i], terms[i], prime, bits);
}

SPECIALIZED vector load_cell(const uint8_t *from, size_t bytes)
{
    return bytes == VECTOR_BYTES ? vector_load(from) : vector_load_part(from, bytes);
}

SPECIALIZED void add_cells(const struct addition *addition, struct cells cells, size_t bits)
{
    const size_t to_step = cells.along ? VECTOR_BYTES : addition->to_stride;
    const size_t from_step = cells.along ? VECTOR_BYTES : addition->from_stride;
    const size_t offset = cells.row * addition->from_stride + cells.byte;
    uint8_t *to = addition->to + cells.row * addition->to_stride + cells.byte;
    vector sums[SUM_VECTORS];
    vector terms[SUM_VECTORS];

    UNROLLED
    for (size_t i = 0; i < cells.count; i++)
        sums[i] = addition->overwrite ? (vector){0} : load_cell(to + i * to_step, cells.bytes);
    for (size_t k = 0; k < addition->count; k++) {
        const uint8_t *from = addition->summands[k].from + offset;

        UNROLLED
        for (size_t i = 0; i < cells.count; i++) {
            if (cells.along && i * VECTOR_BYTES % 64 == 0)
                __builtin_prefetch(from + i * from_step + ROWS_AHEAD * addition->from_stride);
            terms[i] = load_cell(from + i * from_step, cells.bytes);
        }
        add_multiples(sums, terms, cells.count, addition->summands[k].factor, addition->prime,
                      bits);
    }
    UNROLLED
    for (size_t i = 0; i < cells.count; i++) {
        if (cells.bytes == VECTOR_BYTES)
            vector_store(to + i * to_step, sums[i]);
        else
            vector_store_part(to + i * to_step, sums[i], cells.bytes);
    }
}

/* The addition is a copy, so that the compiler knows that no store changes it. */
SPECIALIZED void add_rows_as(struct addition addition, size_t bits)
{
    const size_t wide = addition.bytes - addition.bytes % (SUM_VECTORS * VECTOR_BYTES);
    const size_t whole = addition.bytes - addition.bytes % VECTOR_BYTES;

    for (size_t row = 0; row < addition.rows && wide > 0; row++)
        for (size_t at = 0; at < wide; at += SUM_VECTORS * VECTOR_BYTES)
            add_cells(&addition, (struct cells){row, at, SUM_VECTORS, VECTOR_BYTES, true}, bits);

    for (size_t at = wide; at < whole; at += VECTOR_BYTES) {
        size_t row = 0;

        for (; row + SUM_VECTORS <= addition.rows; row += SUM_VECTORS)
            add_cells(&addition, (struct cells){row, at, SUM_VECTORS, VECTOR_BYTES, false}, bits);
        for (; row < addition.rows; row++)
            add_cells(&addition, (struct cells){row, at, 1, VECTOR_BYTES, false}, bits);
    }
    for (size_t row = 0; row < addition.rows && whole < addition.bytes; row++)
        add_cells(&addition, (struct cells){row, whole, 1, addition.bytes - whole, false}, bits);
}

SPECIALIZED void add_rows(const struct addition *addition)
{
    const size_t bits = stored_bits(addition->prime);
    const bool copies =
        addition->overwrite && addition->count == 1 && addition->summands[0].factor == 1;

    /* A copy is a sum of bits, whatever the entries are. */
    if (bits == 1 || copies)
        add_rows_as(*addition, 1);
    else if (addition->in_two_bits)
        add_rows_as(*addition, 2);
    else if (bits == 8)
        add_rows_as(*addition, 8);
    else if (bits == 16)
        add_rows_as(*addition, 16);
    else
        add_rows_as(*addition, 32);
}

#endif
