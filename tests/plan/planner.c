/* What every plan must honour, and the choices that no tuning of the model may change. */
#include "plan/planner.h"
#include "base/sizes.h"
#include "code/trial.h"
#include "plan/rounds.h"

TestSuite(planner, .timeout = SUITE_SECONDS);

static const struct shape TINY = {64, 64, 64};
static const struct shape LARGE = {32768, 32768, 32768};
static const struct code_request OPEN;

static struct cluster host(uint32_t workers, uint32_t processors)
{
    return (struct cluster){.has_local_workers = workers > 0,
                            .local_workers = workers,
                            .threads = 1,
                            .processors = processors};
}

static struct cluster network(uint32_t workers)
{
    return (struct cluster){.has_local_workers = true,
                            .threads = 1,
                            .processors = 8,
                            .remote_workers = workers,
                            .link_bytes_per_second = 1.25e9};
}

static agdmm_status try_plan(uint32_t order, struct shape shape, struct code_request request,
                             struct cluster cluster, struct plan *plan)
{
    const struct field *field = test_field(order);
    const agdmm_status status = plan_new(field, shape, &request, &cluster, plan);

    field_release(field);
    return status;
}

static struct plan plan_for(uint32_t order, struct shape shape, struct code_request request,
                            struct cluster cluster)
{
    struct plan plan;

    assert_ok(try_plan(order, shape, request, cluster, &plan));
    return plan;
}

static uint32_t tolerance(const struct plan *plan)
{
    return plan->code->shares - plan->code->threshold;
}

Test(planner, a_tiny_product_is_not_split)
{
    static const struct shape shapes[] = {{64, 64, 64}, {0, 0, 0}, {5, 0, 7}, {1, 1, 1}};

    for (size_t index = 0; index < COUNT_OF(shapes); index++) {
        struct plan alone = plan_for(16, shapes[index], OPEN, host(0, 64));
        struct plan shared = plan_for(16, shapes[index], OPEN, host(5, 64));

        cr_assert(alone.code->shares == 1 && alone.local_workers == 1 && alone.slots >= 1);
        cr_assert(split_products(shared.code->split) == 1 && tolerance(&shared) == 4);
        plan_free(&alone);
        plan_free(&shared);
    }
}

Test(planner, the_longest_side_is_cut)
{
    const size_t side = 1024, length = 4000000;
    struct plan tall = plan_for(251, (struct shape){length, side, side}, OPEN, network(16));
    struct plan deep = plan_for(251, (struct shape){side, length, side}, OPEN, network(16));
    struct plan wide = plan_for(251, (struct shape){side, side, length}, OPEN, network(16));

    cr_assert(tall.code->split.m >= 4 * tall.code->split.p * tall.code->split.n);
    cr_assert(deep.code->split.p >= 4 * deep.code->split.m * deep.code->split.n);
    cr_assert(wide.code->split.n >= 4 * wide.code->split.m * wide.code->split.p);
    cr_assert(tall.slots == 0 && tall.local_workers == 0);
    plan_free(&tall);
    plan_free(&deep);
    plan_free(&wide);
}

Test(planner, the_default_uses_every_worker_and_survives_a_straggler)
{
    static const uint32_t orders[] = {2, 3, 16, 251, 65521};
    static const uint32_t workers[] = {2, 3, 8, 40};

    for (size_t index = 0; index < COUNT_OF(orders) * COUNT_OF(workers); index++) {
        const uint32_t count = workers[index % COUNT_OF(workers)];
        struct plan plan = plan_for(orders[index / COUNT_OF(workers)], LARGE, OPEN, host(count, 8));

        cr_assert(tolerance(&plan) >= 1 && plan.code->shares >= count, "case %zu", index);
        cr_assert(plan.local_workers == count && plan.slots >= count && plan.slots <= count + 1);
        cr_assert(split_products(plan.code->split) > 1);
        plan_free(&plan);
    }
}

Test(planner, a_slow_link_is_not_flooded_for_the_sake_of_idle_workers)
{
    struct plan few = plan_for(16, LARGE, OPEN, network(16));
    struct plan many = plan_for(16, LARGE, OPEN, network(1000));

    cr_assert(many.code->shares < 200 && many.seconds < 2 * few.seconds);
    plan_free(&few);
    plan_free(&many);
}

Test(planner, given_shares_are_not_all_spent_on_the_split)
{
    struct plan plan = plan_for(16, LARGE, (struct code_request){.shares = 1024}, network(1024));

    cr_assert(tolerance(&plan) >= 1);
    plan_free(&plan);
}

Test(planner, memory_is_modest_and_does_not_follow_the_shares)
{
    const struct shape shape = {16384, 16384, 16384};
    const size_t packed = (size_t)3 * 16384 * 16384;

    for (uint32_t shares = 0; shares <= 240; shares += 60) {
        struct plan plan =
            plan_for(251, shape, (struct code_request){.shares = shares}, host(2, 2));
        cr_assert(plan.peak_bytes > packed && plan.peak_bytes <= packed * 5 / 2);
        plan_free(&plan);
    }
}

Test(planner, short_memory_gets_a_leaner_plan_or_a_refusal)
{
    const size_t matrix = (size_t)1 << 30;
    struct cluster cluster = host(16, 16);
    struct plan plan;

    cluster.memory_bytes = matrix * 9 / 2;
    plan = plan_for(251, LARGE, OPEN, cluster);
    cr_assert(plan.peak_bytes <= cluster.memory_bytes);
    plan_free(&plan);

    plan = plan_for(251, LARGE, (struct code_request){.split = {4, 1, 4}}, cluster);
    cr_assert(plan.peak_bytes <= cluster.memory_bytes && plan.slots >= 1 && plan.slots < 16);
    plan_free(&plan);

    cluster.memory_bytes = matrix * 3;
    assert_fails(try_plan(251, LARGE, OPEN, cluster, &plan), AGDMM_BAD_INPUT,
                 "needs at least 4.1 GiB");
    assert_fails(
        try_plan(251, (struct shape){SIZE_MAX / 2, 1 << 30, 1 << 30}, OPEN, host(1, 1), &plan),
        AGDMM_BAD_INPUT, "any host");
}

Test(planner, one_worker_can_multiply_three_mebibytes_in_64)
{
    static const uint32_t orders[] = {2, 3, 16, 243, 251, 65521, 65536, INT32_MAX};
    struct cluster cluster = host(1, 64);

    cluster.memory_bytes = 64 << 20;
    for (size_t index = 0; index < COUNT_OF(orders); index++) {
        const struct field *field = test_field(orders[index]);
        size_t side = 64;

        while (matrix_bytes(field, side, side) < 1 << 20)
            side += 64;
        struct plan plan = plan_for(orders[index], (struct shape){side, side, side}, OPEN, cluster);
        cr_assert_leq(plan.peak_bytes, cluster.memory_bytes);
        plan_free(&plan);
        field_release(field);
    }
}

static size_t any_side(struct random *random)
{
    return 1 + random_below(random, 1U << random_below(random, 32));
}

Test(planner, sixty_four_mebibytes_are_enough_for_any_job_on_one_worker)
{
    struct random random = random_seeded(7);
    struct cluster cluster = host(1, 64);

    cluster.has_local_workers = true;
    cluster.local_workers = 1;
    cluster.memory_bytes = cluster.round_bytes = 64 << 20;
    for (unsigned trial = 0; trial < test_rounds(100); trial++) {
        const struct field *field = test_random_field(&random);
        const struct shape shape = {any_side(&random), any_side(&random), any_side(&random)};
        struct ranking ranking = {.most = 1};
        struct rounds rounds;

        assert_ok(plan_job(field, shape, &OPEN, &cluster, &ranking));
        cr_assert_leq(ranking.plans[0].peak_bytes, cluster.memory_bytes);
        assert_ok(plan_rounds_in_process(field, shape, &cluster, &rounds));
        cr_assert(rounds.each.rows == shape.rows || rounds.each.rows % ROUND_UNIT == 0);
        cr_assert(rounds.each.inner == shape.inner || rounds.each.inner % ROUND_UNIT == 0);
        cr_assert(rounds.each.cols == shape.cols || rounds.each.cols % ROUND_UNIT == 0);
        ranking_free(&ranking);
        field_release(field);
    }
}

Test(planner, workers_that_get_no_slot_are_not_started_unless_asked_for)
{
    struct cluster cluster = host(0, 64);
    struct plan roomy = plan_for(251, LARGE, (struct code_request){.split = {8, 1, 8}}, cluster);

    cluster.memory_bytes = roomy.peak_bytes / 2;
    struct plan lean = plan_for(251, LARGE, (struct code_request){.split = {8, 1, 8}}, cluster);
    cr_assert(lean.local_workers == lean.slots && lean.slots < roomy.slots);
    cr_assert_leq(lean.peak_bytes, cluster.memory_bytes);
    plan_free(&roomy);
    plan_free(&lean);
}

Test(planner, every_field_gets_the_tolerance_asked_for)
{
    static const uint32_t orders[] = {2, 3, 4, 16, 27, 65536};
    static const uint32_t tolerances[] = {0, 1, 7, 100, CODE_MAX_SHARES - 1};

    for (size_t index = 0; index < COUNT_OF(orders) * COUNT_OF(tolerances); index++) {
        const struct code_request request = {.has_tolerate = true,
                                             .tolerate = tolerances[index % COUNT_OF(tolerances)]};
        struct plan plan =
            plan_for(orders[index / COUNT_OF(tolerances)], LARGE, request, host(8, 8));

        cr_assert(tolerance(&plan) >= request.tolerate);
        plan_free(&plan);
    }
}

Test(planner, a_split_and_a_tolerance_fix_the_shares)
{
    const struct code_request request = {"polynomial", .split = {4, 1, 4}, .has_tolerate = true,
                                         .tolerate = 3};
    struct plan large = plan_for(251, TINY, request, host(40, 2));
    struct plan small = plan_for(16, TINY, request, host(40, 2));

    cr_assert(large.code->shares == 19 && strcmp(large.code->curve, "rational") == 0);
    cr_assert(small.code->shares == 20 && strcmp(small.code->curve, "elliptic") == 0);
    plan_free(&large);
    plan_free(&small);
}

static struct code_request random_request(struct random *random)
{
    static const char *const schemes[] = {"uncoded",    "replicated", "product",
                                          "polynomial", "matdot",     "polydot"};
    static const char *const curves[] = {"rational", "hermitian", "elliptic", "tower:2"};
    static const char *const constructions[] = {"trivial", "apery", "tight", "systematic"};
    struct code_request request = {0};

    if (random_below(random, 2))
        request.scheme = schemes[random_below(random, COUNT_OF(schemes))];
    if (random_below(random, 4) == 0)
        request.curve = curves[random_below(random, COUNT_OF(curves))];
    if (random_below(random, 5) == 0)
        request.construction = constructions[random_below(random, COUNT_OF(constructions))];
    if (random_below(random, 2))
        request.split = (struct split){1 + random_below(random, 3), 1 + random_below(random, 3) / 2,
                                       1 + random_below(random, 3)};
    if (random_below(random, 3) == 0)
        request.shares = 1 + random_below(random, 40);
    request.has_tolerate = random_below(random, 3) == 0;
    request.tolerate = request.has_tolerate ? random_below(random, 12) : 0;
    return request;
}

static bool honours(const char *asked, const char *given)
{
    return !asked || (given && strcmp(asked, given) == 0);
}

static void check_plan(const struct plan *plan, const struct code_request *request, uint32_t order)
{
    const struct code *code = plan->code;

    cr_assert(honours(request->scheme, code->scheme) && honours(request->curve, code->curve) &&
              honours(request->construction, code->construction));
    cr_assert(request->split.m == 0 ||
              memcmp(&request->split, &code->split, sizeof code->split) == 0);
    cr_assert(request->shares == 0 || request->shares == code->shares);
    cr_assert(tolerance(plan) >= request->tolerate);
    cr_assert(plan->local_workers >= 1 && plan->slots >= 1 && plan->seconds > 0);

    /* A resumed job plans again, perhaps on another host. */
    struct plan again = plan_for(order, TINY, code_to_request(code), host(3, 1));
    const size_t row_bytes = sizeof(uint32_t) * code->shares * code->split.p;
    cr_assert(again.code->threshold == code->threshold && again.code->shares == code->shares);
    cr_assert_arr_eq(again.code->encode_a, code->encode_a, row_bytes * code->split.m);
    cr_assert_arr_eq(again.code->encode_b, code->encode_b, row_bytes * code->split.n);
    plan_free(&again);
}

Test(planner, any_partial_request_is_completed_or_refused_with_a_cure)
{
    static const uint32_t orders[] = {4, 9, 16, 25};
    struct random random = random_seeded(4);
    unsigned planned = 0;

    for (unsigned round = 0; round < test_rounds(400); round++) {
        const uint32_t order = orders[random_below(&random, COUNT_OF(orders))];
        const struct code_request request = random_request(&random);
        const struct cluster cluster =
            host(random_below(&random, 12), 1 + random_below(&random, 8));
        struct plan plan;

        const agdmm_status status =
            try_plan(order, round % 2 ? TINY : LARGE, request, cluster, &plan);
        if (status == AGDMM_OK) {
            check_plan(&plan, &request, order);
            planned++;
        } else {
            cr_assert_eq(status, AGDMM_BAD_INPUT);
            cr_assert(strstr(error_message(), "use --") ||
                          strstr(error_message(), "constructions are"),
                      "round %u: %s", round, error_message());
        }
        plan_free(&plan);
    }
    cr_assert(planned >= test_rounds(200), "only %u plans", planned);
}

Test(planner, runners_up_have_other_schemes_or_other_splits)
{
    const struct field *field = test_field(64);
    const struct cluster cluster = network(24);
    const struct code_request requests[] = {OPEN, {.scheme = "matdot"}};

    for (size_t index = 0; index < COUNT_OF(requests); index++) {
        struct plan only = plan_for(64, LARGE, requests[index], cluster);
        struct ranking ranking = {.most = 4};
        const struct plan *plans = ranking.plans;

        assert_ok(plan_rank(field, rounds_of(LARGE, LARGE), &requests[index], &cluster, &ranking));
        cr_assert_eq(ranking.count, 4);
        cr_assert(plans[0].seconds == only.seconds && plans[0].code->scheme == only.code->scheme);
        for (size_t i = 0; i < ranking.count; i++)
            for (size_t j = 0; j < i; j++)
                cr_assert(index == 0 ? plans[i].code->scheme != plans[j].code->scheme
                                     : plans[i].code->split.p != plans[j].code->split.p);
        ranking_free(&ranking);
        plan_free(&only);
    }
    field_release(field);
}
