#include "format/sink/spooler.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "matrix/mirror.h"

enum {
    /* The spool is changed a cell at a time: a window of whole tiles. */
    CELL_ROWS = SPOOL_TILE_ROWS,
    CELL_COLS = SPOOL_TILE_COLS,
    MIRROR_SIDE = 512
};

struct spooler {
    const struct spool_access *access;
    const struct field *field;
    size_t rows;
    size_t cols;
    bool is_blank; /* nothing has been written */

    /* Listed entries wait here, and are then sorted, so that many share one visit to a cell. */
    struct listed_entry *entries;
    size_t entry_count;
    size_t entry_capacity;
};

agdmm_status listed_entry_add(struct listed_entry entry, struct matrix *window, size_t row,
                              size_t col)
{
    const uint32_t earlier = matrix_get(window, entry.row - row, entry.col - col);

    if (earlier != 0 && !entry.may_repeat)
        return FAIL(AGDMM_BAD_INPUT,
                    "the entry in row %" PRIu32 ", column %" PRIu32
                    " (counted from 0) is listed twice; list it once",
                    entry.swapped ? entry.col : entry.row, entry.swapped ? entry.row : entry.col);
    matrix_set(window, entry.row - row, entry.col - col,
               earlier ? field_add(window->field, earlier, entry.element) : entry.element);
    return AGDMM_OK;
}

struct window spooler_band(const struct field *field, size_t length, size_t buffer_bytes)
{
    const size_t line_bytes = matrix_bytes(field, 1, length);
    const size_t pieces = size_max(buffer_bytes / matrix_bytes(field, 1, SPOOL_LINE_PIECE), 1);
    struct window band = {.rows = SPOOL_TILE_ROWS, .cols = length};

    while (band.rows > 1 && band.rows * line_bytes > buffer_bytes)
        band.rows /= 2;
    if (line_bytes > buffer_bytes)
        band.cols = size_min(pieces * SPOOL_LINE_PIECE, length);
    return band;
}

agdmm_status spooler_new(const struct spool_access *access, const struct field *field, size_t rows,
                         size_t cols, size_t tile_rows, struct spooler **spooler)
{
    *spooler = memory_array(1, sizeof **spooler);
    if (!*spooler)
        return AGDMM_NO_MEMORY;
    **spooler = (struct spooler){
        .access = access, .field = field, .rows = rows, .cols = cols, .is_blank = true};
    return access->create(access->spool, rows, cols, tile_rows);
}

void spooler_free(struct spooler *spooler)
{
    if (spooler)
        free(spooler->entries);
    free(spooler);
}

agdmm_status spooler_append(struct spooler *spooler, size_t row, size_t col,
                            const struct matrix *tiles)
{
    spooler->is_blank = false;
    return spooler->access->write(spooler->access->spool, row, col, tiles);
}

static agdmm_status fill_with_zeros(struct spooler *spooler)
{
    struct matrix zeros;

    if (!spooler->is_blank)
        return AGDMM_OK;

    agdmm_status status = matrix_new(spooler->field, CELL_ROWS, 8 * CELL_COLS, &zeros);
    for (size_t row = 0; row < spooler->rows && status == AGDMM_OK; row += zeros.rows) {
        for (size_t col = 0; col < spooler->cols && status == AGDMM_OK; col += zeros.cols) {
            const struct matrix part =
                matrix_view(&zeros, 0, 0, spooler->rows - row, spooler->cols - col);
            status = spooler_append(spooler, row, col, &part);
        }
    }
    matrix_free(&zeros);
    return status;
}

/* Makes a new matrix of a window, clipped to the spool. Free it even if this fails. */
static agdmm_status fetch(struct spooler *spooler, struct window window, struct matrix *entries)
{
    TRY(matrix_new(spooler->field, size_min(window.rows, spooler->rows - window.row),
                   size_min(window.cols, spooler->cols - window.col), entries));
    TRY(fill_with_zeros(spooler));
    return spooler->access->read(spooler->access->spool, window.row, window.col, entries);
}

/* Writes the entries back if all went well so far, and frees them. */
static agdmm_status put_back(struct spooler *spooler, agdmm_status so_far, struct window window,
                             struct matrix *entries)
{
    const agdmm_status status =
        so_far == AGDMM_OK
            ? spooler->access->write(spooler->access->spool, window.row, window.col, entries)
            : so_far;

    matrix_free(entries);
    return status;
}

agdmm_status spooler_put_planes(struct spooler *spooler, uint32_t first_plane, size_t row,
                                size_t col, const struct matrix *planes)
{
    /* All the planes of a window may be sixteen times as large as one, so it goes in strips. */
    const size_t strip = CELL_COLS * size_max(8 * CELL_ROWS / planes->rows, 1);

    for (size_t done = 0; done < planes->cols; done += strip) {
        const struct matrix from = matrix_view(planes, 0, done, planes->rows, strip);
        const struct window window = {row, col + done, from.rows, from.cols};
        struct matrix entries;
        const agdmm_status status = fetch(spooler, window, &entries);

        if (status == AGDMM_OK) {
            struct matrix to = matrix_planes(&entries, first_plane, planes->field);
            matrix_copy(&to, &from);
        }
        TRY(put_back(spooler, status, window, &entries));
    }
    return AGDMM_OK;
}

static uint64_t cell_of(const struct listed_entry *entry)
{
    return (uint64_t)(entry->row / CELL_ROWS) << 32 | entry->col / CELL_COLS;
}

static int compare_cells(const void *left, const void *right)
{
    return (cell_of(left) > cell_of(right)) - (cell_of(left) < cell_of(right));
}

static agdmm_status add_waiting_entries(struct spooler *spooler)
{
    if (spooler->entry_count == 0)
        return AGDMM_OK;

    const struct listed_entry *entry = spooler->entries;
    const struct listed_entry *end = entry + spooler->entry_count;

    qsort(spooler->entries, spooler->entry_count, sizeof *entry, compare_cells);
    spooler->entry_count = 0;
    while (entry < end) {
        const uint64_t cell = cell_of(entry);
        const struct window window = {entry->row - entry->row % CELL_ROWS,
                                      entry->col - entry->col % CELL_COLS, CELL_ROWS, CELL_COLS};
        struct matrix entries;
        agdmm_status status = fetch(spooler, window, &entries);

        for (; status == AGDMM_OK && entry < end && cell_of(entry) == cell; entry++)
            status = listed_entry_add(*entry, &entries, window.row, window.col);
        TRY(put_back(spooler, status, window, &entries));
    }
    return AGDMM_OK;
}

agdmm_status spooler_add(struct spooler *spooler, struct listed_entry entry)
{
    /* Sorting takes as much memory again. */
    if (!spooler->entries) {
        spooler->entry_capacity = size_max(spooler->access->buffer_bytes / 2 / sizeof entry, 1);
        spooler->entries = memory_array(spooler->entry_capacity, sizeof entry);
        if (!spooler->entries)
            return AGDMM_NO_MEMORY;
    }
    spooler->entries[spooler->entry_count++] = entry;
    return spooler->entry_count < spooler->entry_capacity ? AGDMM_OK : add_waiting_entries(spooler);
}

static agdmm_status mirror_square(struct spooler *spooler, struct window given, bool from_upper,
                                  bool negate)
{
    const struct window opposite = {given.col, given.row, given.cols, given.rows};
    struct matrix from = {0};
    struct matrix to = {0};
    agdmm_status status = fetch(spooler, opposite, &to);

    if (status == AGDMM_OK && given.row == given.col)
        status = matrix_mirror(&to, from_upper, negate);
    else if (status == AGDMM_OK && (status = fetch(spooler, given, &from)) == AGDMM_OK)
        status = matrix_reflect(&to, &from, negate);
    matrix_free(&from);
    return put_back(spooler, status, opposite, &to);
}

agdmm_status spooler_mirror(struct spooler *spooler, bool from_upper, bool negate)
{
    TRY(add_waiting_entries(spooler));
    for (size_t i = 0; i < spooler->rows; i += MIRROR_SIDE) {
        for (size_t j = 0; j <= i; j += MIRROR_SIDE) {
            const struct window given = {from_upper ? j : i, from_upper ? i : j, MIRROR_SIDE,
                                         MIRROR_SIDE};
            TRY(mirror_square(spooler, given, from_upper, negate));
        }
    }
    return AGDMM_OK;
}

agdmm_status spooler_finish(struct spooler *spooler)
{
    TRY(add_waiting_entries(spooler));
    free(spooler->entries);
    spooler->entries = NULL;
    return fill_with_zeros(spooler);
}
