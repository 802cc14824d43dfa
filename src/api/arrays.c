/* Between matrices and the user's plain arrays. */
#include <string.h>

#include "api/handles.h"
#include "base/sizes.h"
#include "kernel/rows.h"

enum {
    RUN = 4096 /* entries checked and packed at a time; whole words in every plane */
};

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
    for (size_t row = 0; row < matrix->rows && matrix->cols > 0; row++)
        for (size_t col = 0; col < matrix->cols; col += RUN)
            TRY(pack_run(matrix, row, col, array + (row * stride + col) * width, width));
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

agdmm_status agdmm_matrix_to_array(const agdmm_matrix *matrix, void *array, size_t width,
                                   size_t stride)
{
    const struct matrix *packed = &matrix->packed;
    TRY(check_array(packed->rows, packed->cols, array, width, stride));
    if (width < sizeof(uint32_t) && (packed->field->order - 1) >> 8 * width != 0)
        return FAIL(AGDMM_BAD_INPUT,
                    "the elements of %s do not fit in %zu bits; use wider integers",
                    packed->field->name, 8 * width);

    for (size_t row = 0; row < packed->rows && packed->cols > 0; row++)
        for (size_t col = 0; col < packed->cols; col += RUN)
            unpack_run(packed, row, col, (uint8_t *)array + (row * stride + col) * width, width);
    return AGDMM_OK;
}
