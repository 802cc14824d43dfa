#include "matrix/multiply/batch.h"

#include "base/sizes.h"

_Static_assert(STRASSEN_MAX_PARTS <= 8, "the parts of a plane are the bits of a word");

/* Where a task's windows lie in a matrix: at (row, col) in each part of the recursion's grid. */
struct placement {
    const struct matrix *matrix;
    size_t bits; /* of an entry, as the kernel takes it */
    enum strassen_matrix role;
    size_t part_rows;
    size_t part_cols;
    size_t row;
    size_t col;
};

/* A term, and which plane and part of the grid it comes from. */
struct placed_term {
    struct term term;
    uint32_t plane;
    uint64_t part_bit;
};

bool task_halve(struct task *task, const struct kernel *kernel, struct task *half)
{
    const enum cut cut = schedule_cut(kernel, task->rows, task->cols);

    *half = *task;
    if (cut == CUT_ROWS) {
        task->rows = round_up(task->rows / 2, kernel->row_step);
        half->row += task->rows;
        half->rows -= task->rows;
    } else if (cut == CUT_COLS) {
        task->cols = round_up(task->cols / 2, kernel->col_step);
        half->col += task->cols;
        half->cols -= task->cols;
    }
    return cut != CUT_NOTHING;
}

static size_t most_terms(const struct schedule *schedule, const struct field *field)
{
    return (size_t)field->degree << schedule->levels;
}

static size_t most_targets(const struct schedule *schedule, const struct field *field)
{
    return most_terms(schedule, field) *
           size_min(schedule->batch_size, (size_t)1 << schedule->levels);
}

size_t batch_room_bytes(const struct schedule *schedule, const struct field *field)
{
    return round_up(most_targets(schedule, field) * sizeof(struct target) +
                        2 * schedule->batch_size * most_terms(schedule, field) *
                            sizeof(struct term),
                    64);
}

void batch_cursor_init(struct batch_cursor *cursor, const struct recipe *recipe, void *room)
{
    const struct schedule *schedule = recipe->schedule;
    const struct field *field = recipe->c->field;
    const size_t most = most_terms(schedule, field);

    *cursor = (struct batch_cursor){
        .recipe = recipe,
        .batch = {.prime = field->characteristic,
                  .target_stride = recipe->c->row_stride,
                  .targets = room},
    };

    struct term *terms = (struct term *)(cursor->batch.targets + most_targets(schedule, field));
    for (size_t i = 0; i < schedule->batch_size; i++, terms += 2 * most)
        cursor->batch.leaves[i] =
            (struct leaf){.a = {.stride = recipe->a->row_stride, .terms = terms},
                          .b = {.stride = recipe->b->row_stride, .terms = terms + most}};
}

/* The window in a part of plane 0, with no rows if it is all padding. */
static struct plane_window window_in_part(const struct placement *placement,
                                          const struct strassen_part *part)
{
    const struct matrix *matrix = placement->matrix;
    const size_t row = part->row * placement->part_rows + placement->row;
    const size_t col = part->col * placement->part_cols + placement->col;
    const size_t byte = col * placement->bits / 8;
    const size_t row_bytes = matrix_row_bytes(matrix->field, matrix->cols);

    if (row >= matrix->rows || byte >= row_bytes)
        return (struct plane_window){0};
    return (struct plane_window){matrix_row(matrix, 0, row) + byte, matrix->rows - row,
                                 row_bytes - byte};
}

/* The terms that the cursor's next leaf has in one matrix. Returns their number. */
static size_t list_terms(const struct batch_cursor *cursor, const struct placement *placement,
                         struct placed_term *terms)
{
    const struct formula *formula = cursor->recipe->formula;
    const struct matrix *matrix = placement->matrix;
    const struct field *field = matrix->field;
    const uint32_t product = cursor->task.next_leaf % formula->length;
    const uint8_t *factors =
        placement->role == STRASSEN_C ? formula->result[product] : formula->operand[product];
    struct strassen_part parts[STRASSEN_MAX_PARTS];
    const uint32_t part_count =
        strassen_parts(cursor->recipe->schedule->levels, cursor->task.next_leaf / formula->length,
                       placement->role, parts);
    size_t count = 0;

    for (const struct strassen_part *part = parts; part < parts + part_count; part++) {
        const struct plane_window window = window_in_part(placement, part);

        for (uint32_t plane = 0; plane < field->degree && window.rows > 0; plane++) {
            if (factors[plane] == 0)
                continue;
            terms[count++] = (struct placed_term){
                .term = {{window.data + plane * matrix->plane_stride, window.rows, window.bytes},
                         part->sign > 0 ? factors[plane] : field->characteristic - factors[plane]},
                .plane = plane,
                .part_bit = 1ULL << (part->row * STRASSEN_MAX_PARTS + part->col)};
        }
    }
    return count;
}

static void make_sum(const struct batch_cursor *cursor, const struct placement *placement,
                     struct sum *sum)
{
    struct placed_term terms[BATCH_MOST_TERMS];

    sum->count = list_terms(cursor, placement, terms);
    for (size_t i = 0; i < sum->count; i++)
        sum->terms[i] = terms[i].term;
}

/* The batch's target for a term of C, which is made if this is the first leaf to need it. */
static struct target *target_for(struct batch_cursor *cursor, const struct placed_term *placed)
{
    struct batch *batch = &cursor->batch;
    uint64_t *written = &cursor->task.written[placed->plane];

    for (size_t i = 0; i < batch->target_count; i++)
        if (batch->targets[i].window.data == placed->term.window.data)
            return &batch->targets[i];

    struct target *target = &batch->targets[batch->target_count++];
    *target =
        (struct target){.window = placed->term.window, .fresh = !(*written & placed->part_bit)};
    *written |= placed->part_bit;
    return target;
}

static void add_leaf(struct batch_cursor *cursor)
{
    const struct recipe *recipe = cursor->recipe;
    const struct extent leaf = recipe->schedule->leaf;
    const size_t bits = kernel_bits(recipe->schedule->kernel, cursor->batch.prime);
    const size_t row = cursor->task.row;
    const size_t col = cursor->task.col;
    const struct placement a = {recipe->a, bits, STRASSEN_A, leaf.rows, leaf.depth, row, 0};
    const struct placement b = {recipe->b, bits, STRASSEN_B, leaf.depth, leaf.cols, 0, col};
    const struct placement c = {recipe->c, bits, STRASSEN_C, leaf.rows, leaf.cols, row, col};
    const size_t index = cursor->batch.count++;
    struct placed_term terms[BATCH_MOST_TERMS];
    const size_t count = list_terms(cursor, &c, terms);

    make_sum(cursor, &a, &cursor->batch.leaves[index].a);
    make_sum(cursor, &b, &cursor->batch.leaves[index].b);
    for (size_t i = 0; i < count; i++)
        target_for(cursor, &terms[i])->factors[index] = terms[i].term.factor;
    cursor->task.next_leaf++;
}

bool batch_remains(const struct batch_cursor *cursor)
{
    return cursor->task.next_leaf < cursor->recipe->schedule->leaves;
}

const struct batch *batch_next(struct batch_cursor *cursor)
{
    const struct schedule *schedule = cursor->recipe->schedule;
    struct batch *batch = &cursor->batch;

    batch->extent = (struct extent){cursor->task.rows, schedule->leaf.depth, cursor->task.cols};
    batch->count = batch->target_count = 0;
    while (batch->count < schedule->batch_size && batch_remains(cursor))
        add_leaf(cursor);
    return batch;
}
