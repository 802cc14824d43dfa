/*
 * Whether the model chooses well: make bench-model BENCH_FLAGS='Q,Q... N RxSxT...'. For each field
 * and shape it times the chosen method, and every other that the model thinks within a few times of
 * it. With VERBOSE=1 in the environment it lists them all.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"
#include "matrix/multiply/calibration.h"
#include "matrix/multiply/strassen.h"

enum {
    MOST_METHODS = 128,
    ROUNDS = 3,
    FINAL_ROUNDS = 6 /* more, between the choice and the best other */
};

struct entrant {
    struct method method;
    double seconds;
};

static void time_once(struct entrant *entrant, const struct field *field)
{
    if (calibration_time(&entrant->method, field, &entrant->seconds) != AGDMM_OK) {
        fprintf(stderr, "%s\n", error_message());
        exit(1);
    }
}

static bool is_same(const struct method *a, const struct method *b)
{
    return a->schedule.kernel == b->schedule.kernel && a->outer_levels == b->outer_levels &&
           a->schedule.levels == b->schedule.levels;
}

/* The choice comes first. Long products get a narrower field of rivals. */
static size_t list_entrants(const struct method_request *request, struct entrant *list)
{
    const struct method chosen = method_choose(request);
    const double within = chosen.seconds < 0.01 ? 3 : 1.4;
    const struct kernel *kernel;
    size_t count = 0;

    list[count++] = (struct entrant){chosen, INFINITY};
    for (size_t i = 0; (kernel = kernel_for(request->family, request->field->characteristic, i));
         i++) {
        for (uint32_t all = 0;
             all < (kernel->multiply_directly ? 1 : 4 * (STRASSEN_MAX_LEVELS + 1)); all++) {
            const struct method other = method_with(
                request, kernel, all / (STRASSEN_MAX_LEVELS + 1), all % (STRASSEN_MAX_LEVELS + 1));

            if (!is_same(&other, &chosen) && other.seconds < within * chosen.seconds &&
                count < MOST_METHODS)
                list[count++] = (struct entrant){other, INFINITY};
        }
    }
    return count;
}

static void print_entrant(const struct entrant *entrant)
{
    const struct method *method = &entrant->method;

    printf("  %-22s %u+%u %10.4g ms (model %4.2f x)", method->schedule.kernel->name,
           method->outer_levels, method->schedule.levels, entrant->seconds * 1e3,
           method->seconds / entrant->seconds);
}

/* The choice's time over the best. */
static double race(const struct field *field, const char *shape)
{
    char *rest;
    const size_t rows = strtoul(shape, &rest, 10);
    const size_t depth = *rest ? strtoul(rest + 1, &rest, 10) : rows;
    const size_t cols = *rest ? strtoul(rest + 1, &rest, 10) : rows;
    const struct method_request request = {
        cpu_family_in_use(), field, {rows, depth, cols}, 1, SIZE_MAX};
    static struct entrant list[MOST_METHODS];
    const size_t count = list_entrants(&request, list);
    struct entrant *best = list;

    for (size_t i = 0; i < (list->method.seconds < 0.1 ? ROUNDS : 1) * count; i++)
        time_once(&list[i % count], field);
    for (struct entrant *entrant = list; entrant < list + count; entrant++)
        best = entrant->seconds < best->seconds ? entrant : best;
    for (size_t i = 0; i < FINAL_ROUNDS && list->seconds > 1.03 * best->seconds; i++) {
        time_once(list, field);
        time_once(best, field);
    }

    const double ratio = fmax(1, list->seconds / best->seconds);
    printf("%-10u %-15s %4.2f", field->order, shape, ratio);
    print_entrant(list);
    if (ratio > 1)
        print_entrant(best);
    for (size_t i = 1; i < count && getenv("VERBOSE"); i++) {
        printf("\n%31s", "");
        print_entrant(&list[i]);
    }
    putchar('\n');
    fflush(stdout);
    return ratio;
}

int main(int argc, char **argv)
{
    static const char *const usual[] = {
        "16",           "40",           "64",           "100",         "128",         "256",
        "600",          "1024",         "2048",         "4096",        "1x2048x2048", "2048x2048x1",
        "16x1024x1024", "1024x16x1024", "1024x1024x16", "200x4000x200"};
    char usual_orders[] = "2,16,3,9,5,13,251,65521,1000003";
    const char *const *shapes = argc > 2 ? (const char *const *)argv + 2 : usual;
    const size_t count = argc > 2 ? (size_t)argc - 2 : COUNT_OF(usual);
    char *orders = argc > 1 ? argv[1] : usual_orders;
    unsigned cases = 0;
    unsigned close = 0;
    double worst = 1;

    printf("%-10s %-15s over the best; kernel, outer + inner levels and time of the choice, and of "
           "the best\n",
           "q", "shape");
    for (const char *order; (order = strsep(&orders, ","));) {
        const struct field *field;

        if (field_parse(order, NULL, &field) != AGDMM_OK)
            return fprintf(stderr, "%s\n", error_message()), 2;
        for (size_t i = 0; i < count; i++, cases++) {
            const double ratio = race(field, shapes[i]);

            close += ratio <= 1.1;
            worst = fmax(worst, ratio);
        }
        field_release(field);
    }
    printf("%u of %u choices are within 10%% of the best; the worst takes %.2f times as long\n",
           close, cases, worst);
    return 0;
}
