/*
 * Codes written side by side add their lengths and their distances, and dropping a symbol costs at
 * most one of the distance. Each code here is the shortest such combination of classical pieces:
 * Reed-Solomon (with the identity and the parity check), Hamming, simplex and extended BCH codes.
 */
#include "code/constructions/linear.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "code/constructions/bch.h"

enum {
    MOST_PIECES = 3 + BCH_MAX_DISTANCE,
    LONGEST_SIMPLEX = 4096
};

enum piece_kind {
    PIECE_REED_SOLOMON,
    PIECE_HAMMING,
    PIECE_SIMPLEX,
    PIECE_BCH
};

struct piece {
    enum piece_kind kind;
    uint32_t checks; /* symbols after the systematic ones */
    uint32_t distance;
};

struct pieces {
    uint32_t dimension;
    size_t count;
    struct piece list[MOST_PIECES];
};

/* The number of lines through the origin of GF(q)^dimension, or SIZE_MAX. */
static size_t count_lines(const struct field *field, uint32_t dimension)
{
    size_t lines = 0;
    for (uint32_t i = 0; i < dimension && lines != SIZE_MAX; i++)
        lines = size_add(size_multiply(lines, field->order), 1);
    return lines;
}

static struct pieces list_pieces(const struct field *field, uint32_t dimension, uint32_t distance)
{
    struct pieces pieces = {.dimension = dimension};

    /* A Reed-Solomon code has up to q + 1 symbols, and a single parity check is always possible. */
    const uint32_t checks = dimension < field->order ? field->order + 1 - dimension : 1;
    pieces.list[pieces.count++] = (struct piece){PIECE_REED_SOLOMON, checks, checks + 1};
    if (distance <= checks + 1)
        return pieces;

    uint32_t redundancy = 2;
    while (count_lines(field, redundancy) < (size_t)dimension + redundancy)
        redundancy++;
    pieces.list[pieces.count++] = (struct piece){PIECE_HAMMING, redundancy, 3};

    const size_t lines = count_lines(field, dimension);
    if (lines <= LONGEST_SIMPLEX)
        pieces.list[pieces.count++] =
            (struct piece){PIECE_SIMPLEX, (uint32_t)lines - dimension,
                           (uint32_t)(lines - count_lines(field, dimension - 1))};

    for (uint32_t designed = 4; designed <= BCH_MAX_DISTANCE; designed++) {
        const uint32_t bch = bch_checks(field, dimension, designed);
        if (bch == 0)
            break;
        pieces.list[pieces.count++] = (struct piece){PIECE_BCH, bch, designed};
    }
    return pieces;
}

/* The symbols of a piece that are used towards a distance. */
static uint32_t piece_length(const struct pieces *pieces, const struct piece *piece,
                             uint32_t distance)
{
    const uint32_t excess = piece->distance > distance ? piece->distance - distance : 0;
    return pieces->dimension + (piece->checks - excess);
}

static uint32_t distance_left(const struct piece *piece, uint32_t distance)
{
    return distance > piece->distance ? distance - piece->distance : 0;
}

/* The piece to start with, given the lengths for all smaller distances. */
static const struct piece *best_piece(const struct pieces *pieces, const uint32_t *lengths,
                                      uint32_t distance, uint32_t *length)
{
    const struct piece *best = pieces->list;

    *length = UINT32_MAX;
    for (const struct piece *piece = best; piece < pieces->list + pieces->count; piece++) {
        const uint32_t total =
            piece_length(pieces, piece, distance) + lengths[distance_left(piece, distance)];
        if (total < *length) {
            *length = total;
            best = piece;
        }
    }
    return best;
}

void linear_lengths(const struct field *field, uint32_t dimension, uint32_t distance,
                    uint32_t *lengths)
{
    const struct pieces pieces = list_pieces(field, dimension, distance);

    lengths[0] = 0;
    for (uint32_t d = 1; d <= distance; d++)
        best_piece(&pieces, lengths, d, &lengths[d]);
}

/* A Cauchy matrix under a row of ones: every square part of it is invertible. */
static void write_cauchy(const struct field *field, uint32_t dimension, uint32_t checks,
                         uint32_t *rows)
{
    for (uint32_t check = 0; check < checks; check++)
        for (uint32_t i = 0; i < dimension; i++)
            rows[(size_t)check * dimension + i] =
                check == 0 ? 1
                           : field_invert(field, field_subtract(field, i, dimension + check - 1));
}

/*
 * Writes `count` vectors, on different lines through the origin and off the
 * axes. Entry i of vector v, for i below `kept`, goes to out[v * vector_stride + i * entry_stride].
 */
static void write_lines(const struct field *field, uint32_t count, uint32_t kept,
                        size_t vector_stride, size_t entry_stride, uint32_t *out)
{
    /* The digits of `leading + rest` in base q: a leading 1, and not only zeros after it. */
    uint64_t leading = field->order, rest = 1;

    for (size_t vector = 0; vector < count; vector++) {
        uint64_t digits = leading + rest;
        for (size_t i = 0; i < kept; i++, digits /= field->order)
            out[vector * vector_stride + i * entry_stride] = (uint32_t)(digits % field->order);
        if (++rest == leading) {
            leading *= field->order;
            rest = 1;
        }
    }
}

/* Writes the identity and then the first `checks` checks of a piece, over zeros. */
static agdmm_status write_piece(const struct field *field, const struct piece *piece,
                                uint32_t dimension, uint32_t checks, uint32_t *rows)
{
    for (size_t i = 0; i < dimension; i++)
        rows[i * dimension + i] = 1;
    rows += (size_t)dimension * dimension;

    switch (piece->kind) {
    case PIECE_REED_SOLOMON:
        write_cauchy(field, dimension, checks, rows);
        break;
    case PIECE_HAMMING:
        write_lines(field, dimension, checks, 1, dimension, rows);
        break;
    case PIECE_SIMPLEX:
        write_lines(field, checks, dimension, dimension, 1, rows);
        break;
    case PIECE_BCH:
        return bch_write_checks(field, dimension, piece->distance, checks, rows);
    }
    return AGDMM_OK;
}

agdmm_status linear_generator(const struct field *field, uint32_t dimension, uint32_t distance,
                              uint32_t **generator, uint32_t *length)
{
    *generator = NULL;
    uint32_t *lengths = memory_array((size_t)distance + 1, sizeof *lengths);
    if (!lengths)
        return AGDMM_NO_MEMORY;
    linear_lengths(field, dimension, distance, lengths);
    *length = lengths[distance];

    const struct pieces pieces = list_pieces(field, dimension, distance);
    uint32_t *rows = memory_array((size_t)*length * dimension, sizeof *rows);
    agdmm_status status = rows ? AGDMM_OK : AGDMM_NO_MEMORY;

    for (uint32_t left = distance; left > 0 && status == AGDMM_OK;) {
        uint32_t unwritten;
        const struct piece *piece = best_piece(&pieces, lengths, left, &unwritten);
        status =
            write_piece(field, piece, dimension, piece_length(&pieces, piece, left) - dimension,
                        rows + (size_t)(*length - unwritten) * dimension);
        left = distance_left(piece, left);
    }

    free(lengths);
    if (status == AGDMM_OK)
        *generator = rows;
    else
        free(rows);
    return status;
}
