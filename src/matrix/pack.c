/* Between element numbers and planes. */
#include <string.h>

#include "base/sizes.h"
#include "kernel/rows.h"
#include "matrix/matrix.h"

enum {
    CHUNK = 4096 /* entries on their way through a buffer; whole words in every plane */
};

static struct row_planes planes_at(const struct matrix *matrix, size_t row, size_t col)
{
    const struct field *field = matrix->field;
    return (struct row_planes){
        .data = matrix_row(matrix, 0, row) + col * matrix_entry_bits(field) / 8,
        .stride = matrix->plane_stride,
        .count = field->degree,
        .p = field->characteristic,
    };
}

/* The bytes of each number in the buffer. */
static size_t buffer_width(const struct field *field)
{
    return field->characteristic == 2 && field->degree <= 8 ? 1 : 2;
}

/* How many entries of a run need no buffer, because the kernels can take them as they are. */
static size_t direct_bits(const struct field *field, size_t width, size_t count)
{
    return field->characteristic == 2 && width == buffer_width(field) ? count / 64 * 64 : 0;
}

static void clear_last_words(struct matrix *matrix, size_t row, size_t end_col)
{
    const size_t last_word = matrix_row_bytes(matrix->field, end_col) - sizeof(uint64_t);
    for (uint32_t plane = 0; plane < matrix->field->degree; plane++)
        memset(matrix_row(matrix, plane, row) + last_word, 0, sizeof(uint64_t));
}

void matrix_pack_row(struct matrix *matrix, size_t row, size_t col, size_t count,
                     const void *elements, size_t width)
{
    if (count == 0)
        return;

    const struct field *field = matrix->field;
    const struct row_kernels *kernels = row_kernels();
    if (field->characteristic != 2)
        clear_last_words(matrix, row, col + count);
    if (field->characteristic != 2 && field->degree == 1) {
        kernels->resize(planes_at(matrix, row, col).data, matrix_entry_bits(field) / 8, elements,
                        width, count);
        return;
    }

    const size_t narrow = buffer_width(field);
    const size_t direct = direct_bits(field, width, count);
    kernels->split_bits(planes_at(matrix, row, col), elements, narrow, direct / 64);

    _Alignas(64) uint16_t buffer[CHUNK];
    for (size_t done = direct; done < count; done += CHUNK) {
        const size_t part = size_min(CHUNK, count - done);
        const struct row_planes planes = planes_at(matrix, row, col + done);
        kernels->resize(buffer, narrow, (const uint8_t *)elements + done * width, width, part);
        if (field->characteristic == 2) {
            memset((uint8_t *)buffer + part * narrow, 0, -part % 64 * narrow);
            kernels->split_bits(planes, buffer, narrow, divide_up(part, 64));
        } else {
            kernels->split_digits(planes, buffer, part);
        }
    }
}

void matrix_unpack_row(const struct matrix *matrix, size_t row, size_t col, size_t count,
                       void *elements, size_t width)
{
    if (count == 0)
        return;

    const struct field *field = matrix->field;
    const struct row_kernels *kernels = row_kernels();
    if (field->characteristic != 2 && field->degree == 1) {
        kernels->resize(elements, width, planes_at(matrix, row, col).data,
                        matrix_entry_bits(field) / 8, count);
        return;
    }

    const size_t narrow = buffer_width(field);
    const size_t direct = direct_bits(field, width, count);
    kernels->join_bits(elements, narrow, planes_at(matrix, row, col), direct / 64);

    _Alignas(64) uint16_t buffer[CHUNK];
    for (size_t done = direct; done < count; done += CHUNK) {
        const size_t part = size_min(CHUNK, count - done);
        const struct row_planes planes = planes_at(matrix, row, col + done);
        if (field->characteristic == 2)
            kernels->join_bits(buffer, narrow, planes, divide_up(part, 64));
        else
            kernels->join_digits(buffer, planes, part);
        kernels->resize((uint8_t *)elements + done * width, width, buffer, narrow, part);
    }
}
