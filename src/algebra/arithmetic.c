#include "algebra/arithmetic.h"

#include "codec/verify.h"
#include "matrix/combine.h"

agdmm_status matrix_keep_if(agdmm_status status, struct matrix *matrix)
{
    if (status != AGDMM_OK)
        matrix_free(matrix);
    return status;
}

agdmm_status matrix_identity(const struct field *field, size_t size, struct matrix *identity)
{
    TRY(matrix_new(field, size, size, identity));
    for (size_t i = 0; i < size; i++)
        matrix_set(identity, i, i, 1);
    return AGDMM_OK;
}

static size_t set_bits_in_row(const struct matrix *matrix, size_t row)
{
    const size_t words = matrix_row_bytes(matrix->field, matrix->cols) / sizeof(uint64_t);
    size_t count = 0;

    for (uint32_t plane = 0; plane < matrix->field->degree; plane++) {
        const uint64_t *entries = (const uint64_t *)matrix_row(matrix, plane, row);

        for (size_t i = 0; i < words; i++)
            count += entries[i] ? (size_t)__builtin_popcountll(entries[i]) : 0;
    }
    return count;
}

/* In every field, the element 1 is stored as a single set bit. */
bool matrix_is_identity(const struct matrix *matrix)
{
    if (matrix->rows != matrix->cols)
        return false;
    for (size_t row = 0; row < matrix->rows; row++)
        if (matrix_get(matrix, row, row) != 1 || set_bits_in_row(matrix, row) != 1)
            return false;
    return true;
}

agdmm_status matrix_duplicate(const struct matrix *matrix, struct matrix *copy)
{
    TRY(matrix_new(matrix->field, matrix->rows, matrix->cols, copy));
    matrix_copy(copy, matrix);
    return AGDMM_OK;
}

agdmm_status matrix_weighted_sum(const uint32_t *weights, const struct matrix *terms, size_t count,
                                 struct matrix *sum)
{
    TRY(matrix_new(terms->field, terms->rows, terms->cols, sum));
    return matrix_keep_if(matrix_combine(sum, 1, weights, terms, count, 1), sum);
}

agdmm_status matrix_confirm_product(const struct matrix *a, const struct matrix *b,
                                    const struct matrix *c, const struct algebra_options *options)
{
    bool correct = true;

    if (options->verifies)
        TRY(matrix_verify(a, b, c, &options->work, &correct));
    if (!correct)
        return FAIL(AGDMM_FAILED,
                    "a product failed its check; this host's memory or agdmm itself is at fault");
    return AGDMM_OK;
}

agdmm_status matrix_product(const struct matrix *a, const struct matrix *b,
                            const struct algebra_options *options, struct matrix *product)
{
    TRY(matrix_new(a->field, a->rows, b->cols, product));
    TRY(matrix_keep_if(matrix_multiply(product, a, b, &options->work), product));
    return matrix_keep_if(matrix_confirm_product(a, b, product, options), product);
}

agdmm_status matrix_replace_by_product(struct matrix *matrix, const struct matrix *a,
                                       const struct matrix *b,
                                       const struct algebra_options *options)
{
    struct matrix product;
    const agdmm_status status = matrix_product(a, b, options, &product);

    matrix_free(matrix);
    *matrix = product;
    return status;
}

agdmm_status matrix_power(const struct matrix *base, uint64_t exponent,
                          const struct algebra_options *options, struct matrix *power)
{
    if (exponent == 0)
        return matrix_identity(base->field, base->rows, power);
    if (exponent == 1)
        return matrix_duplicate(base, power);

    *power = matrix_view(base, 0, 0, base->rows, base->cols);
    for (int bit = 62 - __builtin_clzll(exponent); bit >= 0; bit--) {
        TRY(matrix_replace_by_product(power, power, power, options));
        if (exponent >> bit & 1)
            TRY(matrix_replace_by_product(power, power, base, options));
    }
    return AGDMM_OK;
}
