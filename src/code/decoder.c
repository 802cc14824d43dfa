/*
 * The decoder is a tableau, as in the simplex method. Its rows are shares whose results form a
 * basis of all results; its columns give the other shares, and the blocks of AB, in that basis.
 * A result that arrives for a row only closes the row. One that arrives for a column is exchanged
 * with an open row first. AB is determined when its blocks need no open row.
 *
 * So the work follows the number of spare shares, not the size of the split, and shares that
 * arrive in about the code's order cost no arithmetic at all.
 */
#include "code/decoder.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/sizes.h"

#define NONE UINT32_MAX

struct decoder {
    const struct code *code;
    uint32_t spare; /* columns of shares; those of AB's blocks follow */
    uint32_t width; /* columns in use */

    /* The code's own expansion serves until the first exchange. */
    uint32_t *tableau;
    bool exchanged;
    bool keeps_closed_rows; /* up to date, which only the final combination needs */

    uint32_t *position;  /* of each share: its row, or the dimension plus its column */
    uint32_t *row_share; /* the inverse, for rows */
    bool *closed;        /* the result of the row's share is in hand */
    uint32_t rank;
    bool determined;
};

static uint32_t block_count(const struct code *code)
{
    return code->split.m * code->split.n;
}

static agdmm_status make_decoder(const struct code *code, bool combines, struct decoder **made)
{
    *made = NULL;
    struct decoder *decoder = memory_array(1, sizeof *decoder);
    if (!decoder)
        return AGDMM_NO_MEMORY;

    /* Where AB's blocks span all results, the rank alone tells when they are determined. */
    const bool follows_blocks = combines || block_count(code) < code->dimension;
    decoder->code = code;
    decoder->spare = code->shares - code->dimension;
    decoder->width = decoder->spare + (follows_blocks ? block_count(code) : 0);
    decoder->keeps_closed_rows = combines;

    const size_t entries = decoder->spare ? (size_t)code->dimension * decoder->width : 0;
    decoder->tableau = memory_array(entries, sizeof *decoder->tableau);
    decoder->position = memory_array(code->shares, sizeof *decoder->position);
    decoder->row_share = memory_array(code->dimension, sizeof *decoder->row_share);
    decoder->closed = memory_array(code->dimension, sizeof *decoder->closed);
    if (!decoder->tableau || !decoder->position || !decoder->row_share || !decoder->closed) {
        decoder_free(decoder);
        return AGDMM_NO_MEMORY;
    }
    decoder_reset(decoder);
    *made = decoder;
    return AGDMM_OK;
}

agdmm_status decoder_new(const struct code *code, struct decoder **decoder)
{
    return make_decoder(code, false, decoder);
}

void decoder_free(struct decoder *decoder)
{
    if (!decoder)
        return;
    free(decoder->tableau);
    free(decoder->position);
    free(decoder->row_share);
    free(decoder->closed);
    free(decoder);
}

void decoder_reset(struct decoder *decoder)
{
    for (uint32_t share = 0; share < decoder->code->shares; share++)
        decoder->position[share] = share;
    for (uint32_t row = 0; row < decoder->code->dimension; row++) {
        decoder->row_share[row] = row;
        decoder->closed[row] = false;
    }
    decoder->exchanged = false;
    decoder->rank = 0;
    decoder->determined = false;
}

static const uint32_t *row_entries(const struct decoder *decoder, uint32_t row)
{
    if (decoder->exchanged)
        return decoder->tableau + (size_t)row * decoder->width;
    return decoder->code->expansion + (size_t)row * (decoder->spare + block_count(decoder->code));
}

/* The open row that a share's result would close, or NONE. */
static uint32_t row_to_close(const struct decoder *decoder, uint32_t share)
{
    const uint32_t dimension = decoder->code->dimension;
    const uint32_t position = decoder->position[share];

    if (position < dimension)
        return decoder->closed[position] ? NONE : position;
    for (uint32_t row = 0; row < dimension; row++)
        if (!decoder->closed[row] && row_entries(decoder, row)[position - dimension] != 0)
            return row;
    return NONE;
}

static bool is_kept(const struct decoder *decoder, uint32_t row)
{
    return !decoder->closed[row] || decoder->keeps_closed_rows;
}

static void copy_expansion(struct decoder *decoder)
{
    for (uint32_t row = 0; row < decoder->code->dimension; row++)
        if (is_kept(decoder, row))
            memcpy(decoder->tableau + (size_t)row * decoder->width, row_entries(decoder, row),
                   decoder->width * sizeof *decoder->tableau);
    decoder->exchanged = true;
}

/* The share of a column and the share of a row are exchanged. */
static void exchange(struct decoder *decoder, uint32_t share, uint32_t pivot_row)
{
    const struct field *field = decoder->code->field;
    const uint32_t dimension = decoder->code->dimension;
    const uint32_t column = decoder->position[share] - dimension;

    if (!decoder->exchanged)
        copy_expansion(decoder);

    uint32_t *pivot = decoder->tableau + (size_t)pivot_row * decoder->width;
    const uint32_t inverse = field_invert(field, pivot[column]);
    pivot[column] = 1;
    field_scale(field, pivot, inverse, decoder->width);

    for (uint32_t row = 0; row < dimension; row++) {
        uint32_t *entries = decoder->tableau + (size_t)row * decoder->width;
        if (row == pivot_row || !is_kept(decoder, row) || entries[column] == 0)
            continue;
        const uint32_t factor = field_negate(field, entries[column]);
        entries[column] = 0;
        field_axpy(field, entries, factor, pivot, decoder->width);
    }

    decoder->position[decoder->row_share[pivot_row]] = dimension + column;
    decoder->position[share] = pivot_row;
    decoder->row_share[pivot_row] = share;
}

static bool blocks_need_an_open_row(const struct decoder *decoder)
{
    const uint32_t dimension = decoder->code->dimension;

    if (decoder->rank < block_count(decoder->code))
        return true;
    for (uint32_t row = 0; row < dimension; row++) {
        if (decoder->closed[row])
            continue;
        const uint32_t *entries = row_entries(decoder, row);
        for (uint32_t column = decoder->spare; column < decoder->width; column++)
            if (entries[column] != 0)
                return true;
    }
    return false;
}

bool decoder_would_gain(struct decoder *decoder, uint32_t share)
{
    return row_to_close(decoder, share) != NONE;
}

bool decoder_add(struct decoder *decoder, uint32_t share)
{
    const uint32_t row = row_to_close(decoder, share);
    if (row == NONE)
        return false;

    if (decoder->position[share] != row)
        exchange(decoder, share, row);
    decoder->closed[row] = true;
    decoder->rank++;
    decoder->determined = decoder->determined || !blocks_need_an_open_row(decoder);
    return true;
}

uint32_t decoder_rank(const struct decoder *decoder)
{
    return decoder->rank;
}

bool decoder_determined(const struct decoder *decoder)
{
    return decoder->determined;
}

/* Reads the coefficients off a tableau whose closed rows are up to date. */
static agdmm_status read_decoding(const struct decoder *solved, struct decoding *decoding)
{
    const struct code *code = solved->code;
    const size_t blocks = block_count(code);

    decoding->split = code->split;
    decoding->shares = memory_array(solved->rank, sizeof *decoding->shares);
    decoding->coefficients = memory_array(blocks * solved->rank, sizeof *decoding->coefficients);
    if (!decoding->shares || !decoding->coefficients)
        return AGDMM_NO_MEMORY;

    for (uint32_t row = 0; row < code->dimension; row++) {
        if (!solved->closed[row])
            continue;
        const uint32_t *entries = row_entries(solved, row) + solved->spare;
        for (size_t block = 0; block < blocks; block++)
            decoding->coefficients[block * solved->rank + decoding->count] = entries[block];
        decoding->shares[decoding->count++] = solved->row_share[row];
    }
    return AGDMM_OK;
}

agdmm_status decoder_solve(const struct decoder *decoder, struct decoding *decoding)
{
    const struct code *code = decoder->code;

    *decoding = (struct decoding){0};
    if (!decoder->determined)
        return FAIL(AGDMM_FAILED, "the results in hand do not determine the product");

    /* In rising order, the shares that were rows from the start close before any exchange. */
    struct decoder *solved;
    TRY(make_decoder(code, true, &solved));
    for (uint32_t share = 0; share < code->shares; share++) {
        const uint32_t position = decoder->position[share];
        if (position < code->dimension && decoder->closed[position])
            decoder_add(solved, share);
    }

    const agdmm_status status = read_decoding(solved, decoding);
    decoder_free(solved);
    return status;
}

void decoding_free(struct decoding *decoding)
{
    free(decoding->shares);
    free(decoding->coefficients);
    *decoding = (struct decoding){0};
}

agdmm_status code_shortest_prefix(const struct code *code, uint32_t *count)
{
    struct decoder *decoder;
    TRY(decoder_new(code, &decoder));

    *count = 0;
    while (!decoder->determined)
        decoder_add(decoder, (*count)++);
    decoder_free(decoder);
    return AGDMM_OK;
}

agdmm_status code_typical_results(const struct code *code, double *mean)
{
    /* An order takes at most shares^3 / 20 operations, and long codes vary least. */
    const uint32_t orders = code->shares <= 64 ? 64 : code->shares <= 512 ? 16 : 4;
    struct random random = random_seeded(0);
    struct decoder *decoder;
    TRY(decoder_new(code, &decoder));

    uint32_t *order = memory_array(code->shares, sizeof *order);
    size_t results = 0;
    for (uint32_t round = 0; order && round < orders; round++) {
        random_permutation(&random, order, code->shares);
        decoder_reset(decoder);
        for (uint32_t next = 0; !decoder->determined; next++, results++)
            decoder_add(decoder, order[next]);
    }
    *mean = (double)results / orders;

    const agdmm_status status = order ? AGDMM_OK : AGDMM_NO_MEMORY;
    free(order);
    decoder_free(decoder);
    return status;
}
