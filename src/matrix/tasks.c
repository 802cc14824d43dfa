#include "matrix/tasks.h"

#include <fenv.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "base/sizes.h"
#include "matrix/blocking.h"
#include "matrix/formula.h"

#define HUGE_PAGE ((size_t)2 << 20)
#define HUGE_PAGE_WORTH_SECONDS 3e-4

_Static_assert(STRASSEN_MAX_PARTS <= 8, "the parts of a plane are the bits of a word");

struct work {
    const struct matrix *a;
    const struct matrix *b;
    const struct matrix *c;
    const struct schedule *schedule;
    const struct multiply_options *options;
    struct formula formula;
    uint8_t *scratch;
    size_t thread_bytes;
    atomic_bool cancelled;
};

/* Where a task's windows lie in a matrix: at (row, col) in each part of the recursion's grid. */
struct windows {
    const struct matrix *matrix;
    enum strassen_matrix role;
    size_t part_rows;
    size_t part_cols;
    size_t row;
    size_t col;
    uint64_t used[FIELD_MAX_DEGREE];   /* for each plane, the parts that some sum has had */
    uint64_t cached[FIELD_MAX_DEGREE]; /* the same, within this batch */
};

/* The term for a part of plane 0, with no rows if the window is all padding. */
static struct term window_in_part(const struct windows *windows, const struct strassen_part *part)
{
    const struct matrix *matrix = windows->matrix;
    const size_t row = part->row * windows->part_rows + windows->row;
    const size_t col = part->col * windows->part_cols + windows->col;
    const size_t byte = col * matrix_entry_bits(matrix->field) / 8;
    const size_t row_bytes = matrix_row_bytes(matrix->field, matrix->cols);

    if (row >= matrix->rows || byte >= row_bytes)
        return (struct term){0};
    return (struct term){.data = matrix_row(matrix, 0, row) + byte,
                         .rows = matrix->rows - row,
                         .bytes = row_bytes - byte};
}

static void make_sum(struct sum *sum, struct windows *windows, const uint8_t *plane_factors,
                     uint32_t levels, uint32_t strassen_product)
{
    const struct matrix *matrix = windows->matrix;
    const struct field *field = matrix->field;
    struct strassen_part parts[STRASSEN_MAX_PARTS];
    const uint32_t count = strassen_parts(levels, strassen_product, windows->role, parts);

    sum->stride = matrix->row_stride;
    sum->count = 0;
    for (const struct strassen_part *part = parts; part < parts + count; part++) {
        const struct term window = window_in_part(windows, part);
        const uint64_t part_bit = 1ULL << (part->row * STRASSEN_MAX_PARTS + part->col);

        for (uint32_t plane = 0; plane < field->degree && window.rows > 0; plane++) {
            const uint32_t factor = plane_factors[plane];
            if (factor == 0)
                continue;

            struct term *term = &sum->terms[sum->count++];
            *term = window;
            term->data += plane * matrix->plane_stride;
            term->factor = part->sign > 0 ? factor : field->characteristic - factor;
            term->fresh = !(windows->used[plane] & part_bit);
            term->cached = windows->role == STRASSEN_C && (windows->cached[plane] & part_bit);
            windows->used[plane] |= part_bit;
            windows->cached[plane] |= part_bit;
        }
    }
}

/* A thread's scratch memory starts with its batch of products. */
static size_t batch_bytes(const struct schedule *schedule)
{
    return round_up(schedule->batch_size * sizeof(struct leaf_product), 64);
}

static void run_task(void *context, size_t task, uint32_t thread)
{
    struct work *work = context;
    const struct schedule *schedule = work->schedule;
    const struct formula *formula = &work->formula;
    const struct extent leaf = schedule->leaf;
    const size_t strips = divide_up(leaf.cols, schedule->task_cols);
    const size_t row = task / strips * schedule->block.rows;
    const size_t col = task % strips * schedule->task_cols;
    struct windows a = {work->a, STRASSEN_A, leaf.rows, leaf.depth, row, 0, {0}, {0}};
    struct windows b = {work->b, STRASSEN_B, leaf.depth, leaf.cols, 0, col, {0}, {0}};
    struct windows c = {work->c, STRASSEN_C, leaf.rows, leaf.cols, row, col, {0}, {0}};
    const uint32_t leaves = formula->length * strassen_products(schedule->levels);
    uint8_t *scratch = work->scratch + thread * work->thread_bytes;
    struct batch batch = {
        .prime = work->c->field->characteristic,
        .extent = {size_min(schedule->block.rows, leaf.rows - row), leaf.depth,
                   size_min(schedule->task_cols, leaf.cols - col)},
        .products = (struct leaf_product *)scratch,
    };

    for (uint32_t next = 0; next < leaves && !work->cancelled;) {
        memset(c.cached, 0, sizeof c.cached);
        for (batch.count = 0; batch.count < schedule->batch_size && next < leaves; next++) {
            struct leaf_product *product = &batch.products[batch.count++];
            const uint32_t r = next % formula->length;
            const uint32_t s = next / formula->length;

            make_sum(&product->a, &a, formula->operand[r], schedule->levels, s);
            make_sum(&product->b, &b, formula->operand[r], schedule->levels, s);
            make_sum(&product->c, &c, formula->result[r], schedule->levels, s);
        }
        if (!blocking_multiply(schedule, &batch, scratch + batch_bytes(schedule), work->options))
            work->cancelled = true;
    }
}

/* New threads inherit the rounding mode, which a program that uses the library may have changed. */
static agdmm_status run_tasks(struct work *work)
{
    const struct schedule *schedule = work->schedule;
    const int rounding = fegetround();

    if (schedule->kernel->prepare)
        TRY(schedule->kernel->prepare(schedule->threads));
    fesetround(FE_TONEAREST);
    parallel_for(schedule->threads, schedule_tasks(schedule), run_task, work);
    fesetround(rounding);
    return work->cancelled ? FAIL(AGDMM_CANCELLED, "the product was cancelled") : AGDMM_OK;
}

static size_t thread_bytes(const struct schedule *schedule, const struct field *field)
{
    return batch_bytes(schedule) + blocking_scratch_bytes(schedule, field->characteristic);
}

/* One huge page is cheaper to touch first than a few dozen small ones, unless the work is tiny. */
size_t tasks_scratch_bytes(const struct schedule *schedule, const struct field *field)
{
    const size_t bytes = schedule->threads * thread_bytes(schedule, field);

    if (bytes >= HUGE_PAGE / 16 && schedule_seconds(schedule, field) > HUGE_PAGE_WORTH_SECONDS)
        return round_up(bytes, HUGE_PAGE);
    return bytes;
}

agdmm_status tasks_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                            const struct schedule *schedule, const struct multiply_options *options)
{
    const size_t scratch_bytes = tasks_scratch_bytes(schedule, c->field);
    struct work work = {.a = a,
                        .b = b,
                        .c = c,
                        .schedule = schedule,
                        .options = options,
                        .thread_bytes = thread_bytes(schedule, c->field)};

    TRY(formula_make(c->field, &work.formula));
    work.scratch = memory_block(scratch_bytes);
    if (!work.scratch)
        return AGDMM_NO_MEMORY;

    const agdmm_status status = run_tasks(&work);
    memory_block_free(work.scratch, scratch_bytes);
    return status;
}
