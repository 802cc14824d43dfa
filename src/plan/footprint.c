#include "plan/footprint.h"

#include "base/sizes.h"
#include "codec/verify.h"
#include "kernel/rows.h"
#include "matrix/multiply/multiply.h"
#include "plan/buffers.h"
#include "store/budget.h"

/* Measured on x86-64 Linux and rounded up. Each includes what the kernel holds on its behalf. */
enum {
    LIBRARY_BYTES = 8 << 20,   /* the code of the programs and libraries, shared by all processes */
    TRACKER_BYTES = 4 << 20,   /* heap, ZeroMQ, and what planning and reading left on the heap */
    WORKER_BYTES = 1280 << 10, /* the same for a local worker, and the tracker's socket to it */
    THREAD_BYTES = 64 << 10,
    CONNECTION_BYTES = 256 << 10,     /* of a remote worker, without its chunks */
    PEER_CONNECTION_BYTES = 96 << 10, /* to another worker, or from it */
    STRIPE_RECORD_BYTES = 256,        /* in the tracker, or in a worker */
    SUMMARY_BYTES = 1 << 20,          /* the records of the latest rounds */
    SHARE_RECORD_BYTES = 512,         /* in the scheduler and the job's summary */
    OPENBLAS_CODE_BYTES = 4 << 20,
    OPENBLAS_THREAD_BYTES = 4 << 20 /* the two huge pages that a caller's buffer can touch */
};

/* These follow the code that is named. */
enum {
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,             /* memory_block maps whole ones, from this size on */
    COMBINE_STAGE_BYTES = 256 << 10, /* matrix_combine: for each thread */
    COMBINE_TILE_BYTES = 8 << 10,    /* matrix_combine: of one plane in the stage */
    COMBINE_MOST_TERMS = 1 << 20,    /* matrix_combine: in one pass */
    SCHEDULER_DECODERS = 4,          /* the scheduler's share table */
    FIELD_ELEMENT_BYTES = 20,        /* field_new: in the tables of an extension field */
    PREPARATION_BYTES = 8 << 20,     /* preparation_advance: a strip of a streamed operand */
    DECODED_AT_ONCE = 1 << 14,       /* window_decode: coefficients */
    CHUNKS_BEING_ENCRYPTED = 2       /* ZeroMQ: one each way, beside the chunk itself */
};

/* A page of 4096 bytes takes 8 in a page table, and about as many in the index of shared memory. */
enum {
    BYTES_PER_TABLE_BYTE = 448
};

/*
 * The tracker's allocations in one stage. Large blocks are mapped, and go back to the kernel when
 * they are freed. Small ones come from the heap, which keeps its pages for the rest of the job.
 */
struct allocations {
    size_t mapped;
    size_t heap;
};

static void add_blocks(struct allocations *allocations, size_t count, size_t bytes)
{
    if (bytes >= HUGE_PAGE)
        allocations->mapped =
            size_add(allocations->mapped, size_multiply(count, round_up(bytes, HUGE_PAGE)));
    else
        allocations->heap = size_add(allocations->heap, size_multiply(count, bytes));
}

static void add_operands(struct allocations *allocations, const struct field *field,
                         struct shape shape)
{
    add_blocks(allocations, 1, matrix_bytes(field, shape.rows, shape.inner));
    add_blocks(allocations, 1, matrix_bytes(field, shape.inner, shape.cols));
}

/* The logarithms, powers and Zech logarithms of an extension field, in each process. */
static size_t field_table_bytes(const struct field *field)
{
    return field->degree > 1 ? (size_t)FIELD_ELEMENT_BYTES * field->order : 0;
}

/* The scratch memory of one call of matrix_combine, on matrices of this size. */
static size_t combine_bytes(const struct field *field, size_t sources, size_t outputs,
                            size_t matrix_size, size_t threads)
{
    const size_t planes = (sources + outputs) * field->degree;
    const size_t tile = size_min(matrix_size / field->degree, COMBINE_TILE_BYTES);
    const size_t stage =
        size_min(planes * tile, COMBINE_STAGE_BYTES) + planes * (ROW_STRIP_BYTES + CACHE_LINE);
    const size_t terms_of_output = sources * field->degree * field->degree;
    const size_t terms = size_min(outputs * terms_of_output, COMBINE_MOST_TERMS + terms_of_output);

    return threads * stage + terms * sizeof(struct row_term);
}

/* The code's three matrices, and the decoders' copies of the third. */
static size_t code_bytes(const struct profile *profile)
{
    const struct split split = profile->split;
    const size_t blocks = (size_t)split.m * split.n;
    const size_t spare = profile->shares - profile->dimension;
    const size_t encoding = (size_t)profile->shares * split.p * (split.m + split.n);
    const size_t decoding = profile->dimension * (spare + blocks);

    /* To decode takes the coefficients, and with spare shares a decoder of its own. */
    size_t entries = encoding + 2 * decoding;
    if (spare > 0)
        entries += decoding + SCHEDULER_DECODERS * (size_t)profile->dimension *
                                  (spare + (blocks < profile->dimension ? blocks : 0));

    /* A code on a curve is built by elimination, whose rows stay on the heap. */
    if (profile->on_curve)
        entries += encoding + profile->dimension * (profile->shares + blocks);
    return entries * sizeof(uint32_t) + (size_t)profile->shares * SHARE_RECORD_BYTES;
}

static void add_encoding(struct allocations *lasting, const struct field *field,
                         const struct profile *profile, struct shape share)
{
    const size_t blocks = profile->split.p * size_max(profile->split.m, profile->split.n);

    if (!profile->repeats)
        add_blocks(lasting, 1,
                   combine_bytes(field, blocks, 1, shape_operand_bytes(field, share), 1));
}

/* Connections, and chunks in flight. */
static void add_chunks(struct allocations *lasting, const struct workload *workload,
                       struct shape share, size_t uploads)
{
    const size_t workers = workload->cluster.remote_workers;
    const size_t budget = budget_buffer_bytes(workload->cluster.memory_bytes);
    const size_t chunks = BUFFER_CHUNKS_IN_FLIGHT + CHUNKS_BEING_ENCRYPTED;
    const size_t outgoing = chunks * size_min(buffer_chunk_bytes(budget, size_max(workers, 1)),
                                              shape_operand_bytes(workload->field, share));
    const size_t incoming =
        chunks *
        size_min(buffer_chunk_bytes(budget, BUFFER_TRANSFERS_AT_ONCE),
                 shape_product_bytes(workload->field,
                                     workload_has_peers(workload) ? workload->shape : share));

    lasting->heap =
        size_add(lasting->heap, workers * (CONNECTION_BYTES + outgoing) + uploads * incoming);
}

/* Neither the results that are being fetched nor the chunks need be freed before decoding. */
static void add_transfers(struct allocations *lasting, const struct workload *workload,
                          struct shape share)
{
    const size_t result = shape_product_bytes(workload->field, share);
    const size_t most =
        workload_has_peers(workload)
            ? BUFFER_TRANSFERS_AT_ONCE
            : buffer_most_uploads(budget_buffer_bytes(workload->cluster.memory_bytes), result);
    const size_t uploads = size_min(workload->cluster.remote_workers, most);

    add_blocks(lasting, uploads, result);
    add_chunks(lasting, workload, share, uploads);
}

static size_t largest_window_bytes(const struct field *field, const struct layout *layout)
{
    return size_max(layout->blocks[PART_C], layout->results) *
           layout_piece_bytes(field, layout, PART_C);
}

/* The scratch memory of window_decode. */
static size_t window_scratch_bytes(const struct field *field, const struct layout *layout)
{
    const size_t outputs =
        size_min(layout->blocks[PART_C], divide_up(DECODED_AT_ONCE, layout->results));

    return combine_bytes(field, layout->results, outputs, layout_piece_bytes(field, layout, PART_C),
                         1);
}

/* Stripes on their way out, windows on their way in, and the terms that the tracker adds to one. */
static void add_exchange(struct allocations *lasting, const struct workload *workload,
                         const struct layout *layout)
{
    const struct field *field = workload->field;

    add_blocks(lasting, BUFFER_TRANSFERS_AT_ONCE + 2, largest_window_bytes(field, layout));
    add_blocks(lasting, 2, matrix_bytes(field, layout->blocks[PART_C], layout->results));
    add_blocks(lasting, 1, window_scratch_bytes(field, layout));
    lasting->heap += (size_t)layout_stripes(layout) * STRIPE_RECORD_BYTES +
                     size_min(budget_buffer_bytes(workload->cluster.memory_bytes),
                              shape_operand_bytes(field, workload->shape));
}

static void add_decoding(struct allocations *reduce, const struct workload *workload,
                         const struct profile *profile, size_t result_bytes)
{
    const size_t blocks = (size_t)profile->split.m * profile->split.n;

    /* A thread has work only if its stage is small beside all that is combined. */
    const size_t combined = size_multiply(profile->dimension + blocks, result_bytes);
    const size_t threads =
        size_min(workload->cluster.processors, 1 + combined / (4 * COMBINE_STAGE_BYTES));

    if (profile->shares > 1 || profile->on_curve)
        add_blocks(
            reduce, 1,
            combine_bytes(workload->field, profile->dimension, blocks, result_bytes, threads));
}

/* Freivalds' test holds segments of its random rows R, and of RA, RAB and RC. */
static void add_check(struct allocations *reduce, const struct workload *workload)
{
    const struct shape whole = workload->whole;
    const size_t lengths[] = {whole.rows, whole.inner, whole.cols, whole.cols};
    const size_t vectors = verify_probe_count(workload->field, false);

    for (size_t i = 0; i < COUNT_OF(lengths); i++)
        add_blocks(reduce, 1,
                   size_min(matrix_bytes(workload->field, vectors, lengths[i]),
                            budget_vector_bytes(workload->cluster.memory_bytes)));
}

/* The pieces that threads read, transpose, check and write. None is larger than its matrix. */
static void add_pieces(struct allocations *lasting, const struct workload *workload)
{
    const struct cluster *cluster = &workload->cluster;
    const size_t threads = budget_threads(cluster->memory_bytes, cluster->processors);
    const size_t bytes = size_add(shape_operand_bytes(workload->field, workload->whole),
                                  shape_product_bytes(workload->field, workload->whole));

    lasting->heap += size_min(threads * BUDGET_THREAD_BYTES, size_add(bytes, COMBINE_STAGE_BYTES));
}

/* The tracker decodes a single round when the workers are gone. Otherwise C is there throughout. */
static void add_product(struct allocations *lasting, struct allocations *reduce,
                        const struct workload *workload)
{
    const struct rounds rounds = workload_rounds(workload);

    add_blocks(rounds_count(rounds) > 1 || workload_has_peers(workload) ? lasting : reduce,
               rounds_steps(rounds) > 1 ? 2 : 1,
               shape_product_bytes(workload->field, workload->shape));
    if (rounds_count(rounds) > 1)
        lasting->heap += SUMMARY_BYTES;
}

struct worker_memory footprint_of_worker(const struct workload *workload, struct shape share)
{
    const struct multiply_memory memory =
        multiply_memory(workload->field, share, workload->cluster.threads);
    const size_t thread_bytes = THREAD_BYTES + (memory.loads_openblas ? OPENBLAS_THREAD_BYTES : 0);
    struct allocations scratch = {0};

    add_blocks(&scratch, 1, memory.scratch_bytes);
    return (struct worker_memory){.busy_bytes = scratch.mapped,
                                  .lasting_bytes = scratch.heap + memory.threads * thread_bytes,
                                  .spare_bytes = memory.spare_bytes,
                                  .loads_openblas = memory.loads_openblas};
}

/* What a tracker holds whether or not its matrices are in memory. */
static void add_tracker(struct allocations *lasting, struct allocations *reduce,
                        const struct workload *workload, const struct profile *profile,
                        struct shape share)
{
    lasting->heap += LIBRARY_BYTES + TRACKER_BYTES + field_table_bytes(workload->field) +
                     (size_t)workload->cluster.processors * THREAD_BYTES + code_bytes(profile);
    add_encoding(lasting, workload->field, profile, share);
    add_pieces(lasting, workload);
    add_check(reduce, workload);
}

static void add_matrices(struct allocations *lasting, struct allocations *reduce,
                         const struct workload *workload, const struct profile *profile,
                         struct shape share)
{
    const size_t result_bytes = shape_product_bytes(workload->field, share);

    add_operands(lasting, workload->field, workload->shape);
    add_blocks(lasting, profile->dimension, result_bytes);
    add_transfers(lasting, workload, share);
    add_product(lasting, reduce, workload);
    add_decoding(reduce, workload, profile, result_bytes);
}

struct footprint footprint_of_job(const struct workload *workload, const struct profile *profile,
                                  struct worker_memory worker, const struct layout *layout,
                                  bool streamed)
{
    const struct shape share = share_shape(workload->field, profile->split, workload->shape);
    struct allocations lasting = {0};
    struct allocations reduce = {0};

    add_tracker(&lasting, &reduce, workload, profile, share);
    if (layout)
        add_exchange(&lasting, workload, layout);
    if (streamed) {
        add_chunks(&lasting, workload, share, BUFFER_TRANSFERS_AT_ONCE);
        lasting.heap +=
            SUMMARY_BYTES + (size_t)PREPARATION_BYTES * (workload->cluster.local_workers > 0);
    } else {
        add_matrices(&lasting, &reduce, workload, profile, share);
    }

    /* After a wrong result the map stage runs again, beside the heap that the check has left. */
    return (struct footprint){.workload = workload,
                              .share = share,
                              .worker = worker,
                              .lasting_bytes =
                                  size_add(size_add(lasting.mapped, lasting.heap), reduce.heap),
                              .reduce_bytes = reduce.mapped};
}

/* The local workers and their shared memory, which a single round ends before decoding. */
static size_t local_worker_bytes(const struct footprint *footprint, uint32_t workers,
                                 uint32_t slots)
{
    if (workers == 0)
        return 0;

    const struct field *field = footprint->workload->field;
    const struct worker_memory *worker = &footprint->worker;
    const size_t arena = buffer_arena_layout(field, footprint->share, slots).bytes;

    /* Without huge pages for shared memory, each worker has its own page tables for all of it. */
    const size_t each = WORKER_BYTES + field_table_bytes(field) + worker->lasting_bytes +
                        arena / BYTES_PER_TABLE_BYTE;
    const size_t scratch = size_multiply(size_min(workers, slots), worker->busy_bytes);

    return size_add(size_add(arena, size_multiply(workers, each)),
                    size_add(scratch, worker->loads_openblas ? OPENBLAS_CODE_BYTES : 0));
}

static size_t process_bytes(const struct field *field, const struct worker_memory *worker)
{
    return LIBRARY_BYTES + WORKER_BYTES + field_table_bytes(field) + worker->lasting_bytes +
           (worker->loads_openblas ? OPENBLAS_CODE_BYTES : 0);
}

size_t footprint_of_remote_worker(const struct field *field, struct shape share, uint32_t threads)
{
    const struct workload workload = {.field = field, .cluster.threads = threads};
    const size_t chunks = 2 * BUFFER_CHUNKS_IN_FLIGHT + CHUNKS_BEING_ENCRYPTED;
    struct allocations all = {0};

    for (size_t task = 0; task < BUFFER_SHARES_PER_WORKER; task++) {
        add_operands(&all, field, share);
        add_blocks(&all, 1, shape_product_bytes(field, share));
    }
    if (all.mapped == SIZE_MAX)
        return SIZE_MAX;

    const struct worker_memory worker = footprint_of_worker(&workload, share);
    const size_t pages =
        size_add(all.mapped, all.heap + process_bytes(field, &worker) + worker.busy_bytes +
                                 chunks * BUFFER_LARGEST_CHUNK);
    return size_add(pages, pages / BYTES_PER_TABLE_BYTE);
}

static size_t block_bytes(size_t bytes)
{
    struct allocations one = {0};

    add_blocks(&one, 1, bytes);
    return size_add(one.mapped, one.heap + bytes / BYTES_PER_TABLE_BYTE);
}

/* Pieces that it has encoded and not sent, or received and not stored; and its connections. */
static size_t peer_traffic_bytes(const struct field *field, const struct layout *layout)
{
    const size_t piece = size_max(layout_piece_bytes(field, layout, PART_A),
                                  layout_piece_bytes(field, layout, PART_B));
    const size_t requests = BUFFER_REQUESTS_PER_PEER * ((size_t)layout->workers - 1);
    const size_t pieces = requests + size_min(requests, BUFFER_REQUESTS_AT_ONCE) +
                          size_min(requests, BUFFER_PIECES_IN_A_PASS);

    return pieces * piece + 2 * (size_t)layout->workers * PEER_CONNECTION_BYTES;
}

/* Half as much again as an even part of the stripes lets the others take those of a few that fail.
 */
struct peer_memory footprint_of_peer(const struct field *field, const struct layout *layout,
                                     uint32_t threads)
{
    const size_t stripes = layout_stripes(layout);
    const size_t result = block_bytes(shape_product_bytes(field, layout->share));
    const size_t stripe =
        block_bytes(size_max(layout->blocks[PART_A] * layout_piece_bytes(field, layout, PART_A),
                             layout->blocks[PART_B] * layout_piece_bytes(field, layout, PART_B)));
    const size_t reduction =
        2 * block_bytes(largest_window_bytes(field, layout)) +
        block_bytes(matrix_bytes(field, layout->blocks[PART_C], layout->results));
    struct peer_memory memory = {
        .fixed_bytes =
            size_add(size_add(footprint_of_remote_worker(field, layout->share, threads),
                              layout_steps(layout) > 1 ? result : 0),
                     peer_traffic_bytes(field, layout) + BUFFER_WINDOWS_PER_REDUCER * reduction +
                         window_scratch_bytes(field, layout) + stripes * STRIPE_RECORD_BYTES),
        .stripes = (uint32_t)(divide_up(stripes + stripes / 2, layout->workers) + 1),
        .results =
            (uint32_t)(divide_up(layout->results + layout->results / 2, layout->workers) + 1),
    };

    memory.room_bytes =
        size_add(size_multiply(memory.stripes, stripe), size_multiply(memory.results, result));
    return memory;
}

size_t footprint_in_process(const struct workload *workload)
{
    const struct rounds rounds = workload_rounds(workload);
    const struct worker_memory worker = footprint_of_worker(workload, workload->shape);
    struct allocations all = {.heap = process_bytes(workload->field, &worker)};
    struct allocations check = {0};

    add_operands(&all, workload->field, workload->shape);
    add_blocks(&all, rounds_steps(rounds) > 1 ? 2 : 1,
               shape_product_bytes(workload->field, workload->shape));
    add_pieces(&all, workload);
    add_check(&check, workload);

    const size_t pages = size_add(size_add(all.mapped, all.heap + check.heap),
                                  size_max(worker.busy_bytes, check.mapped));
    return size_add(pages, pages / BYTES_PER_TABLE_BYTE);
}

size_t footprint_peak_bytes(const struct footprint *footprint, uint32_t local_workers,
                            uint32_t slots)
{
    const size_t map_bytes = local_worker_bytes(footprint, local_workers, slots);
    const struct rounds rounds = workload_rounds(footprint->workload);
    const size_t pages =
        size_add(footprint->lasting_bytes, rounds_count(rounds) > 1
                                               ? size_add(map_bytes, footprint->reduce_bytes)
                                               : size_max(map_bytes, footprint->reduce_bytes));

    /* The tracker's page tables; and the index of shared memory, or a new worker's copy of them. */
    return size_add(pages, pages / BYTES_PER_TABLE_BYTE * 2);
}
