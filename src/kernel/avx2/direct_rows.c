/*
 * The direct kernel for odd primes that makes a few rows of C at a time, as sums of multiples of
 * the rows of B. It is for small products, and for those with few rows or little depth.
 *
 * A line is one limb of one row of A. The sums of a few lines and one group of columns stay in
 * registers for a stretch of the depth, and wait in a buffer for the next stretch.
 */
#define VECTOR_BYTES 32

#include "kernel/avx2/lanes.h"

enum {
    MOST_LINES = 6,
    LONGEST_STRETCH = 128,
    NARROW_BYTES = 128,     /* of rows that are read as one stream */
    SMALL_BYTES = 32 << 10, /* of a B that the first-level cache holds */
    BUFFER_VECTORS = 512,
    LINE_VECTORS = LONGEST_STRETCH / 4
};

struct stretch {
    vector lines[MOST_LINES][LINE_VECTORS];
    size_t inner;
    size_t depth;
    bool shrinks; /* the sums, after adding to them */
};

SPECIALIZED void prepare_lines(struct stretch *stretch, const struct direct_product *product,
                               size_t rows, const struct modulus *modulus, enum lane_form form)
{
    const size_t bytes = stretch->depth * entry_bytes(form);
    const size_t step = group_entries(form) * entry_bytes(form);

    for (size_t at = 0, index = 0; at < bytes; at += step, index += group_vectors(form)) {
        const uint8_t *a = product->a + stretch->inner * entry_bytes(form) + at;
        const vector mask = group_mask(bytes - at);

        UNROLLED
        for (size_t row = 0; row < rows; row++) {
            vector group[2];

            load_group(group, a + row * product->a_stride, &mask, modulus->value, form);
            UNROLLED
            for (size_t i = 0; i < group_vectors(form); i++)
                prepare(&stretch->lines[row * limb_count(form)][index + i], LINE_VECTORS, group[i],
                        modulus, form);
        }
    }
}

/* Adds the multiples of one row of B or, with words, of that and the one `next` bytes on. */
SPECIALIZED void add_step(vector sums[][2], const struct stretch *stretch, size_t inner,
                          const uint8_t *b, size_t next, const vector *mask, size_t lines,
                          uint32_t prime, enum lane_form form)
{
    vector group[2];

    load_group(group, b, mask, prime, form);
    if (!in_doubles(form)) {
        const vector upper = group[0];

        load_group(group, b + next, mask, prime, form);
        group[1] = _mm256_unpackhi_epi16(upper, group[0]);
        group[0] = _mm256_unpacklo_epi16(upper, group[0]);
    }
    UNROLLED
    for (size_t line = 0; line < lines; line++) {
        const uint8_t *a = (const uint8_t *)stretch->lines[line];
        int32_t pair;
        double entry;
        vector copies;

        if (in_doubles(form)) {
            memcpy(&entry, a + inner * sizeof entry, sizeof entry);
            copies = (vector)_mm256_set1_pd(entry);
        } else {
            memcpy(&pair, a + inner * sizeof(int16_t), sizeof pair);
            copies = _mm256_set1_epi32(pair);
        }
        sums[line][0] = add_products(sums[line][0], copies, group[0], form);
        sums[line][1] = add_products(sums[line][1], copies, group[1], form);
    }
}

/* At an odd depth the last row of B is paired with itself, and meets a zero of A's padding. */
SPECIALIZED void add_stretch(vector sums[][2], const struct stretch *stretch, const uint8_t *b,
                             size_t stride, const vector *mask, size_t lines, uint32_t prime,
                             enum lane_form form)
{
    const size_t step = in_doubles(form) ? 1 : 2;
    const size_t depth = stretch->depth;
    size_t inner = 0;

    for (; inner + step <= depth; inner += step, b += step * stride)
        add_step(sums, stretch, inner, b, stride, mask, lines, prime, form);
    if (inner < depth)
        add_step(sums, stretch, inner, b, 0, mask, lines, prime, form);
}

SPECIALIZED void store_words(uint8_t *stored, vector entries, size_t bytes)
{
    if (bytes == VECTOR_BYTES) {
        vector_store(stored, entries);
        return;
    }

    __m128i half = _mm256_castsi256_si128(entries);
    if (bytes >= sizeof half) {
        _mm_storeu_si128((void *)stored, half);
        stored += sizeof half;
        half = _mm256_extracti128_si256(entries, 1);
    }
    if (bytes % sizeof half != 0)
        _mm_storel_epi64((void *)stored, half);
}

/* For the group of columns that has `bytes` bytes from `at` on. */
SPECIALIZED void advance_group(const struct direct_product *product, const struct stretch *stretch,
                               vector waiting[][2], size_t at, size_t bytes, size_t rows,
                               const struct modulus *modulus, enum lane_form form)
{
    const size_t lines = rows * limb_count(form);
    const uint8_t *b = product->b + stretch->inner * product->b_stride + at;
    const vector mask = group_mask(bytes);
    vector sums[MOST_LINES][2];

    UNROLLED
    for (size_t i = 0; i < 2 * lines; i++)
        sums[i / 2][i % 2] = stretch->inner > 0 ? waiting[i / 2][i % 2] : (vector){0};
    if (bytes == group_entries(form) * entry_bytes(form))
        add_stretch(sums, stretch, b, product->b_stride, NULL, lines, modulus->value, form);
    else
        add_stretch(sums, stretch, b, product->b_stride, &mask, lines, modulus->value, form);

    if (stretch->inner + stretch->depth < product->depth) {
        UNROLLED
        for (size_t i = 0; i < 2 * lines; i++)
            waiting[i / 2][i % 2] =
                stretch->shrinks ? shrink(sums[i / 2][i % 2], modulus, form) : sums[i / 2][i % 2];
        return;
    }
    UNROLLED
    for (size_t row = 0; row < rows; row++)
        store_words(product->c + row * product->c_stride + at,
                    finish_row(sums + row * limb_count(form), modulus, form), bytes);
}

/*
 * A large B has to be prefetched, which the processor does for only so many rows side by side. And
 * rows whose stride is a power of two meet in one set of the cache.
 */
SPECIALIZED size_t stretch_for(const struct direct_product *product, size_t lines, size_t safe,
                               enum lane_form form)
{
    if (product->depth * product->b_stride <= SMALL_BYTES || product->b_stride <= NARROW_BYTES)
        return size_min(LONGEST_STRETCH, safe);
    return in_doubles(form) && lines <= 2 ? 8 : 16;
}

/* Makes the first `rows` rows of C, and takes them off the product. */
SPECIALIZED void make_rows(struct direct_product *product, size_t rows, size_t safe,
                           const struct modulus *modulus, enum lane_form form)
{
    const size_t lines = rows * limb_count(form);
    const size_t longest = stretch_for(product, lines, safe, form);
    const size_t step = group_entries(form) * entry_bytes(form);
    const size_t width = round_up(product->cols * entry_bytes(form), 8);
    const size_t sweep = BUFFER_VECTORS / 2 / lines * step;
    vector waiting[BUFFER_VECTORS / 2][2];
    struct stretch stretch;

    for (size_t first = 0; first < width; first += sweep) {
        size_t terms = 0;

        for (stretch.inner = 0; stretch.inner < product->depth; stretch.inner += longest) {
            stretch.depth = size_min(longest, product->depth - stretch.inner);
            stretch.shrinks = terms + 2 * longest > safe;
            terms = stretch.shrinks ? 0 : terms + longest;
            prepare_lines(&stretch, product, rows, modulus, form);
            for (size_t at = first, index = 0; at < size_min(first + sweep, width);
                 at += step, index += lines)
                advance_group(product, &stretch, waiting + index, at, size_min(step, width - at),
                              rows, modulus, form);
        }
    }
    product->rows -= rows;
    product->a += rows * product->a_stride;
    product->c += rows * product->c_stride;
}

SPECIALIZED void multiply_in(struct direct_product product, enum lane_form form)
{
    const struct modulus modulus = modulus_of(product.prime, form);
    const size_t most = MOST_LINES / limb_count(form);
    const size_t safe = safe_terms(product.prime, form);

    while (product.rows >= most)
        make_rows(&product, most, safe, &modulus, form);
    if (most > 4 && product.rows >= 4)
        make_rows(&product, 4, safe, &modulus, form);
    if (product.rows >= 2)
        make_rows(&product, 2, safe, &modulus, form);
    if (product.rows >= 1)
        make_rows(&product, 1, safe, &modulus, form);
}

static void multiply(const struct direct_product *product)
{
    FOR_THE_FORM(multiply_in, product);
}

#define SIZES(group, limbs)                                                                        \
    .row_step = 1, .depth_step = 1, .col_step = (group), .tile_rows = MOST_LINES / (limbs),        \
    .tile_cols = 1024, .block_rows = 96, .block_depth = 512, .block_cols = 4096

const struct kernel avx2_direct_rows[] = LANE_KERNELS("avx2-direct-rows", multiply, SIZES);
