/* Between element numbers and planes. */
#include <string.h>

#include "matrix/matrix.h"

void matrix_pack_row(struct matrix *matrix, size_t row, size_t col, size_t count,
                     const void *elements, size_t width)
{
    struct matrix window = matrix_view(matrix, row, col, 1, count);
    matrix_zero(&window);
    for (size_t i = 0; i < count; i++) {
        uint32_t element = 0;
        memcpy(&element, (const uint8_t *)elements + i * width, width);
        matrix_set(matrix, row, col + i, element);
    }
}

void matrix_unpack_row(const struct matrix *matrix, size_t row, size_t col, size_t count,
                       void *elements, size_t width)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t element = matrix_get(matrix, row, col + i);
        memcpy((uint8_t *)elements + i * width, &element, width);
    }
}
