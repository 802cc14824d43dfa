#include "plan/cost.h"

#include <math.h>
#include <string.h>

#include "base/sizes.h"
#include "matrix/combine.h"
#include "matrix/multiply/multiply.h"

/* Estimates for a current x86-64 server. Only their ratios decide a plan. */
static const double PROCESS_SECONDS = 3e-3;        /* to start and end a worker */
static const double DISPATCH_SECONDS = 1e-4;       /* the messages and the log of one share */
static const double HANDOVER_SECONDS = 3e-3;       /* that a worker idles between two shares */
static const double COPY_SECONDS = 1.5e-10;        /* a byte */
static const double PRIVATE_TOUCH_SECONDS = 1e-10; /* a byte of fresh huge pages */
static const double SHARED_TOUCH_SECONDS = 2e-10;  /* a byte of a slot, in each process */
static const double SCALAR_SECONDS = 1e-9;         /* a multiply-add in building a code */
static const double TINY_SECONDS = 1e-3;

enum {
    TRACKER_BYTES = 16 << 20, /* its code, sockets and file buffers */
    WORKER_BYTES = 2 << 20,
    LINK_BYTES = 4 << 20, /* on their way to one remote worker */
    DECODERS = 4          /* that the scheduler keeps */
};

static uint32_t at_least_one(uint32_t count)
{
    return count > 0 ? count : 1;
}

/* One thread's time over one of the `parts` block products, each of this shape. */
static double work_seconds(const struct workload *workload, struct shape shape, size_t parts)
{
    const struct cluster *cluster = &workload->cluster;

    if (cluster->product_seconds > 0)
        return cluster->product_seconds * at_least_one(cluster->threads) / (double)parts;
    return multiply_seconds(workload->field, shape.rows, shape.inner, shape.cols);
}

struct workload workload_settle(const struct field *field, struct shape shape,
                                const struct cluster *cluster)
{
    struct workload workload = {.field = field, .shape = shape, .cluster = *cluster};
    struct cluster *settled = &workload.cluster;
    const double seconds = work_seconds(&workload, shape, 1);

    workload.tiny = seconds + COPY_SECONDS * (double)workload_bytes(&workload) < TINY_SECONDS;
    settled->threads = at_least_one(cluster->threads);
    settled->processors = at_least_one(cluster->processors);
    if (cluster->memory_bytes == 0)
        settled->memory_bytes = SIZE_MAX;
    if (!cluster->has_local_workers) {
        /* W workers take T / W + W PROCESS_SECONDS, which is least at this W. */
        const double best = sqrt(seconds / settled->threads / PROCESS_SECONDS);
        const uint32_t room = settled->processors / settled->threads;
        settled->local_workers = at_least_one(best < room ? (uint32_t)best : room);
    }
    return workload;
}

uint32_t workload_workers(const struct workload *workload)
{
    return at_least_one(workload->cluster.local_workers + workload->cluster.remote_workers);
}

static size_t operand_bytes(const struct field *field, struct shape shape)
{
    return size_add(matrix_bytes(field, shape.rows, shape.inner),
                    matrix_bytes(field, shape.inner, shape.cols));
}

static size_t product_bytes(const struct field *field, struct shape shape)
{
    return matrix_bytes(field, shape.rows, shape.cols);
}

size_t workload_bytes(const struct workload *workload)
{
    return size_add(operand_bytes(workload->field, workload->shape),
                    product_bytes(workload->field, workload->shape));
}

struct profile profile_of(const struct scheme *scheme, const char *construction,
                          const struct semigroup *semigroup, struct split split, uint32_t shares,
                          uint32_t threshold)
{
    const uint32_t products = (uint32_t)split_products(split);
    const bool systematic =
        !semigroup ||
        (scheme->id == SCHEME_MATDOT && (!construction || strcmp(construction, "systematic") == 0));

    return (struct profile){
        .split = split,
        .shares = shares,
        .threshold = threshold,
        .dimension =
            semigroup && split.p > 1 ? semigroup_dimension(semigroup, threshold - 1) : products,
        .uncoded = systematic ? products : 0,
        .on_curve = semigroup != NULL,
        .repeats = scheme->id == SCHEME_UNCODED || scheme->id == SCHEME_REPLICATED};
}

struct profile profile_of_code(const struct code *code)
{
    return profile_of(scheme_named(code->scheme), code->construction,
                      code->geometry ? code->geometry->semigroup : NULL, code->split, code->shares,
                      code->threshold);
}

struct prices price_split(const struct workload *workload, struct split split)
{
    const struct field *field = workload->field;
    const struct shape share = share_shape(field, split, workload->shape);

    return (struct prices){
        .share_bytes = operand_bytes(field, share),
        .result_bytes = product_bytes(field, share),
        .scratch_bytes = multiply_scratch_bytes(field, share.rows, share.inner, share.cols,
                                                workload->cluster.threads),
        .multiply_seconds = work_seconds(workload, share, split_products(split)),
        .mix_seconds = split.m * split.p * combine_seconds(field, share.rows, share.inner) +
                       split.p * split.n * combine_seconds(field, share.inner, share.cols),
        .term_seconds = combine_seconds(field, share.rows, share.cols)};
}

/* How many shares a map stage uses. */
struct share_counts {
    uint32_t stragglers;
    uint32_t needed; /* results */
    uint32_t issued; /* shares */
    uint32_t coded;  /* of those */
};

static struct share_counts count_shares(const struct profile *profile, uint32_t workers,
                                        uint32_t stragglers)
{
    struct share_counts counts = {.stragglers = stragglers, .needed = profile->dimension};

    /*
     * A share that is issued late is chosen to be useful. Spares that were issued at the start
     * need not be, and then only the threshold is safe.
     */
    if (stragglers == 0 && profile->uncoded > 0)
        counts.needed = profile->uncoded;
    else if (!profile->on_curve && workers > profile->dimension)
        counts.needed = (profile->dimension + profile->threshold) / 2;

    counts.issued =
        (uint32_t)size_max(counts.needed + stragglers, size_min(workers, profile->shares));
    counts.coded = profile->repeats ? 0 : counts.issued - profile->uncoded;
    return counts;
}

static double encode_seconds(const struct prices *prices, const struct share_counts *counts)
{
    return COPY_SECONDS * (double)prices->share_bytes +
           prices->mix_seconds * counts->coded / counts->issued;
}

static double decode_seconds(const struct workload *workload, const struct profile *profile,
                             const struct prices *prices, const struct share_counts *counts)
{
    const double blocks = profile->split.m * profile->split.n;
    const double bytes = (double)product_bytes(workload->field, workload->shape);

    /* With uncoded shares, a block is a sum of p results unless one of those is missing. */
    double terms = blocks * counts->needed;
    if (profile->uncoded > 0)
        terms = (profile->uncoded - blocks) +
                (profile->repeats ? 0 : fmin(counts->stragglers, blocks) * counts->needed);
    return (terms * prices->term_seconds + (COPY_SECONDS + PRIVATE_TOUCH_SECONDS) * bytes) /
           workload->cluster.processors;
}

static double worker_speed(const struct cluster *cluster)
{
    return fmin(cluster->threads, cluster->processors);
}

/* The map stage waits for the slowest of three: the workers, the tracker's thread, its host. */
static double map_seconds(const struct workload *workload, const struct prices *prices,
                          const struct share_counts *counts, uint32_t slots)
{
    const struct cluster *cluster = &workload->cluster;
    const double present = fmin(cluster->local_workers, slots);
    const double all = fmax(present + cluster->remote_workers, 1);
    const double working = fmax(fmin(all, counts->issued) - counts->stragglers, 1);
    const double local_part = present / all;
    const double rounds = ceil(counts->needed / working);

    /* Workers move between slots, and pay for each slot once. */
    const double bytes = (double)prices->share_bytes + (double)prices->result_bytes;
    const double touch = SHARED_TOUCH_SECONDS * bytes;
    const double worker_touch = local_part * touch * fmin(rounds, slots);

    const double local_threads = fmin(working * local_part * cluster->threads, cluster->processors);
    const double threads = local_threads + working * (1 - local_part) * cluster->threads;
    const double share = prices->multiply_seconds * working / threads;

    double feed = DISPATCH_SECONDS + encode_seconds(prices, counts) +
                  (COPY_SECONDS + PRIVATE_TOUCH_SECONDS) * (double)prices->result_bytes;
    if (cluster->remote_workers > 0 && cluster->link_bytes_per_second > 0)
        feed += (1 - local_part) * bytes / cluster->link_bytes_per_second;

    const double first_round = fmin(working, counts->needed);
    const double workers_seconds = first_round * (feed + local_part * touch) + rounds * share +
                                   (rounds - 1) * HANDOVER_SECONDS + worker_touch;
    const double tracker_seconds =
        counts->issued * feed + slots * touch + prices->multiply_seconds / worker_speed(cluster);
    const double host_seconds =
        (counts->issued * feed + slots * touch + working * worker_touch +
         (counts->issued - counts->stragglers) * local_part * prices->multiply_seconds) /
        cluster->processors;
    return fmax(workers_seconds, fmax(tracker_seconds, host_seconds));
}

static double job_seconds(const struct workload *workload, const struct profile *profile,
                          const struct prices *prices, uint32_t slots, uint32_t stragglers)
{
    const struct share_counts counts =
        count_shares(profile, workload_workers(workload), stragglers);
    const double dimension = profile->dimension;
    const double building = profile->on_curve ? 2 * dimension * dimension * profile->shares : 0;

    return SCALAR_SECONDS * building +
           PROCESS_SECONDS * workload->cluster.local_workers / workload->cluster.processors +
           map_seconds(workload, prices, &counts, slots) +
           decode_seconds(workload, profile, prices, &counts);
}

/* The operands, the kept results and the code, which are there from the map stage to the end. */
static size_t lasting_bytes(const struct workload *workload, const struct profile *profile,
                            const struct prices *prices)
{
    const struct split split = profile->split;
    const size_t columns = profile->shares - profile->dimension + (size_t)split.m * split.n;
    const size_t entries = (size_t)profile->shares * split.p * (split.m + split.n) +
                           (1 + DECODERS) * profile->dimension * columns;

    return size_add(size_add(operand_bytes(workload->field, workload->shape),
                             size_multiply(profile->dimension, prices->result_bytes)),
                    TRACKER_BYTES + entries * sizeof(uint32_t));
}

static size_t map_bytes(const struct workload *workload, const struct profile *profile,
                        const struct prices *prices, uint32_t slots)
{
    const struct cluster *cluster = &workload->cluster;
    const size_t arena = size_multiply(slots, size_add(prices->share_bytes, prices->result_bytes));
    const size_t local =
        size_add((size_t)cluster->local_workers * WORKER_BYTES,
                 size_multiply(size_min(cluster->local_workers, slots), prices->scratch_bytes));
    const size_t remote = size_multiply(size_min(cluster->remote_workers, profile->shares),
                                        size_add(LINK_BYTES, prices->result_bytes));

    return size_add(size_add(arena, local), remote);
}

/* One slot for each local worker, and one to encode ahead in if there will be a second round. */
static uint32_t wanted_slots(const struct workload *workload, const struct profile *profile)
{
    const uint32_t local_workers = workload->cluster.local_workers;
    const uint32_t needed = profile->uncoded > 0 ? profile->uncoded : profile->dimension;

    if (local_workers == 0)
        return 0;
    if (needed > local_workers)
        return local_workers + 1;

    /* A stalled worker keeps its slot, so a second try needs one more than there are shares. */
    return (uint32_t)size_min(local_workers, 2 * (size_t)profile->shares);
}

struct estimate estimate_job(const struct workload *workload, const struct profile *profile,
                             const struct prices *prices, uint32_t stragglers)
{
    const size_t lasting = lasting_bytes(workload, profile, prices);
    const size_t decoding = product_bytes(workload->field, workload->shape);
    struct estimate estimate = {.slots = wanted_slots(workload, profile)};

    for (;; estimate.slots -= 1 + estimate.slots / 16) {
        const size_t mapping = map_bytes(workload, profile, prices, estimate.slots);
        estimate.peak_bytes = size_add(lasting, size_max(mapping, decoding));
        estimate.fits = estimate.peak_bytes <= workload->cluster.memory_bytes &&
                        estimate.peak_bytes != SIZE_MAX;
        if (estimate.fits || estimate.slots <= 1)
            break;
    }
    estimate.seconds = job_seconds(workload, profile, prices, estimate.slots, 0);
    estimate.straggled_seconds =
        stragglers ? job_seconds(workload, profile, prices, estimate.slots, stragglers)
                   : estimate.seconds;
    return estimate;
}

struct costs plan_costs(const struct code *code, struct shape shape, const struct cluster *cluster)
{
    const struct workload workload = workload_settle(code->field, shape, cluster);
    const struct profile profile = profile_of_code(code);
    const struct prices prices = price_split(&workload, code->split);
    const struct share_counts counts = count_shares(&profile, workload_workers(&workload), 0);

    return (struct costs){.share_seconds = prices.multiply_seconds / workload.cluster.threads,
                          .encode_seconds = encode_seconds(&prices, &counts),
                          .decode_seconds = decode_seconds(&workload, &profile, &prices, &counts),
                          .share_bytes = prices.share_bytes,
                          .result_bytes = prices.result_bytes};
}
