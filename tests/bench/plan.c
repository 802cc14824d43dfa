/* How long planning takes, with the runners-up and the finished code, against its targets. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/sizes.h"
#include "code/decoder.h"
#include "plan/planner.h"

enum {
    MOST_PLANS = 6,
    REPEATS = 3
};

struct bench_case {
    uint32_t order;
    uint32_t remote_workers;
    size_t size;
    struct code_request request;
};

static const struct bench_case cases[] = {
    {16, 0, 64, {0}},
    {65536, 0, 64, {0}},
    {2, 32, 131072, {.has_tolerate = true, .tolerate = 7}},
    {3, 56, 131072, {.shares = 64}},
    {16, 64, 131072, {.shares = 64}},
    {49, 64, 131072, {.shares = 64}},
    {251, 64, 131072, {.shares = 64}},
    {16, 64, 131072, {"polynomial", "hermitian", .split = {7, 1, 7}, .shares = 64}},
    {16, 64, 131072, {"polynomial", "hermitian", .split = {3, 1, 3}, .shares = 64}},
    {16, 64, 131072, {"polydot", "hermitian", .shares = 64}},
    {9, 54, 131072, {.curve = "tower:3", .shares = 54}},
    {2, 1024, 1048576, {.shares = 1024}},
    {16, 1024, 1048576, {.shares = 1024}},
    {121, 1024, 1048576, {.shares = 1024}},
    {256, 1024, 1048576, {.shares = 1024}},
    {65521, 1024, 1048576, {.shares = 1024}},
    {256, 1024, 1048576, {"polynomial", "hermitian", .split = {28, 1, 28}, .shares = 1024}},
    {121, 1024, 1048576, {"polynomial", "hermitian", .split = {30, 1, 30}, .shares = 1024}},
    {256, 1024, 1048576, {"matdot", "hermitian", "optimal", {1, 300, 1}, .shares = 1024}},
    {65521, 1024, 1048576, {"polydot", .split = {10, 9, 10}, .shares = 1024}},
    {16, 768, 1048576, {"polynomial", "tower:4", .split = {16, 1, 16}, .shares = 768}},
};

static double processor_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void require(agdmm_status status)
{
    if (status != AGDMM_OK) {
        fprintf(stderr, "%s\n", error_message());
        exit(1);
    }
}

/* All that `agdmm-job plan` computes. The caller frees the best plan. */
static double time_planning(const struct field *field, const struct bench_case *bench,
                            struct plan *best)
{
    const struct shape shape = {bench->size, bench->size, bench->size};
    const struct cluster cluster = {.has_local_workers = bench->remote_workers > 0,
                                    .processors = 16,
                                    .remote_workers = bench->remote_workers,
                                    .link_bytes_per_second = 1.25e9};
    struct ranking ranking = {.most = PLAN_MOST_RANKED};
    double typical;

    const double began = processor_seconds();
    require(plan_rank(field, rounds_of(shape, shape), &bench->request, &cluster, &ranking));
    require(code_typical_results(ranking.plans[0].code, &typical));
    const double seconds = processor_seconds() - began;

    *best = ranking.plans[0];
    ranking.plans[0] = (struct plan){0};
    ranking_free(&ranking);
    return seconds;
}

int main(void)
{
    printf("%-10s %-11s %-11s %-14s %-9s %6s %9s %10s %10s\n", "field", "scheme", "", "curve",
           "split", "shares", "threshold", "ms", "target ms");

    for (const struct bench_case *bench = cases; bench < cases + COUNT_OF(cases); bench++) {
        const struct field *field;
        struct plan plan = {0};
        double least = 0;

        require(field_new(bench->order, NULL, &field));
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            plan_free(&plan);
            const double seconds = time_planning(field, bench, &plan);
            least = repeat == 0 || seconds < least ? seconds : least;
        }

        const struct code *code = plan.code;
        const double target = code->shares == 1 ? 1 : code->shares <= 64 ? 50 : 5000;
        printf("%-10s %-11s %-11s %-14s %-9s %6u %9u %10.2f %10.0f%s\n", field->name, code->scheme,
               code->curve ? code->construction : "", code->curve ? code->curve : "",
               split_phrase(code->split).text, code->shares, code->threshold, 1e3 * least, target,
               1e3 * least > target ? "  missed" : "");
        fflush(stdout);
        plan_free(&plan);
        field_release(field);
    }
    return 0;
}
