/*
 * The direct kernel for odd primes that makes one column of C at a time, from the dot products of
 * the rows of A with a column of B. It is for products with a few columns.
 */
#define VECTOR_BYTES 32

#include "kernel/avx2/lanes.h"

enum {
    ROWS = 4, /* whose sums are in registers, and end in half a vector of words or one of doubles */
    COLUMN_GROUPS = 128, /* at most */
    LIMB_VECTORS = 2 * COLUMN_GROUPS
};

SPECIALIZED void prepare_column(vector *column, const struct direct_product *product, size_t col,
                                const struct modulus *modulus, enum lane_form form)
{
    const size_t size = entry_bytes(form);
    uint8_t stored[(COLUMN_GROUPS + 1) * VECTOR_BYTES];

    _Pragma("GCC unroll 4") for (size_t inner = 0; inner < product->depth; inner++)
        memcpy(stored + inner * size, product->b + inner * product->b_stride + col * size, size);
    vector_store(stored + product->depth * size, (vector){0});

    for (size_t inner = 0; inner < product->depth; inner += group_entries(form)) {
        vector group[2];

        load_group(group, stored + inner * size, NULL, modulus->value, form);
        UNROLLED
        for (size_t i = 0; i < group_vectors(form); i++)
            prepare(column++, LIMB_VECTORS, group[i], modulus, form);
    }
}

SPECIALIZED void add_group(vector sums[ROWS][2], const uint8_t *const rows[ROWS], size_t index,
                           const vector *column, const vector *mask, uint32_t prime,
                           enum lane_form form)
{
    UNROLLED
    for (size_t row = 0; row < ROWS; row++) {
        vector group[2];

        load_group(group, rows[row] + index * group_entries(form) * entry_bytes(form), mask, prime,
                   form);
        UNROLLED
        for (size_t i = 0; i < group_vectors(form); i++) {
            const vector *limbs = column + index * group_vectors(form) + i;

            /* Without limbs, the two halves of a group have a sum each. */
            UNROLLED
            for (size_t limb = 0; limb < limb_count(form); limb++) {
                vector *sum = &sums[row][limb_count(form) == 2 ? limb : i];
                *sum = add_products(*sum, group[i], limbs[limb * LIMB_VECTORS], form);
            }
        }
    }
}

/* Adds across the lanes of four vectors. With words, the totals are in both halves. */
SPECIALIZED vector add_across(const vector sums[ROWS], enum lane_form form)
{
    if (in_doubles(form)) {
        const __m256d upper = _mm256_hadd_pd((__m256d)sums[0], (__m256d)sums[1]);
        const __m256d lower = _mm256_hadd_pd((__m256d)sums[2], (__m256d)sums[3]);

        return (vector)(_mm256_permute2f128_pd(upper, lower, 0x21) +
                        _mm256_blend_pd(upper, lower, 0xc));
    }

    const vector halves =
        _mm256_hadd_epi32(_mm256_hadd_epi32(sums[0], sums[1]), _mm256_hadd_epi32(sums[2], sums[3]));
    return _mm256_add_epi32(halves, _mm256_permute2x128_si256(halves, halves, 0x01));
}

/* The last row of A stands in for those beyond it. */
SPECIALIZED vector dot_products(const struct direct_product *product, size_t first,
                                const vector *column, size_t safe, const struct modulus *modulus,
                                enum lane_form form)
{
    const size_t groups = product->depth / group_entries(form);
    const size_t safe_groups = safe / 2; /* a group adds at most two terms to a lane */
    const uint8_t *rows[ROWS];
    vector sums[ROWS][2];
    vector totals[ROWS];

    UNROLLED
    for (size_t row = 0; row < ROWS; row++) {
        rows[row] = product->a + size_min(first + row, product->rows - 1) * product->a_stride;
        sums[row][0] = sums[row][1] = (vector){0};
    }
    for (size_t index = 0;;) {
        for (const size_t end = size_min(groups, index + safe_groups - 1); index < end; index++)
            add_group(sums, rows, index, column, NULL, modulus->value, form);
        if (index == groups)
            break;
        UNROLLED
        for (size_t i = 0; i < 2 * ROWS; i++)
            sums[i / 2][i % 2] = shrink(sums[i / 2][i % 2], modulus, form);
    }
    if (product->depth % group_entries(form) != 0) {
        const vector mask = group_mask(product->depth % group_entries(form) * entry_bytes(form));
        add_group(sums, rows, groups, column, &mask, modulus->value, form);
    }

    UNROLLED
    for (size_t row = 0; row < ROWS; row++) {
        if (limb_count(form) == 2)
            totals[row] = join_limbs(sums[row][0], sums[row][1], modulus, form);
        else if (form == DOUBLES)
            totals[row] = (vector)((__m256d)sums[row][0] + (__m256d)sums[row][1]);
        else
            totals[row] = sums[row][0];
        if (limb_count(form) == 1 && product->depth > safe)
            totals[row] = shrink(totals[row], modulus, form);
    }
    return add_across(totals, form);
}

/* The entries of a column of C from row `first` on, as a group in the stored form. */
SPECIALIZED vector make_group(const struct direct_product *product, size_t first,
                              const vector *column, size_t safe, const struct modulus *modulus,
                              enum lane_form form)
{
    vector totals[4] = {{0}};

    for (size_t i = 0; i < group_entries(form) / ROWS && first + i * ROWS < product->rows; i++)
        totals[i] = dot_products(product, first + i * ROWS, column, safe, modulus, form);
    if (in_doubles(form))
        return finish_group(totals[0], totals[1], modulus, form);
    return finish_group(_mm256_blend_epi32(totals[0], totals[2], 0xf0),
                        _mm256_blend_epi32(totals[1], totals[3], 0xf0), modulus, form);
}

/* The first entry of a word is written as the whole word, which clears any padding. */
SPECIALIZED void scatter(uint8_t *c, size_t stride, const uint8_t *entries, size_t count,
                         size_t size, size_t written)
{
    _Pragma("GCC unroll 4") for (size_t i = 0; i < count; i++)
    {
        uint64_t entry = 0;

        memcpy(&entry, entries + i * size, size);
        memcpy(c + i * stride, &entry, written);
    }
}

SPECIALIZED void multiply_in(struct direct_product product, enum lane_form form)
{
    const struct modulus modulus = modulus_of(product.prime, form);
    const size_t safe = safe_terms(product.prime, form);
    const size_t size = entry_bytes(form);
    vector column[2 * LIMB_VECTORS];

    for (size_t col = 0; col < product.cols; col++) {
        prepare_column(column, &product, col, &modulus, form);
        for (size_t first = 0; first < product.rows; first += group_entries(form)) {
            const size_t count = size_min(group_entries(form), product.rows - first);
            uint8_t *c = product.c + first * product.c_stride + col * size;
            uint8_t entries[VECTOR_BYTES];

            vector_store(entries, make_group(&product, first, column, safe, &modulus, form));
            if (col * size % sizeof(uint64_t) == 0)
                scatter(c, product.c_stride, entries, count, size, sizeof(uint64_t));
            else
                scatter(c, product.c_stride, entries, count, size, size);
        }
    }
}

static void multiply(const struct direct_product *product)
{
    FOR_THE_FORM(multiply_in, product);
}

#define SIZES(group, limbs)                                                                        \
    .row_step = ROWS, .depth_step = (group), .col_step = 1, .tile_rows = 256, .tile_cols = 1,      \
    .block_rows = 256, .block_depth = COLUMN_GROUPS * (group), .block_cols = 64

const struct kernel avx2_direct_dots[] = LANE_KERNELS("avx2-direct-dots", multiply, SIZES);
