/*
 * Draws a few random rows R, and compares (RA)B with RC. If C is not AB, each row of R shows it
 * with probability at least 1 - 1/q. The products are linear combinations of rows, and so share no
 * code with the multiplication whose result they check.
 *
 * R, RA, RAB and RC are held a segment of columns at a time. Segments are so long that there is
 * usually just one, and then each matrix is read once.
 */
#include "codec/verify.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/parallel_try.h"
#include "matrix/combine.h"

enum {
    ERROR_BITS = 40,
    PRELIMINARY_BITS = 20,
    GROUP_PLANES = 128, /* the rows combined at a time, times their planes */
    SEGMENT_UNIT = 1024,
    TASKS_PER_THREAD = 8
};

struct freivalds {
    const struct verify_options *options;
    const struct field *field;
    struct random secret; /* draws R */
    size_t probes;
    size_t segment;
    atomic_bool met_invalid;
};

/* Adds vectors times a window of a store to `sum`, a piece of the window at a time. */
struct probing {
    struct freivalds *test;
    const struct matrix *vectors;
    const struct store *store;
    bool is_from_outside;
    struct store_pieces pieces;
    size_t tasks; /* a multiple of the pieces across */
    struct matrix *sum;
    pthread_mutex_t lock; /* over the sum */
};

uint32_t verify_probe_count(const struct field *field, bool is_preliminary)
{
    const uint64_t least_odds =
        is_preliminary ? UINT64_C(1) << PRELIMINARY_BITS : (UINT64_C(1) << ERROR_BITS) + 1;
    uint32_t count = 0;

    for (__uint128_t odds = 1; odds < least_odds; count++)
        odds *= field->order;
    return count;
}

/* Overwrites `product` with vectors times rows, for at most GROUP_PLANES rows. */
static agdmm_status combine_rows(const struct matrix *vectors, const struct matrix *rows,
                                 const struct matrix *product, uint32_t *coefficients)
{
    struct matrix sources[GROUP_PLANES];
    struct matrix outputs[ERROR_BITS + 1];

    for (size_t row = 0; row < rows->rows; row++)
        sources[row] = matrix_view(rows, row, 0, 1, rows->cols);
    for (size_t i = 0; i < vectors->rows; i++) {
        matrix_unpack_row(vectors, i, 0, rows->rows, coefficients + i * rows->rows,
                          sizeof *coefficients);
        outputs[i] = matrix_view(product, i, 0, 1, product->cols);
    }
    return matrix_combine(outputs, vectors->rows, coefficients, sources, rows->rows, 1);
}

/* What one task holds. */
struct probe_buffers {
    struct matrix sum;
    struct matrix term;
    uint32_t *coefficients;
};

static agdmm_status add_groups(const struct probing *probing, struct window piece,
                               const struct matrix *entries, struct probe_buffers *buffers)
{
    const struct field *field = entries->field;
    const struct multiply_options *work = &probing->test->options->work;
    const size_t group = round_up(GROUP_PLANES / field->degree, matrix_column_unit(field));
    const size_t first = piece.row - probing->pieces.whole.row;

    for (size_t row = 0; row < piece.rows; row += group) {
        const struct matrix rows = matrix_view(entries, row, 0, group, piece.cols);
        const struct matrix vectors =
            matrix_view(probing->vectors, 0, first + row, SIZE_MAX, rows.rows);

        if (work->progress)
            ++*work->progress;
        if (work->cancel && *work->cancel)
            return FAIL(AGDMM_CANCELLED, "the check of the product was cancelled");
        TRY(combine_rows(&vectors, &rows, &buffers->term, buffers->coefficients));
        matrix_add(&buffers->sum, &buffers->term);
    }
    return AGDMM_OK;
}

static agdmm_status add_piece(const struct probing *probing, struct window piece,
                              struct probe_buffers *buffers)
{
    struct matrix entries;
    agdmm_status status = AGDMM_OK;

    /* The test sees entries only modulo p, so it would pass one that is not reduced. */
    TRY(store_borrow(probing->store, piece, &entries));
    if (probing->is_from_outside && !matrix_is_valid(&entries))
        probing->test->met_invalid = true;
    else
        status = add_groups(probing, piece, &entries, buffers);
    matrix_free(&entries);
    return status;
}

/* A task takes pieces that lie one below the other, and so add to the same columns. */
static agdmm_status run_task(void *context, size_t task, uint32_t thread)
{
    (void)thread;
    struct probing *probing = context;
    const struct freivalds *test = probing->test;
    const struct store_pieces *pieces = &probing->pieces;
    const struct window first = store_piece(pieces, task);
    struct probe_buffers buffers = {
        .coefficients = memory_array(test->probes * GROUP_PLANES, sizeof *buffers.coefficients)};
    agdmm_status status = buffers.coefficients
                              ? matrix_new(test->field, test->probes, first.cols, &buffers.sum)
                              : AGDMM_NO_MEMORY;

    if (status == AGDMM_OK)
        status = matrix_new(test->field, test->probes, first.cols, &buffers.term);
    for (size_t index = task; index < pieces->count && status == AGDMM_OK; index += probing->tasks)
        status = add_piece(probing, store_piece(pieces, index), &buffers);

    if (status == AGDMM_OK) {
        struct matrix sum =
            matrix_view(probing->sum, 0, first.col - pieces->whole.col, SIZE_MAX, first.cols);
        pthread_mutex_lock(&probing->lock);
        matrix_add(&sum, &buffers.sum);
        pthread_mutex_unlock(&probing->lock);
    }
    matrix_free(&buffers.sum);
    matrix_free(&buffers.term);
    free(buffers.coefficients);
    return status;
}

/* The window starts at (row, col), and is as tall as the vectors are long and as wide as the sum.
 */
static agdmm_status probe(struct probing probing, size_t row, size_t col)
{
    const uint32_t threads = probing.test->options->work.threads;
    const struct window window = {row, col, probing.vectors->cols, probing.sum->cols};

    probing.pieces = store_cut(probing.store, window);
    probing.tasks = size_min(
        round_up(TASKS_PER_THREAD * size_max(threads, 1), size_max(probing.pieces.across, 1)),
        probing.pieces.count);
    probing.lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    return parallel_try(threads, probing.tasks, run_task, &probing);
}

/* A new zero matrix for the segment that starts at `first`, of vectors of this length. */
static agdmm_status new_segment(const struct freivalds *test, size_t first, size_t length,
                                struct matrix *segment)
{
    return matrix_new(test->field, test->probes, size_min(test->segment, length - first), segment);
}

/* Adds R times the store's columns from `col` on to the sum. Each call draws the same R. */
static agdmm_status probe_with_r(struct probing probing, size_t col)
{
    struct random random = probing.test->secret;
    agdmm_status status = AGDMM_OK;

    for (size_t row = 0; row < probing.store->rows && status == AGDMM_OK;
         row += probing.test->segment) {
        struct matrix r;

        TRY(new_segment(probing.test, row, probing.store->rows, &r));
        matrix_draw(&r, &random);
        probing.vectors = &r;
        status = probe(probing, row, col);
        matrix_free(&r);
    }
    return status;
}

/* Adds the columns of RAB from `col` on to `rab`. */
static agdmm_status probe_factors(struct freivalds *test, const struct store *a,
                                  const struct store *b, size_t col, struct matrix *rab)
{
    agdmm_status status = AGDMM_OK;

    for (size_t inner = 0; inner < a->cols && status == AGDMM_OK; inner += test->segment) {
        struct matrix ra;

        TRY(new_segment(test, inner, a->cols, &ra));
        status = probe_with_r((struct probing){.test = test, .store = a, .sum = &ra}, inner);
        if (status == AGDMM_OK)
            status = probe((struct probing){.test = test, .vectors = &ra, .store = b, .sum = rab},
                           inner, col);
        matrix_free(&ra);
    }
    return status;
}

static agdmm_status compare_segment(struct freivalds *test, const struct store *a,
                                    const struct store *b, const struct store *c, size_t col,
                                    bool *equal)
{
    struct matrix rab = {0};
    struct matrix rc = {0};
    agdmm_status status = new_segment(test, col, c->cols, &rab);

    if (status == AGDMM_OK)
        status = new_segment(test, col, c->cols, &rc);
    if (status == AGDMM_OK)
        status = probe_factors(test, a, b, col, &rab);
    if (status == AGDMM_OK)
        status = probe_with_r(
            (struct probing){.test = test, .store = c, .is_from_outside = true, .sum = &rc}, col);
    *equal = status == AGDMM_OK && !test->met_invalid && matrix_equal(&rab, &rc);
    matrix_free(&rab);
    matrix_free(&rc);
    return status;
}

agdmm_status store_verify(const struct store *a, const struct store *b, const struct store *c,
                          const struct verify_options *options, bool *correct)
{
    struct freivalds test = {.options = options,
                             .field = a->field,
                             .probes = verify_probe_count(a->field, options->is_preliminary)};
    const size_t bytes = options->vector_bytes ? options->vector_bytes : SIZE_MAX / 4096;
    bool equal = a->cols == b->rows && c->rows == a->rows && c->cols == b->cols;

    *correct = false;
    test.segment =
        SEGMENT_UNIT * size_max(bytes / matrix_bytes(test.field, test.probes, SEGMENT_UNIT), 1);
    TRY(random_fresh(&test.secret));
    for (size_t col = 0; equal && c->rows > 0 && col < c->cols; col += test.segment)
        TRY(compare_segment(&test, a, b, c, col, &equal));
    *correct = equal;
    return AGDMM_OK;
}

agdmm_status matrix_verify(const struct matrix *a, const struct matrix *b, const struct matrix *c,
                           const struct multiply_options *options, bool *correct)
{
    const struct store stores[] = {store_of_matrix(a), store_of_matrix(b), store_of_matrix(c)};

    return store_verify(&stores[0], &stores[1], &stores[2],
                        &(struct verify_options){.work = *options}, correct);
}
