/*
 * Product codes, for splits m x 1 x n over any field. A's blocks are encoded by a systematic
 * [n1, m, d1] code and B's by an [n2, n, d2] code, and each pair of symbols is a share. The results
 * are a word of the product code, so any n1 n2 - d1 d2 + 1 of them determine AB.
 *
 * Leaving shares out does not change that threshold, and extra shares are repeats, so there is a
 * code of every length. The first mn shares are uncoded.
 */
#include "code/constructions/constructions.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "code/constructions/linear.h"

struct factors {
    uint32_t distance_a;
    uint32_t distance_b;
    uint32_t tolerance;
};

/* The lengths of A's codes for the distances 0 to `distance`, followed by those of B's. */
static uint32_t *list_lengths(const struct field *field, struct split split, uint32_t distance)
{
    uint32_t *lengths = memory_array(2 * ((size_t)distance + 1), sizeof *lengths);
    if (lengths) {
        linear_lengths(field, split.m, distance, lengths);
        linear_lengths(field, split.n, distance, lengths + distance + 1);
    }
    return lengths;
}

/* The factors with which this many shares, at least mn, survive the most losses. */
static agdmm_status choose_factors(const struct field *field, struct split split, uint32_t shares,
                                   struct factors *best)
{
    const uint32_t spare = shares - split.m * split.n;
    uint32_t *lengths_a = list_lengths(field, split, spare + 1);
    if (!lengths_a)
        return AGDMM_NO_MEMORY;
    const uint32_t *lengths_b = lengths_a + spare + 2;

    /* Two parity checks meet in one share, the sum of all products, which replaces any one. */
    *best = spare == 0 ? (struct factors){1, 1, 0} : (struct factors){2, 2, 1};

    for (uint32_t d1 = 1; d1 <= spare + 1; d1++) {
        for (uint32_t d2 = 1; d1 * (d2 - 1) <= spare; d2++) {
            const size_t threshold = (size_t)lengths_a[d1] * lengths_b[d2] - d1 * d2 + 1;
            if (threshold > shares)
                break;
            const uint32_t tolerance = (uint32_t)size_min(shares - threshold, d1 * d2 - 1);
            if (tolerance > best->tolerance)
                *best = (struct factors){d1, d2, tolerance};
        }
    }
    free(lengths_a);
    return AGDMM_OK;
}

agdmm_status product_least_shares(const struct field *field, struct split split, uint32_t tolerate,
                                  size_t *shares)
{
    *shares = split_products(split) + tolerate;
    if (tolerate <= 1)
        return AGDMM_OK;

    uint32_t *lengths_a = list_lengths(field, split, tolerate + 1);
    if (!lengths_a)
        return AGDMM_NO_MEMORY;
    const uint32_t *lengths_b = lengths_a + tolerate + 2;

    *shares = SIZE_MAX;
    for (size_t d1 = 1; d1 <= tolerate + 1; d1++) {
        const size_t d2 = divide_up(tolerate + 1, d1);
        *shares = size_min(*shares, (size_t)lengths_a[d1] * lengths_b[d2] - d1 * d2 + 1 + tolerate);
    }
    free(lengths_a);
    return AGDMM_OK;
}

agdmm_status product_outline(struct code *code, const struct code_request *request)
{
    const uint32_t products = code->split.m * code->split.n;
    size_t shares = request->shares;

    if (shares == 0) {
        TRY(product_least_shares(code->field, code->split,
                                 request->has_tolerate ? request->tolerate : 1, &shares));
    }
    TRY(check_room_for_products(shares, products));

    struct factors factors;
    code->shares = (uint32_t)size_min(shares, CODE_MAX_SHARES);
    TRY(choose_factors(code->field, code->split, code->shares, &factors));
    if (shares > CODE_MAX_SHARES)
        return FAIL(AGDMM_BAD_INPUT,
                    "this product code would have %zu shares, and the limit is %d; "
                    "use --tolerate %" PRIu32 ", or a smaller split",
                    shares, CODE_MAX_SHARES, factors.tolerance);
    code->threshold = code->shares - factors.tolerance;
    return AGDMM_OK;
}

struct pairing {
    struct code *code;
    uint32_t *generator_a;
    uint32_t *generator_b;
    uint32_t written; /* shares */
};

/* Pairs a range of A's symbols with a range of B's, while there is room. */
static void pair_symbols(struct pairing *pairing, size_t first_a, size_t end_a, size_t first_b,
                         size_t end_b)
{
    struct code *code = pairing->code;
    const size_t m = code->split.m, n = code->split.n;

    for (size_t a = first_a; a < end_a; a++) {
        for (size_t b = first_b; b < end_b && pairing->written < code->shares; b++) {
            const size_t share = pairing->written++;
            memcpy(code->encode_a + share * m, pairing->generator_a + a * m, m * sizeof(uint32_t));
            memcpy(code->encode_b + share * n, pairing->generator_b + b * n, n * sizeof(uint32_t));
        }
    }
}

agdmm_status product_fill(struct code *code)
{
    const uint32_t m = code->split.m, n = code->split.n;
    struct factors factors;
    TRY(choose_factors(code->field, code->split, code->shares, &factors));

    struct pairing pairing = {.code = code};
    uint32_t length_a, length_b;
    agdmm_status status =
        linear_generator(code->field, m, factors.distance_a, &pairing.generator_a, &length_a);
    if (status == AGDMM_OK)
        status =
            linear_generator(code->field, n, factors.distance_b, &pairing.generator_b, &length_b);

    /* Checks on both sides come first among the spares: each can stand in for the most shares. */
    while (status == AGDMM_OK && pairing.written < code->shares) {
        pair_symbols(&pairing, 0, m, 0, n);
        pair_symbols(&pairing, m, length_a, n, length_b);
        pair_symbols(&pairing, m, length_a, 0, n);
        pair_symbols(&pairing, 0, m, n, length_b);
    }
    free(pairing.generator_a);
    free(pairing.generator_b);
    return status;
}
