#include "matrix/mirror.h"

#include "base/sizes.h"

enum {
    TILE = 64
};

agdmm_status matrix_reflect(struct matrix *to, const struct matrix *from, bool negate)
{
    uint32_t elements[TILE];

    TRY(matrix_transpose_into(to, from));
    for (size_t row = 0; negate && row < to->rows; row++) {
        for (size_t col = 0; col < to->cols; col += TILE) {
            const size_t count = size_min(to->cols - col, TILE);
            matrix_unpack_row(to, row, col, count, elements, sizeof *elements);
            for (size_t i = 0; i < count; i++)
                elements[i] = field_negate(to->field, elements[i]);
            matrix_pack_row(to, row, col, count, elements, sizeof *elements);
        }
    }
    return AGDMM_OK;
}

static void mirror_diagonal_tile(struct matrix *tile, bool from_upper, bool negate)
{
    for (size_t i = 0; i < tile->rows; i++) {
        for (size_t j = 0; j < i; j++) {
            const size_t row = from_upper ? j : i;
            const size_t col = from_upper ? i : j;
            const uint32_t element = matrix_get(tile, row, col);
            matrix_set(tile, col, row, negate ? field_negate(tile->field, element) : element);
        }
    }
}

agdmm_status matrix_mirror(struct matrix *matrix, bool from_upper, bool negate)
{
    for (size_t i = 0; i < matrix->rows; i += TILE) {
        for (size_t j = 0; j < i; j += TILE) {
            struct matrix lower = matrix_view(matrix, i, j, TILE, TILE);
            struct matrix upper = matrix_view(matrix, j, i, TILE, TILE);
            TRY(from_upper ? matrix_reflect(&lower, &upper, negate)
                           : matrix_reflect(&upper, &lower, negate));
        }

        struct matrix diagonal = matrix_view(matrix, i, i, TILE, TILE);
        mirror_diagonal_tile(&diagonal, from_upper, negate);
    }
    return AGDMM_OK;
}
