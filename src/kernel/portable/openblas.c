/*
 * Kernels on OpenBLAS, or in its stead on gemm.h, with delayed reduction. Entries are balanced, so
 * at most p / 2 in size, and floating point is exact while every partial sum is an integer of at
 * most 2^24 in a float or 2^53 in a double. Packed operands are plain row-major matrices.
 *
 *   floats   p < 2^8: a whole block fits, as 1024 * 125^2 < 2^24.
 *   doubles  p < 2^24: the sums are reduced after a depth of 128 or more.
 *   limbs    an entry of A is cut into low + 2^16 high, of sizes at most 2^15 and 2^14, and meets
 *            the rows (b, 2^16 b mod p) of B. The sums are reduced after a depth of 168 or more.
 */
#include "base/sizes.h"
#include "kernel/portable/blas.h"
#include "kernel/stored.h"

#ifdef __FAST_MATH__
#error "-ffast-math would optimize the rounding away and make products wrong"
#endif

enum {
    STEP = 8, /* of depth and of columns; loops over so many entries become vector code */
    TILE_ROWS = 512,
    TILE_COLS = 512,
    GREATEST_WHOLE = (1 << 24) - 1,
    LIMB = 1 << 16,
    MOST_CALLERS = 64 /* OpenBLAS has a fixed number of buffers */
};

SPECIALIZED int32_t balanced(const uint8_t *stored, size_t bits, size_t col, int32_t prime)
{
    const int32_t entry = (int32_t)stored_get(stored, bits, col);

    return entry - (entry > prime / 2 ? prime : 0);
}

/* For sizes below 2^51: beside 1.5 * 2^52 there is no room for a fraction. */
SPECIALIZED double nearest_integer(double value)
{
    const double shifted = value + 0x1.8p52;

    return shifted - 0x1.8p52;
}

/* A congruent number of size at most p / 2 + 2, for an integer of size at most 2^53 - p. */
SPECIALIZED double shrink(double sum, double prime, double inverse)
{
    return sum - nearest_integer(sum * inverse) * prime;
}

SPECIALIZED uint32_t reduce(double sum, int32_t prime, double inverse)
{
    const int32_t rest = (int32_t)shrink(sum, prime, inverse);

    return (uint32_t)(rest + (rest < 0 ? prime : 0));
}

static void to_floats(float *restrict to, const uint8_t *restrict stored, size_t count,
                      int32_t prime)
{
    for (size_t at = 0; at < count; at += STEP)
        for (size_t i = 0; i < STEP; i++)
            to[at + i] = (float)balanced(stored, 8, at + i, prime);
}

static void to_doubles(double *restrict to, const uint8_t *restrict stored, size_t count,
                       int32_t prime)
{
    for (size_t at = 0; at < count; at += STEP) {
        if (prime <= UINT16_MAX)
            for (size_t i = 0; i < STEP; i++)
                to[at + i] = balanced(stored, 16, at + i, prime);
        else
            for (size_t i = 0; i < STEP; i++)
                to[at + i] = balanced(stored, 32, at + i, prime);
    }
}

/* The doubles that an entry becomes. */
static size_t limbs_of(uint32_t prime)
{
    return prime > GREATEST_WHOLE ? 2 : 1;
}

static void pack_a(const struct block *block, size_t row, const uint8_t *stored, size_t stride)
{
    const int32_t prime = (int32_t)block->prime;
    const size_t depth = block->steps * STEP;

    (void)stride;
    if (prime <= UINT8_MAX) {
        to_floats((float *)block->a + row * depth, stored, depth, prime);
    } else if (prime <= GREATEST_WHOLE) {
        to_doubles((double *)block->a + row * depth, stored, depth, prime);
    } else {
        double *a = (double *)block->a + 2 * row * depth;

        for (size_t inner = 0; inner < depth; inner++) {
            const double whole = balanced(stored, 32, inner, prime);
            const double high = nearest_integer(whole / LIMB);
            *a++ = whole - high * LIMB;
            *a++ = high;
        }
    }
}

static void shift_doubles(double *restrict to, const double *restrict from, size_t count,
                          double prime)
{
    const double inverse = 1 / prime;

    for (size_t at = 0; at < count; at += STEP)
        for (size_t i = 0; i < STEP; i++)
            to[at + i] = shrink(from[at + i] * LIMB, prime, inverse);
}

static void pack_b(const struct block *block, size_t step, const uint8_t *stored, size_t stride)
{
    const int32_t prime = (int32_t)block->prime;
    const size_t cols = block->cols;

    for (size_t row = step * STEP; row < (step + 1) * STEP; row++, stored += stride) {
        if (prime <= UINT8_MAX) {
            to_floats((float *)block->b + row * cols, stored, cols, prime);
            continue;
        }
        double *b = (double *)block->b + limbs_of(block->prime) * row * cols;
        to_doubles(b, stored, cols, prime);
        if (prime > GREATEST_WHOLE)
            shift_doubles(b + cols, b, cols, prime);
    }
}

/* In the workspace, a tile's sums follow the scratch memory of gemm.h. */
static void *tile_sums(const struct block *block)
{
    return (uint8_t *)block->workspace + GEMM_SCRATCH_BYTES;
}

/* Like OpenBLAS, its stand-in uses the widest vectors whichever family is forced. */
static void multiply_numbers(const struct block *block, const struct gemm *product)
{
    if (!blas_try_multiply(product))
        gemm_for(cpu_family_best())(product, block->workspace);
}

/* The product for one tile, with `length` numbers of `size` bytes in a row of A. */
static struct gemm tile_product(const struct block *block, size_t row, size_t col, size_t length,
                                size_t size)
{
    const size_t cols = size_min(TILE_COLS, block->cols - col);

    return (struct gemm){
        .entry_bytes = size,
        .rows = size_min(TILE_ROWS, block->rows - row),
        .depth = length,
        .cols = cols,
        .a = (const uint8_t *)block->a + row * length * size,
        .a_stride = length,
        .b = (const uint8_t *)block->b + col * size,
        .b_stride = block->cols,
        .c = tile_sums(block),
        .c_stride = cols,
    };
}

static void accumulate_floats(const struct block *block, size_t row, size_t col)
{
    const struct gemm product = tile_product(block, row, col, block->steps * STEP, sizeof(float));

    multiply_numbers(block, &product);
}

/* The doubles of a row of A that a shrunk sum is certain to survive. */
static size_t safe_length(uint32_t prime)
{
    const uint64_t greatest_of_a = prime > GREATEST_WHOLE ? LIMB / 2 + LIMB / 4 : prime / 2;
    const uint64_t depth = ((1ULL << 53) - 2ULL * prime) / (greatest_of_a * (prime / 2 + 2));

    return depth / STEP * STEP * limbs_of(prime);
}

static void shrink_doubles(double *sums, size_t count, double prime)
{
    const double inverse = 1 / prime;

    for (size_t at = 0; at < count; at += STEP)
        for (size_t i = 0; i < STEP; i++)
            sums[at + i] = shrink(sums[at + i], prime, inverse);
}

static void accumulate_doubles(const struct block *block, size_t row, size_t col)
{
    const size_t length = block->steps * STEP * limbs_of(block->prime);
    const size_t safe = safe_length(block->prime);
    const struct gemm whole = tile_product(block, row, col, length, sizeof(double));

    for (size_t done = 0; done < length; done += safe) {
        struct gemm part = whole;

        part.depth = size_min(safe, length - done);
        part.a = (const double *)whole.a + done;
        part.b = (const double *)whole.b + done * whole.b_stride;
        part.add = done > 0;
        if (part.add)
            shrink_doubles(whole.c, whole.rows * whole.cols, block->prime);
        multiply_numbers(block, &part);
    }
}

/* Reduces a row of a tile's sums, which are floats if the entries are bytes. */
SPECIALIZED void store_sums(const struct block *block, size_t row, size_t cols,
                            uint8_t *restrict stored, size_t bits)
{
    const int32_t prime = (int32_t)block->prime;
    const double inverse = 1.0 / prime;
    const float *floats = (const float *)tile_sums(block) + row * cols;
    const double *doubles = (const double *)tile_sums(block) + row * cols;

    for (size_t col = 0; col < cols; col += STEP) {
        uint32_t entries[STEP];

        for (size_t i = 0; i < STEP; i++)
            entries[i] = reduce(bits == 8 ? floats[col + i] : doubles[col + i], prime, inverse);
        for (size_t i = 0; i < STEP; i++)
            stored_set(stored, bits, col + i, entries[i]);
    }
}

static void multiply(const struct block *block, size_t row, size_t col, uint8_t *tile)
{
    const size_t cols = size_min(TILE_COLS, block->cols - col);

    if (block->prime <= UINT8_MAX)
        store_sums(block, row % TILE_ROWS, cols, tile, 8);
    else if (block->prime <= UINT16_MAX)
        store_sums(block, row % TILE_ROWS, cols, tile, 16);
    else
        store_sums(block, row % TILE_ROWS, cols, tile, 32);
}

/* An entry becomes `bytes` bytes. */
#define OPENBLAS_KERNEL(kernel_name, least, greatest, bytes, depth, function)                      \
    {                                                                                              \
        .name = (kernel_name), .family = CPU_PORTABLE, .least_prime = (least),                     \
        .greatest_prime = (greatest), .row_step = 1, .depth_step = STEP, .col_step = STEP,         \
        .tile_rows = TILE_ROWS, .tile_cols = TILE_COLS, .block_rows = 2 * TILE_ROWS,               \
        .block_depth = (depth), .block_cols = TILE_COLS, .sweep_cols = TILE_COLS,                  \
        .a_step_bytes = STEP * (bytes), .b_step_bytes = STEP * STEP * (bytes),                     \
        .workspace_bytes = GEMM_SCRATCH_BYTES, .workspace_row_bytes = TILE_COLS * sizeof(double),  \
        .most_threads = MOST_CALLERS, .prepare = blas_load, .pack_a = pack_a, .pack_b = pack_b,    \
        .accumulate = (function), .multiply = multiply,                                            \
    }

const struct kernel openblas_float_kernel =
    OPENBLAS_KERNEL("openblas-floats", 3, UINT8_MAX, 4, 1024, accumulate_floats);
const struct kernel openblas_double_kernel =
    OPENBLAS_KERNEL("openblas-doubles", 256, GREATEST_WHOLE, 8, 1024, accumulate_doubles);
const struct kernel openblas_limb_kernel =
    OPENBLAS_KERNEL("openblas-limbs", GREATEST_WHOLE + 1, INT32_MAX, 16, 504, accumulate_doubles);
