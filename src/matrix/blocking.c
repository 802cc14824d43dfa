#include "matrix/blocking.h"

#include <string.h>

#include "base/sizes.h"

enum {
    CACHE_LINE = 64
};

/* Where each buffer starts in a thread's scratch memory. */
struct scratch_layout {
    size_t a_bytes; /* of each product in the batch, from the start */
    size_t b_bytes;
    size_t packed_b;
    size_t workspace;
    size_t slab;
    size_t tile;
    size_t end;
};

/* Rows and bytes within the windows of a sum. */
struct patch {
    size_t row;
    size_t byte;
    size_t rows;
    size_t bytes;
};

struct run {
    const struct kernel *kernel;
    kernel_adder *add;
    const struct batch *batch;
    const struct multiply_options *options;
    size_t bits;
    struct scratch_layout layout;
    struct block block; /* that of the batch's first product */
    size_t inner;       /* where the block starts in the leaf */
    size_t col;
    uint8_t *slab;
    uint8_t *tile;
};

/* An odd number of cache lines, so that a slab's rows do not all fall into a few cache sets. */
static size_t slab_stride(size_t bytes)
{
    return (divide_up(bytes, CACHE_LINE) | 1) * CACHE_LINE;
}

static struct scratch_layout lay_out_scratch(const struct schedule *schedule, uint32_t prime)
{
    const struct kernel *kernel = schedule->kernel;
    const struct extent block = schedule->block;
    const size_t bits = stored_bits(prime);
    const size_t steps = block.depth / kernel->depth_step;
    const size_t tile_rows = size_min(block.rows, kernel->tile_rows);
    const size_t a_bytes = block.rows * steps * kernel->a_step_bytes;
    const size_t b_bytes = block.cols / kernel->col_step * steps * kernel->b_step_bytes;
    const size_t work_bytes = kernel->workspace_bytes + tile_rows * kernel->workspace_row_bytes;
    struct scratch_layout layout = {.a_bytes = round_up(a_bytes, CACHE_LINE),
                                    .b_bytes = round_up(b_bytes, CACHE_LINE)};

    layout.packed_b = schedule->batch_size * layout.a_bytes;
    layout.workspace = layout.packed_b + schedule->batch_size * layout.b_bytes;
    layout.slab = layout.workspace + round_up(work_bytes, CACHE_LINE);
    layout.tile = layout.slab + size_max(kernel->row_step * slab_stride(block.depth * bits / 8),
                                         kernel->depth_step * slab_stride(block.cols * bits / 8));
    layout.end =
        layout.tile + round_up(kernel->row_step * kernel->tile_cols * bits / 8, CACHE_LINE);
    return layout;
}

size_t blocking_scratch_bytes(const struct schedule *schedule, uint32_t prime)
{
    return lay_out_scratch(schedule, prime).end;
}

/* The part of the patch that the term has, with no rows if that is none. */
static struct patch clip(struct patch patch, const struct term *term)
{
    if (patch.row >= term->rows || patch.byte >= term->bytes)
        return (struct patch){0};
    patch.rows = size_min(patch.rows, term->rows - patch.row);
    patch.bytes = size_min(patch.bytes, term->bytes - patch.byte);
    return patch;
}

static bool covers(const struct term *term, struct patch patch)
{
    return patch.row + patch.rows <= term->rows && patch.byte + patch.bytes <= term->bytes;
}

static uint8_t *start_of(const struct sum *sum, const struct term *term, struct patch patch)
{
    return term->data + patch.row * sum->stride + patch.byte;
}

/* The processor does not foresee short pieces of rows that lie far apart. */
static void prefetch(const struct sum *sum, struct patch patch)
{
    for (const struct term *term = sum->terms; term < sum->terms + sum->count; term++) {
        const struct patch part = clip(patch, term);
        const uint8_t *row = start_of(sum, term, part);

        for (size_t i = 0; i < part.rows && !term->cached; i++, row += sum->stride) {
            for (size_t at = 0; at < part.bytes; at += CACHE_LINE)
                __builtin_prefetch(row + at, 0, 2);
            /* GCC takes a function that only prefetches for one that does nothing. */
            __asm__ volatile("");
        }
    }
}

/* The value of a sum on a patch: in the slab, or where it already stands in the matrix. */
static const uint8_t *gather(const struct run *run, const struct sum *sum, struct patch patch,
                             size_t *stride)
{
    const struct term *first = sum->terms;
    bool overwrite = sum->count > 0 && covers(first, patch);

    if (overwrite && sum->count == 1 && first->factor == 1) {
        *stride = sum->stride;
        return start_of(sum, first, patch);
    }

    *stride = slab_stride(patch.bytes);
    if (!overwrite)
        memset(run->slab, 0, patch.rows * *stride);
    for (const struct term *term = first; term < first + sum->count; term++, overwrite = false) {
        const struct patch part = clip(patch, term);

        run->add(&(struct addition){.to = run->slab,
                                    .to_stride = *stride,
                                    .from = start_of(sum, term, part),
                                    .from_stride = sum->stride,
                                    .rows = part.rows,
                                    .bytes = part.bytes,
                                    .prime = run->block.prime,
                                    .factor = term->factor,
                                    .overwrite = overwrite});
    }
    return run->slab;
}

static struct block block_of(const struct run *run, size_t product)
{
    struct block block = run->block;

    block.a = (uint8_t *)block.a + product * run->layout.a_bytes;
    block.b = (uint8_t *)block.b + product * run->layout.b_bytes;
    return block;
}

static void pack_a(const struct run *run, size_t product)
{
    const struct sum *a = &run->batch->products[product].a;
    const struct block block = block_of(run, product);
    const struct kernel *kernel = run->kernel;
    struct patch patch = {.byte = run->inner * run->bits / 8,
                          .rows = kernel->row_step,
                          .bytes = run->block.steps * kernel->depth_step * run->bits / 8};

    for (; patch.row < run->block.rows; patch.row += patch.rows) {
        size_t stride;
        const uint8_t *stored = gather(run, a, patch, &stride);

        kernel->pack_a(&block, patch.row, stored, stride);
    }
}

static void pack_b(const struct run *run, size_t product)
{
    const struct sum *b = &run->batch->products[product].b;
    const struct block block = block_of(run, product);
    const struct kernel *kernel = run->kernel;
    struct patch patch = {.row = run->inner,
                          .byte = run->col * run->bits / 8,
                          .rows = kernel->depth_step,
                          .bytes = run->block.cols * run->bits / 8};

    for (size_t step = 0; step < run->block.steps; step++) {
        size_t stride;
        const uint8_t *stored = gather(run, b, patch, &stride);

        patch.row += patch.rows;
        prefetch(b, patch);
        kernel->pack_b(&block, step, stored, stride);
    }
}

static void add_to_targets(const struct run *run, const struct sum *c, struct patch patch)
{
    for (const struct term *term = c->terms; term < c->terms + c->count; term++) {
        const struct patch part = clip(patch, term);

        run->add(&(struct addition){.to = start_of(c, term, part),
                                    .to_stride = c->stride,
                                    .from = run->tile,
                                    .from_stride = run->kernel->tile_cols * run->bits / 8,
                                    .rows = part.rows,
                                    .bytes = part.bytes,
                                    .prime = run->block.prime,
                                    .factor = term->factor,
                                    .overwrite = term->fresh && run->inner == 0});
    }
}

static void make_tile(const struct run *run, size_t product, size_t row, size_t col)
{
    const struct kernel *kernel = run->kernel;
    const struct sum *c = &run->batch->products[product].c;
    const struct block block = block_of(run, product);
    const size_t end_row = size_min(row + kernel->tile_rows, block.rows);
    struct patch patch = {
        .row = row,
        .byte = (run->col + col) * run->bits / 8,
        .rows = kernel->row_step,
        .bytes = size_min(kernel->tile_cols, block.cols - col) * run->bits / 8,
    };

    if (kernel->accumulate)
        kernel->accumulate(&block, row, col);
    for (; patch.row < end_row; patch.row += patch.rows) {
        prefetch(c, patch);
        kernel->multiply(&block, patch.row, col, run->tile);
        add_to_targets(run, c, patch);
    }
}

/* A few columns of B stay in the second-level cache while all of A streams past them. */
static bool sweep(const struct run *run, size_t first_col)
{
    const struct kernel *kernel = run->kernel;
    const struct multiply_options *options = run->options;
    const size_t end_col = size_min(first_col + kernel->sweep_cols, run->block.cols);

    for (size_t row = 0; row < run->block.rows; row += kernel->tile_rows) {
        if (options->cancel && *options->cancel)
            return false;
        for (size_t col = first_col; col < end_col; col += kernel->tile_cols)
            for (size_t product = 0; product < run->batch->count; product++)
                make_tile(run, product, row, col);
    }
    if (options->progress)
        ++*options->progress;
    return true;
}

bool blocking_multiply(const struct schedule *schedule, const struct batch *batch, uint8_t *scratch,
                       const struct multiply_options *options)
{
    const struct kernel *kernel = schedule->kernel;
    const struct scratch_layout layout = lay_out_scratch(schedule, batch->prime);
    const struct extent leaf = batch->extent;
    struct run run = {
        .kernel = kernel,
        .add = schedule->add,
        .batch = batch,
        .layout = layout,
        .options = options,
        .bits = stored_bits(batch->prime),
        .block = {.prime = batch->prime,
                  .rows = leaf.rows,
                  .a = scratch,
                  .b = scratch + layout.packed_b,
                  .workspace = scratch + layout.workspace},
        .slab = scratch + layout.slab,
        .tile = scratch + layout.tile,
    };

    for (; run.inner < leaf.depth; run.inner += schedule->block.depth) {
        run.block.steps =
            size_min(schedule->block.depth, leaf.depth - run.inner) / kernel->depth_step;
        for (size_t product = 0; product < batch->count; product++)
            pack_a(&run, product);
        for (run.col = 0; run.col < leaf.cols; run.col += schedule->block.cols) {
            run.block.cols = size_min(schedule->block.cols, leaf.cols - run.col);
            for (size_t product = 0; product < batch->count; product++)
                pack_b(&run, product);
            for (size_t col = 0; col < run.block.cols; col += kernel->sweep_cols)
                if (!sweep(&run, col))
                    return false;
        }
    }
    return true;
}
