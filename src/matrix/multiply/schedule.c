#include "matrix/multiply/schedule.h"

#include <math.h>

#include "base/sizes.h"
#include "matrix/multiply/formula.h"
#include "matrix/multiply/strassen.h"

enum {
    DIRECT_BLOCK_BYTES =
        192 << 10,        /* of A, of B or of C's products: part of the second-level cache */
    DIRECT_STEP = 64,     /* entries that are whole words in any form */
    WIDE_BITS = 1024,     /* of a row, up to which a direct kernel gains by width */
    CACHE_BYTES = 4 << 20 /* a matrix of this size is as likely in the last cache as not */
};

/* The side of `count` nearly equal pieces. */
static size_t piece(size_t side, size_t count, size_t step)
{
    return round_up(divide_up(side, count), step);
}

static size_t even_block(size_t side, size_t most, size_t step)
{
    return piece(side, divide_up(side, most), step);
}

size_t schedule_tasks(const struct schedule *schedule)
{
    return divide_up(schedule->leaf.rows, schedule->block.rows) *
           divide_up(schedule->leaf.cols, schedule->task_cols);
}

/* Whether threads would stand idle for more than a sixteenth of the time. */
static bool is_unbalanced(const struct schedule *schedule)
{
    const size_t tasks = schedule_tasks(schedule);

    return 15 * round_up(tasks, schedule->threads) > 16 * tasks;
}

/* Every cut packs one operand once more, so the longer side of a task is the one to cut. */
enum cut schedule_cut(const struct kernel *kernel, size_t rows, size_t cols)
{
    const bool rows_divide = rows > kernel->row_step;

    if (cols > kernel->col_step && (!rows_divide || cols + kernel->row_step > rows))
        return CUT_COLS;
    return rows_divide ? CUT_ROWS : CUT_NOTHING;
}

static void cut_into_tasks(struct schedule *schedule)
{
    const struct kernel *kernel = schedule->kernel;
    const struct extent leaf = schedule->leaf;
    size_t row_cuts = divide_up(leaf.rows, kernel->block_rows);
    size_t col_cuts = 1;

    for (;;) {
        schedule->block.rows = piece(leaf.rows, row_cuts, kernel->row_step);
        schedule->task_cols = piece(leaf.cols, col_cuts, kernel->col_step);

        const enum cut cut = schedule_cut(kernel, schedule->block.rows, schedule->task_cols);
        if (!is_unbalanced(schedule) || cut == CUT_NOTHING)
            return;
        if (cut == CUT_COLS)
            col_cuts++;
        else
            row_cuts++;
    }
}

/* Only where C outweighs the operands does it pay to keep several of them packed. */
static size_t batch_size(const struct schedule *schedule)
{
    const size_t depth = schedule->block.depth;

    if (2 * depth > size_min(schedule->block.rows, schedule->task_cols))
        return 1;
    return even_block(schedule->leaves,
                      size_min(SCHEDULE_MOST_IN_BATCH, schedule->kernel->block_depth / depth), 1);
}

static size_t halved(size_t side)
{
    return piece(side, 2, DIRECT_STEP);
}

/* The sums of planes and their products stay in the cache, and every thread gets a block. */
static void cut_for_direct_kernel(struct schedule *schedule, const struct field *field)
{
    const struct kernel *kernel = schedule->kernel;
    const size_t bits = stored_bits(field->characteristic);
    const size_t most = field->degree > 1 ? 8 * (size_t)DIRECT_BLOCK_BYTES / bits : SIZE_MAX;
    struct extent *block = &schedule->block;

    *block = (struct extent){size_min(schedule->leaf.rows, kernel->block_rows),
                             size_min(schedule->leaf.depth, kernel->block_depth),
                             size_min(schedule->leaf.cols, kernel->block_cols)};
    while (block->cols * bits > WIDE_BITS &&
           block->cols * size_max(block->depth * field->degree, block->rows * schedule->leaves) >
               most)
        block->cols = halved(block->cols);
    while (block->depth > DIRECT_STEP && block->cols * block->depth * field->degree > most)
        block->depth = halved(block->depth);
    while (block->rows > kernel->row_step &&
           block->rows * size_max(block->depth * field->degree, block->cols * schedule->leaves) >
               most)
        block->rows = piece(block->rows, 2, kernel->row_step);

    for (schedule->task_cols = block->cols; schedule_tasks(schedule) < schedule->threads &&
                                            block->cols * bits > WIDE_BITS &&
                                            block->cols > DIRECT_STEP;)
        schedule->task_cols = block->cols = halved(block->cols);
}

struct schedule schedule_with(const struct kernel *kernel, const struct field *field,
                              struct extent whole, uint32_t levels, uint32_t threads)
{
    const size_t parts = (size_t)1 << levels;
    struct schedule schedule = {
        .kernel = kernel,
        .add = kernel_adder_for(kernel->family),
        .levels = levels,
        .leaves = formula_length(field) * strassen_products(levels),
        .threads = threads,
        .leaf = {piece(whole.rows, parts, kernel->row_step),
                 piece(whole.depth, parts, kernel->depth_step),
                 piece(whole.cols, parts, kernel->col_step)},
    };

    if (kernel->multiply_directly) {
        schedule.leaf = whole;
        cut_for_direct_kernel(&schedule, field);
    } else {
        cut_into_tasks(&schedule);
        schedule.block.depth =
            even_block(schedule.leaf.depth, kernel->block_depth, kernel->depth_step);
        schedule.block.cols = size_min(schedule.task_cols, kernel->block_cols);
        schedule.batch_size = batch_size(&schedule);
    }
    schedule.threads = (uint32_t)size_min(threads, schedule_tasks(&schedule));
    return schedule;
}

/* The planes in one sum of the field's formula, and the parts in one of Strassen's, on average. */
static double terms_of_a_sum(const struct field *field, uint32_t levels)
{
    double terms = 1 + (field->degree - 1) * 0.75 * (1 - 1.0 / field->characteristic);

    for (; levels > 0; levels--)
        terms *= 12.0 / 7;
    return terms;
}

double schedule_distant_part(double matrix_bytes)
{
    return matrix_bytes / (matrix_bytes + CACHE_BYTES);
}

static double pieces(size_t side, size_t most)
{
    return (double)divide_up(side, most);
}

/* How often a direct kernel reads A. It makes a tile narrower, by halves, until it fits. */
static double tiles_across(const struct schedule *schedule)
{
    const struct kernel *kernel = schedule->kernel;
    size_t width = kernel->tile_cols;

    while (width > round_up(schedule->block.cols, DIRECT_STEP))
        width /= 2;
    return pieces(schedule->leaf.cols, width);
}

void schedule_count(const struct schedule *schedule, const struct field *field, double times,
                    double counts[COST_COUNT])
{
    const struct kernel *kernel = schedule->kernel;
    const struct extent leaf = schedule->leaf;
    const struct extent block = schedule->block;
    const bool is_direct = kernel->multiply_directly != NULL;
    const size_t bits = kernel_bits(kernel, field->characteristic);
    const double leaves = times * schedule->leaves;
    const double rows = (double)round_up(leaf.rows, kernel->row_step);
    const double depth = (double)round_up(leaf.depth, kernel->depth_step);
    const double tiles = is_direct ? tiles_across(schedule) : 1;
    const double cols =
        fmax((double)round_up(leaf.cols, kernel->col_step), tiles * (double)kernel->col_step);
    const double a_passes = pieces(leaf.cols, schedule->task_cols);
    const double b_passes = pieces(leaf.rows, block.rows);
    const double c_passes = pieces(leaf.depth, block.depth);

    counts[COST_PRODUCT] += times;
    /* Two sums of planes go with each call of a direct kernel. */
    counts[COST_BLOCK] +=
        leaves * a_passes * b_passes * c_passes * (is_direct && field->degree > 1 ? 3 : 1);
    counts[COST_MULTIPLY_ADD] += leaves * rows * depth * cols;
    counts[COST_A_ENTRY] += leaves * rows * depth * (is_direct ? tiles : a_passes);
    counts[COST_B_ENTRY] +=
        leaves * depth * cols *
        (is_direct ? pieces(leaf.rows, size_min(kernel->tile_rows, block.rows)) : b_passes);
    counts[COST_C_ENTRY] += leaves * rows * cols * c_passes;

    /* Of one plane of a leaf. */
    const double a_bytes = (double)leaf.rows * 8 * pieces(leaf.depth * bits, 64);
    const double b_bytes = (double)leaf.depth * 8 * pieces(leaf.cols * bits, 64);
    const double c_bytes = (double)leaf.rows * 8 * pieces(leaf.cols * bits, 64);
    const double parts = (double)(field->degree << 2 * schedule->levels);
    const double terms = terms_of_a_sum(field, schedule->levels);

    if (terms > 1)
        counts[COST_SUM_BYTE] +=
            leaves * (terms + 1) * (a_bytes * a_passes + b_bytes * b_passes + c_bytes * c_passes);

    /* A block of B that a direct kernel reads again and again may outgrow the nearer caches. */
    if (is_direct)
        counts[COST_FRESH_BYTE] +=
            leaves * b_bytes * pieces(leaf.rows, kernel->tile_rows) *
            schedule_distant_part(16 * (double)block.depth * b_bytes / (double)leaf.depth);

    /* A direct kernel fetches a block once for all leaves, and a batch fetches C once. */
    const double fetches = is_direct ? times * field->degree : leaves * terms;
    const double c_fetches =
        schedule->batch_size > 1
            ? fmin(fetches, times * parts * pieces(schedule->leaves, schedule->batch_size))
            : fetches;
    counts[COST_DISTANT_BYTE] +=
        fetches * a_bytes * a_passes * schedule_distant_part(parts * a_bytes) +
        fetches * b_bytes * b_passes * schedule_distant_part(parts * b_bytes) +
        2 * c_fetches * c_bytes * (is_direct ? 1 : c_passes) *
            schedule_distant_part(parts * c_bytes);
}
