/*
 * Direct kernels for GF(2), for the vectors of the including file.
 *
 *   rows    adds up the rows of B that the bits of a row of A select: for a vector, or a few
 *   tables  looks up four rows of B at a time, by the method of the Four Russians
 *   dots    takes the parity of each row of A with each column of B: for a few columns
 *
 * The first two work on strips of C, as wide as still fits. Each width has its own loops.
 */
#ifndef KERNEL_TEMPLATES_DIRECT_BITS_INC
#define KERNEL_TEMPLATES_DIRECT_BITS_INC

#include "base/sizes.h"
#include "kernel/templates/vector.h"

enum {
    STRIP_MOST_BYTES = 4 * VECTOR_BYTES,
    SMALL_TABLE_ENTRIES = 16,
    SMALL_TABLES_BYTES = 16 << 10,
    SMALL_TABLE_MOST_WIDTH = 64,
    THREE_WORDS = 24, /* bytes, which take one strip of 32 sooner than two of 16 */
    DOT_MOST_DEPTH = 8192,
    DOT_MOST_COLS = 64
};

typedef long long word_pair __attribute__((vector_size(16)));

/* The bits of one row in a strip. Its width says which member holds them. */
struct strip {
    uint64_t word;
    word_pair pair;
    vector vectors[STRIP_MOST_BYTES / VECTOR_BYTES];
};

SPECIALIZED uint64_t word_at(const uint8_t *bytes)
{
    uint64_t word;

    memcpy(&word, bytes, sizeof word);
    return word;
}

SPECIALIZED void strip_add(struct strip *sum, const uint8_t *bytes, size_t width)
{
    word_pair pair;

    if (width == sizeof sum->word) {
        sum->word ^= word_at(bytes);
        __asm__("" : "+r"(sum->word)); /* as in vector_here */
    } else if (width < VECTOR_BYTES) {
        memcpy(&pair, bytes, sizeof pair);
        sum->pair ^= pair;
#ifdef __SSE2__
        __asm__("" : "+x"(sum->pair));
#endif
    }
    UNROLLED
    for (size_t i = 0; i < width / VECTOR_BYTES; i++)
        sum->vectors[i] = vector_here(sum->vectors[i] ^ vector_load(bytes + i * VECTOR_BYTES));
}

SPECIALIZED void strip_store(uint8_t *bytes, const struct strip *sum, size_t width)
{
    const uint64_t word = sum->word;
    const word_pair pair = sum->pair;

    if (width == sizeof word)
        memcpy(bytes, &word, sizeof word);
    else if (width < VECTOR_BYTES)
        memcpy(bytes, &pair, sizeof pair);
    UNROLLED
    for (size_t i = 0; i < width / VECTOR_BYTES; i++)
        vector_store(bytes + i * VECTOR_BYTES, sum->vectors[i]);
}

/* Stores the first `used` bytes, or adds them. */
SPECIALIZED void strip_store_part(uint8_t *bytes, const struct strip *sum, size_t width,
                                  size_t used, bool adds)
{
    uint8_t whole[STRIP_MOST_BYTES];

    strip_store(whole, sum, width);
    UNROLLED
    for (size_t at = 0; at < used; at += 8) {
        const uint64_t word = word_at(whole + at) ^ (adds ? word_at(bytes + at) : 0);

        memcpy(bytes + at, &word, sizeof word);
    }
}

/* The greatest power of two that fits in a row. The last strip may overlap the one before it. */
SPECIALIZED size_t strip_width(size_t bytes, size_t most)
{
    return size_min((size_t)1 << (63 - __builtin_clzll(bytes)), most);
}

/* Calls function(product, at, width) for strips that cover the rows, with a constant width. */
#define FOR_EACH_STRIP(function, product, most)                                                    \
    do {                                                                                           \
        const size_t bytes = divide_up((product).cols, 64) * 8;                                    \
        const size_t width = strip_width(bytes, most);                                             \
        for (size_t next = 0; next < bytes; next += width) {                                       \
            const size_t at = size_min(next, bytes - width);                                       \
            if (width == (most))                                                                   \
                function(product, at, most);                                                       \
            else if (width == 8)                                                                   \
                function(product, at, 8);                                                          \
            else if (width == 16)                                                                  \
                function(product, at, 16);                                                         \
            else if (width == 32)                                                                  \
                function(product, at, 32);                                                         \
            else if ((most) > 64)                                                                  \
                function(product, at, 64);                                                         \
        }                                                                                          \
    } while (0)

SPECIALIZED void add_selected_rows(struct direct_product product, size_t at, size_t width)
{
    for (size_t row = 0; row < product.rows; row++) {
        const uint8_t *a = product.a + row * product.a_stride;
        struct strip sum = {0};

        for (size_t inner = 0; inner < product.depth; inner += 64) {
            const uint8_t *b = product.b + inner * product.b_stride + at;

            for (uint64_t bits = word_at(a + inner / 8); bits != 0; bits &= bits - 1)
                strip_add(&sum, b + (size_t)__builtin_ctzll(bits) * product.b_stride, width);
        }
        strip_store(product.c + row * product.c_stride + at, &sum, width);
    }
}

static void bit_rows_multiply(const struct direct_product *product)
{
    FOR_EACH_STRIP(add_selected_rows, *product, STRIP_MOST_BYTES);
}

/* Of four rows, in the order of Gray's code, so that each entry takes one addition. */
SPECIALIZED void build_small_table(uint8_t *restrict table, const uint8_t *const rows[4],
                                   size_t width)
{
    struct strip sum = {0};

    strip_store(table, &sum, width);
    UNROLLED
    for (unsigned i = 1; i < SMALL_TABLE_ENTRIES; i++) {
        strip_add(&sum, rows[__builtin_ctz(i)], width);
        strip_store(table + (i ^ i >> 1) * width, &sum, width);
    }
}

/* The last row of B stands in for those beyond it, which the zeros of A's padding never select. */
SPECIALIZED void build_small_tables(uint8_t *tables, const uint8_t *b, size_t stride, size_t depth,
                                    size_t width, size_t used)
{
    uint8_t widened[4][SMALL_TABLE_MOST_WIDTH] = {{0}};

    for (size_t inner = 0; inner < round_up(depth, 8); inner += 4) {
        const uint8_t *rows[4];

        UNROLLED
        for (size_t i = 0; i < 4; i++) {
            rows[i] = b + size_min(inner + i, depth - 1) * stride;
            if (used < width)
                rows[i] = memcpy(widened[i], rows[i], used);
            if (width == SMALL_TABLE_MOST_WIDTH)
                __builtin_prefetch(rows[i] + 2 * width, 0, 2);
        }
        build_small_table(tables + inner / 4 * SMALL_TABLE_ENTRIES * width, rows, width);
    }
}

/* The two halves of a byte have a table each. */
SPECIALIZED void look_up_byte(struct strip *sum, const uint8_t *tables, size_t byte, size_t width)
{
    strip_add(sum, tables + (byte & 15) * width, width);
    strip_add(sum, tables + (SMALL_TABLE_ENTRIES + (byte >> 4)) * width, width);
}

SPECIALIZED void look_up_row(struct strip *sum, const uint8_t *tables, const uint8_t *a,
                             size_t bytes, size_t width)
{
    const size_t per_byte = 2 * SMALL_TABLE_ENTRIES * width;

    for (; bytes >= 8; bytes -= 8, a += 8, tables += 8 * per_byte) {
        UNROLLED
        for (size_t i = 0; i < 8; i++)
            look_up_byte(sum, tables + i * per_byte, a[i], width);
    }
    for (; bytes > 0; bytes--, a++, tables += per_byte)
        look_up_byte(sum, tables, *a, width);
}

/* Of the strip, only the first `used` bytes lie in B and C. */
SPECIALIZED void multiply_part_by_tables(struct direct_product product, size_t at, size_t width,
                                         size_t used)
{
    const size_t most_depth = SMALL_TABLES_BYTES / (SMALL_TABLE_ENTRIES * width) * 4;
    _Alignas(64) uint8_t tables[SMALL_TABLES_BYTES];

    for (size_t inner = 0; inner < product.depth; inner += most_depth) {
        const size_t depth = size_min(most_depth, product.depth - inner);
        const uint8_t *a = product.a + inner / 8;
        uint8_t *c = product.c + at;

        build_small_tables(tables, product.b + inner * product.b_stride + at, product.b_stride,
                           depth, width, used);
        for (size_t row = 0; row < product.rows;
             row++, a += product.a_stride, c += product.c_stride) {
            struct strip sum = {0};

            if (inner > 0 && used == width)
                strip_add(&sum, c, width);
            look_up_row(&sum, tables, a, divide_up(depth, 8), width);
            if (used == width)
                strip_store(c, &sum, width);
            else
                strip_store_part(c, &sum, width, used, inner > 0);
        }
    }
}

SPECIALIZED void multiply_by_tables(struct direct_product product, size_t at, size_t width)
{
    multiply_part_by_tables(product, at, width, width);
}

static void bit_tables_multiply(const struct direct_product *product)
{
    if (divide_up(product->cols, 64) * 8 == THREE_WORDS)
        multiply_part_by_tables(*product, 0, THREE_WORDS + 8, THREE_WORDS);
    else
        FOR_EACH_STRIP(multiply_by_tables, *product, SMALL_TABLE_MOST_WIDTH);
}

static void gather_column(uint64_t *column, const struct direct_product *product, size_t col)
{
    for (size_t first = 0; first < product->depth; first += 64) {
        uint64_t word = 0;

        for (size_t inner = size_min(first + 64, product->depth); inner-- > first;)
            word = 2 * word + (word_at(product->b + inner * product->b_stride) >> col & 1);
        *column++ = word;
    }
}

SPECIALIZED uint64_t dot_of_bits(const uint8_t *row, const uint64_t *column, size_t words)
{
    const size_t lanes = VECTOR_BYTES / sizeof *column;
    vector sums = {0};
    uint64_t sum = 0;
    size_t word = 0;

    if (words >= lanes) {
        for (; word + lanes <= words; word += lanes)
            sums ^= vector_load(row + 8 * word) & vector_load(column + word);
        UNROLLED
        for (size_t i = 0; i < lanes; i++)
            sum ^= (uint64_t)sums[i];
    }
    for (; word < words; word++)
        sum ^= word_at(row + 8 * word) & column[word];
    return (uint64_t)__builtin_parityll(sum);
}

/* A row of B or of C is one word. */
static void bit_dots_multiply(const struct direct_product *whole)
{
    const struct direct_product product = *whole;
    uint64_t column[DOT_MOST_DEPTH / 64];

    for (size_t col = 0; col < product.cols; col++) {
        gather_column(column, &product, col);
        for (size_t row = 0; row < product.rows; row++) {
            uint8_t *c = product.c + row * product.c_stride;
            const uint64_t dot = dot_of_bits(product.a + row * product.a_stride, column,
                                             divide_up(product.depth, 64));
            const uint64_t word = (col > 0 ? word_at(c) : 0) | dot << col;

            memcpy(c, &word, sizeof word);
        }
    }
}

#define DIRECT_BIT_KERNEL(kernel_name, kernel_family, function, ...)                               \
    {                                                                                              \
        .name = (kernel_name), .family = (kernel_family), .is_not_inherited = VECTOR_BYTES == 16,  \
        .least_prime = 2, .greatest_prime = 2, .row_step = 1, .multiply_directly = (function),     \
        __VA_ARGS__                                                                                \
    }

/* The three kernels of a family, for an array. */
#define DIRECT_BIT_KERNELS(prefix, family)                                                         \
    DIRECT_BIT_KERNEL(prefix "-direct-rows", family, bit_rows_multiply, .depth_step = 1,           \
                      .col_step = 8 * VECTOR_BYTES, .tile_rows = 1,                                \
                      .tile_cols = 8 * STRIP_MOST_BYTES, .block_rows = 64, .block_depth = 512,     \
                      .block_cols = 32768),                                                        \
        DIRECT_BIT_KERNEL(prefix "-direct-tables", family, bit_tables_multiply, .depth_step = 8,   \
                          .col_step = 8 * VECTOR_BYTES, .tile_rows = 512,                          \
                          .tile_cols = 8 * SMALL_TABLE_MOST_WIDTH, .block_rows = 512,              \
                          .block_depth = 1024, .block_cols = 4096),                                \
        DIRECT_BIT_KERNEL(prefix "-direct-dots", family, bit_dots_multiply, .depth_step = 64,      \
                          .col_step = 1, .tile_rows = 1024, .tile_cols = 1, .block_rows = 1024,    \
                          .block_depth = DOT_MOST_DEPTH, .block_cols = DOT_MOST_COLS)

#endif
