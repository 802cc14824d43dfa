#include "store/disk/piece_file.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "matrix/compact.h"
#include "store/disk/file.h"

/* One direction of the matrix. */
struct axis {
    size_t length;
    size_t block;
    size_t piece;
};

/* The piece that holds a position on an axis. */
struct stretch {
    size_t number;
    size_t start;
    size_t length;
};

struct piece_file {
    struct disk_file file;
    const struct field *field;
    struct axis down;
    struct axis across;
    size_t slot_bytes;
};

static size_t count_pieces(struct axis axis)
{
    return divide_up(axis.length, axis.block) * divide_up(axis.block, axis.piece);
}

static struct stretch stretch_at(struct axis axis, size_t position)
{
    const size_t block = position / axis.block;
    const size_t piece = position % axis.block / axis.piece;
    const size_t start = block * axis.block + piece * axis.piece;
    const size_t end =
        size_min(size_min(start + axis.piece, (block + 1) * axis.block), axis.length);

    return (struct stretch){block * divide_up(axis.block, axis.piece) + piece, start, end - start};
}

/* A piece in the file, and the part of a caller's matrix that falls within it. */
struct overlap {
    const struct piece_file *file;
    size_t offset;
    size_t bytes;
    size_t rows; /* of the piece */
    size_t cols;
    size_t row; /* of the part, within the piece */
    size_t col;
    struct matrix part;
    uint8_t *buffer;
};

static agdmm_status read_overlap(struct overlap *at)
{
    TRY(disk_file_read(&at->file->file, at->offset, at->buffer, at->bytes));
    matrix_expand(at->buffer, at->rows, at->cols, at->row, at->col, &at->part);
    return AGDMM_OK;
}

static agdmm_status merge_overlap(const struct overlap *at)
{
    struct overlap whole = *at;

    whole.row = whole.col = 0;
    TRY(matrix_new(at->file->field, at->rows, at->cols, &whole.part));

    const agdmm_status status = read_overlap(&whole);
    if (status == AGDMM_OK) {
        struct matrix to = matrix_view(&whole.part, at->row, at->col, at->part.rows, at->part.cols);
        matrix_copy(&to, &at->part);
        matrix_compact(&whole.part, at->buffer);
    }
    matrix_free(&whole.part);
    return status;
}

static agdmm_status write_overlap(struct overlap *at)
{
    if (at->part.rows == at->rows && at->part.cols == at->cols)
        matrix_compact(&at->part, at->buffer);
    else
        TRY(merge_overlap(at));
    return disk_file_write(&at->file->file, at->offset, at->buffer, at->bytes);
}

static agdmm_status visit_overlaps(const struct piece_file *file, size_t row, size_t col,
                                   const struct matrix *matrix,
                                   agdmm_status (*visit)(struct overlap *))
{
    struct overlap at = {.file = file,
                         .buffer = memory_array(file->slot_bytes + COMPACT_SLACK_BYTES, 1)};
    agdmm_status status = at.buffer ? AGDMM_OK : AGDMM_NO_MEMORY;

    for (size_t i = 0; i < matrix->rows && status == AGDMM_OK; i += at.part.rows) {
        for (size_t j = 0; j < matrix->cols && status == AGDMM_OK; j += at.part.cols) {
            const struct stretch down = stretch_at(file->down, row + i);
            const struct stretch across = stretch_at(file->across, col + j);

            at.offset =
                (down.number * count_pieces(file->across) + across.number) * file->slot_bytes;
            at.bytes = compact_bytes(file->field, down.length, across.length);
            at.rows = down.length;
            at.cols = across.length;
            at.row = row + i - down.start;
            at.col = col + j - across.start;
            at.part = matrix_view(matrix, i, j, at.rows - at.row, at.cols - at.col);
            status = visit(&at);
        }
    }
    free(at.buffer);
    return status;
}

static agdmm_status read_window(void *state, size_t row, size_t col, struct matrix *into)
{
    return visit_overlaps(state, row, col, into, read_overlap);
}

static agdmm_status write_window(void *state, size_t row, size_t col, const struct matrix *from)
{
    return visit_overlaps(state, row, col, from, write_overlap);
}

static void close_file(void *state)
{
    struct piece_file *file = state;

    disk_file_close(&file->file);
    free(file);
}

static agdmm_status open_file(struct piece_file *file, const char *directory)
{
    const size_t bytes = size_multiply(
        size_multiply(count_pieces(file->down), count_pieces(file->across)), file->slot_bytes);

    TRY(disk_file_temporary(directory, &file->file));
    if (ftruncate(file->file.descriptor, (off_t)size_min(bytes, INT64_MAX)) != 0)
        return FAIL_ERRNO(AGDMM_FAILED, "%s", file->file.name);
    return AGDMM_OK;
}

agdmm_status piece_file_new(const char *directory, const struct field *field, size_t rows,
                            size_t cols, struct piece_cut cut, struct store *store)
{
    static const struct store_operations operations = {
        .read = read_window, .write = write_window, .close = close_file};
    struct piece_file *file = memory_array(1, sizeof *file);

    if (!file)
        return AGDMM_NO_MEMORY;
    *file = (struct piece_file){.field = field,
                                .down = {rows, cut.block_rows, cut.piece_rows},
                                .across = {cols, cut.block_cols, cut.piece_cols},
                                .slot_bytes = compact_bytes(field, cut.piece_rows, cut.piece_cols)};
    *store = (struct store){
        .field = field, .rows = rows, .cols = cols, .operations = &operations, .state = file};

    const agdmm_status status = open_file(file, directory);
    if (status != AGDMM_OK)
        store_close(store);
    return status;
}
