#include "store/disk/tile_file.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/sizes.h"

enum {
    RUN_BYTES = 256 << 10
};

struct tile_file {
    struct disk_file file;
    struct tiling tiling;
};

/* A window is moved in runs: tiles that lie side by side, and so take one system call. */
struct tile_run {
    struct window tiles;
    struct window wanted;  /* the part of them that is in the window */
    struct matrix entries; /* of that part, in the caller's matrix */
    uint8_t *bytes;
};

typedef agdmm_status run_mover(const struct tile_file *file, struct tile_run *run);

static struct window overlap(struct window one, struct window other)
{
    const size_t row = size_max(one.row, other.row);
    const size_t col = size_max(one.col, other.col);

    return (struct window){row, col, size_min(one.row + one.rows, other.row + other.rows) - row,
                           size_min(one.col + one.cols, other.col + other.cols) - col};
}

/* A view of `part`, in a matrix that holds the window `whole`. */
static struct matrix view_within(const struct matrix *matrix, struct window whole,
                                 struct window part)
{
    return matrix_view(matrix, part.row - whole.row, part.col - whole.col, part.rows, part.cols);
}

/* The smallest window of whole tiles around a window. */
static struct window tiles_around(const struct tiling *tiling, struct window window)
{
    const struct window first = tiling_tile(tiling, window.row, window.col);
    const struct window last =
        tiling_tile(tiling, window.row + window.rows - 1, window.col + window.cols - 1);

    return (struct window){first.row, first.col, last.row + last.rows - first.row,
                           last.col + last.cols - first.col};
}

static agdmm_status move_runs(const struct tile_file *file, size_t row, size_t col,
                              const struct matrix *matrix, run_mover *move)
{
    const struct tiling *tiling = &file->tiling;
    const struct window window = {row, col, matrix->rows, matrix->cols};
    const struct window all = tiles_around(tiling, window);
    const size_t tile_bytes = tiling_tile_bytes(tiling, tiling_tile(tiling, 0, 0));
    const size_t count =
        size_min(size_max(RUN_BYTES / tile_bytes, 1), divide_up(all.cols, tiling->tile_cols));
    struct window step = {.rows = tiling->tile_rows, .cols = count * tiling->tile_cols};
    struct tile_run run = {.bytes = memory_array(count, tile_bytes)};
    agdmm_status status = run.bytes ? AGDMM_OK : AGDMM_NO_MEMORY;

    for (step.row = all.row; step.row < all.row + all.rows; step.row += step.rows) {
        for (step.col = all.col; step.col < all.col + all.cols && status == AGDMM_OK;
             step.col += step.cols) {
            run.tiles = overlap(step, all);
            run.wanted = overlap(step, window);
            run.entries = view_within(matrix, window, run.wanted);
            status = move(file, &run);
        }
    }
    free(run.bytes);
    return status;
}

static agdmm_status read_run(const struct tile_file *file, struct tile_run *run)
{
    const struct tiling *tiling = &file->tiling;
    const uint8_t *bytes = run->bytes;

    TRY(disk_file_read(&file->file, tiling_offset(tiling, run->tiles), run->bytes,
                       tiling_tile_bytes(tiling, run->tiles)));
    for (size_t col = 0; col < run->tiles.cols; col += tiling->tile_cols) {
        const struct window tile = tiling_tile(tiling, run->tiles.row, run->tiles.col + col);
        const struct window part = overlap(tile, run->wanted);
        struct matrix into = view_within(&run->entries, run->wanted, part);
        const agdmm_status status = tiling_decode(tiling, tile, bytes, part.row, part.col, &into);

        if (status != AGDMM_OK)
            return FAIL_WITHIN(status, "%s", file->file.name);
        bytes += tiling_tile_bytes(tiling, tile);
    }
    return AGDMM_OK;
}

static agdmm_status write_whole_tiles(const struct tile_file *file, struct tile_run *run)
{
    const struct tiling *tiling = &file->tiling;
    size_t size = 0;

    for (size_t col = 0; col < run->tiles.cols; col += tiling->tile_cols) {
        const struct window tile = tiling_tile(tiling, run->tiles.row, run->tiles.col + col);
        const struct matrix entries = view_within(&run->entries, run->tiles, tile);

        tiling_encode(tiling, tile, &entries, run->bytes + size);
        size += tiling_tile_bytes(tiling, tile);
    }
    return disk_file_write(&file->file, tiling_offset(tiling, run->tiles), run->bytes, size);
}

static agdmm_status write_run(const struct tile_file *file, struct tile_run *run)
{
    struct tile_run whole = {.tiles = run->tiles, .wanted = run->tiles, .bytes = run->bytes};

    if (run->wanted.rows == run->tiles.rows && run->wanted.cols == run->tiles.cols)
        return write_whole_tiles(file, run);

    TRY(matrix_new(file->tiling.field, run->tiles.rows, run->tiles.cols, &whole.entries));
    agdmm_status status = read_run(file, &whole);
    if (status == AGDMM_OK) {
        struct matrix changed = view_within(&whole.entries, run->tiles, run->wanted);
        matrix_copy(&changed, &run->entries);
        status = write_whole_tiles(file, &whole);
    }
    matrix_free(&whole.entries);
    return status;
}

static agdmm_status read_window(void *state, size_t row, size_t col, struct matrix *into)
{
    const struct tile_file *file = state;
    const struct matrix stored = matrix_planes(into, 0, file->tiling.field);

    if (stored.field->degree < into->field->degree)
        matrix_zero(into);
    return move_runs(file, row, col, &stored, read_run);
}

static agdmm_status write_window(void *state, size_t row, size_t col, const struct matrix *from)
{
    return move_runs(state, row, col, from, write_run);
}

static void prefetch(void *state, struct window window)
{
    const struct tile_file *file = state;
    const struct tiling *tiling = &file->tiling;
    const struct window all = tiles_around(tiling, window);

    for (size_t row = all.row; row < all.row + all.rows; row += tiling->tile_rows) {
        const struct window band =
            overlap((struct window){row, all.col, tiling->tile_rows, all.cols}, all);
        disk_file_prefetch(&file->file, tiling_offset(tiling, band),
                           tiling_tile_bytes(tiling, band));
    }
}

static void close_file(void *state)
{
    struct tile_file *file = state;

    disk_file_close(&file->file);
    field_release(file->tiling.field);
    free(file);
}

agdmm_status tile_file_open(struct disk_file *file, const struct tiling *tiling,
                            const struct field *field, struct store *store)
{
    static const struct store_operations operations = {read_window, write_window, prefetch,
                                                       close_file};
    struct tile_file *made = memory_array(1, sizeof *made);

    if (!made) {
        disk_file_close(file);
        return AGDMM_NO_MEMORY;
    }
    *made = (struct tile_file){*file, *tiling};
    *file = (struct disk_file){0};
    field_retain(tiling->field);
    *store = (struct store){.field = field,
                            .rows = tiling->rows,
                            .cols = tiling->cols,
                            .operations = &operations,
                            .state = made};
    return AGDMM_OK;
}

void tile_file_grow(struct store *store, size_t rows)
{
    struct tile_file *file = store->state;

    store->rows = file->tiling.rows = rows;
}
