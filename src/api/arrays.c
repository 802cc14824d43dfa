/* Between matrices and the user's plain arrays. */
#include <string.h>

#include "api/handles.h"
#include "base/sizes.h"
#include "base/threads/cancel.h"
#include "kernel/rows.h"

enum {
    RUN = 4096, /* entries checked and packed at a time; whole words in every plane */
    ROWS_BETWEEN_CHECKS = 64
};

static agdmm_status check_now_and_then(size_t row)
{
    return row % ROWS_BETWEEN_CHECKS == 0 ? cancel_check() : AGDMM_OK;
}

static agdmm_status check_array(size_t rows, size_t cols, const void *array, size_t width,
                                size_t stride)
{
    if (width != 1 && width != 2 && width != 4 && width != 8)
        return FAIL(AGDMM_BAD_INPUT, "the array's integers must have 1, 2, 4 or 8 bytes, not %zu",
                    width);
    if (rows == 0 || cols == 0)
        return AGDMM_OK;
    if (!array)
        return FAIL(AGDMM_BAD_INPUT, "the array for a %zu x %zu matrix is NULL", rows, cols);
    if (stride < cols)
        return FAIL(AGDMM_BAD_INPUT,
                    "a stride of %zu is less than the %zu columns; give the integers from the "
                    "start of one row to the next",
                    stride, cols);
    if (size_multiply(size_add(size_multiply(rows - 1, stride), cols), width) > PTRDIFF_MAX)
        return FAIL(AGDMM_BAD_INPUT, "no array has %zu rows with a stride of %zu", rows, stride);
    return AGDMM_OK;
}

static inline uint64_t number_at(const uint8_t *numbers, size_t width, size_t index)
{
    uint64_t number = 0;
    memcpy(&number, numbers + index * width, width);
    return number;
}

static agdmm_status refuse_run(const struct field *field, size_t row, size_t col,
                               const uint8_t *numbers, size_t width)
{
    size_t i = 0;
    while (number_at(numbers, width, i) < field->order)
        i++;
    return FAIL(AGDMM_BAD_INPUT,
                "row %zu, column %zu: %llu is not an element of %s; elements are 0 to %u", row,
                col + i, (unsigned long long)number_at(numbers, width, i), field->name,
                field->order - 1);
}

static agdmm_status pack_run(struct matrix *matrix, size_t row, size_t col, const uint8_t *numbers,
                             size_t width)
{
    const size_t count = size_min(RUN, matrix->cols - col);
    uint32_t narrowed[RUN];
    const void *elements = numbers;
    const size_t element_width = size_min(width, sizeof *narrowed);

    if (width == sizeof(uint64_t)) {
        for (size_t i = 0; i < count; i++)
            narrowed[i] = (uint32_t)size_min(number_at(numbers, sizeof(uint64_t), i), UINT32_MAX);
        elements = narrowed;
    }
    if (row_kernels()->largest(elements, element_width, count) >= matrix->field->order)
        return refuse_run(matrix->field, row, col, numbers, width);
    matrix_pack_row(matrix, row, col, count, elements, element_width);
    return AGDMM_OK;
}

static agdmm_status pack_array(struct matrix *matrix, const uint8_t *array, size_t width,
                               size_t stride)
{
    for (size_t row = 0; row < matrix->rows && matrix->cols > 0; row++) {
        TRY(check_now_and_then(row));
        for (size_t col = 0; col < matrix->cols; col += RUN)
            TRY(pack_run(matrix, row, col, array + (row * stride + col) * width, width));
    }
    return AGDMM_OK;
}

agdmm_status agdmm_matrix_from_array(const agdmm_field *field, size_t rows, size_t cols,
                                     const void *array, size_t width, size_t stride,
                                     agdmm_matrix **matrix)
{
    struct matrix packed = {0};
    agdmm_status status = check_array(rows, cols, array, width, stride);
    if (status == AGDMM_OK)
        status = matrix_new(field_of_handle(field), rows, cols, &packed);
    if (status == AGDMM_OK)
        status = pack_array(&packed, array, width, stride);
    return hand_over_matrix(status, packed, matrix);
}

static void unpack_run(const struct matrix *matrix, size_t row, size_t col, uint8_t *numbers,
                       size_t width)
{
    const size_t count = size_min(RUN, matrix->cols - col);
    if (width < sizeof(uint64_t)) {
        matrix_unpack_row(matrix, row, col, count, numbers, width);
        return;
    }

    uint32_t elements[RUN];
    matrix_unpack_row(matrix, row, col, count, elements, sizeof *elements);
    for (size_t i = 0; i < count; i++)
        memcpy(numbers + i * sizeof(uint64_t), &(uint64_t){elements[i]}, sizeof(uint64_t));
}

static agdmm_status unpack_array(const struct matrix *packed, void *array, size_t width,
                                 size_t stride)
{
    TRY(check_array(packed->rows, packed->cols, array, width, stride));
    if (width < sizeof(uint32_t) && (packed->field->order - 1) >> 8 * width != 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "the elements of %s do not fit in %zu bits; use wider integers",
                    packed->field->name, 8 * width);

    for (size_t row = 0; row < packed->rows && packed->cols > 0; row++) {
        TRY(check_now_and_then(row));
        for (size_t col = 0; col < packed->cols; col += RUN)
            unpack_run(packed, row, col, (uint8_t *)array + (row * stride + col) * width, width);
    }
    return AGDMM_OK;
}

agdmm_status agdmm_matrix_to_array(const agdmm_matrix *matrix, void *array, size_t width,
                                   size_t stride)
{
    return unpack_array(&matrix->packed, array, width, stride);
}

/* A, B and C of one pair after another. */
static agdmm_status multiply_pairs(struct matrix *m, size_t count, const uint8_t *a,
                                   const uint8_t *b, uint8_t *c, size_t width)
{
    const struct multiply_options options = options_for_threads(1);

    for (size_t i = 0; i < count; i++) {
        if (m[0].cols > 0) {
            TRY(pack_array(&m[0], a + i * m[0].rows * m[0].cols * width, width, m[0].cols));
            TRY(pack_array(&m[1], b + i * m[1].rows * m[1].cols * width, width, m[1].cols));
        }
        TRY(matrix_multiply(&m[2], &m[0], &m[1], &options));
        TRY(unpack_array(&m[2], c + i * m[2].rows * m[2].cols * width, width, m[2].cols));
    }
    return AGDMM_OK;
}

agdmm_status agdmm_array_multiply(const agdmm_field *field, size_t count, size_t rows, size_t inner,
                                  size_t cols, const void *a, const void *b, void *products,
                                  size_t width)
{
    const size_t sides[][2] = {{rows, inner}, {inner, cols}, {rows, cols}};
    const void *arrays[] = {a, b, products};
    struct matrix matrices[3] = {{0}};
    agdmm_status status = AGDMM_OK;

    for (size_t i = 0; i < COUNT_OF(sides); i++)
        TRY(check_array(size_multiply(count, sides[i][0]), sides[i][1], arrays[i], width,
                        sides[i][1]));
    if (count == 0 || rows == 0 || cols == 0)
        return AGDMM_OK;

    for (size_t i = 0; i < COUNT_OF(sides) && status == AGDMM_OK; i++)
        status = matrix_new(field_of_handle(field), sides[i][0], sides[i][1], &matrices[i]);
    if (status == AGDMM_OK)
        status = multiply_pairs(matrices, count, a, b, products, width);
    for (size_t i = 0; i < COUNT_OF(sides); i++)
        matrix_free(&matrices[i]);
    return status;
}

static agdmm_status check_bits(const struct field *field, size_t rows, size_t cols,
                               const void *bits, size_t stride)
{
    if (field->order != 2)
        return FAIL(AGDMM_BAD_INPUT, "only the entries of GF(2) are bits, not those of %s",
                    field->name);
    if (rows > 0 && stride < divide_up(cols, 8))
        return FAIL(AGDMM_BAD_INPUT, "a stride of %zu bytes is too short for %zu bits", stride,
                    cols);
    return check_array(rows, divide_up(cols, 8), bits, 1, stride);
}

agdmm_status agdmm_matrix_from_bits(const agdmm_field *field, size_t rows, size_t cols,
                                    const void *bits, size_t stride, agdmm_matrix **matrix)
{
    const size_t bytes = divide_up(cols, 8);
    struct matrix packed = {0};
    agdmm_status status = check_bits(field_of_handle(field), rows, cols, bits, stride);

    if (status == AGDMM_OK)
        status = matrix_new(field_of_handle(field), rows, cols, &packed);
    for (size_t row = 0; row < packed.rows && cols > 0; row++) {
        uint8_t *entries = matrix_row(&packed, 0, row);

        memcpy(entries, (const uint8_t *)bits + row * stride, bytes);
        entries[bytes - 1] &= (uint8_t)(0xff >> -cols % 8);
    }
    return hand_over_matrix(status, packed, matrix);
}

agdmm_status agdmm_matrix_to_bits(const agdmm_matrix *matrix, void *bits, size_t stride)
{
    const struct matrix *packed = &matrix->packed;

    TRY(check_bits(packed->field, packed->rows, packed->cols, bits, stride));
    for (size_t row = 0; row < packed->rows && packed->cols > 0; row++)
        memcpy((uint8_t *)bits + row * stride, matrix_row(packed, 0, row),
               divide_up(packed->cols, 8));
    return AGDMM_OK;
}

static agdmm_status place_triple(struct matrix *matrix, const int64_t *triple)
{
    const struct field *field = matrix->field;
    const long long row = triple[0];
    const long long col = triple[1];
    const long long element = triple[2];

    if (row < 0 || col < 0 || (size_t)row >= matrix->rows || (size_t)col >= matrix->cols)
        return FAIL(AGDMM_BAD_INPUT, "row %lld, column %lld is outside the %zu x %zu matrix", row,
                    col, matrix->rows, matrix->cols);
    if (element < 0 || element >= field->order)
        return FAIL(AGDMM_BAD_INPUT,
                    "row %lld, column %lld: %lld is not an element of %s; elements are 0 to %u",
                    row, col, element, field->name, field->order - 1);

    const uint32_t earlier = matrix_get(matrix, (size_t)row, (size_t)col);
    matrix_set(matrix, (size_t)row, (size_t)col, field_add(field, earlier, (uint32_t)element));
    return AGDMM_OK;
}

static agdmm_status place_triples(struct matrix *matrix, const int64_t *triples, size_t count)
{
    if (count > 0 && !triples)
        return FAIL(AGDMM_BAD_INPUT, "the array of %zu triples is NULL", count);
    for (size_t i = 0; i < count; i++) {
        TRY(check_now_and_then(i));
        TRY(place_triple(matrix, triples + 3 * i));
    }
    return AGDMM_OK;
}

agdmm_status agdmm_matrix_from_triples(const agdmm_field *field, size_t rows, size_t cols,
                                       const int64_t *triples, size_t count, agdmm_matrix **matrix)
{
    struct matrix packed;
    agdmm_status status = matrix_new(field_of_handle(field), rows, cols, &packed);

    if (status == AGDMM_OK)
        status = place_triples(&packed, triples, count);
    return hand_over_matrix(status, packed, matrix);
}
