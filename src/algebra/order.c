/*
 * The period d of a row vector v, the least with v A^d = v, divides the order of A. So that order
 * is d times the order of A^d, and a few random vectors lead to the identity. A short period is
 * found by walking through v A, v A^2, ..., and a long one by baby steps and giant steps.
 */
#include "algebra/order.h"

#include <inttypes.h>
#include <stdlib.h>
#include <xxhash.h>

#include "algebra/inverse.h"
#include "base/memory.h"
#include "base/sizes.h"

enum {
    FIRST_BABY_STEPS = 256,
    MOST_BABY_STEPS = 1 << 22,
    GROWTH = 16, /* of the baby steps, from one attempt to the next */
    MOST_BLOCK_ROWS = 64,
    THIN_ROWS = 32 /* a product with fewer rows is hardly quicker than one with these */
};

/* Gives v G, v G^2, ... A long walk takes several rows at once, by a higher power of G. */
struct walk {
    const struct algebra_options *options;
    struct matrix block;  /* consecutive vectors */
    struct matrix stride; /* G to the power of their number */
    size_t next_row;
    size_t products; /* by this stride */
};

struct baby_step {
    XXH128_hash_t digest; /* of v A^exponent */
    uint64_t exponent;
};

struct search {
    const struct algebra_options *options;
    struct matrix base; /* A to the power of the periods so far */
    struct matrix vector;
    uint64_t limit; /* on the next period */
    bool is_known_invertible;
};

static struct walk walk_from(const struct search *search, const struct matrix *step)
{
    return (struct walk){.options = search->options,
                         .block = matrix_view(&search->vector, 0, 0, 1, SIZE_MAX),
                         .stride = matrix_view(step, 0, 0, SIZE_MAX, SIZE_MAX),
                         .next_row = 1};
}

static void walk_free(struct walk *walk)
{
    matrix_free(&walk->block);
    matrix_free(&walk->stride);
}

/* Doubles the block once its products have cost as much as squaring the stride will. */
static agdmm_status advance(struct walk *walk)
{
    const size_t rows = walk->block.rows;
    const size_t size = walk->block.cols;
    const bool doubles = rows < MOST_BLOCK_ROWS && walk->products > size / THIN_ROWS + 1;
    struct matrix next;

    TRY(matrix_new(walk->block.field, doubles ? 2 * rows : rows, size, &next));

    struct matrix upper = matrix_view(&next, 0, 0, rows, size);
    struct matrix lower = matrix_view(&next, rows, 0, rows, size);
    const struct multiply_options *work = &walk->options->work;

    TRY(matrix_keep_if(matrix_multiply(&upper, &walk->block, &walk->stride, work), &next));
    matrix_free(&walk->block);
    walk->block = next;
    walk->next_row = 0;
    walk->products = doubles ? 0 : walk->products + 1;
    if (!doubles)
        return AGDMM_OK;
    TRY(matrix_multiply(&lower, &upper, &walk->stride, work));
    return matrix_replace_by_product(&walk->stride, &walk->stride, &walk->stride, walk->options);
}

/* The digest of the digests of its planes. */
static XXH128_hash_t digest_of_row(const struct matrix *matrix, size_t row)
{
    const size_t bytes = matrix_row_bytes(matrix->field, matrix->cols);
    XXH128_hash_t planes[FIELD_MAX_DEGREE];

    for (uint32_t plane = 0; plane < matrix->field->degree; plane++)
        planes[plane] = XXH3_128bits(matrix_row(matrix, plane, row), bytes);
    return XXH3_128bits(planes, matrix->field->degree * sizeof *planes);
}

static agdmm_status walk_next(struct walk *walk, XXH128_hash_t *digest)
{
    if (walk->next_row == walk->block.rows)
        TRY(advance(walk));
    *digest = digest_of_row(&walk->block, walk->next_row++);
    return AGDMM_OK;
}

/* Notes v A^i for i below `count`, unless the period is at most that. */
static agdmm_status take_baby_steps(const struct search *search, struct baby_step *steps,
                                    size_t count, uint64_t *period)
{
    struct walk walk = walk_from(search, &search->base);
    XXH128_hash_t digest = digest_of_row(&search->vector, 0);
    agdmm_status status = AGDMM_OK;

    for (size_t i = 0; i < count && *period == 0 && status == AGDMM_OK; i++) {
        steps[i] = (struct baby_step){digest, i};
        status = walk_next(&walk, &digest);
        if (XXH128_isEqual(digest, steps[0].digest))
            *period = i + 1;
    }
    walk_free(&walk);
    return status;
}

/* With m baby steps, the first j with v A^(jm) = v A^i gives the period jm - i. */
static agdmm_status take_giant_steps(const struct search *search, struct baby_step *steps,
                                     size_t count, uint64_t most, uint64_t *period)
{
    struct matrix giant;

    TRY(matrix_power(&search->base, count, search->options, &giant));
    qsort(steps, count, sizeof *steps, XXH128_cmp);

    struct walk walk = walk_from(search, &giant);
    agdmm_status status = AGDMM_OK;

    for (uint64_t taken = 1; taken <= most && *period == 0 && status == AGDMM_OK; taken++) {
        XXH128_hash_t digest = {0};

        status = walk_next(&walk, &digest);

        const struct baby_step *met = bsearch(&digest, steps, count, sizeof *steps, XXH128_cmp);
        if (met)
            *period = taken * count - met->exponent;
    }
    walk_free(&walk);
    matrix_free(&giant);
    return status;
}

/* Most matrices reach the identity before this has to be asked. */
static agdmm_status check_invertible(struct search *search)
{
    bool singular = false;

    if (!search->is_known_invertible)
        TRY(matrix_is_singular(&search->base, search->options, &singular));
    search->is_known_invertible = true;
    return singular ? FAIL(AGDMM_BAD_INPUT, "the matrix is singular, so it has no order")
                    : AGDMM_OK;
}

/* Finds any period up to `reach`, and leaves 0 if there is none. */
static agdmm_status attempt(struct search *search, size_t count, uint64_t reach, uint64_t *period)
{
    struct baby_step *steps = memory_array(count, sizeof *steps);
    agdmm_status status = steps ? take_baby_steps(search, steps, count, period) : AGDMM_NO_MEMORY;

    if (status == AGDMM_OK && *period == 0)
        status = check_invertible(search);
    if (status == AGDMM_OK && *period == 0 && reach > count)
        status = take_giant_steps(search, steps, count, divide_up(reach, count), period);
    free(steps);
    return status;
}

/* Leaves 0 if the period is above the limit. */
static agdmm_status find_period(struct search *search, uint64_t *period)
{
    const uint64_t limit = search->limit;
    uint64_t reach = 0;

    *period = 0;
    for (size_t count = size_min(FIRST_BABY_STEPS, limit); *period == 0 && reach < limit;
         count = size_min(count * GROWTH, MOST_BABY_STEPS)) {
        while (count > FIRST_BABY_STEPS && count * count / 4 >= limit)
            count /= 2;
        reach = count == MOST_BABY_STEPS ? limit : size_min(count * count, limit);
        TRY(attempt(search, count, reach, period));
    }
    if (*period > limit)
        *period = 0;
    return AGDMM_OK;
}

/* Leaves 0 if the order is above the limit. */
static agdmm_status multiply_periods(struct search *search, uint64_t *order)
{
    struct random random = random_seeded(0);

    for (*order = 1; !matrix_is_identity(&search->base);) {
        uint64_t period;
        struct matrix power;

        matrix_draw(&search->vector, &random);
        TRY(find_period(search, &period));
        *order *= period;
        if (period == 0)
            break;
        TRY(matrix_power(&search->base, period, search->options, &power));
        matrix_free(&search->base);
        search->base = power;
        search->limit /= period;
    }
    return AGDMM_OK;
}

agdmm_status matrix_order(const struct matrix *matrix, uint64_t limit,
                          const struct algebra_options *options, uint64_t *order)
{
    struct search search = {
        .options = options, .base = matrix_view(matrix, 0, 0, SIZE_MAX, SIZE_MAX), .limit = limit};
    uint64_t found = 0;

    *order = 0;
    if (matrix->rows != matrix->cols)
        return FAIL(AGDMM_BAD_INPUT, "the matrix is %zu x %zu, and only a square one has an order",
                    matrix->rows, matrix->cols);
    if (limit == 0 || limit > INT64_MAX)
        return FAIL(AGDMM_BAD_INPUT, "the limit on an order must be from 1 to 2^63 - 1");

    TRY(matrix_new(matrix->field, 1, matrix->cols, &search.vector));
    const agdmm_status status = multiply_periods(&search, &found);
    matrix_free(&search.vector);
    matrix_free(&search.base);
    TRY(status);

    if (found == 0)
        return FAIL(AGDMM_FAILED,
                    "the matrix is invertible, but its order is above the limit of %" PRIu64,
                    limit);
    *order = found;
    return AGDMM_OK;
}
