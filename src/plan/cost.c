#include "plan/cost.h"

#include <math.h>

#include "base/sizes.h"
#include "codec/verify.h"
#include "matrix/combine.h"
#include "matrix/compact.h"
#include "matrix/multiply/multiply.h"
#include "plan/buffers.h"
#include "plan/exchange.h"

/* Estimates for a current x86-64 server. Only their ratios decide a plan. */
static const double PROCESS_SECONDS = 3e-3;        /* to start and end a worker */
static const double DISPATCH_SECONDS = 1e-4;       /* the messages and the log of one share */
static const double HANDOVER_SECONDS = 3e-3;       /* that a worker idles between two shares */
static const double COPY_SECONDS = 1.5e-10;        /* a byte */
static const double PRIVATE_TOUCH_SECONDS = 1e-10; /* a byte of fresh huge pages */
static const double SHARED_TOUCH_SECONDS = 2e-10;  /* a byte of a slot, in each process */
static const double READ_SECONDS = 5e-10;          /* a byte of an operand, from disk */
static const double SOCKET_SECONDS = 2.5e-10;      /* a byte, at either end of a connection */
static const double CIPHER_SECONDS = 8.5e-10;      /* a byte, to encrypt or to decrypt it */
static const double SCALAR_SECONDS = 1e-9;         /* a multiply-add in building a code */
static const double TINY_SECONDS = 1e-3;

static uint32_t at_least_one(uint32_t count)
{
    return count > 0 ? count : 1;
}

double costs_work_seconds(const struct workload *workload, struct shape shape, size_t parts)
{
    const struct cluster *cluster = &workload->cluster;

    if (cluster->product_seconds > 0)
        return cluster->product_seconds * at_least_one(cluster->threads) / (double)parts /
               (double)rounds_count(workload_rounds(workload));
    return multiply_seconds(workload->field, shape.rows, shape.inner, shape.cols);
}

double costs_processor_byte_seconds(const struct cluster *cluster)
{
    if (cluster->carrier == CARRIER_CALLER)
        return 0;
    return SOCKET_SECONDS + (cluster->carrier == CARRIER_ENCRYPTED ? CIPHER_SECONDS : 0);
}

double costs_link_byte_seconds(const struct cluster *cluster)
{
    /* A full Ethernet frame takes the time of 1538 bytes, and carries 1448 of a TCP stream. */
    const double payload = cluster->link_bytes_per_second * 1448 / 1538;

    return payload > 0 ? 1 / payload : 0;
}

double costs_tracker_byte_seconds(const struct cluster *cluster)
{
    return fmax(costs_link_byte_seconds(cluster),
                costs_processor_byte_seconds(cluster) / buffer_io_threads(cluster->processors));
}

static double building_seconds(const struct profile *profile)
{
    const double dimension = profile->dimension;

    return profile->on_curve ? SCALAR_SECONDS * 2 * dimension * dimension * profile->shares : 0;
}

struct workload workload_of_round(const struct field *field, struct rounds rounds,
                                  const struct cluster *cluster)
{
    const struct shape shape = rounds.each;
    struct workload workload = {
        .field = field, .shape = shape, .whole = rounds.whole, .cluster = *cluster};
    struct cluster *settled = &workload.cluster;
    const double seconds = costs_work_seconds(&workload, shape, 1);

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

double rounds_seconds(const struct field *field, struct rounds rounds, double round_seconds,
                      uint32_t threads)
{
    const struct shape each = rounds.each;
    const struct shape whole = rounds.whole;
    const double read_bytes = (double)rounds_passes(rounds, SIDE_A) *
                                  (double)matrix_bytes(field, whole.rows, whole.inner) +
                              (double)rounds_passes(rounds, SIDE_B) *
                                  (double)matrix_bytes(field, whole.inner, whole.cols);
    const double pass_seconds = combine_seconds(field, each.rows, each.inner) +
                                combine_seconds(field, each.inner, each.cols) +
                                combine_seconds(field, each.rows, each.cols);
    const double check_seconds = pass_seconds * (verify_probe_count(field, true) + 3) / 4 / threads;
    const double sum_seconds = COPY_SECONDS * (double)shape_product_bytes(field, each);

    return (double)rounds_count(rounds) * (round_seconds + check_seconds + sum_seconds) +
           READ_SECONDS * read_bytes;
}

static double wire_bytes(const struct workload *workload, size_t rows, size_t cols)
{
    return (double)(workload->cluster.carrier == CARRIER_CALLER ? matrix_bytes : compact_bytes)(
        workload->field, rows, cols);
}

struct split_costs costs_of_split(const struct workload *workload, struct split split)
{
    const struct field *field = workload->field;
    const struct cluster *cluster = &workload->cluster;
    const struct shape share = share_shape(field, split, workload->shape);
    const double sent = wire_bytes(workload, share.rows, share.inner) +
                        wire_bytes(workload, share.inner, share.cols);
    const double returned = wire_bytes(workload, share.rows, share.cols);
    const double remote_part = (double)cluster->remote_workers / workload_workers(workload);
    const double transfers =
        cluster->product_seconds > 0
            ? 0
            : remote_part * (sent + returned) * costs_processor_byte_seconds(cluster);

    return (struct split_costs){
        .share_bytes = shape_operand_bytes(field, share),
        .result_bytes = shape_product_bytes(field, share),
        .worker = footprint_of_worker(workload, share),
        .sent_bytes = sent,
        .returned_bytes = returned,
        .multiply_seconds = costs_work_seconds(workload, share, split_products(split)) + transfers,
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
    else if (!profile->generic && workers > profile->dimension)
        counts.needed = (profile->dimension + profile->threshold) / 2;

    counts.issued =
        (uint32_t)size_max(counts.needed + stragglers, size_min(workers, profile->shares));
    counts.coded = profile->repeats ? 0 : counts.issued - profile->uncoded;
    return counts;
}

static double decode_seconds(const struct workload *workload, const struct profile *profile,
                             const struct split_costs *split_costs,
                             const struct share_counts *counts)
{
    const double blocks = profile->split.m * profile->split.n;
    const double bytes = (double)shape_product_bytes(workload->field, workload->shape);

    /* With uncoded shares, a block is a sum of p results unless one of those is missing. */
    double terms = blocks * counts->needed;
    if (profile->uncoded > 0)
        terms = (profile->uncoded - blocks) +
                (profile->repeats ? 0 : fmin(counts->stragglers, blocks) * counts->needed);
    return (terms * split_costs->term_seconds + (COPY_SECONDS + PRIVATE_TOUCH_SECONDS) * bytes) /
           workload->cluster.processors;
}

static struct costs costs_of(const struct workload *workload, const struct profile *profile,
                             const struct split_costs *split_costs,
                             const struct share_counts *counts)
{
    const double byte_seconds = costs_tracker_byte_seconds(&workload->cluster);
    const double encoding = COPY_SECONDS * (double)split_costs->share_bytes +
                            split_costs->mix_seconds * counts->coded / counts->issued;
    const double storing =
        (COPY_SECONDS + PRIVATE_TOUCH_SECONDS) * (double)split_costs->result_bytes;
    const double tracker = DISPATCH_SECONDS + encoding + storing;

    return (struct costs){.share_bytes = split_costs->share_bytes,
                          .result_bytes = split_costs->result_bytes,
                          .sent_bytes = split_costs->sent_bytes,
                          .returned_bytes = split_costs->returned_bytes,
                          .tracker_seconds = tracker,
                          .send_seconds = byte_seconds * split_costs->sent_bytes,
                          .share_seconds =
                              split_costs->multiply_seconds / workload->cluster.threads,
                          .return_seconds = byte_seconds * split_costs->returned_bytes,
                          .decode_seconds = decode_seconds(workload, profile, split_costs, counts)};
}

/* A share is encoded a chunk at a time, while ZeroMQ's thread sends the chunks before. */
double costs_delivery_seconds(const struct costs *costs, double remote_part)
{
    return fmax(costs->tracker_seconds, remote_part * costs->send_seconds);
}

/*
 * The link is shared evenly, so the shares of the first wave arrive together, and later its
 * results come back together. From then on shares go out while results come back.
 */
double costs_transfer_seconds(const struct costs *costs, double remote_part, double first_wave,
                              double shares)
{
    const double out = costs_delivery_seconds(costs, remote_part);
    const double back = remote_part * costs->return_seconds;

    return first_wave * (out + back) + (shares - first_wave) * fmax(out, back);
}

/*
 * The map stage waits for the slowest of three: the workers, the tracker with its link, its host.
 * Without `duplex`, results never come back while shares go out.
 */
static double map_seconds(const struct workload *workload, const struct split_costs *split_costs,
                          const struct costs *costs, const struct share_counts *counts,
                          uint32_t slots, bool duplex)
{
    const struct cluster *cluster = &workload->cluster;
    const double present = fmin(cluster->local_workers, slots);
    const double all = fmax(present + cluster->remote_workers, 1);
    const double working = fmax(fmin(all, counts->issued) - counts->stragglers, 1);
    const double local_part = present / all;
    const double remote_part = cluster->remote_workers / all;
    const double waves = ceil(counts->needed / working);
    const double first_wave = fmin(working, counts->needed);

    /* Each process pays once for touching the pages of each slot that it uses. */
    const double touch = SHARED_TOUCH_SECONDS *
                         ((double)split_costs->share_bytes + (double)split_costs->result_bytes);
    const double worker_touch = local_part * touch * fmin(waves, slots);

    /* Workers that sleep out a given time need no processor. */
    const bool computes = cluster->product_seconds == 0;
    const double local_threads =
        fmin(working * local_part * cluster->threads, computes ? cluster->processors : HUGE_VAL);
    const double threads = local_threads + working * (1 - local_part) * cluster->threads;
    const double wave_seconds = split_costs->multiply_seconds * working / threads;

    const double workers_seconds =
        costs_transfer_seconds(costs, remote_part, first_wave, first_wave) +
        first_wave * local_part * touch + waves * wave_seconds + (waves - 1) * HANDOVER_SECONDS +
        worker_touch;
    const double tracker_seconds =
        costs_transfer_seconds(costs, remote_part, duplex ? first_wave : counts->issued,
                               counts->issued) +
        slots * touch + split_costs->multiply_seconds / fmin(cluster->threads, cluster->processors);
    const double host_seconds =
        (counts->issued * costs->tracker_seconds + slots * touch + working * worker_touch +
         computes * (counts->issued - counts->stragglers) * local_part *
             split_costs->multiply_seconds) /
        cluster->processors;
    return fmax(workers_seconds, fmax(tracker_seconds, host_seconds));
}

static double job_seconds(const struct workload *workload, const struct profile *profile,
                          const struct split_costs *split_costs, uint32_t slots,
                          uint32_t stragglers, bool duplex)
{
    const struct share_counts counts =
        count_shares(profile, workload_workers(workload), stragglers);
    const struct costs costs = costs_of(workload, profile, split_costs, &counts);

    return building_seconds(profile) +
           PROCESS_SECONDS * workload->cluster.local_workers / workload->cluster.processors +
           map_seconds(workload, split_costs, &costs, &counts, slots, duplex) +
           costs.decode_seconds;
}

/* One slot for each local worker, and one to encode ahead in if there will be a second wave. */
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

/* Workers that nobody asked for are started only if there is a share and a slot for each. */
static struct estimate estimate_with_slots(const struct footprint *footprint, uint32_t shares,
                                           uint32_t slots, size_t limit_bytes)
{
    const struct cluster *cluster = &footprint->workload->cluster;
    struct estimate estimate = {.local_workers = cluster->local_workers, .slots = slots};

    if (!cluster->has_local_workers) {
        estimate.local_workers =
            (uint32_t)size_min(cluster->local_workers, size_min(shares, slots));
        estimate.slots = (uint32_t)size_min(slots, estimate.local_workers + 1);
    }
    estimate.peak_bytes = footprint_peak_bytes(footprint, estimate.local_workers, estimate.slots);
    estimate.fits = estimate.peak_bytes <= limit_bytes && estimate.peak_bytes != SIZE_MAX;
    return estimate;
}

struct estimate estimate_memory(const struct footprint *footprint, const struct profile *profile,
                                size_t limit_bytes)
{
    struct estimate estimate = estimate_with_slots(
        footprint, profile->shares, wanted_slots(footprint->workload, profile), limit_bytes);

    while (!estimate.fits && estimate.slots > 1)
        estimate = estimate_with_slots(footprint, profile->shares,
                                       estimate.slots - 1 - estimate.slots / 16, limit_bytes);
    return estimate;
}

struct estimate estimate_job(const struct workload *workload, const struct profile *profile,
                             const struct split_costs *split_costs, uint32_t stragglers)
{
    const struct cluster *cluster = &workload->cluster;

    if (workload_has_peers(workload))
        return estimate_exchange(workload, profile, split_costs);

    const struct footprint footprint =
        footprint_of_job(workload, profile, split_costs->worker, NULL, false);
    struct estimate estimate = estimate_memory(&footprint, profile, cluster->memory_bytes);
    if (cluster->worker_bytes > 0)
        estimate.fits &=
            footprint_of_remote_worker(workload->field, footprint.share, cluster->worker_threads) <=
            cluster->worker_bytes;
    estimate.seconds = job_seconds(workload, profile, split_costs, estimate.slots, 0, true);
    estimate.half_duplex_seconds =
        job_seconds(workload, profile, split_costs, estimate.slots, 0, false);
    estimate.straggler_seconds =
        job_seconds(workload, profile, split_costs, estimate.slots, stragglers, false);
    return estimate;
}

struct costs plan_costs(const struct code *code, struct rounds rounds,
                        const struct cluster *cluster)
{
    const struct workload workload = workload_of_round(code->field, rounds, cluster);
    const struct profile profile = profile_of_code(code);
    const struct split_costs split_costs = costs_of_split(&workload, code->split);
    const struct share_counts counts = count_shares(&profile, workload_workers(&workload), 0);

    return costs_of(&workload, &profile, &split_costs, &counts);
}
