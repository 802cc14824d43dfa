/* Sums, multiples, powers and orders. */
#include "algebra/inverse.h"
#include "algebra/order.h"
#include "api/handles.h"

agdmm_status agdmm_matrix_identity(const agdmm_field *field, size_t size, agdmm_matrix **identity)
{
    struct matrix packed;
    const agdmm_status status = matrix_identity(field_of_handle(field), size, &packed);
    return hand_over_matrix(status, packed, identity);
}

static agdmm_status add_multiple(const struct matrix *a, uint32_t weight, const struct matrix *b,
                                 struct matrix *sum)
{
    TRY(check_same_field(a->field, b->field, 'B'));
    if (a->rows != b->rows || a->cols != b->cols)
        return FAIL(AGDMM_BAD_INPUT, "A is %zu x %zu and B is %zu x %zu; a sum needs equal shapes",
                    a->rows, a->cols, b->rows, b->cols);
    return matrix_weighted_sum((uint32_t[]){1, weight}, (struct matrix[]){*a, *b}, 2, sum);
}

agdmm_status agdmm_matrix_add(const agdmm_matrix *a, const agdmm_matrix *b, agdmm_matrix **sum)
{
    struct matrix packed = {0};
    const agdmm_status status = add_multiple(&a->packed, 1, &b->packed, &packed);
    return hand_over_matrix(status, packed, sum);
}

agdmm_status agdmm_matrix_subtract(const agdmm_matrix *a, const agdmm_matrix *b,
                                   agdmm_matrix **difference)
{
    struct matrix packed = {0};
    const agdmm_status status =
        add_multiple(&a->packed, field_negate(a->packed.field, 1), &b->packed, &packed);
    return hand_over_matrix(status, packed, difference);
}

agdmm_status agdmm_matrix_scale(const agdmm_matrix *matrix, uint64_t element,
                                agdmm_matrix **multiple)
{
    const struct field *field = matrix->packed.field;

    *multiple = NULL;
    if (element >= field->order)
        return FAIL(AGDMM_BAD_INPUT, "%llu is not an element of %s; elements are 0 to %u",
                    (unsigned long long)element, field->name, field->order - 1);

    struct matrix packed;
    const agdmm_status status =
        matrix_weighted_sum(&(uint32_t){(uint32_t)element}, &matrix->packed, 1, &packed);
    return hand_over_matrix(status, packed, multiple);
}

static agdmm_status raise_to(const struct matrix *base, int64_t exponent,
                             const struct algebra_options *options, struct matrix *power)
{
    if (base->rows != base->cols)
        return FAIL(AGDMM_BAD_INPUT, "the matrix is %zu x %zu, and only a square one has powers",
                    base->rows, base->cols);
    if (exponent >= 0)
        return matrix_power(base, (uint64_t)exponent, options, power);

    struct matrix inverse;
    TRY(matrix_invert(base, options, &inverse));
    const agdmm_status status = matrix_power(&inverse, -(uint64_t)exponent, options, power);
    matrix_free(&inverse);
    return status;
}

agdmm_status agdmm_matrix_power(const agdmm_matrix *matrix, int64_t exponent, uint32_t threads,
                                agdmm_matrix **power)
{
    const struct algebra_options options = {.work = options_for_threads(threads)};
    struct matrix packed = {0};
    const agdmm_status status = raise_to(&matrix->packed, exponent, &options, &packed);
    return hand_over_matrix(status, packed, power);
}

agdmm_status agdmm_matrix_order(const agdmm_matrix *matrix, uint64_t limit, uint32_t threads,
                                uint64_t *order)
{
    const struct algebra_options options = {.work = options_for_threads(threads), .verifies = true};
    return matrix_order(&matrix->packed, limit, &options, order);
}
