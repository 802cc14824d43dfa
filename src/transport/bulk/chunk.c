#include "transport/bulk/chunk.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "matrix/compact.h"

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

agdmm_status window_check(const struct store *store, struct window window)
{
    const size_t unit = matrix_column_unit(store->field);

    if (!span_fits(window.row, window.rows, store->rows) ||
        !span_fits(window.col, window.cols, store->cols))
        return FAIL(AGDMM_BAD_INPUT, "a window outside its matrix");
    if (window.col % unit != 0 ||
        (window.cols % unit != 0 && window.col + window.cols != store->cols))
        return FAIL(AGDMM_BAD_INPUT, "a window that cuts a word");
    if (window.rows > 1 && window.cols != store->cols)
        return FAIL(AGDMM_BAD_INPUT, "a window of several partial rows");
    if (window_bytes(store->field, window) > WIRE_MAX_CHUNK)
        return FAIL(AGDMM_BAD_INPUT, "a window larger than a chunk");
    return AGDMM_OK;
}

size_t chunk_entry_bytes(const struct field *field, const struct message *chunk)
{
    return chunk->version >= 2 ? compact_bytes(field, chunk->window.rows, chunk->window.cols)
                               : window_bytes(field, chunk->window);
}

bool chunk_is_canonical(const struct field *field, const struct message *chunk)
{
    return chunk->version < 2 || compact_is_canonical(field, chunk->window.cols);
}

/* Received bytes are not aligned, so they cannot be viewed as a matrix. */
static void copy_canonical(const uint8_t *bytes, struct matrix *into)
{
    const size_t row_bytes = matrix_row_bytes(into->field, into->cols);
    const size_t run = into->row_stride == row_bytes ? into->rows : 1;

    for (uint32_t plane = 0; plane < into->field->degree; plane++)
        for (size_t row = 0; row < into->rows; row += run, bytes += run * row_bytes)
            memcpy(matrix_row(into, plane, row), bytes, run * row_bytes);
}

static agdmm_status expand_compact(const struct message *chunk, struct matrix *into)
{
    uint8_t *bytes = memory_array(chunk->entry_bytes + COMPACT_SLACK_BYTES, 1);

    if (!bytes)
        return AGDMM_NO_MEMORY;
    memcpy(bytes, chunk->entries, chunk->entry_bytes);
    matrix_expand(bytes, into->rows, into->cols, 0, 0, into);
    free(bytes);
    return AGDMM_OK;
}

agdmm_status chunk_read(const struct message *chunk, struct matrix *into)
{
    if (chunk->window.rows != into->rows || chunk->window.cols != into->cols ||
        chunk->entry_bytes != chunk_entry_bytes(into->field, chunk))
        return FAIL(AGDMM_BAD_INPUT, "a chunk whose length does not match its window");

    if (chunk_is_canonical(into->field, chunk))
        copy_canonical(chunk->entries, into);
    else
        TRY(expand_compact(chunk, into));
    if (!matrix_is_valid(into))
        return FAIL(AGDMM_BAD_INPUT, "a chunk with entries that are not of %s", into->field->name);
    return AGDMM_OK;
}

agdmm_status chunk_store(const struct message *chunk, const struct store *store,
                         struct cursor *cursor)
{
    const struct window window = chunk->window;
    struct matrix part;

    TRY(window_check(store, window));
    if (window.row != cursor->row || window.col != cursor->col)
        return FAIL(AGDMM_BAD_INPUT, "a chunk out of order");
    TRY(store_is_resident(store) ? store_borrow(store, window, &part)
                                 : matrix_new(store->field, window.rows, window.cols, &part));

    agdmm_status status = chunk_read(chunk, &part);
    if (status == AGDMM_OK && !store_is_resident(store))
        status = store_write(store, window.row, window.col, &part, 1);
    matrix_free(&part);
    if (status == AGDMM_OK)
        move_past(cursor, window);
    return status;
}
