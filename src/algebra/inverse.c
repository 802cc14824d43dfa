/*
 * Gauss-Jordan elimination of [A | I], a panel of columns at a time. Only a panel's pivots are
 * found with scalar arithmetic. The row operations are products of packed matrices.
 */
#include "algebra/inverse.h"

#include "base/sizes.h"
#include "matrix/combine.h"
#include "matrix/echelon.h"

enum {
    PANEL = 128 /* columns; whole words in every field */
};

struct elimination {
    struct algebra_options options;
    struct matrix left;  /* begins as A */
    struct matrix right; /* begins as I; without columns if only the rank is wanted */
    struct matrix term;
    bool is_singular;
};

static void swap_rows(struct matrix *matrix, size_t first, size_t second)
{
    const size_t words = matrix_row_bytes(matrix->field, matrix->cols) / sizeof(uint64_t);

    for (uint32_t plane = 0; plane < matrix->field->degree; plane++) {
        uint64_t *x = (uint64_t *)matrix_row(matrix, plane, first);
        uint64_t *y = (uint64_t *)matrix_row(matrix, plane, second);

        for (size_t i = 0; i < words; i++) {
            const uint64_t kept = x[i];
            x[i] = y[i];
            y[i] = kept;
        }
    }
}

/* Brings rows that are independent within the panel to its diagonal block. */
static agdmm_status find_pivots(struct elimination *work, size_t start, size_t width,
                                struct echelon *pivots)
{
    for (size_t row = start; row < work->left.rows && echelon_rank(pivots) < width; row++) {
        const size_t place = start + echelon_rank(pivots);
        uint32_t entries[PANEL];
        bool kept;

        matrix_unpack_row(&work->left, row, start, width, entries, sizeof *entries);
        TRY(echelon_add(pivots, entries, &kept));
        if (kept && row != place) {
            swap_rows(&work->left, row, place);
            swap_rows(&work->right, row, place);
        }
    }
    work->is_singular = echelon_rank(pivots) < width;
    return AGDMM_OK;
}

static agdmm_status invert_block(const struct field *field, struct echelon *pivots,
                                 struct matrix *inverse)
{
    const size_t width = echelon_rank(pivots);

    TRY(matrix_new(field, width, width, inverse));
    for (size_t row = 0; row < width; row++) {
        uint32_t unit[PANEL] = {0};
        uint32_t coefficients[PANEL];

        unit[row] = 1;
        echelon_solve(pivots, unit, coefficients);
        matrix_pack_row(inverse, row, 0, width, coefficients, sizeof *coefficients);
    }
    return AGDMM_OK;
}

/*
 * With L the panel, P its diagonal block and E the same columns of I, adding (E - L) P^-1 times the
 * pivot rows turns L into E. This gives that factor, for the rows from `top` on.
 */
static agdmm_status find_multipliers(const struct elimination *work, size_t top, size_t start,
                                     struct echelon *pivots, struct matrix *multipliers)
{
    const struct field *field = work->left.field;
    const struct matrix panel = matrix_view(&work->left, top, start, SIZE_MAX, PANEL);
    struct matrix block_inverse;

    TRY(matrix_weighted_sum(&(uint32_t){field_negate(field, 1)}, &panel, 1, multipliers));
    for (size_t col = 0, row = start - top; col < panel.cols; col++, row++)
        matrix_set(multipliers, row, col, field_add(field, matrix_get(multipliers, row, col), 1));

    TRY(invert_block(field, pivots, &block_inverse));
    const agdmm_status status =
        matrix_replace_by_product(multipliers, multipliers, &block_inverse, &work->options);
    matrix_free(&block_inverse);
    return status;
}

/* Does a panel's row operations on the columns of one half from `col` on. */
static agdmm_status update(struct elimination *work, struct matrix *half, size_t col, size_t start,
                           const struct matrix *multipliers)
{
    const size_t top = half->rows - multipliers->rows;
    const struct matrix pivot_rows = matrix_view(half, start, col, PANEL, SIZE_MAX);
    struct matrix rows = matrix_view(half, top, col, SIZE_MAX, SIZE_MAX);
    struct matrix term = matrix_view(&work->term, top, col, SIZE_MAX, SIZE_MAX);

    if (matrix_is_empty(&rows))
        return AGDMM_OK;
    TRY(matrix_multiply(&term, multipliers, &pivot_rows, &work->options.work));
    matrix_add(&rows, &term);
    return AGDMM_OK;
}

static agdmm_status eliminate_panel(struct elimination *work, size_t start)
{
    const size_t width = size_min(PANEL, work->left.cols - start);
    const size_t top = work->right.cols > 0 ? 0 : start;
    struct matrix multipliers = {0};
    struct echelon *pivots;

    TRY(echelon_new(work->left.field, width, true, &pivots));
    agdmm_status status = find_pivots(work, start, width, pivots);
    if (status == AGDMM_OK && !work->is_singular) {
        status = find_multipliers(work, top, start, pivots, &multipliers);
        if (status == AGDMM_OK)
            status = update(work, &work->left, start + PANEL, start, &multipliers);
        if (status == AGDMM_OK)
            status = update(work, &work->right, 0, start, &multipliers);
    }
    matrix_free(&multipliers);
    echelon_free(pivots);
    return status;
}

/* Leaves only the right half to be freed. */
static agdmm_status eliminate(const struct matrix *matrix, struct elimination *work)
{
    agdmm_status status = matrix_duplicate(matrix, &work->left);

    if (status == AGDMM_OK)
        status = matrix_new(matrix->field, matrix->rows, matrix->cols, &work->term);
    for (size_t start = 0; start < matrix->cols && status == AGDMM_OK && !work->is_singular;
         start += PANEL)
        status = eliminate_panel(work, start);
    matrix_free(&work->left);
    matrix_free(&work->term);
    return status;
}

static agdmm_status confirm_inverse(const struct matrix *matrix, const struct matrix *inverse,
                                    const struct algebra_options *options)
{
    struct matrix identity;

    TRY(matrix_identity(matrix->field, matrix->rows, &identity));
    const agdmm_status status = matrix_confirm_product(matrix, inverse, &identity, options);
    matrix_free(&identity);
    return status;
}

agdmm_status matrix_invert(const struct matrix *matrix, const struct algebra_options *options,
                           struct matrix *inverse)
{
    struct elimination work = {.options.work = options->work};
    agdmm_status status = matrix_identity(matrix->field, matrix->rows, &work.right);

    if (status == AGDMM_OK)
        status = eliminate(matrix, &work);
    if (status == AGDMM_OK && work.is_singular)
        status = FAIL(AGDMM_BAD_INPUT, "the matrix is singular, so it has no inverse");
    if (status == AGDMM_OK && options->verifies)
        status = confirm_inverse(matrix, &work.right, options);
    *inverse = work.right;
    return matrix_keep_if(status, inverse);
}

agdmm_status matrix_is_singular(const struct matrix *matrix, const struct algebra_options *options,
                                bool *singular)
{
    struct elimination work = {.options.work = options->work,
                               .right = matrix_view(matrix, 0, 0, matrix->rows, 0)};
    const agdmm_status status = eliminate(matrix, &work);

    *singular = work.is_singular;
    return status;
}
