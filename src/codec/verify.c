/*
 * Draws a few random rows R, and compares (RA)B with RC. If C is not AB, each row of R shows it
 * with probability at least 1 - 1/q. The products are linear combinations of rows, and so share no
 * code with the multiplication whose result they check.
 */
#include "codec/verify.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "base/sizes.h"
#include "matrix/combine.h"

enum {
    ERROR_BITS = 40,
    MAX_PROBES = ERROR_BITS + 1,
    GROUP_PLANES = 128,     /* the rows combined at a time, times their planes */
    MIN_SLICE_BYTES = 1024, /* of a row; a narrower slice does not pay for its thread */
};

/* product = probes * matrix, in slices of columns. */
struct probing {
    const struct matrix *probes;
    const struct matrix *matrix;
    const struct multiply_options *options;
    struct matrix sums[2]; /* the running sum moves from one to the other with each group */
    size_t group;
    size_t slice_cols;
    _Atomic agdmm_status status;
};

uint32_t verify_probe_count(const struct field *field)
{
    uint32_t count = 0;
    for (__uint128_t odds = 1; odds <= UINT64_C(1) << ERROR_BITS; count++)
        odds *= field->order;
    return count;
}

/* Adds the rows of one group to the sums. `coefficients` has room for all that this takes. */
static agdmm_status add_group(const struct probing *probing, size_t group_index, size_t col,
                              uint32_t *coefficients)
{
    const size_t probe_count = probing->probes->rows;
    const size_t first = group_index * probing->group;
    const size_t rows = size_min(probing->group, probing->matrix->rows - first);
    const size_t cols = probing->slice_cols;
    struct matrix sources[GROUP_PLANES + MAX_PROBES];
    struct matrix outputs[MAX_PROBES];

    for (size_t row = 0; row < rows; row++)
        sources[row] = matrix_view(probing->matrix, first + row, col, 1, cols);
    for (size_t i = 0; i < probe_count; i++) {
        uint32_t *mix = coefficients + i * (rows + probe_count);
        matrix_unpack_row(probing->probes, i, first, rows, mix, sizeof *mix);
        for (size_t j = 0; j < probe_count; j++)
            mix[rows + j] = i == j;
        sources[rows + i] = matrix_view(&probing->sums[group_index % 2], i, col, 1, cols);
        outputs[i] = matrix_view(&probing->sums[(group_index + 1) % 2], i, col, 1, cols);
    }
    return matrix_combine(outputs, probe_count, coefficients, sources, rows + probe_count, 1);
}

static void probe_slice(void *context, size_t slice, uint32_t thread)
{
    (void)thread;
    struct probing *probing = context;
    const struct multiply_options *options = probing->options;
    const size_t groups = divide_up(probing->matrix->rows, probing->group);
    const size_t probe_count = probing->probes->rows;
    uint32_t *coefficients =
        memory_array(probe_count * (probing->group + probe_count), sizeof *coefficients);
    agdmm_status status = coefficients ? AGDMM_OK : AGDMM_NO_MEMORY;

    for (size_t group = 0; group < groups && status == AGDMM_OK; group++) {
        if (options->progress)
            ++*options->progress;
        if (options->cancel && *options->cancel)
            status = AGDMM_CANCELLED;
        else
            status = add_group(probing, group, slice * probing->slice_cols, coefficients);
    }
    if (status != AGDMM_OK)
        probing->status = status;
    free(coefficients);
}

/* A message set on another thread is lost, so the failure is worded here. */
static agdmm_status probe_slices(struct probing *probing)
{
    const struct matrix *matrix = probing->matrix;
    const size_t unit = matrix_column_unit(matrix->field);
    const size_t threads = size_max(probing->options->threads, 1);
    probing->group = round_up(GROUP_PLANES / matrix->field->degree, unit);
    probing->slice_cols = round_up(divide_up(matrix->cols, threads), unit * MIN_SLICE_BYTES / 8);
    parallel_for((uint32_t)threads, divide_up(matrix->cols, probing->slice_cols), probe_slice,
                 probing);

    if (probing->status == AGDMM_CANCELLED)
        return FAIL(AGDMM_CANCELLED, "the check of the product was cancelled");
    if (probing->status != AGDMM_OK)
        return FAIL(AGDMM_NO_MEMORY, "out of memory while checking the product; free some memory");
    return AGDMM_OK;
}

/* Makes the new matrix probes * matrix. */
static agdmm_status probe(const struct matrix *probes, const struct matrix *matrix,
                          const struct multiply_options *options, struct matrix *product)
{
    if (matrix_is_empty(matrix))
        return matrix_new(matrix->field, probes->rows, matrix->cols, product);

    struct probing probing = {.probes = probes, .matrix = matrix, .options = options};
    agdmm_status status = AGDMM_OK;
    for (int i = 0; i < 2 && status == AGDMM_OK; i++)
        status = matrix_new(matrix->field, probes->rows, matrix->cols, &probing.sums[i]);
    if (status == AGDMM_OK)
        status = probe_slices(&probing);
    if (status == AGDMM_OK) {
        struct matrix *last = &probing.sums[divide_up(matrix->rows, probing.group) % 2];
        *product = *last;
        *last = (struct matrix){0};
    }
    matrix_free(&probing.sums[0]);
    matrix_free(&probing.sums[1]);
    return status;
}

static agdmm_status draw_probes(const struct field *field, size_t cols, struct matrix *probes)
{
    struct random random;
    TRY(random_fresh(&random));
    TRY(matrix_new(field, verify_probe_count(field), cols, probes));
    matrix_draw(probes, &random);
    return AGDMM_OK;
}

agdmm_status matrix_verify(const struct matrix *a, const struct matrix *b, const struct matrix *c,
                           const struct multiply_options *options, bool *correct)
{
    *correct = a->cols == b->rows && c->rows == a->rows && c->cols == b->cols;
    if (!*correct || matrix_is_empty(c))
        return AGDMM_OK;

    struct matrix r = {0};
    struct matrix ra = {0};
    struct matrix rab = {0};
    struct matrix rc = {0};
    agdmm_status status = draw_probes(a->field, a->rows, &r);
    if (status == AGDMM_OK)
        status = probe(&r, a, options, &ra);
    if (status == AGDMM_OK)
        status = probe(&ra, b, options, &rab);
    if (status == AGDMM_OK)
        status = probe(&r, c, options, &rc);
    *correct = status == AGDMM_OK && matrix_equal(&rab, &rc);

    matrix_free(&r);
    matrix_free(&ra);
    matrix_free(&rab);
    matrix_free(&rc);
    return status;
}
