#include "plan/exchange.h"

#include <math.h>

#include "base/sizes.h"
#include "matrix/combine.h"
#include "matrix/compact.h"
#include "plan/buffers.h"
#include "store/budget.h"

enum {
    /* Steps. A product loses speed if its inner dimension is much shorter than its others. */
    MOST_STEPS = 16,
    SHORTEST_STEP = 1024,
    LONG_ENOUGH_STEP = 8192,

    /* Pieces. Small ones cost messages; large ones leave workers idle at the end of a stage. */
    FEWEST_WORKERS = 32,    /* that the pieces are cut for */
    STRIPES_PER_WORKER = 2, /* of each operand */
    WINDOWS_PER_REDUCER = 4,
    LEAST_STRIPE_PIECE = 16 << 10,
    LEAST_WINDOW_PIECE = 4 << 10,
    WINDOW_PER_COEFFICIENTS = 16,
    WORKER_PER_WINDOW = 32, /* of memory */

    /* A piece is about this tall, or whole rows, so that it is cheap to read from any file. */
    PIECE_ROWS = 128,
    PIECE_COLS_UNIT = 1024,
    WORD_COLS = 64
};

/* Estimates for a current x86-64 server, as those in cost.c. */
static const double MESSAGE_SECONDS = 1.5e-5;    /* of a processor, at either end */
static const double CONNECTION_SECONDS = 3e-4;   /* the same for a handshake */
static const double LATENCY_SECONDS = 0.03;      /* the round trips from one stage to the next */
static const double COEFFICIENT_SECONDS = 2e-9;  /* to look at one, for each pair of planes */
static const double ELIMINATION_SECONDS = 3e-10; /* a multiply-add in the decoder */
static const double FURTHER_OUTPUT = 0.25;       /* what it adds to a pass of matrix_combine */

/* The stragglers that the score counts on: those that simulate takes by default. */
static const double SLOW_FRACTION = 0.1;
static const double SLOW_FACTOR = 10;
static const double RANDOM_PART = 0.1;
static const double LAGGING_AFTER = 1.25; /* times the typical task, a spare takes its place */
static const double LAST_WAVE_PART =
    0.8; /* of a task, that workers idle at the end of many waves */

static struct piece_shape cut_pieces(const struct field *field, size_t rows, size_t cols,
                                     size_t bytes)
{
    const size_t units = bytes / matrix_bytes(field, size_min(rows, PIECE_ROWS), PIECE_COLS_UNIT);
    const size_t across = divide_up(cols, size_max(units, 1) * PIECE_COLS_UNIT);
    const size_t width = size_min(round_up(divide_up(cols, across), WORD_COLS), cols);
    const size_t height = size_max(bytes / matrix_bytes(field, 1, width), 1);

    return (struct piece_shape){divide_up(rows, divide_up(rows, height)), width};
}

static size_t clamp(size_t value, size_t least, size_t most)
{
    return size_max(size_min(value, most), least);
}

static size_t step_of(struct shape share)
{
    const size_t shortest =
        clamp(size_max(share.rows, share.cols), SHORTEST_STEP, LONG_ENOUGH_STEP);
    const size_t steps = clamp(share.inner / shortest, 1, MOST_STEPS);

    return size_min(round_up(divide_up(share.inner, steps), WORD_COLS), share.inner);
}

static size_t stripe_piece_bytes(size_t block_bytes, size_t workers)
{
    return clamp(block_bytes / STRIPES_PER_WORKER / workers, LEAST_STRIPE_PIECE,
                 LAYOUT_MOST_PIECE_BYTES);
}

static size_t window_piece_bytes(const struct workload *workload, const struct layout *layout,
                                 size_t workers)
{
    const struct cluster *cluster = &workload->cluster;
    const size_t windows = WINDOWS_PER_REDUCER * size_min(workers, BUFFER_MOST_REDUCERS);
    const size_t wanted =
        size_max(shape_product_bytes(workload->field, layout->share) / windows,
                 WINDOW_PER_COEFFICIENTS * compact_bytes(workload->field, 1, layout->results));
    size_t most = budget_buffer_bytes(cluster->memory_bytes) / BUFFER_TRANSFERS_AT_ONCE;

    if (cluster->worker_bytes > 0)
        most = size_min(most, cluster->worker_bytes / WORKER_PER_WINDOW);
    return clamp(size_min(wanted, most / layout->results), LEAST_WINDOW_PIECE,
                 LAYOUT_MOST_PIECE_BYTES);
}

/* The round has no side of length 0. */
static struct layout layout_of(const struct workload *workload, const struct profile *profile)
{
    const struct field *field = workload->field;
    const struct split split = profile->split;
    const struct shape share = share_shape(field, split, workload->shape);
    const uint32_t remote = workload->cluster.remote_workers;
    struct layout layout = {
        .share = share,
        .step = step_of(share),
        .blocks = {split.m * split.p, split.p * split.n, split.m * split.n},
        .workers = remote > 0 ? remote : (uint32_t)size_min(profile->dimension, FEWEST_WORKERS),
        .results = profile->dimension,
    };
    const size_t workers = size_max(layout.workers, FEWEST_WORKERS);

    layout.pieces[PART_A] =
        cut_pieces(field, share.rows, layout.step,
                   stripe_piece_bytes(matrix_bytes(field, share.rows, share.inner), workers));
    layout.pieces[PART_B] =
        cut_pieces(field, layout.step, share.cols,
                   stripe_piece_bytes(matrix_bytes(field, share.inner, share.cols), workers));
    layout.pieces[PART_C] =
        cut_pieces(field, share.rows, share.cols, window_piece_bytes(workload, &layout, workers));
    return layout;
}

/* The part of the issued shares that mix blocks, and are not plain copies. */
static double coded_part(const struct workload *workload, const struct profile *profile)
{
    const double issued = fmax(fmin(workload_workers(workload), profile->shares),
                               fmin(profile->dimension * (1 + SLOW_FRACTION), profile->shares));

    return profile->repeats ? 0 : 1 - profile->uncoded / issued;
}

static double reduce_seconds(const struct workload *workload, const struct profile *profile,
                             const struct split_costs *split_costs,
                             const struct exchange_costs *costs)
{
    const struct cluster *cluster = &workload->cluster;
    const double degree = workload->field->degree;
    const double blocks = costs->layout.blocks[PART_C];
    const double count = profile->uncoded > 0 ? profile->uncoded : profile->dimension;
    const double mixed = profile->repeats       ? 0
                         : profile->uncoded > 0 ? ceil(SLOW_FRACTION * blocks)
                                                : blocks;
    const double gathered = costs->window_bytes * count / blocks;

    const double decoding = count * (1 + FURTHER_OUTPUT * mixed) * split_costs->term_seconds /
                                layout_windows(&costs->layout) +
                            COEFFICIENT_SECONDS * count * (blocks + mixed * degree * degree);
    const double transfers =
        (gathered + costs->window_bytes) * costs_processor_byte_seconds(cluster) +
        2 * count * MESSAGE_SECONDS;
    return gathered * costs_link_byte_seconds(cluster) + decoding + transfers / cluster->threads;
}

static struct exchange_costs costs_of(const struct workload *workload,
                                      const struct profile *profile,
                                      const struct split_costs *split_costs, struct layout layout)
{
    const struct field *field = workload->field;
    const struct cluster *cluster = &workload->cluster;
    const struct shape share = layout.share;
    const double stripes = layout_stripes(&layout);
    const double steps = layout_steps(&layout);
    const double a_bytes = (double)compact_bytes(field, share.rows, share.inner);
    const double b_bytes = (double)compact_bytes(field, share.inner, share.cols);
    const double link_seconds = (a_bytes + b_bytes) * costs_link_byte_seconds(cluster);

    /* A processor's time over the pieces of one share. A holder encodes several in a pass. */
    const double moving =
        (a_bytes + b_bytes) * costs_processor_byte_seconds(cluster) + 2 * stripes * MESSAGE_SECONDS;
    const double encoding =
        coded_part(workload, profile) * split_costs->mix_seconds * 2 * FURTHER_OUTPUT;
    const double multiplying =
        steps * costs_work_seconds(workload, (struct shape){share.rows, layout.step, share.cols},
                                   split_products(profile->split) * layout_steps(&layout));
    const double beside = cluster->product_seconds > 0
                              ? 0
                              : 2 * moving + encoding + (steps - 1) * split_costs->term_seconds;

    const double dimension = profile->dimension;
    const double exchanged = profile->repeats ? 0 : SLOW_FRACTION * dimension;
    struct exchange_costs costs = {
        .layout = layout,
        .stripe_bytes =
            (layout.blocks[PART_A] * a_bytes + layout.blocks[PART_B] * b_bytes) / stripes,
        .window_bytes = layout.blocks[PART_C] *
                        (double)compact_bytes(field, share.rows, share.cols) /
                        layout_windows(&layout),
        .piece_seconds =
            fmax(link_seconds, cluster->threads > 1 ? fmax(moving, encoding) : moving + encoding) /
            stripes,
        .gather_seconds = fmax(link_seconds, moving),
        .task_seconds = (multiplying + beside) / cluster->threads,
        .solve_seconds = LATENCY_SECONDS + CONNECTION_SECONDS * fmin(dimension, layout.workers) +
                         ELIMINATION_SECONDS * exchanged * dimension *
                             (profile->shares - dimension + layout.blocks[PART_C]),
    };

    /* Each window's coefficients go out while other windows come back. */
    const double coefficients = (double)compact_bytes(field, layout.blocks[PART_C], layout.results);
    costs.stripe_seconds = costs.stripe_bytes * costs_tracker_byte_seconds(cluster);
    costs.window_seconds =
        fmax(costs.window_bytes, coefficients) * costs_tracker_byte_seconds(cluster);
    costs.reduce_seconds = reduce_seconds(workload, profile, split_costs, &costs);
    return costs;
}

agdmm_status plan_exchange_costs(const struct code *code, struct rounds rounds,
                                 const struct cluster *cluster, struct exchange_costs *costs)
{
    const struct workload workload = workload_of_round(code->field, rounds, cluster);
    const struct profile profile = profile_of_code(code);
    const struct split_costs split_costs = costs_of_split(&workload, code->split);
    const struct layout layout = layout_of(&workload, &profile);

    TRY(layout_check(code->field, &layout));
    *costs = costs_of(&workload, &profile, &split_costs, layout);
    return AGDMM_OK;
}

/* The results that determine AB, when they are not those that the code would have chosen. */
static double results_needed(const struct field *field, const struct profile *profile)
{
    const double excess = field->order == 2 ? 3 : field->order < 16 ? 2 : 1;

    return profile->generic ? fmin(profile->dimension + excess, profile->threshold)
                            : profile->threshold;
}

/* When tasks that take this long end, if they began with the scatter. */
static double first_wave_seconds(const struct exchange_costs *costs, double scatter, double task)
{
    const double steps = layout_steps(&costs->layout);

    return fmax(scatter + task / steps, scatter / steps + task);
}

static double map_seconds(const struct workload *workload, const struct profile *profile,
                          const struct exchange_costs *costs, bool with_stragglers)
{
    const double workers = workload_workers(workload);
    const double first = fmin(workers, profile->shares);
    const double stripes = layout_stripes(&costs->layout);
    const double burst = first * costs->piece_seconds; /* a holder's, for each of its stripes */
    const double scatter =
        LATENCY_SECONDS + CONNECTION_SECONDS * fmin(stripes, workers) +
        fmax(stripes * costs->stripe_seconds + burst, ceil(stripes / workers) * burst);
    const double task = costs->task_seconds;
    const double later_task =
        fmax(task + costs->gather_seconds / layout_steps(&costs->layout), costs->gather_seconds);

    if (!with_stragglers) {
        const double needed = profile->uncoded > 0 ? profile->uncoded : profile->dimension;
        return first_wave_seconds(costs, scatter, task) + (ceil(needed / workers) - 1) * later_task;
    }

    /* The slowest of k exponential parts, out of n, has a mean of about ln(n / (n - k)). */
    const double healthy = first - round(SLOW_FRACTION * first);
    const double needed = results_needed(workload->field, profile);
    const double stretch =
        1 + RANDOM_PART * log((healthy + 0.5) / (fmax(healthy - needed, 0) + 0.5));
    if (needed <= healthy)
        return first_wave_seconds(costs, scatter, stretch * task);

    const double typical = first_wave_seconds(costs, scatter, (1 + RANDOM_PART) * task);
    const double dimension = profile->dimension;
    const double waves = fmax(dimension / healthy - 1, 0) * (1 + RANDOM_PART);
    const double replaced =
        fmax(typical + (waves + LAST_WAVE_PART) * later_task,
             (healthy < first ? LAGGING_AFTER : 1) * typical + stretch * later_task);
    return dimension > first
               ? replaced
               : fmin(replaced, first_wave_seconds(costs, scatter, SLOW_FACTOR * stretch * task));
}

static double round_seconds(const struct workload *workload, const struct profile *profile,
                            const struct exchange_costs *costs, bool with_stragglers)
{
    const double windows = layout_windows(&costs->layout);
    const double reducers = fmin(workload_workers(workload), BUFFER_MOST_REDUCERS);

    return map_seconds(workload, profile, costs, with_stragglers) + costs->solve_seconds +
           fmax(costs->reduce_seconds + windows * costs->window_seconds,
                ceil(windows / reducers) * costs->reduce_seconds + costs->window_seconds);
}

/* Local workers that nobody asked for are only a reserve, and the first thing to do without. */
static struct estimate fit_tracker(const struct workload *workload, const struct profile *profile,
                                   const struct split_costs *split_costs,
                                   const struct layout *layout)
{
    const struct cluster *cluster = &workload->cluster;
    const size_t round_bytes =
        cluster->round_bytes > 0 ? cluster->round_bytes : cluster->memory_bytes;
    struct workload trial = *workload;
    struct estimate estimate = {0};

    for (size_t way = 0; way < (cluster->has_local_workers ? 2 : 4) && !estimate.fits; way++) {
        const bool streamed = way % 2 == 1;
        const bool is_whole = !streamed && rounds_count(workload_rounds(workload)) == 1;

        trial.cluster.local_workers = way < 2 ? cluster->local_workers : 0;
        const struct footprint footprint =
            footprint_of_job(&trial, profile, split_costs->worker, layout, streamed);
        estimate =
            estimate_memory(&footprint, profile, is_whole ? cluster->memory_bytes : round_bytes);
        estimate.streamed = streamed;
    }
    return estimate;
}

struct estimate estimate_exchange(const struct workload *workload, const struct profile *profile,
                                  const struct split_costs *split_costs)
{
    const struct cluster *cluster = &workload->cluster;
    const struct layout layout = layout_of(workload, profile);

    if (layout_check(workload->field, &layout) != AGDMM_OK)
        return (struct estimate){.peak_bytes = SIZE_MAX};

    const struct exchange_costs costs = costs_of(workload, profile, split_costs, layout);
    struct estimate estimate = fit_tracker(workload, profile, split_costs, &layout);
    if (cluster->worker_bytes > 0) {
        const struct peer_memory peer =
            footprint_of_peer(workload->field, &layout, cluster->worker_threads);
        estimate.fits &= size_add(peer.fixed_bytes, peer.room_bytes) <= cluster->worker_bytes;
    }
    estimate.layout = layout;
    estimate.seconds = round_seconds(workload, profile, &costs, false);
    estimate.straggler_seconds = round_seconds(workload, profile, &costs, true);
    return estimate;
}
