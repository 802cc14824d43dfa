#include "transport/bulk/chunk.h"

#include <string.h>

#include "base/sizes.h"

struct cursor cursor_at_start(size_t rows, size_t cols)
{
    return (struct cursor){.rows = rows, .cols = cols};
}

bool cursor_at_end(const struct cursor *cursor)
{
    return cursor->row == cursor->rows || cursor->cols == 0;
}

static void move_past(struct cursor *cursor, struct window window)
{
    cursor->col += window.cols;
    if (cursor->col == cursor->cols) {
        cursor->col = 0;
        cursor->row += window.rows;
    }
}

struct window cursor_advance(struct cursor *cursor, const struct field *field, size_t bytes)
{
    const size_t whole_rows = bytes / matrix_bytes(field, 1, cursor->cols);
    struct window window = {cursor->row, cursor->col, 1, cursor->cols - cursor->col};

    if (cursor->col == 0 && whole_rows > 0) {
        window.rows = size_min(whole_rows, cursor->rows - cursor->row);
    } else {
        const size_t words = bytes / matrix_bytes(field, 1, 1);
        window.cols = size_min(window.cols, words * matrix_column_unit(field));
    }
    move_past(cursor, window);
    return window;
}

size_t window_bytes(const struct field *field, struct window window)
{
    return matrix_bytes(field, window.rows, window.cols);
}

static bool span_fits(size_t start, size_t length, size_t whole)
{
    return length > 0 && start < whole && length <= whole - start;
}

agdmm_status window_check(const struct matrix *matrix, struct window window)
{
    const size_t unit = matrix_column_unit(matrix->field);

    if (!span_fits(window.row, window.rows, matrix->rows) ||
        !span_fits(window.col, window.cols, matrix->cols))
        return FAIL(AGDMM_BAD_INPUT, "a window outside its matrix");
    if (window.col % unit != 0 ||
        (window.cols % unit != 0 && window.col + window.cols != matrix->cols))
        return FAIL(AGDMM_BAD_INPUT, "a window that cuts a word");
    if (window.rows > 1 && window.cols != matrix->cols)
        return FAIL(AGDMM_BAD_INPUT, "a window of several partial rows");
    if (window_bytes(matrix->field, window) > WIRE_MAX_CHUNK)
        return FAIL(AGDMM_BAD_INPUT, "a window larger than a chunk");
    return AGDMM_OK;
}

agdmm_status chunk_store(const struct message *chunk, struct matrix *matrix, struct cursor *cursor)
{
    const struct window window = chunk->window;

    TRY(window_check(matrix, window));
    if (window.row != cursor->row || window.col != cursor->col)
        return FAIL(AGDMM_BAD_INPUT, "a chunk out of order");
    if (chunk->entry_bytes != window_bytes(matrix->field, window))
        return FAIL(AGDMM_BAD_INPUT, "a chunk whose length does not match its window");

    /* Whole rows, or a piece of one, are contiguous within a plane. */
    struct matrix part = matrix_view(matrix, window.row, window.col, window.rows, window.cols);
    const size_t plane_bytes = chunk->entry_bytes / matrix->field->degree;
    for (uint32_t plane = 0; plane < matrix->field->degree; plane++)
        memcpy(matrix_row(&part, plane, 0), chunk->entries + plane * plane_bytes, plane_bytes);

    if (!matrix_is_valid(&part))
        return FAIL(AGDMM_BAD_INPUT, "a chunk with entries that are not of %s",
                    matrix->field->name);
    move_past(cursor, window);
    return AGDMM_OK;
}
