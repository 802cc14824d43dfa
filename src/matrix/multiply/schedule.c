#include "matrix/multiply/schedule.h"

#include <math.h>

#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "matrix/multiply/formula.h"
#include "matrix/multiply/strassen.h"

/* One core reads a term of a sum, or adds to a term of the result, at so many bytes a second. */
#define READ_RATE 16e9
#define UPDATE_RATE 16e9

/* Setting up one product of leaves. */
#define LEAF_SECONDS 3e-7

/* Less work than this is not worth a thread's start and its own buffers. */
#define THREAD_SECONDS 2e-4

/* With less work than this for each thread, waking those that wait costs more than it saves. */
#define SHARING_SECONDS 2e-3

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

    cut_into_tasks(&schedule);
    schedule.threads = (uint32_t)size_min(threads, schedule_tasks(&schedule));
    schedule.block.depth = even_block(schedule.leaf.depth, kernel->block_depth, kernel->depth_step);
    schedule.block.cols = size_min(schedule.task_cols, kernel->block_cols);
    schedule.batch_size = batch_size(&schedule);
    return schedule;
}

/* The planes in one sum of the field's formula, and the parts in one of Strassen's, on average. */
static double terms_of_a_sum(const struct field *field, uint32_t levels)
{
    const double planes = 1 + (field->degree - 1) * 0.75 * (1 - 1.0 / field->characteristic);

    return planes * pow(12.0 / 7, levels);
}

double schedule_seconds(const struct schedule *schedule, const struct field *field)
{
    const struct kernel *kernel = schedule->kernel;
    const struct kernel_costs *costs = &kernel->costs;
    const struct extent leaf = schedule->leaf;
    const double rows = (double)leaf.rows;
    const double depth = (double)leaf.depth;
    const double cols = (double)leaf.cols;
    const double row_blocks = (double)divide_up(leaf.rows, schedule->block.rows);
    const double row_tiles =
        row_blocks * (double)divide_up(schedule->block.rows, kernel->tile_rows);
    const double depth_blocks = (double)divide_up(leaf.depth, schedule->block.depth);
    const double strips = (double)divide_up(leaf.cols, schedule->task_cols);
    const double sum_bytes =
        terms_of_a_sum(field, schedule->levels) * (double)stored_bits(field->characteristic) / 8;

    const double multiplying = (rows + row_tiles * costs->extra_rows) *
                               (depth + depth_blocks * costs->extra_depth) * cols / costs->rate;
    const double packing =
        (rows * strips + cols * row_blocks) * depth * (costs->pack_seconds + sum_bytes / READ_RATE);
    const double updating = rows * cols * depth_blocks * sum_bytes / UPDATE_RATE;
    const double leaves = schedule->leaves;

    return costs->start_seconds + leaves * (LEAF_SECONDS + multiplying + packing + updating);
}

static uint32_t useful_threads(const struct kernel *kernel, double seconds, uint32_t threads)
{
    const uint32_t most = kernel->most_threads > 0 ? kernel->most_threads : PARALLEL_MAX_THREADS;

    return (uint32_t)fmax(1, fmin(fmin(threads, most), seconds / THREAD_SECONDS));
}

struct schedule schedule_choose(enum cpu_family family, const struct field *field,
                                struct extent whole, uint32_t threads)
{
    const uint32_t most_levels = family == CPU_REFERENCE ? 0 : STRASSEN_MAX_LEVELS;
    const struct kernel *kernel;
    struct schedule best = {0};
    double least_seconds = INFINITY;

    for (size_t i = 0; (kernel = kernel_for(family, field->characteristic, i)); i++) {
        const struct schedule alone = schedule_with(kernel, field, whole, 0, 1);
        const uint32_t useful = useful_threads(kernel, schedule_seconds(&alone, field), threads);

        for (uint32_t levels = 0; levels <= most_levels; levels++) {
            const struct schedule schedule = schedule_with(kernel, field, whole, levels, useful);
            const double seconds = schedule_seconds(&schedule, field) / schedule.threads +
                                   THREAD_SECONDS * (schedule.threads > 1);

            if (seconds < least_seconds) {
                least_seconds = seconds;
                best = schedule;
            }
        }
    }
    best.add = kernel_adder_for(family);
    best.shares_tasks = least_seconds > SHARING_SECONDS;
    return best;
}
