/*
 * Let the blocks of A and B be scalars. Then the results of all shares and the blocks of AB form
 * one word of length shares + mn, bilinear in A and B. Every linear relation between results and
 * blocks holds for matrices exactly if it holds in all such words, so the reduced echelon form of
 * their span is the whole decoder.
 */
#include "code/span.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "matrix/echelon.h"

#define NO_ROW UINT32_MAX

struct words {
    struct code *code;
    size_t count_a; /* blocks */
    size_t count_b;
    size_t length;
    uint32_t *a;
    uint32_t *b;
    uint32_t *word;
    struct echelon *span;
};

static agdmm_status add_word(struct words *words, bool *grew)
{
    const struct code *code = words->code;
    const struct field *field = code->field;
    const struct split split = code->split;

    for (size_t share = 0; share < code->shares; share++)
        words->word[share] = field_multiply(
            field,
            field_dot(field, code->encode_a + share * words->count_a, words->a, words->count_a),
            field_dot(field, code->encode_b + share * words->count_b, words->b, words->count_b));

    uint32_t *product = words->word + code->shares;
    memset(product, 0, (size_t)split.m * split.n * sizeof *product);
    for (size_t i = 0; i < split.m; i++)
        for (size_t j = 0; j < split.p; j++)
            field_axpy(field, product + i * split.n, words->a[i * split.p + j],
                       words->b + j * split.n, split.n);
    return echelon_add(words->span, words->word, grew);
}

static agdmm_status add_unit_words(struct words *words)
{
    for (size_t u = 0; u < words->count_a; u++) {
        for (size_t v = 0; v < words->count_b; v++) {
            words->a[u] = words->b[v] = 1;
            TRY(add_word(words, NULL));
            words->a[u] = words->b[v] = 0;
        }
    }
    return AGDMM_OK;
}

/*
 * A random word lies in a given proper subspace with probability at most (2q - 1) / q^2. This
 * many in a row do so with probability below 2^-80.
 */
static uint32_t conclusive_misses(const struct field *field)
{
    return field->order >= 16 ? 27 : field->order >= 4 ? 68 : 193;
}

static agdmm_status add_random_words(struct words *words)
{
    const struct field *field = words->code->field;
    struct random random = random_seeded(0);

    for (uint32_t misses = 0; misses < conclusive_misses(field);) {
        for (size_t u = 0; u < words->count_a; u++)
            words->a[u] = random_below(&random, field->order);
        for (size_t v = 0; v < words->count_b; v++)
            words->b[v] = random_below(&random, field->order);
        bool grew;
        TRY(add_word(words, &grew));
        misses = grew ? 0 : misses + 1;
    }
    return AGDMM_OK;
}

/* There are m n p^2 unit words, but their span has a dimension of at most the threshold. */
static agdmm_status add_spanning_words(struct words *words)
{
    const struct code *code = words->code;

    if (words->count_a * words->count_b <= code->threshold + conclusive_misses(code->field))
        return add_unit_words(words);
    return add_random_words(words);
}

/* Gives each share its row of the echelon form, or NO_ROW. */
static agdmm_status find_pivots(const struct words *words, uint32_t *row_of)
{
    const struct code *code = words->code;

    for (uint32_t share = 0; share < code->shares; share++)
        row_of[share] = NO_ROW;
    for (uint32_t row = 0; row < code->dimension; row++) {
        const size_t pivot = echelon_pivot(words->span, row);
        if (pivot >= code->shares)
            return FAIL(AGDMM_FAILED,
                        "the results of this %s code do not determine the product; "
                        "please report this as a bug",
                        code->scheme);
        row_of[pivot] = row;
    }
    return AGDMM_OK;
}

/* The reduced echelon form without its pivot columns. */
static void substitute_back(const struct words *words, const uint32_t *row_of, uint32_t *reduced)
{
    const struct code *code = words->code;
    const size_t width = words->length - code->dimension;

    for (size_t row = code->dimension; row-- > 0;) {
        const uint32_t *entries = echelon_row(words->span, row);
        uint32_t *out = reduced + row * width;

        for (size_t column = 0, next = 0; column < words->length; column++)
            if (column >= code->shares || row_of[column] == NO_ROW)
                out[next++] = entries[column];
        for (size_t later = row + 1; later < code->dimension; later++)
            field_axpy(code->field, out,
                       field_negate(code->field, entries[echelon_pivot(words->span, later)]),
                       reduced + later * width, width);
    }
}

enum role {
    ROLE_NEEDED,      /* independent of the earlier shares, and part of AB's expansion */
    ROLE_INDEPENDENT, /* independent, but not needed if all of the former arrive */
    ROLE_SPARE,
    ROLE_COUNT
};

static enum role role_of(const struct words *words, const uint32_t *reduced, uint32_t row)
{
    const size_t width = words->length - words->code->dimension;

    if (row == NO_ROW)
        return ROLE_SPARE;
    for (size_t column = words->code->shares - words->code->dimension; column < width; column++)
        if (reduced[row * width + column] != 0)
            return ROLE_NEEDED;
    return ROLE_INDEPENDENT;
}

/* Replaces a table by its rows order[0], order[1] and so on. */
static agdmm_status reorder_rows(uint32_t **table, size_t width, const uint32_t *order,
                                 size_t count)
{
    uint32_t *reordered = memory_array(count * width, sizeof *reordered);
    if (!reordered)
        return AGDMM_NO_MEMORY;
    for (size_t row = 0; row < count; row++)
        memcpy(reordered + row * width, *table + order[row] * width, width * sizeof *reordered);
    free(*table);
    *table = reordered;
    return AGDMM_OK;
}

static agdmm_status expand_and_order(const struct words *words, uint32_t *row_of)
{
    struct code *code = words->code;
    uint32_t *order = code->share_places;
    const size_t width = words->length - code->dimension;

    TRY(find_pivots(words, row_of));
    code->expansion = memory_array(code->dimension * width, sizeof *code->expansion);
    if (!code->expansion)
        return AGDMM_NO_MEMORY;
    substitute_back(words, row_of, code->expansion);

    uint32_t next = 0;
    for (enum role role = 0; role < ROLE_COUNT; role++)
        for (uint32_t share = 0; share < code->shares; share++)
            if (role_of(words, code->expansion, row_of[share]) == role)
                order[next++] = share;
    TRY(reorder_rows(&code->encode_a, words->count_a, order, code->shares));
    TRY(reorder_rows(&code->encode_b, words->count_b, order, code->shares));

    uint32_t *rows = words->word;
    for (uint32_t share = 0; share < code->dimension; share++)
        rows[share] = row_of[order[share]];
    return reorder_rows(&code->expansion, width, rows, code->dimension);
}

agdmm_status span_by_elimination(struct code *code)
{
    const struct split split = code->split;
    struct words words = {.code = code,
                          .count_a = (size_t)split.m * split.p,
                          .count_b = (size_t)split.p * split.n,
                          .length = code->shares + (size_t)split.m * split.n};
    words.a = memory_array(words.count_a, sizeof *words.a);
    words.b = memory_array(words.count_b, sizeof *words.b);
    words.word = memory_array(words.length, sizeof *words.word);
    uint32_t *row_of = memory_array(code->shares, sizeof *row_of);
    code->share_places = memory_array(code->shares, sizeof *code->share_places);

    agdmm_status status = AGDMM_NO_MEMORY;
    if (words.a && words.b && words.word && row_of && code->share_places)
        status = echelon_new(code->field, words.length, false, &words.span);
    if (status == AGDMM_OK)
        status = add_spanning_words(&words);
    if (status == AGDMM_OK) {
        code->dimension = (uint32_t)echelon_rank(words.span);
        status = expand_and_order(&words, row_of);
    }

    echelon_free(words.span);
    free(words.a);
    free(words.b);
    free(words.word);
    free(row_of);
    return status;
}

agdmm_status span_of_systematic(struct code *code)
{
    const size_t m = code->split.m, p = code->split.p, n = code->split.n;

    code->dimension = (uint32_t)(m * p * n);
    const size_t spare = code->shares - code->dimension;
    code->expansion = memory_array(code->dimension * (spare + m * n), sizeof *code->expansion);
    if (!code->expansion)
        return AGDMM_NO_MEMORY;

    for (size_t row = 0; row < code->dimension; row++) {
        const size_t i = row / p / n, j = row % p, k = row / p % n;
        uint32_t *entries = code->expansion + row * (spare + m * n);

        for (size_t share = code->dimension; share < code->shares; share++)
            entries[share - code->dimension] =
                field_multiply(code->field, code->encode_a[(share * m + i) * p + j],
                               code->encode_b[(share * p + j) * n + k]);
        entries[spare + i * n + k] = 1;
    }
    return AGDMM_OK;
}
