#include "plan/candidate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "code/constructions/constructions.h"

/* How often a job is taken to have stragglers, and how many: one worker in eight. */
static const double STRAGGLER_CHANCE = 0.25;
static const uint32_t WORKERS_PER_STRAGGLER = 8;

/* How often results arrive in so bad an order that a job needs its whole threshold. */
static const double WORST_ORDER_CHANCE = 0.15;

/* Penalties: factors on a plan's time, for weaknesses that the time does not show. */
static const double NO_REDUNDANCY_PENALTY = 100;     /* it survives no loss, and should */
static const double LEAST_LOW_TOLERANCE_PENALTY = 2; /* it survives almost enough losses */
static const double MOST_LOW_TOLERANCE_PENALTY = 4;  /* it survives almost none */
static const double IDLE_WORKERS_PENALTY = 2; /* if all were idle; fewer cost in proportion */
static const double MEMORY_PENALTY = 1.25;

/* Memory is penalised above this multiple of A, B and C, plus these spare bytes. */
static const double MODEST_MULTIPLE = 2.02; /* with page tables */
static const double SPARE_BYTES = 72 << 20;
static const double SPARE_BYTES_PER_WORKER = 4 << 20;

/* A mixture may fail to replace a lost share, so there are more of them than losses. */
static const size_t MIXTURES_PER_LOSS = 2;

/* Idle remote workers get spare shares, up to this many shares for each block product. */
static const size_t MOST_REMOTE_REDUNDANCY = 3;

static bool asks_for_coding(const struct code_request *request)
{
    return request->curve || request->construction ||
           (request->scheme && strcmp(request->scheme, "uncoded") != 0);
}

/*
 * How many shares keep every worker busy, where the split is given or the product is tiny.
 * Otherwise 0: the planner then employs more workers by choosing a finer split. With peers a spare
 * share costs the tracker nothing, so there is always one for every worker.
 */
static uint32_t shares_for_idle_workers(const struct goal *goal, size_t products)
{
    const struct code_request *request = goal->request;
    const struct workload *workload = &goal->workload;
    const struct cluster *cluster = &workload->cluster;

    if (request->shares != 0 || request->has_tolerate)
        return 0;
    if (workload_has_peers(workload))
        return (uint32_t)size_min(cluster->remote_workers, CODE_MAX_SHARES);
    if (request->split.m == 0 && !workload->tiny)
        return 0;

    /* The tracker's link carries every remote share, so those are not multiplied without end. */
    const size_t local = cluster->has_local_workers ? cluster->local_workers : 0;
    const size_t remote = size_min(cluster->remote_workers, MOST_REMOTE_REDUNDANCY * products);
    return (uint32_t)size_min(local + remote, CODE_MAX_SHARES);
}

static void select_split(struct goal *goal, struct split split)
{
    const struct code_request *request = goal->request;
    const size_t workers = workload_workers(&goal->workload);
    const size_t products = split_products(split);

    if (memcmp(&goal->split, &split, sizeof split) == 0)
        return;
    goal->split = split;
    goal->split_costs = costs_of_split(&goal->workload, split);
    goal->least_shares = shares_for_idle_workers(goal, products);

    if (request->has_tolerate)
        goal->tolerance = request->tolerate;
    else if (workers > 1 || asks_for_coding(request))
        goal->tolerance =
            (uint32_t)size_max(size_min(workers, products) / WORKERS_PER_STRAGGLER, 1);
}

static agdmm_status list_curves(struct goal *goal)
{
    const struct field *field = goal->workload.field;
    const char *asked = goal->request->curve;

    if (asked)
        goal->curve_count = 1;
    else
        TRY(curve_catalogue(field, &goal->catalogue, &goal->curve_count));
    goal->curves = memory_array(goal->curve_count, sizeof(struct curve *));
    if (!goal->curves)
        return AGDMM_NO_MEMORY;
    return asked ? curve_new(field, asked, &goal->curves[0]) : AGDMM_OK;
}

void goal_free(struct goal *goal)
{
    for (size_t index = 0; goal->curves && index < goal->curve_count; index++)
        curve_free(goal->curves[index]);
    free(goal->curves);
    free(goal->catalogue);
}

/* The fewest shares that the request allows with this threshold. */
static size_t required_shares(const struct goal *goal, size_t threshold)
{
    return threshold + (goal->request->has_tolerate ? goal->request->tolerate : 0);
}

/* How many shares a code gets, if `tolerant` give the tolerance and `most` exist. 0 if too few. */
static uint32_t choose_shares(const struct goal *goal, size_t tolerant, size_t most)
{
    const size_t asked = goal->request->shares;

    if (asked > most)
        return 0;
    return (uint32_t)(asked ? asked : size_min(size_max(tolerant, goal->least_shares), most));
}

static bool meets_preferences(const struct goal *goal, const struct profile *profile)
{
    return profile->shares - profile->threshold >= goal->tolerance &&
           profile->shares >= goal->least_shares;
}

static struct candidate score_profile(const struct goal *goal, const struct profile *profile)
{
    const struct workload *workload = &goal->workload;
    const uint32_t workers = workload_workers(workload);
    const uint32_t tolerance = profile->shares - profile->threshold;
    const size_t stragglers = size_min(size_min(goal->tolerance, tolerance), workers - 1);
    const struct estimate estimate =
        estimate_job(workload, profile, &goal->split_costs, (uint32_t)stragglers);

    /* The model of the exchange has stragglers of its own, so it needs no other penalty. */
    if (workload_has_peers(workload))
        return (struct candidate){
            .score = estimate.straggler_seconds *
                     (tolerance == 0 && goal->tolerance > 0 ? NO_REDUNDANCY_PENALTY : 1),
            .estimate = estimate};

    double score = (1 - STRAGGLER_CHANCE) * estimate.half_duplex_seconds +
                   STRAGGLER_CHANCE * estimate.straggler_seconds;
    if (tolerance == 0 && goal->tolerance > 0)
        score *= NO_REDUNDANCY_PENALTY;
    else if (tolerance < goal->tolerance)
        score *= MOST_LOW_TOLERANCE_PENALTY -
                 (MOST_LOW_TOLERANCE_PENALTY - LEAST_LOW_TOLERANCE_PENALTY) * tolerance /
                     goal->tolerance;
    if (profile->shares < workers)
        score *= IDLE_WORKERS_PENALTY - (IDLE_WORKERS_PENALTY - 1) * profile->shares / workers;
    if ((double)estimate.peak_bytes > MODEST_MULTIPLE * (double)workload_bytes(workload) +
                                          SPARE_BYTES + SPARE_BYTES_PER_WORKER * workers)
        score *= MEMORY_PENALTY;

    score *=
        1 + WORST_ORDER_CHANCE * (profile->threshold / (double)split_products(profile->split) - 1);
    return (struct candidate){.score = score, .estimate = estimate};
}

/* Takes the trial, and its outline, if it is the better one. */
static void keep_better(struct candidate *best, struct candidate trial)
{
    struct code *loser = trial.outline;

    if (trial.score < best->score) {
        loser = best->outline;
        *best = trial;
    }
    code_free(loser);
}

static agdmm_status consider_off_curves(const struct goal *goal, const struct scheme *scheme,
                                        struct split split, bool exact, struct candidate *best)
{
    const size_t products = split_products(split);
    const bool uncoded = scheme->id == SCHEME_UNCODED;

    size_t tolerant = products * (goal->tolerance + 1);
    if (scheme->id == SCHEME_MIXTURE && goal->request->has_tolerate && goal->tolerance > 1)
        return AGDMM_OK;
    if (scheme->id == SCHEME_MIXTURE)
        tolerant =
            products + goal->tolerance * (goal->request->has_tolerate ? 1 : MIXTURES_PER_LOSS);
    if (scheme->id == SCHEME_PRODUCT)
        TRY(product_least_shares(goal->workload.field, split, goal->tolerance, &tolerant));
    const uint32_t shares = choose_shares(goal, tolerant, uncoded ? products : CODE_MAX_SHARES);
    if (shares < (goal->request->has_tolerate ? tolerant : products))
        return AGDMM_OK;

    /* For a product code this is a guess, which is right at the length `tolerant`. */
    size_t tolerance = shares / split.m / split.p / split.n - 1;
    if (scheme->id == SCHEME_PRODUCT && tolerant > products)
        tolerance = goal->tolerance * (shares - products) / (tolerant - products);
    if (scheme->id == SCHEME_MIXTURE)
        tolerance = shares > products;

    struct code *outline = NULL;
    if (exact) {
        const struct code_request request = {
            .scheme = scheme->name, .split = split, .shares = shares};
        TRY(code_outline(goal->workload.field, &request, &outline));
        tolerance = shares - outline->threshold;
    }
    const struct profile profile =
        profile_of(scheme, NULL, NULL, split, shares, shares - (uint32_t)tolerance);
    *best = score_profile(goal, &profile);
    best->outline = outline;
    return AGDMM_OK;
}

static size_t guess_threshold(const struct scheme *scheme, const struct semigroup *semigroup,
                              struct split split)
{
    const size_t least = least_threshold(semigroup, split);
    if (scheme->id != SCHEME_POLYDOT)
        return least;

    /* The p pole orders a_j lie in the Apery set of z's pole order, which so is at least p. */
    const size_t step = semigroup_ceiling(semigroup, split.p);
    return size_max(least,
                    step * (split.m * split.n - 1) + degrees_matdot_bound(semigroup, split.p));
}

/* Sets *enough if the code meets every preference, so that no higher genus need be tried. */
static agdmm_status consider_curve(const struct goal *goal, const struct scheme *scheme,
                                   struct split split, const struct curve *curve, bool exact,
                                   struct candidate *best, bool *enough)
{
    const char *construction = goal->request->construction;
    const uint32_t places = usable_places(curve);
    size_t threshold = guess_threshold(scheme, curve->semigroup, split);
    struct code *outline = NULL;

    if (required_shares(goal, threshold) > choose_shares(goal, places, places))
        return AGDMM_OK;
    if (exact) {
        const struct code_request request = {.scheme = scheme->name,
                                             .curve = curve->name,
                                             .construction = construction,
                                             .split = split};
        TRY(outline_threshold(curve->field, &request, &outline));
        threshold = outline->threshold;
    }

    const uint32_t shares = choose_shares(goal, threshold + goal->tolerance, places);
    if (required_shares(goal, threshold) > shares) {
        code_free(outline);
        return AGDMM_OK;
    }
    if (outline)
        outline->shares = shares;

    const struct profile profile =
        profile_of(scheme, construction, curve->semigroup, split, shares, (uint32_t)threshold);
    struct candidate trial = score_profile(goal, &profile);
    trial.outline = outline;
    keep_better(best, trial);
    *enough = goal->request->shares != 0 || meets_preferences(goal, &profile);
    return AGDMM_OK;
}

static agdmm_status consider_curves(struct goal *goal, const struct scheme *scheme,
                                    struct split split, bool exact, struct candidate *best)
{
    /* A curve has to be longer than those before it, which have a lower genus. */
    size_t least = size_max(goal->request->shares, required_shares(goal, split_products(split)));
    bool enough = false;

    if (!goal->curves)
        TRY(list_curves(goal));
    for (size_t index = 0; index < goal->curve_count && !enough; index++) {
        if (goal->catalogue) {
            const struct curve_entry *entry = &goal->catalogue[index];
            const size_t places = size_min(entry->places, CODE_MAX_SHARES);
            if (places < least)
                continue;
            least = places + 1;
            if (!goal->curves[index])
                TRY(curve_new(goal->workload.field, entry->name, &goal->curves[index]));
        }
        TRY(consider_curve(goal, scheme, split, goal->curves[index], exact, best, &enough));
    }
    return AGDMM_OK;
}

static agdmm_status consider(struct goal *goal, const struct scheme *scheme, struct split split,
                             bool exact, struct candidate *candidate)
{
    *candidate = (struct candidate){.score = INFINITY};
    select_split(goal, split);

    const agdmm_status status = scheme->outline_on_curve
                                    ? consider_curves(goal, scheme, split, exact, candidate)
                                    : consider_off_curves(goal, scheme, split, exact, candidate);
    if (status != AGDMM_OK) {
        code_free(candidate->outline);
        candidate->outline = NULL;
    }
    return status;
}

agdmm_status candidate_guess(struct goal *goal, const struct scheme *scheme, struct split split,
                             struct candidate *candidate)
{
    return consider(goal, scheme, split, false, candidate);
}

agdmm_status candidate_outline(struct goal *goal, const struct scheme *scheme, struct split split,
                               struct candidate *candidate)
{
    return consider(goal, scheme, split, true, candidate);
}
