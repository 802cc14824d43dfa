#include "matrix/multiply/calibration.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "matrix/multiply/multiply.h"
#include "matrix/multiply/strassen.h"

enum {
    BRIEF_PROBES = 64,
    MOST_PROBES = BRIEF_PROBES + 8,
    FEWEST_PROBES = 2 * COST_COUNT,
    DRAWS = 20000,
    PATIENCE = 200, /* draws, after which another kind of shape gets its turn */
    LONGEST_SIDE = 16384,
    MOST_MATRIX_BYTES = 64 << 20,
    BRIEF_PASSES = 3, /* in each round */
    FIT_SWEEPS = 20000
};

static const double BRIEF_PART = 0.004;   /* of the longest time, that most products stay below */
static const double MIDDLING_PART = 0.05; /* and that every fifth may take */
static const double NEGLIGIBLE = 1e-9;    /* nanoseconds that are only rounding errors */
static const double BATCH_SECONDS = 2e-4;
static const double LONG_PROBE_WEIGHT = 6;

/* To the quickest method, up to which a brief or a long product is worth timing. */
static const double BRIEF_RATIO = 1.8;
static const double LONG_RATIO = 1.6;

/* One for each range of primes that a kernel has. */
static const uint32_t primes[] = {2, 3, 5, 7, 13, 251, 1021, 32749, 1000003, 2147483647};

/* What is measured of one kernel, over a prime field and over an extension of it. */
struct series {
    const struct kernel *kernel;
    const struct field *fields[2];
    struct method methods[MOST_PROBES];
    const struct field *probe_fields[MOST_PROBES];
    struct probe_result results[MOST_PROBES];
    size_t count;
};

static size_t draw_side(struct random *random)
{
    return (size_t)pow(LONGEST_SIDE, random_below(random, 1000) / 1000.0);
}

/* Half are cubes, a quarter have one side of their own, and a quarter three. */
static struct extent draw_extent(struct random *random, size_t kind)
{
    size_t sides[3];

    sides[0] = sides[1] = sides[2] = draw_side(random);
    for (size_t i = 0; kind % 4 == 3 && i < 2; i++)
        sides[i] = draw_side(random);
    if (kind % 4 == 2)
        sides[random_below(random, 3)] = draw_side(random);
    return (struct extent){sides[0], sides[1], sides[2]};
}

static bool is_worth_timing(const struct method_request *request, const struct method *method,
                            double longest_seconds, double ratio)
{
    const struct extent whole = request->whole;
    const size_t area =
        size_max(whole.rows * size_max(whole.depth, whole.cols), whole.depth * whole.cols);

    return method->seconds <= longest_seconds &&
           matrix_bytes(request->field, 1, area) <= MOST_MATRIX_BYTES &&
           method->seconds <= ratio * method_choose(request).seconds;
}

static void add_probe(struct series *series, const struct field *field, const struct method *method,
                      double weight)
{
    struct probe_result *result = &series->results[series->count];

    *result = (struct probe_result){.seconds = INFINITY, .weight = weight};
    method_count(method, field, result->counts);
    series->probe_fields[series->count] = field;
    series->methods[series->count++] = *method;
}

/* The largest cube that is worth it, at each number of levels and with an outer one. */
static void add_long_probes(struct series *series, const struct field *field,
                            double longest_seconds)
{
    for (uint32_t i = 0; i <= STRASSEN_MAX_LEVELS; i++) {
        for (size_t side = LONGEST_SIDE; side >= 1024; side -= side / 4) {
            const struct method_request request = {
                cpu_family_in_use(), field, {side, side, side}, 1, SIZE_MAX};
            const uint32_t outer = i == STRASSEN_MAX_LEVELS;
            const struct method method =
                method_with(&request, series->kernel, outer, outer ? 1 : i);

            if (is_worth_timing(&request, &method, longest_seconds, LONG_RATIO)) {
                add_probe(series, field, &method, LONG_PROBE_WEIGHT);
                break;
            }
        }
    }
}

static void choose_probes(struct series *series, double longest_seconds)
{
    const bool packs = !series->kernel->multiply_directly;
    struct random random = random_seeded(series->kernel->least_prime);

    for (size_t draw = 0; draw < DRAWS && series->count < BRIEF_PROBES; draw++) {
        const struct field *field = series->fields[series->count % 3 == 2];
        const struct method_request request = {
            cpu_family_in_use(), field, draw_extent(&random, series->count + draw / PATIENCE), 1,
            SIZE_MAX};
        const struct method method =
            method_with(&request, series->kernel, 0, packs && random_below(&random, 3) == 0);

        if (is_worth_timing(&request, &method,
                            (series->count % 5 == 4 ? MIDDLING_PART : BRIEF_PART) * longest_seconds,
                            BRIEF_RATIO))
            add_probe(series, field, &method, 1);
    }
    for (size_t i = 0; packs && i < (series->fields[0] == series->fields[1] ? 1 : 2); i++)
        add_long_probes(series, series->fields[i], longest_seconds);
}

/* A brief product is timed in a few batches, once the caches are warm. */
static agdmm_status time_method(const struct method *method, struct matrix matrices[3],
                                double *least)
{
    const size_t batch = (size_t)(BATCH_SECONDS / fmax(method->seconds, 1e-8)) + 1;
    const size_t batches = method->seconds < 10 * BATCH_SECONDS ? 3
                           : method->seconds < 0.02             ? 2
                                                                : 1;

    for (size_t i = 0; i < batches; i++) {
        const double began = clock_seconds();

        for (size_t j = 0; j < batch; j++)
            TRY(multiply_by_method(&matrices[2], &matrices[0], &matrices[1], method,
                                   &(struct multiply_options){0}));
        *least = fmin(*least, (clock_seconds() - began) / (double)batch);
    }
    return AGDMM_OK;
}

agdmm_status calibration_time(const struct method *method, const struct field *field, double *least)
{
    const struct extent whole = method->whole;
    const size_t sides[3][2] = {
        {whole.rows, whole.depth}, {whole.depth, whole.cols}, {whole.rows, whole.cols}};
    struct matrix matrices[3] = {{0}};
    agdmm_status status = AGDMM_OK;

    for (size_t i = 0; i < 3 && status == AGDMM_OK; i++) {
        status = matrix_new(field, sides[i][0], sides[i][1], &matrices[i]);
        if (status == AGDMM_OK && i < 2)
            matrix_randomize(&matrices[i], i);
    }
    if (status == AGDMM_OK) {
        matrix_zero(&matrices[2]);
        status = time_method(method, matrices, least);
    }
    for (size_t i = 0; i < 3; i++)
        matrix_free(&matrices[i]);
    return status;
}

/* The model's time over the measured one. */
static double ratio_of(const struct probe_result *result, const double nanoseconds[COST_COUNT])
{
    double sum = 0;

    for (enum cost cost = 0; cost < COST_COUNT; cost++)
        sum += result->counts[cost] * nanoseconds[cost];
    return sum * 1e-9 / result->seconds;
}

/* By coordinate descent. */
double calibration_fit(const struct probe_result *results, size_t count,
                       double nanoseconds[COST_COUNT])
{
    const struct probe_result *end = results + count;
    double squares = 0;
    double weights = 0;

    memset(nanoseconds, 0, COST_COUNT * sizeof *nanoseconds);
    for (size_t step = 0; step < (size_t)FIT_SWEEPS * COST_COUNT; step++) {
        const size_t cost = step % COST_COUNT;
        double slope = 0;
        double curvature = 0;

        for (const struct probe_result *result = results; result < end; result++) {
            const double effect = result->counts[cost] * 1e-9 / result->seconds;

            slope += result->weight * effect * (ratio_of(result, nanoseconds) - 1);
            curvature += result->weight * effect * effect;
        }
        if (curvature > 0)
            nanoseconds[cost] = fmax(0, nanoseconds[cost] - slope / curvature);
    }
    for (enum cost cost = 0; cost < COST_COUNT; cost++)
        nanoseconds[cost] = nanoseconds[cost] < NEGLIGIBLE ? 0 : nanoseconds[cost];
    for (const struct probe_result *result = results; result < end; result++) {
        squares += result->weight * pow(ratio_of(result, nanoseconds) - 1, 2);
        weights += result->weight;
    }
    return sqrt(squares / weights);
}

static agdmm_status open_series(struct series *series, const struct kernel *kernel, uint32_t prime,
                                double longest_seconds)
{
    *series = (struct series){.kernel = kernel};
    TRY(field_new(prime, NULL, &series->fields[0]));
    if (prime < 256)
        TRY(field_new(prime == 2 ? 16 : prime * prime, NULL, &series->fields[1]));
    else
        series->fields[1] = field_retain(series->fields[0]);
    choose_probes(series, longest_seconds);
    return AGDMM_OK;
}

static void close_series(struct series *series)
{
    for (size_t i = 0; i < COUNT_OF(series->fields); i++)
        if (series->fields[i])
            field_release(series->fields[i]);
    *series = (struct series){0};
}

/* A kernel is measured over the greatest of the primes that it takes. */
static agdmm_status list_series(const struct calibration_options *options, struct series *list,
                                size_t *count)
{
    for (size_t i = COUNT_OF(primes); i-- > 0;) {
        const uint32_t prime = options->prime ? options->prime : primes[i];
        const struct kernel *kernel;

        for (size_t k = 0; (kernel = kernel_for(cpu_family_in_use(), prime, k)); k++) {
            size_t known = 0;

            while (known < *count && list[known].kernel != kernel)
                known++;
            if (known < *count || *count == COSTS_MOST_KERNELS)
                continue;
            TRY(open_series(&list[(*count)++], kernel, prime, options->longest_seconds));
            if (list[*count - 1].count < FEWEST_PROBES)
                close_series(&list[--*count]);
        }
        if (options->prime)
            break;
    }
    return AGDMM_OK;
}

/* Round after round through all kernels, so that a busy spell of the machine spares each in one. */
static agdmm_status time_series(struct series *list, size_t count, uint32_t rounds)
{
    for (uint32_t round = 0; round < rounds * BRIEF_PASSES; round++)
        for (struct series *series = list; series < list + count; series++)
            for (size_t i = 0; i < series->count; i++)
                if (round % BRIEF_PASSES == 0 || series->methods[i].seconds < 10 * BATCH_SECONDS)
                    TRY(calibration_time(&series->methods[i], series->probe_fields[i],
                                         &series->results[i].seconds));
    return AGDMM_OK;
}

agdmm_status calibrate(const struct calibration_options *options, struct calibration *calibration)
{
    enum cpu_family family;
    size_t count = 0;

    TRY(cpu_family_choose(&family));
    TRY(costs_check());

    struct series *list = memory_array(COSTS_MOST_KERNELS, sizeof *list);
    agdmm_status status = list ? list_series(options, list, &count) : AGDMM_NO_MEMORY;
    if (status == AGDMM_OK && count == 0)
        status = FAIL(AGDMM_BAD_INPUT, "too few products take as little as %g s; allow them longer",
                      options->longest_seconds);
    if (status == AGDMM_OK)
        status = time_series(list, count, options->rounds);

    calibration->count = count;
    for (size_t i = 0; i < count; i++) {
        struct kernel_costs *costs = &calibration->kernels[i];

        *costs =
            (struct kernel_costs){.family = family, .least_prime = list[i].kernel->least_prime};
        snprintf(costs->name, sizeof costs->name, "%s", list[i].kernel->name);
        if (status == AGDMM_OK)
            calibration->errors[i] =
                calibration_fit(list[i].results, list[i].count, costs->nanoseconds);
        close_series(&list[i]);
    }
    free(list);
    return status;
}
