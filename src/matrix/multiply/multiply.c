#include "matrix/multiply/multiply.h"

#include "matrix/multiply/schedule.h"
#include "matrix/multiply/tasks.h"

enum {
    LARGE_SIDE = 8192
};

static bool is_empty(struct extent extent)
{
    return extent.rows == 0 || extent.depth == 0 || extent.cols == 0;
}

agdmm_status matrix_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                             const struct multiply_options *options)
{
    const struct extent whole = {a->rows, a->cols, b->cols};
    enum cpu_family family;

    TRY(cpu_family_choose(&family));
    if (is_empty(whole)) {
        matrix_zero(c);
        return AGDMM_OK;
    }

    const struct schedule schedule = schedule_choose(family, c->field, whole, options->threads);
    return tasks_multiply(c, a, b, &schedule, options);
}

agdmm_status multiply_kernel_name(const struct field *field, const char **name)
{
    const struct extent large = {LARGE_SIDE, LARGE_SIDE, LARGE_SIDE};
    enum cpu_family family;

    TRY(cpu_family_choose(&family));
    *name = schedule_choose(family, field, large, 1).kernel->name;
    return AGDMM_OK;
}

double multiply_seconds(const struct field *field, size_t rows, size_t inner, size_t cols)
{
    const struct extent whole = {rows, inner, cols};

    if (is_empty(whole))
        return 0;

    const struct schedule schedule = schedule_choose(cpu_family_in_use(), field, whole, 1);
    return schedule_seconds(&schedule, field);
}

size_t multiply_scratch_bytes(const struct field *field, size_t rows, size_t inner, size_t cols,
                              uint32_t threads)
{
    const struct extent whole = {rows, inner, cols};

    if (is_empty(whole))
        return 0;

    const struct schedule schedule = schedule_choose(cpu_family_in_use(), field, whole, threads);
    return tasks_scratch_bytes(&schedule, field);
}
