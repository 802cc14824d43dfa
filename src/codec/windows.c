#include "codec/windows.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "codec/stripes.h"
#include "matrix/combine.h"

enum {
    COEFFICIENTS_AT_ONCE = 1 << 14 /* bounds the scratch memory of matrix_combine */
};

agdmm_status partial_decoding_new(const struct field *field, const struct decoding *decoding,
                                  const struct store *results, bool held,
                                  struct partial_decoding *part)
{
    const size_t blocks = (size_t)decoding->split.m * decoding->split.n;
    size_t count = 0;

    *part = (struct partial_decoding){.shares = memory_array(decoding->count, sizeof(uint32_t))};
    if (!part->shares)
        return AGDMM_NO_MEMORY;
    for (uint32_t i = 0; i < decoding->count; i++)
        if ((results[decoding->shares[i]].field != NULL) == held)
            part->shares[count++] = decoding->shares[i];
    TRY(matrix_new(field, blocks, count, &part->coefficients));

    for (size_t i = 0, col = 0; col < count; i++) {
        if (decoding->shares[i] != part->shares[col])
            continue;
        for (size_t block = 0; block < blocks; block++)
            if (decoding->coefficients[block * decoding->count + i] != 0)
                matrix_set(&part->coefficients, block, col,
                           decoding->coefficients[block * decoding->count + i]);
        col++;
    }
    return AGDMM_OK;
}

void partial_decoding_free(struct partial_decoding *part)
{
    free(part->shares);
    matrix_free(&part->coefficients);
    *part = (struct partial_decoding){0};
}

agdmm_status window_decode(const struct matrix *coefficients, const struct matrix *pieces,
                           struct matrix *window)
{
    const size_t blocks = coefficients->rows;
    const size_t count = coefficients->cols;
    const size_t group = divide_up(COEFFICIENTS_AT_ONCE, count);
    struct matrix *views = memory_array(blocks + count, sizeof *views);
    uint32_t *numbers = memory_array(group * count, sizeof *numbers);
    agdmm_status status = views && numbers ? AGDMM_OK : AGDMM_NO_MEMORY;

    if (status == AGDMM_OK) {
        stack_view_pieces(window, blocks, views);
        stack_view_pieces(pieces, count, views + blocks);
    }
    for (size_t first = 0; first < blocks && status == AGDMM_OK; first += group) {
        const size_t outputs = size_min(group, blocks - first);

        for (size_t i = 0; i < outputs; i++)
            matrix_unpack_row(coefficients, first + i, 0, count, numbers + i * count,
                              sizeof *numbers);
        status = matrix_combine(views + first, outputs, numbers, views + blocks, count, 1);
    }
    free(views);
    free(numbers);
    return status;
}

agdmm_status window_add_terms(const struct partial_decoding *part, const struct store *results,
                              struct window piece, struct matrix *window)
{
    const size_t count = part->coefficients.cols;
    struct matrix pieces;
    struct matrix terms = {0};

    if (count == 0)
        return AGDMM_OK;
    TRY(matrix_new(window->field, count * piece.rows, piece.cols, &pieces));

    agdmm_status status = matrix_new(window->field, window->rows, window->cols, &terms);
    for (size_t i = 0; i < count && status == AGDMM_OK; i++) {
        struct matrix into = matrix_view(&pieces, i * piece.rows, 0, piece.rows, piece.cols);
        status = store_read(&results[part->shares[i]], piece.row, piece.col, &into, 1);
    }
    if (status == AGDMM_OK)
        status = window_decode(&part->coefficients, &pieces, &terms);
    if (status == AGDMM_OK)
        matrix_add(window, &terms);
    matrix_free(&pieces);
    matrix_free(&terms);
    return status;
}

/* A wrong window may have entries where C has only padding, and those must not be copied. */
static agdmm_status write_piece(const struct matrix *piece, struct window place,
                                const struct store *c)
{
    static const uint32_t one = 1;
    struct matrix cropped;

    if (place.col >= c->cols || place.col + place.cols <= c->cols)
        return store_write(c, place.row, place.col, piece, 1);
    TRY(matrix_new(piece->field, place.rows, c->cols - place.col, &cropped));

    agdmm_status status = matrix_combine(&cropped, 1, &one, piece, 1, 1);
    if (status == AGDMM_OK)
        status = store_write(c, place.row, place.col, &cropped, 1);
    matrix_free(&cropped);
    return status;
}

agdmm_status window_write(const struct matrix *window, struct window piece, struct grid grid,
                          const struct store *c)
{
    for (size_t block = 0; block < window->rows / piece.rows; block++) {
        const struct matrix from =
            matrix_view(window, block * piece.rows, 0, piece.rows, piece.cols);
        TRY(write_piece(&from, grid_window(grid, block, piece), c));
    }
    return AGDMM_OK;
}
