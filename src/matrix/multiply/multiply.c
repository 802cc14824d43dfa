#include "matrix/multiply/multiply.h"

#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "matrix/multiply/direct.h"
#include "matrix/multiply/outer.h"
#include "matrix/multiply/tasks.h"

enum {
    LARGE_SIDE = 8192,
    REMEMBERED_METHODS = 8,
    TRIFLING_BYTES = 16 << 20 /* that are not worth asking the host about */
};

/* A choice depends on the field's order alone, and the field may be gone. */
struct remembered_method {
    enum cpu_family family;
    uint32_t order;
    uint32_t threads;
    size_t spare_bytes;
    struct method method;
};

static bool is_empty(struct extent extent)
{
    return extent.rows == 0 || extent.depth == 0 || extent.cols == 0;
}

/* Choosing takes longer than a small product, and those tend to be made in loops. */
static const struct method *recall_or_choose(const struct method_request *request)
{
    static _Thread_local struct {
        struct remembered_method list[REMEMBERED_METHODS];
        size_t oldest;
    } recent;
    const struct extent whole = request->whole;
    struct remembered_method *entry = recent.list;

    for (; entry < recent.list + REMEMBERED_METHODS; entry++)
        if (entry->method.whole.rows == whole.rows && entry->method.whole.depth == whole.depth &&
            entry->method.whole.cols == whole.cols && entry->order == request->field->order &&
            entry->family == request->family && entry->threads == request->threads &&
            entry->spare_bytes == request->spare_bytes)
            return &entry->method;

    entry = &recent.list[recent.oldest++ % REMEMBERED_METHODS];
    *entry = (struct remembered_method){request->family, request->field->order, request->threads,
                                        request->spare_bytes, method_choose(request)};
    return &entry->method;
}

static size_t scratch_bytes(const struct method *method, const struct field *field)
{
    const struct schedule *schedule = &method->schedule;

    return schedule->kernel->multiply_directly ? direct_scratch_bytes(schedule, field)
                                               : tasks_scratch_bytes(schedule, field);
}

agdmm_status multiply_by_method(struct matrix *c, const struct matrix *a, const struct matrix *b,
                                const struct method *method, const struct multiply_options *options)
{
    if (method->schedule.kernel->multiply_directly)
        return direct_multiply(c, a, b, &method->schedule, options);
    if (method->outer_levels == 0 && !method->schedule.kernel->takes_two_bits)
        return tasks_multiply(c, a, b, &method->schedule, options);

    uint8_t *spare = memory_block(method->spare_bytes);
    if (!spare)
        return AGDMM_NO_MEMORY;

    const agdmm_status status = outer_multiply(c, a, b, method, spare, options);
    memory_block_free(spare, method->spare_bytes);
    return status;
}

agdmm_status matrix_multiply(struct matrix *c, const struct matrix *a, const struct matrix *b,
                             const struct multiply_options *options)
{
    struct method_request request = {.field = c->field,
                                     .whole = {a->rows, a->cols, b->cols},
                                     .threads = options->threads,
                                     .spare_bytes = options->spare_bytes};

    TRY(cpu_family_choose(&request.family));
    TRY(costs_check());
    if (options->cancel && *options->cancel)
        return FAIL(AGDMM_CANCELLED, "the product was cancelled");
    if (is_empty(request.whole)) {
        matrix_zero(c);
        return AGDMM_OK;
    }

    const struct method *method = recall_or_choose(&request);
    if (request.spare_bytes == MULTIPLY_ASK_HOST && method->spare_bytes > TRIFLING_BYTES) {
        request.spare_bytes = memory_available() / 2;
        method = recall_or_choose(&request);
    }

    const agdmm_status status = multiply_by_method(c, a, b, method, options);
    if (status != AGDMM_NO_MEMORY || method->spare_bytes == 0)
        return status;

    /* The memory was not to spare after all, as under a limit on addresses. */
    request.spare_bytes = 0;
    return multiply_by_method(c, a, b, recall_or_choose(&request), options);
}

agdmm_status multiply_kernel_name(const struct field *field, const char **name)
{
    struct method_request request = {
        .field = field, .whole = {LARGE_SIDE, LARGE_SIDE, LARGE_SIDE}, .spare_bytes = SIZE_MAX};

    TRY(cpu_family_choose(&request.family));
    TRY(costs_check());
    *name = method_choose(&request).schedule.kernel->name;
    return AGDMM_OK;
}

double multiply_seconds(const struct field *field, size_t rows, size_t inner, size_t cols)
{
    const struct method_request request = {
        cpu_family_in_use(), field, {rows, inner, cols}, 1, SIZE_MAX};

    return is_empty(request.whole) ? 0 : recall_or_choose(&request)->seconds;
}

struct multiply_memory multiply_memory(const struct field *field, struct shape shape,
                                       uint32_t threads)
{
    struct method_request request = {
        cpu_family_in_use(), field, {shape.rows, shape.inner, shape.cols}, threads, SIZE_MAX};

    if (is_empty(request.whole))
        return (struct multiply_memory){0};

    const struct method best = *recall_or_choose(&request);
    request.spare_bytes = 0;

    const struct method *frugal = best.spare_bytes > 0 ? recall_or_choose(&request) : &best;
    return (struct multiply_memory){
        .scratch_bytes = size_max(scratch_bytes(&best, field), scratch_bytes(frugal, field)),
        .spare_bytes = best.spare_bytes,
        .threads = frugal->schedule.threads,
        .loads_openblas = best.schedule.kernel->prepare || frugal->schedule.kernel->prepare};
}
