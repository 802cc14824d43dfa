/*
 * The product of gemm.h, for the vectors of the including file. Including this defines GEMM.
 *
 * A block of B is copied to the scratch memory, which stays in the second-level cache, as strips
 * of TILE_VECTORS vectors' width. TILE_ROWS rows of A stay in the first-level cache and meet each
 * strip in turn, with their tile of C in registers. Widths and strides are in bytes, so that the
 * same code serves floats and doubles.
 */
#include "base/sizes.h"
#include "kernel/gemm.h"
#include "kernel/templates/vector.h"

#if VECTOR_BYTES == 64 || defined(__aarch64__)
#define VECTOR_REGISTERS 32
#else
#define VECTOR_REGISTERS 16
#endif

enum {
    TILE_ROWS = 6,
    TILE_VECTORS = VECTOR_REGISTERS / 8, /* so a tile takes three quarters of the registers */
    STRIP_BYTES = TILE_VECTORS * VECTOR_BYTES,
    BLOCK_DEPTH = 256,
    BLOCK_BYTES = GEMM_SCRATCH_BYTES / BLOCK_DEPTH
};

/* Some rows of A times one strip of B. */
struct tile {
    const uint8_t *a[TILE_ROWS]; /* the last row of A stands in for any beyond it */
    const vector *b;
    size_t depth;
    uint8_t *c;
    size_t c_stride;
    bool add;
};

#define NUMBER float
#define MULTIPLY_TILE multiply_float_tile
#include "kernel/templates/gemm_tile.inc"

#define NUMBER double
#define MULTIPLY_TILE multiply_double_tile
#include "kernel/templates/gemm_tile.inc"

static void multiply_whole_tile(const struct tile *tile, size_t size)
{
    if (size == sizeof(float))
        multiply_float_tile(tile);
    else
        multiply_double_tile(tile);
}

/* At an edge of C, a whole tile is made aside. */
static void multiply_edge_tile(const struct tile *tile, size_t rows, size_t bytes, size_t size)
{
    vector whole[TILE_ROWS][TILE_VECTORS] = {{{0}}};
    struct tile aside = *tile;

    aside.c = (uint8_t *)whole;
    aside.c_stride = STRIP_BYTES;
    for (size_t row = 0; row < rows && tile->add; row++)
        memcpy(whole[row], tile->c + row * tile->c_stride, bytes);
    multiply_whole_tile(&aside, size);
    for (size_t row = 0; row < rows; row++)
        memcpy(tile->c + row * tile->c_stride, whole[row], bytes);
}

/* Lays B out as [strip][row], and extends the last strip by zeros. */
static void copy_strips(const struct gemm *block, uint8_t *strips)
{
    const size_t width = block->cols * block->entry_bytes;
    const size_t whole = width / STRIP_BYTES * STRIP_BYTES;

    for (size_t row = 0; row < block->depth; row++, strips += STRIP_BYTES) {
        const uint8_t *b = (const uint8_t *)block->b + row * block->b_stride * block->entry_bytes;

        for (size_t at = 0; at < whole; at += STRIP_BYTES)
            memcpy(strips + at * block->depth, b + at, STRIP_BYTES);
        if (whole < width) {
            memset(strips + whole * block->depth, 0, STRIP_BYTES);
            memcpy(strips + whole * block->depth, b + whole, width - whole);
        }
    }
}

static void multiply_block(const struct gemm *block, const vector *strips)
{
    const size_t size = block->entry_bytes;
    const size_t width = block->cols * size;
    struct tile tile = {
        .depth = block->depth, .c_stride = block->c_stride * size, .add = block->add};

    for (size_t row = 0; row < block->rows; row += TILE_ROWS) {
        const size_t rows = size_min(TILE_ROWS, block->rows - row);

        for (size_t i = 0; i < TILE_ROWS; i++)
            tile.a[i] =
                (const uint8_t *)block->a + (row + size_min(i, rows - 1)) * block->a_stride * size;
        for (size_t at = 0; at < width; at += STRIP_BYTES) {
            tile.b = strips + at / VECTOR_BYTES * block->depth;
            tile.c = (uint8_t *)block->c + row * tile.c_stride + at;
            if (rows == TILE_ROWS && width - at >= STRIP_BYTES)
                multiply_whole_tile(&tile, size);
            else
                multiply_edge_tile(&tile, rows, size_min(STRIP_BYTES, width - at), size);
        }
    }
}

void GEMM(const struct gemm *product, void *scratch)
{
    const size_t size = product->entry_bytes;
    const size_t block_cols = BLOCK_BYTES / size;

    for (size_t inner = 0; inner < product->depth; inner += BLOCK_DEPTH) {
        for (size_t col = 0; col < product->cols; col += block_cols) {
            struct gemm block = *product;

            block.depth = size_min(BLOCK_DEPTH, product->depth - inner);
            block.cols = size_min(block_cols, product->cols - col);
            block.a = (const uint8_t *)product->a + inner * size;
            block.b = (const uint8_t *)product->b + (inner * product->b_stride + col) * size;
            block.c = (uint8_t *)product->c + col * size;
            block.add = product->add || inner > 0;
            copy_strips(&block, scratch);
            multiply_block(&block, scratch);
        }
    }
}
