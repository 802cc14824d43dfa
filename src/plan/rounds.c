/*
 * A search for codes takes milliseconds, and pricing a known code takes microseconds. So the code
 * is chosen for a round that fits with room to spare, and then many shapes are priced for it.
 */
#include "plan/rounds.h"

#include <math.h>
#include <stdio.h>

#include "base/sizes.h"
#include "base/text.h"
#include "kernel/costs.h"
#include "matrix/multiply/multiply.h"
#include "plan/cost.h"
#include "store/budget.h"

enum {
    ROOMY_FRACTION = 4, /* of the memory, which the matrices of a roomy round take */

    /* The sides that are tried lie within these factors of the roomy round's. */
    SHORTEST_FACTOR = 4,
    LONGEST_FACTOR = 8,
    MOST_SIDES = 64
};

struct round_search {
    const struct field *field;
    struct rounds largest;
    struct cluster cluster;  /* with the memory for rounds */
    const struct code *code; /* NULL in one process */
};

struct round_price {
    struct rounds rounds;
    struct estimate estimate; /* of one round */
    double seconds;           /* of all; INFINITY if a round does not fit */
};

static struct round_search search_for(const struct field *field, struct shape shape,
                                      const struct cluster *cluster)
{
    struct round_search search = {field, rounds_of(shape, cluster->round), *cluster, NULL};

    search.cluster.memory_bytes = cluster->round_bytes;
    return search;
}

static size_t matrices_bytes(const struct field *field, struct shape shape)
{
    return size_add(shape_operand_bytes(field, shape), shape_product_bytes(field, shape));
}

static struct rounds cube(const struct round_search *search, size_t side)
{
    const struct shape most = search->largest.each;

    return (struct rounds){
        .whole = search->largest.whole,
        .each = {size_min(side, most.rows), size_min(side, most.inner), size_min(side, most.cols)}};
}

static size_t roomy_side(const struct round_search *search)
{
    const struct cluster *cluster = &search->cluster;
    const struct shape most = search->largest.each;
    const size_t longest = size_max(most.rows, size_max(most.inner, most.cols));
    const size_t room = budget_matrix_bytes(cluster->memory_bytes, cluster->processors);
    size_t side = ROUND_UNIT;

    while (side < longest) {
        const size_t next =
            round_up(side + side / 4, side < ROUND_WIDE_UNIT ? ROUND_UNIT : ROUND_WIDE_UNIT);
        if (matrices_bytes(search->field, cube(search, next).each) > room / ROOMY_FRACTION)
            break;
        side = next;
    }
    return side;
}

static struct estimate estimate_round(const struct round_search *search,
                                      const struct workload *workload)
{
    const struct shape shape = workload->shape;

    if (search->code) {
        const struct profile profile = profile_of_code(search->code);
        const struct split_costs costs = costs_of_split(workload, search->code->split);
        return estimate_job(workload, &profile, &costs, 0);
    }

    const size_t bytes = footprint_in_process(workload);
    return (struct estimate){
        .peak_bytes = bytes,
        .fits = bytes <= workload->cluster.memory_bytes,
        .seconds = multiply_seconds(search->field, shape.rows, shape.inner, shape.cols) /
                   workload->cluster.threads};
}

static struct round_price price(const struct round_search *search, struct rounds rounds)
{
    const struct workload workload = workload_of_round(search->field, rounds, &search->cluster);
    struct round_price price = {rounds, estimate_round(search, &workload), INFINITY};

    if (price.estimate.fits)
        price.seconds = rounds_seconds(search->field, rounds, price.estimate.seconds,
                                       workload.cluster.processors);
    return price;
}

/* The lengths that cut a side into nearly equal parts, from the longest down. */
struct side_list {
    size_t count;
    size_t lengths[MOST_SIDES];
};

static struct side_list list_sides(size_t whole, size_t most, size_t roomy)
{
    const size_t shortest = size_max(size_min(roomy, most) / SHORTEST_FACTOR, ROUND_UNIT);
    struct side_list list = {0};

    most = size_min(most, size_multiply(roomy, LONGEST_FACTOR));
    for (size_t parts = divide_up(whole, size_max(most, 1)), length = SIZE_MAX;
         length > shortest && list.count < MOST_SIDES; parts += 1 + parts / 6) {
        const size_t even = divide_up(whole, size_max(parts, 1));

        length =
            size_min(round_up(even, even > ROUND_WIDE_UNIT ? ROUND_WIDE_UNIT : ROUND_UNIT), most);
        if (list.count == 0 || length < list.lengths[list.count - 1])
            list.lengths[list.count++] = length;
    }
    return list;
}

static struct round_price best_rounds(const struct round_search *search, size_t roomy)
{
    const struct shape whole = search->largest.whole;
    const struct shape most = search->largest.each;
    const struct side_list rows = list_sides(whole.rows, most.rows, roomy);
    const struct side_list inner = list_sides(whole.inner, most.inner, roomy);
    const struct side_list cols = list_sides(whole.cols, most.cols, roomy);
    struct round_price best = price(search, cube(search, roomy));

    for (size_t i = 0; i < rows.count * inner.count * cols.count; i++) {
        const struct shape each = {rows.lengths[i % rows.count],
                                   inner.lengths[i / rows.count % inner.count],
                                   cols.lengths[i / rows.count / inner.count]};
        if (matrices_bytes(search->field, each) > search->cluster.memory_bytes)
            continue;

        const struct round_price trial =
            price(search, (struct rounds){.whole = whole, .each = each});
        if (trial.seconds < best.seconds)
            best = trial;
    }
    return best;
}

static size_t halve(size_t side)
{
    return round_up(side / 2, ROUND_UNIT);
}

static void take_price(struct plan *plan, struct round_price price)
{
    plan->rounds = price.rounds;
    plan->local_workers = price.estimate.local_workers;
    plan->slots = price.estimate.slots;
    plan->peak_bytes = price.estimate.peak_bytes;
    plan->seconds = price.seconds;
}

/* Each plan gets the rounds that suit its code. The scores stay those of the roomy round. */
static agdmm_status plan_best_rounds(struct round_search *search,
                                     const struct code_request *request, struct ranking *ranking)
{
    size_t side = roomy_side(search);
    agdmm_status status;

    while ((status = plan_rank(search->field, cube(search, side), request, &search->cluster,
                               ranking)) != AGDMM_OK &&
           ranking->least_bytes > 0 && side > ROUND_UNIT)
        side = halve(side);

    for (size_t i = 0; i < ranking->count; i++) {
        search->code = ranking->plans[i].code;
        take_price(&ranking->plans[i], best_rounds(search, side));
    }
    return status;
}

static agdmm_status plan_given_rounds(struct round_search *search,
                                      const struct code_request *request, struct ranking *ranking)
{
    TRY(plan_rank(search->field, search->largest, request, &search->cluster, ranking));
    for (size_t i = 0; i < ranking->count; i++) {
        search->code = ranking->plans[i].code;
        take_price(&ranking->plans[i], price(search, search->largest));
    }
    return AGDMM_OK;
}

/* A job that barely fits may do so only with idle workers or a wasteful split. */
static agdmm_status prefer_quicker_rounds(struct round_search *search,
                                          const struct code_request *request,
                                          struct ranking *ranking)
{
    const struct plan *whole = ranking->plans;
    struct ranking in_rounds = {.most = ranking->most};

    if (request->split.m != 0 || whole->peak_bytes <= search->cluster.memory_bytes / 4 * 3)
        return AGDMM_OK;
    if (plan_best_rounds(search, request, &in_rounds) != AGDMM_OK ||
        rounds_count(in_rounds.plans->rounds) == 1 || in_rounds.plans->seconds >= whole->seconds) {
        ranking_free(&in_rounds);
        return AGDMM_OK;
    }
    ranking_free(ranking);
    *ranking = in_rounds;
    return AGDMM_OK;
}

static agdmm_status plan_through_tracker(const struct field *field, struct shape shape,
                                         const struct code_request *request,
                                         const struct cluster *cluster, struct ranking *ranking)
{
    struct round_search search = search_for(field, shape, cluster);
    const bool is_whole = rounds_count(search.largest) == 1;

    if (matrices_bytes(field, search.largest.each) <= cluster->memory_bytes) {
        const agdmm_status status =
            is_whole ? plan_rank(field, search.largest, request, cluster, ranking)
                     : plan_given_rounds(&search, request, ranking);
        if (status == AGDMM_OK && is_whole)
            return prefer_quicker_rounds(&search, request, ranking);
        if (ranking->least_bytes == 0)
            return status;
    }
    return plan_best_rounds(&search, request, ranking);
}

/* Cuts the longest side into a few more parts. False if every side is as short as it can be. */
static bool shrink(struct rounds *rounds)
{
    size_t *const each[] = {&rounds->each.rows, &rounds->each.cols, &rounds->each.inner};
    const size_t whole[] = {rounds->whole.rows, rounds->whole.cols, rounds->whole.inner};
    size_t longest = 0;

    for (size_t side = 1; side < COUNT_OF(each); side++)
        longest = *each[side] > *each[longest] ? side : longest;
    if (*each[longest] <= ROUND_UNIT)
        return false;

    const size_t parts = divide_up(whole[longest], *each[longest]);
    const size_t even = round_up(divide_up(whole[longest], parts + 1 + parts / 3), ROUND_UNIT);
    *each[longest] = size_min(even, (*each[longest] - 1) / ROUND_UNIT * ROUND_UNIT);
    return true;
}

static agdmm_status rank_all_rounds(const struct field *field, struct rounds rounds,
                                    const struct code_request *request,
                                    const struct cluster *cluster, struct ranking *ranking)
{
    TRY(plan_rank(field, rounds, request, cluster, ranking));
    for (size_t i = 0; i < ranking->count && rounds_count(rounds) > 1; i++)
        ranking->plans[i].seconds =
            rounds_seconds(field, rounds, ranking->plans[i].seconds,
                           budget_threads(cluster->memory_bytes, cluster->processors));
    return AGDMM_OK;
}

/* Keeps the quicker of the two in `ranking`, and returns whether that is the other. */
static bool keep_quicker(struct ranking *ranking, struct ranking *other)
{
    const bool is_quicker = other->count > 0 && (ranking->count == 0 ||
                                                 other->plans->seconds < ranking->plans->seconds);

    ranking_free(is_quicker ? ranking : other);
    if (is_quicker)
        *ranking = *other;
    return is_quicker;
}

/*
 * The tracker can stream, so it is mostly the workers' memory that calls for rounds. The largest
 * rounds that fit may do so only with a wasteful split, so smaller ones are tried while they pay.
 */
static agdmm_status plan_with_peers(const struct field *field, struct shape shape,
                                    const struct code_request *request,
                                    const struct cluster *cluster, struct ranking *ranking)
{
    struct rounds rounds = rounds_of(shape, cluster->round);
    agdmm_status status;

    while ((status = rank_all_rounds(field, rounds, request, cluster, ranking)) != AGDMM_OK &&
           ranking->least_bytes > 0 && shrink(&rounds))
        continue;

    for (bool pays = status == AGDMM_OK && cluster->worker_bytes > 0; pays && shrink(&rounds);) {
        struct ranking smaller = {.most = ranking->most};

        rank_all_rounds(field, rounds, request, cluster, &smaller);
        pays = keep_quicker(ranking, &smaller);
    }
    return status;
}

static agdmm_status plan_with_best_exchange(const struct field *field, struct shape shape,
                                            const struct code_request *request,
                                            const struct cluster *cluster, struct ranking *ranking)
{
    const bool is_empty = shape.rows == 0 || shape.inner == 0 || shape.cols == 0;
    struct cluster settled = *cluster;
    struct ranking with_peers = {.most = ranking->most};

    if (cluster->exchange == EXCHANGE_PEERS && !is_empty)
        return plan_with_peers(field, shape, request, cluster, ranking);

    settled.exchange = EXCHANGE_PEERS;
    if (cluster->exchange == EXCHANGE_AUTO && cluster->remote_workers > 1 && !is_empty)
        plan_with_peers(field, shape, request, &settled, &with_peers);

    settled.exchange = EXCHANGE_TRACKER;
    const agdmm_status status = plan_through_tracker(field, shape, request, &settled, ranking);
    return keep_quicker(ranking, &with_peers) ? AGDMM_OK : status;
}

/* What the local workers would like, as far as the memory that the plan leaves goes. */
static void grant_spare_memory(const struct field *field, const struct cluster *cluster,
                               struct plan *plan)
{
    const struct workload workload = workload_of_round(field, plan->rounds, cluster);
    const struct shape share = share_shape(field, plan->code->split, plan->rounds.each);
    const size_t room = cluster->round_bytes - size_min(plan->peak_bytes, cluster->round_bytes);

    if (plan->local_workers == 0)
        return;
    plan->spare_bytes = size_min(footprint_of_worker(&workload, share).spare_bytes,
                                 room / plan->local_workers / 8 * 7);
    plan->peak_bytes += plan->local_workers * plan->spare_bytes;
}

agdmm_status plan_job(const struct field *field, struct shape shape,
                      const struct code_request *request, const struct cluster *cluster,
                      struct ranking *ranking)
{
    TRY(costs_check());
    TRY(plan_with_best_exchange(field, shape, request, cluster, ranking));
    for (size_t i = 0; i < ranking->count; i++)
        grant_spare_memory(field, cluster, &ranking->plans[i]);
    return AGDMM_OK;
}

agdmm_status plan_job_for_any_host(const struct field *field, struct shape shape,
                                   const struct code_request *request,
                                   const struct cluster *cluster, struct ranking *ranking,
                                   char refusal[ERROR_MESSAGE_SIZE])
{
    struct cluster larger = *cluster;
    const agdmm_status status = plan_job(field, shape, request, cluster, ranking);

    refusal[0] = '\0';
    if (status == AGDMM_OK || ranking->least_bytes == 0)
        return status;
    snprintf(refusal, ERROR_MESSAGE_SIZE, "%s", error_message());
    larger.memory_bytes = larger.round_bytes = SIZE_MAX;
    return plan_job(field, shape, request, &larger, ranking);
}

agdmm_status plan_rounds_in_process(const struct field *field, struct shape shape,
                                    const struct cluster *cluster, struct rounds *rounds)
{
    const struct round_search search = search_for(field, shape, cluster);
    const struct workload largest = workload_of_round(field, search.largest, cluster);
    size_t side = roomy_side(&search);

    *rounds = search.largest;
    if (footprint_in_process(&largest) <= cluster->memory_bytes)
        return AGDMM_OK;
    while (side > ROUND_UNIT && !price(&search, cube(&search, side)).estimate.fits)
        side = halve(side);

    const struct round_price best = best_rounds(&search, side);
    *rounds = best.rounds;
    if (best.estimate.fits)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "this product needs at least %s of memory, but only %s is available; use fewer "
                "--threads, or give it more with --memory or on a larger host",
                text_bytes(best.estimate.peak_bytes).text, text_bytes(cluster->round_bytes).text);
}

size_t plan_spare_in_process(const struct field *field, struct rounds rounds,
                             const struct cluster *cluster)
{
    const struct workload workload = workload_of_round(field, rounds, cluster);

    return cluster->round_bytes - size_min(footprint_in_process(&workload), cluster->round_bytes);
}
