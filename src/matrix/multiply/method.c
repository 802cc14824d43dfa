#include "matrix/multiply/method.h"

#include <math.h>

#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "kernel/portable/blas.h"
#include "matrix/multiply/blocking.h"
#include "matrix/multiply/strassen.h"

enum {
    PART_STEP = 64,          /* entries that are whole words in any form */
    LEAST_LEAF_SIDE = 64,    /* no smaller leaves are considered */
    LEAST_OUTER_SIDE = 1024, /* nor smaller products below the outer levels */
    HUGE_PAGE = 2 << 20,

    /* In an outer level, the passes over a quarter: ten sums of two, and twelve updates of C. */
    OPERAND_PASSES = 5 * 3,
    PRODUCT_PASSES = 4 * 2 + 8 * 3
};

/* Less work than this is not worth a thread's start and its own buffers. */
static const double THREAD_SECONDS = 2e-4;

/* With less work than this for each thread, waking those that wait costs more than it saves. */
static const double SHARING_SECONDS = 2e-3;

static const double HUGE_PAGE_WORTH_SECONDS = 3e-4;

/* A product's share in the time that loading OpenBLAS takes. */
static const double LOADING_SECONDS = 2e-3;

struct extent method_part(struct extent whole, uint32_t outer_levels)
{
    for (; outer_levels > 0; outer_levels--)
        whole = (struct extent){round_up(divide_up(whole.rows, 2), PART_STEP),
                                round_up(divide_up(whole.depth, 2), PART_STEP),
                                round_up(divide_up(whole.cols, 2), PART_STEP)};
    return whole;
}

size_t method_matrix_bytes(const struct kernel *kernel, const struct field *field, size_t rows,
                           size_t cols)
{
    const size_t words = divide_up(cols, 64 / kernel_bits(kernel, field->characteristic));

    return size_multiply(size_multiply(words, rows), field->degree * sizeof(uint64_t));
}

/* That of C is at the end, so that it can be widened where it is. */
struct copy_places method_place_copies(struct extent whole)
{
    const size_t a_width = divide_up(whole.depth, 32) * sizeof(uint64_t);
    const size_t c_width = divide_up(whole.cols, 32) * sizeof(uint64_t);
    struct copy_places places = {SIZE_MAX, SIZE_MAX,
                                 round_up(whole.cols, sizeof(uint64_t)) - c_width};
    size_t used = 0;

    if (whole.depth <= whole.rows && c_width <= places.c) {
        places.b = 0;
        used = c_width;
    }
    if (used + a_width <= places.c)
        places.a = used;
    return places;
}

/* Of A, B and C. */
struct sizes {
    double operands;
    double product;
};

static struct sizes sizes_of(const struct kernel *kernel, const struct field *field,
                             struct extent extent)
{
    return (struct sizes){(double)method_matrix_bytes(kernel, field, extent.rows, extent.depth) +
                              (double)method_matrix_bytes(kernel, field, extent.depth, extent.cols),
                          (double)method_matrix_bytes(kernel, field, extent.rows, extent.cols)};
}

/* One block holds any copies that C has no room for, and three matrices for each outer level. */
static size_t spare_bytes(const struct method *method, const struct field *field)
{
    const struct kernel *kernel = method->schedule.kernel;
    double bytes = 0;

    if (kernel->takes_two_bits) {
        const struct extent whole = method->whole;
        const struct copy_places places = method_place_copies(whole);

        bytes += places.a == SIZE_MAX
                     ? (double)method_matrix_bytes(kernel, field, whole.rows, whole.depth)
                     : 0;
        bytes += places.b == SIZE_MAX
                     ? (double)method_matrix_bytes(kernel, field, whole.depth, whole.cols)
                     : 0;
    }
    for (uint32_t level = 1; level <= method->outer_levels; level++) {
        const struct sizes sizes = sizes_of(kernel, field, method_part(method->whole, level));
        bytes += sizes.operands + sizes.product;
    }
    return round_up((size_t)fmin(bytes, (double)(SIZE_MAX / 2)), bytes < HUGE_PAGE ? 1 : HUGE_PAGE);
}

static void count_passes(double bytes, double matrix_bytes, double counts[COST_COUNT])
{
    counts[COST_SUM_BYTE] += bytes;
    counts[COST_DISTANT_BYTE] += bytes * schedule_distant_part(matrix_bytes);
}

void method_count(const struct method *method, const struct field *field, double counts[COST_COUNT])
{
    const struct kernel *kernel = method->schedule.kernel;
    double products = 1;

    for (enum cost cost = 0; cost < COST_COUNT; cost++)
        counts[cost] = 0;
    if (kernel->takes_two_bits) {
        const struct sizes copies = sizes_of(kernel, field, method->whole);
        const double bytes = (4 + 1) * (copies.operands + copies.product);
        count_passes(bytes, bytes / 3, counts);
    }
    for (uint32_t level = 1; level <= method->outer_levels; level++) {
        const struct sizes quarters = sizes_of(kernel, field, method_part(method->whole, level));

        count_passes(products *
                         (OPERAND_PASSES * quarters.operands + PRODUCT_PASSES * quarters.product),
                     quarters.operands + quarters.product, counts);
        products *= 7;
    }
    if (!kernel->multiply_directly)
        counts[COST_FRESH_BYTE] =
            (double)method->spare_bytes +
            products * (double)blocking_scratch_bytes(&method->schedule, field->characteristic) *
                method->schedule.threads;
    schedule_count(&method->schedule, field, products, counts);
}

static struct method priced(const struct method_request *request, const struct kernel *kernel,
                            const double *nanoseconds, uint32_t outer_levels, uint32_t levels)
{
    const uint32_t threads = (uint32_t)size_max(
        1, size_min(request->threads,
                    kernel->most_threads ? kernel->most_threads : PARALLEL_MAX_THREADS));
    struct method method = {.whole = request->whole,
                            .outer_levels = outer_levels,
                            .schedule = schedule_with(kernel, request->field,
                                                      method_part(request->whole, outer_levels),
                                                      levels, threads)};
    struct schedule *schedule = &method.schedule;
    double counts[COST_COUNT];
    double work = 0;

    method.spare_bytes = spare_bytes(&method, request->field);
    method_count(&method, request->field, counts);
    for (enum cost cost = 0; cost < COST_COUNT; cost++)
        work += counts[cost] * nanoseconds[cost] * 1e-9;

    const double products = counts[COST_PRODUCT];
    method.seconds =
        work / schedule->threads + (schedule->threads > 1 ? products * THREAD_SECONDS : 0);
    schedule->add = kernel_adder_for(request->family);
    schedule->shares_tasks = method.seconds / products > SHARING_SECONDS;
    schedule->is_brief = work / products < HUGE_PAGE_WORTH_SECONDS;
    return method;
}

struct method method_with(const struct method_request *request, const struct kernel *kernel,
                          uint32_t outer_levels, uint32_t levels)
{
    return priced(request, kernel, costs_of_kernel(request->family, kernel), outer_levels, levels);
}

/* How often the shortest side can be halved without falling below `least`. */
static uint32_t halvings(struct extent extent, size_t least, uint32_t most)
{
    const size_t side = size_min(size_min(extent.rows, extent.depth), extent.cols);
    uint32_t count = 0;

    while (count < most && side >> (count + 1) >= least)
        count++;
    return count;
}

static double seconds_with_loading(const struct method *method)
{
    const struct kernel *kernel = method->schedule.kernel;

    return method->seconds +
           (kernel && kernel->prepare && !blas_is_left_to_host() ? LOADING_SECONDS : 0);
}

static void keep_quicker(struct method *best, const struct method *trial)
{
    if (seconds_with_loading(trial) < seconds_with_loading(best))
        *best = *trial;
}

static void try_kernel(const struct method_request *request, const struct kernel *kernel,
                       struct method *best)
{
    const double *nanoseconds = costs_of_kernel(request->family, kernel);
    const bool recurses = !kernel->multiply_directly && request->family != CPU_REFERENCE;
    const uint32_t most_outer =
        recurses ? halvings(request->whole, LEAST_OUTER_SIDE, METHOD_MOST_OUTER_LEVELS) : 0;
    struct method_request own = *request;

    own.threads = 1;
    const struct method plain = priced(&own, kernel, nanoseconds, 0, 0);
    if (plain.spare_bytes > request->spare_bytes)
        return;
    keep_quicker(best, &plain);

    own.threads = (uint32_t)fmax(1, fmin(request->threads, plain.seconds / THREAD_SECONDS));
    for (uint32_t outer = 0; outer <= most_outer; outer++) {
        const uint32_t most =
            recurses ? halvings(method_part(own.whole, outer), LEAST_LEAF_SIDE, STRASSEN_MAX_LEVELS)
                     : 0;

        for (uint32_t levels = outer == 0 && own.threads == 1; levels <= most; levels++) {
            const struct method trial = priced(&own, kernel, nanoseconds, outer, levels);

            if (trial.spare_bytes > request->spare_bytes)
                return;
            keep_quicker(best, &trial);
        }
    }
}

struct method method_choose(const struct method_request *request)
{
    struct method best = {.seconds = INFINITY};
    const struct kernel *kernel;

    for (size_t i = 0; (kernel = kernel_for(request->family, request->field->characteristic, i));
         i++)
        try_kernel(request, kernel, &best);
    return best;
}
