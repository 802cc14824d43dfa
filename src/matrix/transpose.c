#include "matrix/matrix.h"

agdmm_status matrix_transpose(const struct matrix *matrix, struct matrix *transpose)
{
    TRY(matrix_new(matrix->field, matrix->cols, matrix->rows, transpose));
    for (size_t row = 0; row < matrix->rows; row++)
        for (size_t col = 0; col < matrix->cols; col++)
            matrix_set(transpose, col, row, matrix_get(matrix, row, col));
    return AGDMM_OK;
}
