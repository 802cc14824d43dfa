#include "matrix/multiply/blocking.h"

#include "base/sizes.h"

enum {
    CACHE_LINE = 64
};

/* Where each buffer starts in a thread's scratch memory. */
struct scratch_layout {
    size_t a_bytes; /* of each leaf in the batch, from the start */
    size_t b_bytes;
    size_t packed_b;
    size_t workspace;
    size_t slab;
    size_t tiles;
    size_t tile_bytes;
    size_t end;
};

/* Rows and bytes within the windows of a sum. */
struct patch {
    size_t row;
    size_t byte;
    size_t rows;
    size_t bytes;
};

struct batch_run {
    const struct kernel *kernel;
    kernel_adder *add;
    const struct batch *batch;
    const struct multiply_options *options;
    size_t bits;
    struct scratch_layout layout;
    struct block block; /* that of the batch's first leaf */
    size_t inner;       /* where the block starts in the leaf */
    size_t col;
    uint8_t *slab;
    uint8_t *tiles;
};

/* An odd number of cache lines, so that a slab's rows do not all fall into a few cache sets. */
static size_t slab_stride(size_t bytes)
{
    return (divide_up(bytes, CACHE_LINE) | 1) * CACHE_LINE;
}

/* A kernel with tall tiles has the workspace for only one. */
static size_t leaves_at_once(const struct kernel *kernel, size_t leaves)
{
    return kernel->accumulate ? 1 : leaves;
}

static struct scratch_layout lay_out_scratch(const struct schedule *schedule, uint32_t prime)
{
    const struct kernel *kernel = schedule->kernel;
    const struct extent block = schedule->block;
    const size_t bits = kernel_bits(kernel, prime);
    const size_t steps = block.depth / kernel->depth_step;
    const size_t tile_rows = size_min(block.rows, kernel->tile_rows);
    const size_t a_bytes = block.rows * steps * kernel->a_step_bytes;
    const size_t b_bytes = block.cols / kernel->col_step * steps * kernel->b_step_bytes;
    const size_t work_bytes = kernel->workspace_bytes + tile_rows * kernel->workspace_row_bytes;
    struct scratch_layout layout = {
        .a_bytes = round_up(a_bytes, CACHE_LINE),
        .b_bytes = round_up(b_bytes, CACHE_LINE),
        .tile_bytes = slab_stride(kernel->row_step * kernel->tile_cols * bits / 8)};

    layout.packed_b = schedule->batch_size * layout.a_bytes;
    layout.workspace = layout.packed_b + schedule->batch_size * layout.b_bytes;
    layout.slab = layout.workspace + round_up(work_bytes, CACHE_LINE);
    layout.tiles = layout.slab + size_max(kernel->row_step * slab_stride(block.depth * bits / 8),
                                          kernel->depth_step * slab_stride(block.cols * bits / 8));
    layout.end = layout.tiles + leaves_at_once(kernel, schedule->batch_size) * layout.tile_bytes;
    return layout;
}

size_t blocking_scratch_bytes(const struct schedule *schedule, uint32_t prime)
{
    return lay_out_scratch(schedule, prime).end;
}

/* The part of the patch that the window has, with no rows if that is none. */
static struct patch clip(struct patch patch, const struct plane_window *window)
{
    if (patch.row >= window->rows || patch.byte >= window->bytes)
        return (struct patch){0};
    patch.rows = size_min(patch.rows, window->rows - patch.row);
    patch.bytes = size_min(patch.bytes, window->bytes - patch.byte);
    return patch;
}

static bool covers(const struct plane_window *window, struct patch patch)
{
    return patch.row + patch.rows <= window->rows && patch.byte + patch.bytes <= window->bytes;
}

static uint8_t *start_of(const struct plane_window *window, size_t stride, struct patch patch)
{
    return window->data + patch.row * stride + patch.byte;
}

/* The processor does not foresee short pieces of rows that lie far apart. */
static void prefetch(const struct plane_window *window, size_t stride, struct patch patch)
{
    const struct patch part = clip(patch, window);
    const uint8_t *row = start_of(window, stride, part);

    for (size_t i = 0; i < part.rows; i++, row += stride) {
        for (size_t at = 0; at < part.bytes; at += CACHE_LINE)
            __builtin_prefetch(row + at, 0, 2);
        /* GCC takes a function that only prefetches for one that does nothing. */
        __asm__ volatile("");
    }
}

static struct summand summand_of(const struct term *term, size_t stride, struct patch patch)
{
    return (struct summand){start_of(&term->window, stride, patch), term->factor};
}

/* The value of a sum on a patch: in the slab, or where it already stands in the matrix. */
static const uint8_t *gather(const struct batch_run *run, const struct sum *sum, struct patch patch,
                             size_t *stride)
{
    const struct term *end = sum->terms + sum->count;
    struct summand summands[BATCH_MOST_TERMS];
    struct addition addition = {.to = run->slab,
                                .to_stride = slab_stride(patch.bytes),
                                .summands = summands,
                                .from_stride = sum->stride,
                                .rows = patch.rows,
                                .bytes = patch.bytes,
                                .prime = run->block.prime,
                                .overwrite = true,
                                .in_two_bits = run->kernel->takes_two_bits};

    for (const struct term *term = sum->terms; term < end; term++)
        if (covers(&term->window, patch))
            summands[addition.count++] = summand_of(term, sum->stride, patch);
    if (sum->count == 1 && addition.count == 1 && summands[0].factor == 1) {
        *stride = sum->stride;
        return summands[0].from;
    }
    run->add(&addition);

    /* The terms that end within the patch follow one by one. */
    addition.count = 1;
    addition.overwrite = false;
    for (const struct term *term = sum->terms; term < end; term++) {
        if (covers(&term->window, patch))
            continue;
        const struct patch part = clip(patch, &term->window);

        summands[0] = summand_of(term, sum->stride, part);
        addition.rows = part.rows;
        addition.bytes = part.bytes;
        run->add(&addition);
    }
    *stride = addition.to_stride;
    return run->slab;
}

static struct block block_of(const struct batch_run *run, size_t leaf)
{
    struct block block = run->block;

    block.a = (uint8_t *)block.a + leaf * run->layout.a_bytes;
    block.b = (uint8_t *)block.b + leaf * run->layout.b_bytes;
    return block;
}

static void pack_a(const struct batch_run *run, size_t leaf)
{
    const struct sum *a = &run->batch->leaves[leaf].a;
    const struct block block = block_of(run, leaf);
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

static void pack_b(const struct batch_run *run, size_t leaf)
{
    const struct sum *b = &run->batch->leaves[leaf].b;
    const struct block block = block_of(run, leaf);
    const struct kernel *kernel = run->kernel;
    struct patch patch = {.row = run->inner,
                          .byte = run->col * run->bits / 8,
                          .rows = kernel->depth_step,
                          .bytes = run->block.cols * run->bits / 8};

    for (size_t step = 0; step < run->block.steps; step++) {
        size_t stride;
        const uint8_t *stored = gather(run, b, patch, &stride);

        patch.row += patch.rows;
        for (size_t i = 0; i < b->count; i++)
            prefetch(&b->terms[i].window, b->stride, patch);
        kernel->pack_b(&block, step, stored, stride);
    }
}

/* Whether one of the batch's first leaves adds to the target. */
static bool gains_from(const struct target *target, size_t leaves)
{
    for (size_t leaf = 0; leaf < leaves; leaf++)
        if (target->factors[leaf] != 0)
            return true;
    return false;
}

/* Adds the tiles of `count` leaves, from `first` on, to a target in one pass. */
static void add_tiles(const struct batch_run *run, const struct target *target, size_t first,
                      size_t count, struct patch patch)
{
    const size_t stride = run->batch->target_stride;
    const struct patch part = clip(patch, &target->window);
    struct summand summands[SCHEDULE_MOST_IN_BATCH];
    struct addition addition = {
        .to = start_of(&target->window, stride, part),
        .to_stride = stride,
        .summands = summands,
        .from_stride = run->kernel->tile_cols * run->bits / 8,
        .rows = part.rows,
        .bytes = part.bytes,
        .prime = run->block.prime,
        .overwrite = target->fresh && run->inner == 0 && !gains_from(target, first),
        .in_two_bits = run->kernel->takes_two_bits,
    };

    for (size_t i = 0; i < count; i++)
        if (target->factors[first + i] != 0)
            summands[addition.count++] = (struct summand){run->tiles + i * run->layout.tile_bytes,
                                                          target->factors[first + i]};
    if (addition.count > 0)
        run->add(&addition);
}

/* A leaf fetches the targets that it is the first to need, while its tile is being made. */
static void prefetch_targets(const struct batch *batch, size_t leaf, struct patch patch)
{
    const struct target *end = batch->targets + batch->target_count;

    for (const struct target *target = batch->targets; target < end; target++)
        if (target->factors[leaf] != 0 && !gains_from(target, leaf))
            prefetch(&target->window, batch->target_stride, patch);
}

/* Makes the tiles at (row, col) of `count` leaves, from `first` on, and adds them to C. */
static void make_tiles(const struct batch_run *run, size_t first, size_t count, size_t row,
                       size_t col)
{
    const struct kernel *kernel = run->kernel;
    const struct batch *batch = run->batch;
    const size_t end_row = size_min(row + kernel->tile_rows, run->block.rows);
    struct patch patch = {
        .row = row,
        .byte = (run->col + col) * run->bits / 8,
        .rows = kernel->row_step,
        .bytes = size_min(kernel->tile_cols, run->block.cols - col) * run->bits / 8,
    };

    if (kernel->accumulate) {
        const struct block block = block_of(run, first);
        kernel->accumulate(&block, row, col);
    }
    for (; patch.row < end_row; patch.row += patch.rows) {
        for (size_t i = 0; i < count; i++) {
            const struct block block = block_of(run, first + i);

            prefetch_targets(batch, first + i, patch);
            kernel->multiply(&block, patch.row, col, run->tiles + i * run->layout.tile_bytes);
        }
        for (size_t i = 0; i < batch->target_count; i++)
            add_tiles(run, &batch->targets[i], first, count, patch);
    }
}

/* A few columns of B stay in the second-level cache while all of A streams past them. */
static bool sweep(const struct batch_run *run, size_t first_col)
{
    const struct kernel *kernel = run->kernel;
    const struct multiply_options *options = run->options;
    const size_t end_col = size_min(first_col + kernel->sweep_cols, run->block.cols);
    const size_t at_once = leaves_at_once(kernel, run->batch->count);

    for (size_t row = 0; row < run->block.rows; row += kernel->tile_rows) {
        if (options->cancel && *options->cancel)
            return false;
        for (size_t col = first_col; col < end_col; col += kernel->tile_cols)
            for (size_t leaf = 0; leaf < run->batch->count; leaf += at_once)
                make_tiles(run, leaf, at_once, row, col);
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
    const struct extent whole = batch->extent;
    struct batch_run run = {
        .kernel = kernel,
        .add = schedule->add,
        .batch = batch,
        .layout = layout,
        .options = options,
        .bits = kernel_bits(kernel, batch->prime),
        .block = {.prime = batch->prime,
                  .rows = whole.rows,
                  .a = scratch,
                  .b = scratch + layout.packed_b,
                  .workspace = scratch + layout.workspace},
        .slab = scratch + layout.slab,
        .tiles = scratch + layout.tiles,
    };

    for (; run.inner < whole.depth; run.inner += schedule->block.depth) {
        run.block.steps =
            size_min(schedule->block.depth, whole.depth - run.inner) / kernel->depth_step;
        for (size_t leaf = 0; leaf < batch->count; leaf++)
            pack_a(&run, leaf);
        for (run.col = 0; run.col < whole.cols; run.col += schedule->block.cols) {
            run.block.cols = size_min(schedule->block.cols, whole.cols - run.col);
            for (size_t leaf = 0; leaf < batch->count; leaf++)
                pack_b(&run, leaf);
            for (size_t col = 0; col < run.block.cols; col += kernel->sweep_cols)
                if (!sweep(&run, col))
                    return false;
        }
    }
    return true;
}
