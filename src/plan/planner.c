/*
 * The planner guesses a score for every scheme and split, from bounds on their thresholds. It then
 * outlines real codes, from the best guess down, until no guess can beat the best of them.
 */
#include "plan/planner.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "plan/candidate.h"

enum {
    /* Splits have at most this many block products, or this many for each worker. */
    USUAL_PRODUCTS = 64,
    PRODUCTS_PER_WORKER = 3,
    PRODUCTS_PER_PEER = 8, /* a finer split then adds nothing to the tracker's bytes */

    /* The more products there may be, the larger the steps between the splits that are tried. */
    FEW_PRODUCTS = 256,
    FINE_STEPS = 64,
    WIDE_STEPS = 16,
    COARSE_STEPS = 2
};

/* Once a code is found, another guess is outlined only if it promises this much better a score. */
static const double WORTHWHILE_GAIN = 1.03;

/* A code on a curve is the choice if its score is at most this much above the best. */
static const double CURVE_ALLOWANCE = 1.05;

struct guess {
    double score;
    struct split split;
    enum scheme_id scheme;
    bool dismissed; /* already chosen, or found impossible */
};

struct plan_search {
    struct goal goal;
    struct guess *guesses;
    size_t count;
    size_t capacity;
    size_t least_bytes; /* of the plans that do not fit; 0 if there is none */
};

static void note_unfit(struct plan_search *search, const struct candidate *candidate)
{
    if (search->least_bytes == 0 || candidate->estimate.peak_bytes < search->least_bytes)
        search->least_bytes = candidate->estimate.peak_bytes;
}

static agdmm_status guess_scheme(struct plan_search *search, const struct scheme *scheme,
                                 struct split split)
{
    struct candidate candidate;
    TRY(candidate_guess(&search->goal, scheme, split, &candidate));
    if (isinf(candidate.score))
        return AGDMM_OK;
    if (!candidate.estimate.fits) {
        note_unfit(search, &candidate);
        return AGDMM_OK;
    }

    struct guess *guesses =
        memory_grow(search->guesses, &search->capacity, search->count + 1, sizeof *guesses);
    if (!guesses)
        return AGDMM_NO_MEMORY;
    search->guesses = guesses;
    guesses[search->count++] =
        (struct guess){.score = candidate.score, .split = split, .scheme = scheme->id};
    return AGDMM_OK;
}

/* Schemes are left out where an earlier one has the same code under a plainer name. */
static agdmm_status guess_split(struct plan_search *search, struct split split)
{
    bool replicates = false, has_curve_scheme = false;

    for (const struct scheme *scheme = schemes; scheme < schemes + SCHEME_COUNT; scheme++) {
        if (!scheme_allows(scheme, split) || !scheme_suits(scheme, search->goal.request))
            continue;
        if (scheme->id == SCHEME_MIXTURE && !search->goal.request->scheme &&
            !workload_has_peers(&search->goal.workload))
            continue;
        if (has_curve_scheme || (replicates && split_products(split) == 1))
            break;
        TRY(guess_scheme(search, scheme, split));
        replicates = scheme->id == SCHEME_REPLICATED;
        has_curve_scheme = scheme->outline_on_curve != NULL;
    }
    return AGDMM_OK;
}

static bool fills_every_block(const struct workload *workload, struct split split)
{
    const struct shape whole = workload->shape;
    const struct shape share = share_shape(workload->field, split, whole);

    return (split.m == 1 || (split.m - 1) * share.rows < whole.rows) &&
           (split.p == 1 || (split.p - 1) * share.inner < whole.inner) &&
           (split.n == 1 || (split.n - 1) * share.cols < whole.cols);
}

/* The splits with up to `most` products. Each part grows by one, and by a `divisor`th. */
static agdmm_status guess_splits(struct plan_search *search, size_t most, uint32_t divisor)
{
    const uint32_t shares = search->goal.request->shares;
    struct split split;

    most = size_min(most, shares != 0 ? shares : CODE_MAX_SHARES);
    for (split.p = 1; split.p <= most; split.p += 1 + split.p / divisor)
        for (split.m = 1; (size_t)split.m * split.p <= most; split.m += 1 + split.m / divisor)
            for (split.n = 1; split_products(split) <= most; split.n += 1 + split.n / divisor)
                if (fills_every_block(&search->goal.workload, split))
                    TRY(guess_split(search, split));
    return AGDMM_OK;
}

/* An uncoded job has exactly as many products as shares, however small the matrices are. */
static agdmm_status guess_factorisations(struct plan_search *search, uint32_t shares)
{
    for (uint32_t p = 1; p <= shares; p++)
        for (uint32_t m = 1; shares % p == 0 && m <= shares / p; m++)
            if (shares / p % m == 0)
                TRY(guess_split(search, (struct split){m, p, shares / p / m}));
    return AGDMM_OK;
}

static agdmm_status guess_open_split(struct plan_search *search)
{
    const struct workload *workload = &search->goal.workload;
    const size_t each = workload_has_peers(workload) ? PRODUCTS_PER_PEER : PRODUCTS_PER_WORKER;
    const size_t usual = size_max(USUAL_PRODUCTS, each * workload_workers(workload));

    TRY(guess_splits(search, workload->tiny ? 1 : usual,
                     usual <= FEW_PRODUCTS ? FINE_STEPS : WIDE_STEPS));
    if (search->count > 0)
        return AGDMM_OK;

    /* Finer splits take less memory. */
    if (search->least_bytes != 0)
        return guess_splits(search, CODE_MAX_SHARES, COARSE_STEPS);
    return guess_factorisations(search, search->goal.request->shares);
}

static int compare_guesses(const void *left, const void *right)
{
    const struct guess *a = left, *b = right;
    const double keys[][2] = {{a->score, b->score},
                              {a->scheme, b->scheme},
                              {a->split.p, b->split.p},
                              {a->split.n, b->split.n},
                              {a->split.m, b->split.m}};

    for (size_t key = 0; key < COUNT_OF(keys); key++)
        if (keys[key][0] != keys[key][1])
            return keys[key][0] < keys[key][1] ? -1 : 1;
    return 0;
}

static agdmm_status make_guesses(struct plan_search *search)
{
    const struct split split = search->goal.request->split;

    TRY(split.m != 0 ? guess_split(search, split) : guess_open_split(search));
    if (search->count > 0)
        qsort(search->guesses, search->count, sizeof *search->guesses, compare_guesses);
    return AGDMM_OK;
}

/*
 * Outlines the best code among the guesses that are not dismissed, and dismisses its guess. With a
 * finite `curve_limit`, only codes on curves with a lower score count.
 */
static agdmm_status take_best(struct plan_search *search, double curve_limit,
                              struct candidate *best)
{
    struct guess *winner = NULL;

    *best = (struct candidate){.score = curve_limit};
    for (size_t index = 0; index < search->count; index++) {
        struct guess *guess = &search->guesses[index];
        if (guess->score * (winner ? WORTHWHILE_GAIN : 1) >= best->score)
            break;
        if (guess->dismissed || (isfinite(curve_limit) && !schemes[guess->scheme].outline_on_curve))
            continue;

        struct candidate trial;
        TRY(candidate_outline(&search->goal, &schemes[guess->scheme], guess->split, &trial));
        guess->dismissed = !trial.outline || !trial.estimate.fits;
        if (trial.outline && !trial.estimate.fits)
            note_unfit(search, &trial);
        if (guess->dismissed || trial.score >= best->score) {
            code_free(trial.outline);
            continue;
        }
        code_free(best->outline);
        *best = trial;
        winner = guess;
    }
    if (winner)
        winner->dismissed = true;
    return AGDMM_OK;
}

/* So that the next runner-up has another scheme, if there are several to choose from. */
static void dismiss_scheme(struct plan_search *search, const struct code *code)
{
    const enum scheme_id scheme = scheme_named(code->scheme)->id;
    bool several = false;

    for (size_t index = 0; index < search->count; index++)
        several = several || search->guesses[index].scheme != scheme;
    for (size_t index = 0; several && index < search->count; index++)
        if (search->guesses[index].scheme == scheme)
            search->guesses[index].dismissed = true;
}

static agdmm_status refuse_memory(const struct plan_search *search)
{
    const struct cluster *cluster = &search->goal.workload.cluster;

    if (search->least_bytes == SIZE_MAX)
        return FAIL(AGDMM_BAD_INPUT, "this job needs more memory than any host can address");
    return FAIL(
        AGDMM_BAD_INPUT,
        "this job needs at least %s of memory, but only %s is available; %s%sgive it more "
        "with --memory or on a larger host",
        text_bytes(search->least_bytes).text, text_bytes(cluster->memory_bytes).text,
        cluster->has_local_workers && cluster->local_workers > 1 ? "use fewer --workers, or " : "",
        search->goal.request->split.m != 0 ? "leave out --split, or " : "");
}

/* The scheme that gets the most out of the request's shares, and so comes nearest to it. */
static const struct scheme *nearest_scheme(const struct field *field,
                                           const struct code_request *request)
{
    const bool has_places = field->order >= (request->shares ? request->shares : CODE_MAX_SHARES);
    const struct scheme *nearest = NULL;

    for (const struct scheme *scheme = schemes; scheme < schemes + SCHEME_COUNT; scheme++)
        if (scheme_suits(scheme, request) &&
            (!nearest || (nearest->outline && (scheme->outline || has_places))))
            nearest = scheme;
    return nearest;
}

/* No split has a code if 1x1x1 has none, and that code's own refusal names the nearest request. */
static agdmm_status refuse(const struct plan_search *search)
{
    const struct field *field = search->goal.workload.field;
    struct code_request request = *search->goal.request;

    if (search->least_bytes != 0)
        return refuse_memory(search);
    if (request.split.m == 0)
        request.split = (struct split){1, 1, 1};
    request.scheme = nearest_scheme(field, &request)->name;

    struct code *outline;
    TRY(code_outline(field, &request, &outline));
    code_free(outline);
    return FAIL(AGDMM_BAD_INPUT, "no code meets this request; leave some of its options open");
}

static struct plan plan_of(const struct workload *workload, const struct candidate *candidate)
{
    return (struct plan){.code = candidate->outline,
                         .rounds = {workload->whole, workload->shape, candidate->estimate.streamed},
                         .layout = candidate->estimate.layout,
                         .local_workers = candidate->estimate.local_workers,
                         .slots = candidate->estimate.slots,
                         .peak_bytes = candidate->estimate.peak_bytes,
                         .seconds = candidate->estimate.seconds,
                         .score = candidate->score};
}

static void add_to_ranking(struct plan_search *search, const struct candidate *candidate,
                           struct ranking *ranking)
{
    if (!candidate->outline)
        return;
    dismiss_scheme(search, candidate->outline);
    if (ranking->count < ranking->most)
        ranking->plans[ranking->count++] = plan_of(&search->goal.workload, candidate);
    else
        code_free(candidate->outline);
}

/* A job that needs no tolerance has no use for a curve. */
static bool prefers_curve_to(const struct plan_search *search, const struct code *best)
{
    return search->goal.workload.cluster.prefers_curves && search->goal.tolerance > 0 && best &&
           !best->curve;
}

static agdmm_status rank(struct plan_search *search, struct ranking *ranking)
{
    TRY(make_guesses(search));
    while (ranking->count < ranking->most) {
        struct candidate best;
        struct candidate on_curve = {0};
        agdmm_status status = take_best(search, INFINITY, &best);
        const bool found = best.outline != NULL;

        if (status == AGDMM_OK && ranking->count == 0 && prefers_curve_to(search, best.outline))
            status = take_best(search, CURVE_ALLOWANCE * best.score, &on_curve);
        add_to_ranking(search, &on_curve, ranking);
        add_to_ranking(search, &best, ranking);
        TRY(status);
        if (!found)
            break;
    }
    if (ranking->count > 0)
        return code_complete(ranking->plans[0].code);
    ranking->least_bytes = search->least_bytes;
    return refuse(search);
}

agdmm_status plan_rank(const struct field *field, struct rounds rounds,
                       const struct code_request *request, const struct cluster *cluster,
                       struct ranking *ranking)
{
    *ranking = (struct ranking){.most = ranking->most};
    TRY(code_request_check(request));

    struct plan_search search = {
        .goal = {.workload = workload_of_round(field, rounds, cluster), .request = request}};
    const agdmm_status status = rank(&search, ranking);
    if (status != AGDMM_OK)
        ranking_free(ranking);
    goal_free(&search.goal);
    free(search.guesses);
    return status;
}

agdmm_status plan_new(const struct field *field, struct shape shape,
                      const struct code_request *request, const struct cluster *cluster,
                      struct plan *plan)
{
    struct ranking ranking = {.most = 1};
    const agdmm_status status =
        plan_rank(field, rounds_of(shape, (struct shape){0}), request, cluster, &ranking);

    *plan = ranking.plans[0];
    return status;
}

const char *plan_exchange_name(const struct plan *plan)
{
    return layout_exists(&plan->layout) ? "peers" : "tracker";
}

void ranking_free(struct ranking *ranking)
{
    while (ranking->count > 0)
        plan_free(&ranking->plans[--ranking->count]);
}

void plan_free(struct plan *plan)
{
    code_free(plan->code);
    *plan = (struct plan){0};
}
