#include "matrix/multiply/direct.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "matrix/multiply/formula.h"

enum {
    CACHE_LINE = 64
};

/* A thread's scratch memory holds a sum of A's planes, one of B's, and the formula's products. */
struct direct_layout {
    size_t a_bytes;
    size_t b_bytes;
    size_t product_bytes;
    size_t thread_bytes;
};

struct direct_work {
    struct matrix *c;
    const struct matrix *a;
    const struct matrix *b;
    const struct schedule *schedule;
    const struct formula *formula;
    const struct multiply_options *options;
    struct direct_layout layout;
    uint8_t *scratch;
    atomic_bool cancelled;
};

static struct direct_layout lay_out(const struct schedule *schedule, const struct field *field)
{
    const struct extent block = schedule->block;
    const size_t width = matrix_row_bytes(field, block.cols);
    struct direct_layout layout = {.product_bytes = round_up(block.rows * width, CACHE_LINE)};

    if (field->degree > 1) {
        layout.a_bytes = round_up(block.rows * matrix_row_bytes(field, block.depth), CACHE_LINE);
        layout.b_bytes = round_up(block.depth * width, CACHE_LINE);
    } else if (block.depth == schedule->leaf.depth) {
        layout.product_bytes = 0;
    }
    layout.thread_bytes = layout.a_bytes + layout.b_bytes + schedule->leaves * layout.product_bytes;
    return layout;
}

size_t direct_scratch_bytes(const struct schedule *schedule, const struct field *field)
{
    return schedule->threads * lay_out(schedule, field).thread_bytes + CACHE_LINE;
}

static struct direct_product product_of(struct matrix *c, const struct matrix *a,
                                        const struct matrix *b)
{
    return (struct direct_product){c->field->characteristic,
                                   c->rows,
                                   a->cols,
                                   c->cols,
                                   a->data,
                                   b->data,
                                   c->data,
                                   a->row_stride,
                                   b->row_stride,
                                   c->row_stride};
}

/* Rows without gaps are added as one. */
static void add(const struct direct_work *work, struct addition *addition)
{
    if (addition->to_stride == addition->bytes && addition->from_stride == addition->bytes) {
        addition->bytes *= addition->rows;
        addition->rows = 1;
    }
    addition->prime = work->c->field->characteristic;
    work->schedule->add(addition);
}

/* The sum of a window's planes with these factors: in `room`, or where it stands already. */
static const uint8_t *sum_planes(const struct direct_work *work, const struct matrix *window,
                                 size_t width, const uint8_t *factors, uint8_t *room,
                                 size_t *stride)
{
    struct summand summands[FIELD_MAX_DEGREE];
    size_t count = 0;

    for (uint32_t plane = 0; plane < window->field->degree; plane++)
        if (factors[plane] != 0)
            summands[count++] = (struct summand){matrix_row(window, plane, 0), factors[plane]};
    if (count == 1 && summands[0].factor == 1) {
        *stride = window->row_stride;
        return summands[0].from;
    }
    add(work, &(struct addition){.to = room,
                                 .to_stride = width,
                                 .summands = summands,
                                 .count = count,
                                 .from_stride = window->row_stride,
                                 .rows = window->rows,
                                 .bytes = width,
                                 .overwrite = true});
    *stride = width;
    return room;
}

static void multiply_block(const struct direct_work *work, struct matrix *c, const struct matrix *a,
                           const struct matrix *b, bool is_first, uint8_t *scratch)
{
    const struct field *field = c->field;
    const struct formula *formula = work->formula;
    const struct direct_layout *layout = &work->layout;
    const size_t a_width = matrix_row_bytes(field, a->cols);
    const size_t width = matrix_row_bytes(field, c->cols);
    uint8_t *products = scratch + layout->a_bytes + layout->b_bytes;
    struct direct_product product = product_of(c, a, b);

    if (field->degree == 1 && is_first) {
        work->schedule->kernel->multiply_directly(&product);
        return;
    }

    product.c_stride = width;
    for (uint32_t r = 0; r < formula->length; r++) {
        product.a = sum_planes(work, a, a_width, formula->operand[r], scratch, &product.a_stride);
        product.b = sum_planes(work, b, width, formula->operand[r], scratch + layout->a_bytes,
                               &product.b_stride);
        product.c = products + r * layout->product_bytes;
        work->schedule->kernel->multiply_directly(&product);
    }

    for (uint32_t plane = 0; plane < field->degree; plane++) {
        struct summand summands[FORMULA_MAX_LENGTH];
        size_t count = 0;

        for (uint32_t r = 0; r < formula->length; r++)
            if (formula->result[r][plane] != 0)
                summands[count++] = (struct summand){products + r * layout->product_bytes,
                                                     formula->result[r][plane]};
        add(work, &(struct addition){.to = matrix_row(c, plane, 0),
                                     .to_stride = c->row_stride,
                                     .summands = summands,
                                     .count = count,
                                     .from_stride = width,
                                     .rows = c->rows,
                                     .bytes = width,
                                     .overwrite = is_first});
    }
}

static void run_task(void *context, size_t index, uint32_t thread)
{
    struct direct_work *work = context;
    const struct multiply_options *options = work->options;
    const struct extent block = work->schedule->block;
    const size_t across = divide_up(work->c->cols, block.cols);
    const size_t row = index / across * block.rows;
    const size_t col = index % across * block.cols;
    struct matrix c = matrix_view(work->c, row, col, block.rows, block.cols);

    for (size_t inner = 0; inner < work->a->cols; inner += block.depth) {
        const struct matrix a = matrix_view(work->a, row, inner, block.rows, block.depth);
        const struct matrix b = matrix_view(work->b, inner, col, block.depth, block.cols);

        if (options->cancel && *options->cancel) {
            work->cancelled = true;
            return;
        }
        multiply_block(work, &c, &a, &b, inner == 0,
                       work->scratch + thread * work->layout.thread_bytes);
        if (options->progress)
            ++*options->progress;
    }
}

static agdmm_status multiply_in_blocks(struct direct_work *work, bool is_one_block)
{
    const struct schedule *schedule = work->schedule;

    TRY(formula_make(work->c->field, &work->formula));
    work->layout = lay_out(schedule, work->c->field);

    uint8_t *memory = memory_unzeroed(schedule->threads * work->layout.thread_bytes + CACHE_LINE);
    if (!memory)
        return AGDMM_NO_MEMORY;
    work->scratch = memory + -(uintptr_t)memory % CACHE_LINE;
    if (is_one_block)
        multiply_block(work, work->c, work->a, work->b, true, work->scratch);
    else
        parallel_for(schedule->threads, schedule_tasks(schedule), run_task, work);
    free(memory);
    return work->cancelled ? FAIL(AGDMM_CANCELLED, "the product was cancelled") : AGDMM_OK;
}

agdmm_status direct_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                             const struct schedule *schedule,
                             const struct multiply_options *options)
{
    const struct extent block = schedule->block;
    const bool is_one_block =
        block.rows == c->rows && block.depth == a->cols && block.cols == c->cols;

    if (is_one_block && c->field->degree == 1) {
        const struct direct_product product = product_of(c, a, b);
        schedule->kernel->multiply_directly(&product);
        return AGDMM_OK;
    }
    return multiply_in_blocks(
        &(struct direct_work){.c = c, .a = a, .b = b, .schedule = schedule, .options = options},
        is_one_block);
}
