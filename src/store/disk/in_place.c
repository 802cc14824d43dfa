#include "store/disk/in_place.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "format/format.h"
#include "store/disk/tile_file.h"

enum {
    BUFFER_BYTES = 256 << 10,
    SMALL_GAP_BYTES = 4096 /* reading it costs less than another system call */
};

/* A file of rows without checksums of their own. A row of each plane counts as a row. */
struct row_file {
    struct disk_file file;
    struct body body;
    uint32_t planes;
    size_t rows;
    size_t entry_bits;
    size_t row_bytes;
};

bool in_place_pays(const struct reader *reader, const struct field *field, struct body *body)
{
    const struct input *input = &reader->input;

    if (!reader->format->find_body || input->compressed || input->file_bytes == SIZE_MAX ||
        strcmp(reader->path, "-") == 0 || !reader->format->find_body(reader, body))
        return false;
    return body->kind != BODY_INTEGERS ||
           8 * body->type.width <= (size_t)field->degree * matrix_entry_bits(field);
}

/* The bytes of a row that hold so many entries. */
static size_t bytes_of(const struct row_file *file, size_t cols)
{
    return round_up(cols * file->entry_bits, file->body.kind == BODY_PLANES ? 64 : 8) / 8;
}

static size_t offset_of(const struct row_file *file, size_t row)
{
    return file->body.offset + row * file->row_bytes;
}

static agdmm_status has_changed(const struct row_file *file)
{
    return FAIL(AGDMM_FAILED, "%s: it was changed while it was in use", file->file.name);
}

static uint32_t largest_of(const uint8_t *bytes, size_t count, size_t width)
{
    uint32_t largest = 0;

    for (size_t i = 0; i < count; i++) {
        uint32_t number = 0;
        memcpy(&number, bytes + i * width, width);
        largest = number > largest ? number : largest;
    }
    return largest;
}

/* Whether the integers are element numbers as they stand. A negative one has its top bit set. */
static bool are_elements(struct value_type type, const uint8_t *bytes, size_t count, uint32_t order)
{
    const uint64_t limit = size_min(order, UINT64_C(1) << (8 * type.width - (type.kind == 'i')));

    return type.width == 1   ? largest_of(bytes, count, 1) < limit
           : type.width == 2 ? largest_of(bytes, count, 2) < limit
                             : type.width == 4 && largest_of(bytes, count, 4) < limit;
}

/* Up to SINK_RUN integers. Only a prime field reduces them, as when the file was checked. */
static agdmm_status pack_integers(const struct row_file *file, const uint8_t *bytes, size_t count,
                                  struct matrix *into, size_t row, size_t col)
{
    const struct value_type type = file->body.type;
    const int64_t order = into->field->order;
    uint32_t elements[SINK_RUN];

    if (are_elements(type, bytes, count, into->field->order)) {
        matrix_pack_row(into, row, col, count, bytes, type.width);
        return AGDMM_OK;
    }
    for (size_t i = 0; i < count; i++) {
        const int64_t value = value_as_integer(type, bytes + i * type.width);
        if (into->field->degree > 1 && (value < 0 || value >= order))
            return has_changed(file);
        elements[i] = (uint32_t)((value % order + order) % order);
    }
    matrix_pack_row(into, row, col, count, elements, sizeof *elements);
    return AGDMM_OK;
}

/* `bytes` holds the rows of `into`, each `stride` bytes after the one before. */
static agdmm_status take_rows(const struct row_file *file, const uint8_t *bytes, size_t stride,
                              uint32_t plane, struct matrix *into)
{
    for (size_t row = 0; row < into->rows; row++, bytes += stride) {
        if (file->body.kind == BODY_PLANES) {
            memcpy(matrix_row(into, plane, row), bytes, matrix_row_bytes(into->field, into->cols));
            continue;
        }
        for (size_t col = 0; col < into->cols; col += SINK_RUN)
            TRY(pack_integers(file, bytes + col * file->body.type.width,
                              size_min(into->cols - col, SINK_RUN), into, row, col));
    }
    return AGDMM_OK;
}

/* Short rows come several at a time, with what lies between them, and long ones in parts. */
static agdmm_status read_plane(const struct row_file *file, uint32_t plane, struct window window,
                               const struct matrix *into, uint8_t *buffer)
{
    const bool gaps_are_small = file->row_bytes - bytes_of(file, window.cols) < SMALL_GAP_BYTES;
    const size_t rows = gaps_are_small ? size_max(BUFFER_BYTES / file->row_bytes, 1) : 1;
    const size_t cols = BUFFER_BYTES / bytes_of(file, SINK_RUN) * SINK_RUN;

    for (size_t row = 0; row < window.rows; row += rows) {
        for (size_t col = 0; col < window.cols; col += cols) {
            struct matrix part = matrix_view(into, row, col, rows, cols);
            const size_t offset = offset_of(file, plane * file->rows + window.row + row) +
                                  bytes_of(file, window.col + col);
            const size_t size = (part.rows - 1) * file->row_bytes + bytes_of(file, part.cols);

            TRY(disk_file_read(&file->file, offset, buffer, size));
            TRY(take_rows(file, buffer, file->row_bytes, plane, &part));
        }
    }
    return AGDMM_OK;
}

static agdmm_status read_window(void *state, size_t row, size_t col, struct matrix *into)
{
    const struct row_file *file = state;
    const struct window window = {row, col, into->rows, into->cols};
    const bool packed = file->body.kind == BODY_PLANES;
    uint8_t *buffer = memory_array(BUFFER_BYTES, 1);
    agdmm_status status = buffer ? AGDMM_OK : AGDMM_NO_MEMORY;

    if (packed && file->planes < into->field->degree)
        matrix_zero(into);
    for (uint32_t plane = 0; plane < file->planes && status == AGDMM_OK; plane++)
        status = read_plane(file, plane, window, into, buffer);
    free(buffer);
    return status == AGDMM_OK && packed && !matrix_is_valid(into) ? has_changed(file) : status;
}

static void prefetch(void *state, struct window window)
{
    const struct row_file *file = state;
    const size_t start = bytes_of(file, window.col);
    const size_t size = bytes_of(file, window.cols);
    const size_t rows = file->row_bytes - size < SMALL_GAP_BYTES ? window.rows : 1;

    for (uint32_t plane = 0; plane < file->planes; plane++)
        for (size_t row = window.row; row < window.row + window.rows; row += rows)
            disk_file_prefetch(&file->file, offset_of(file, plane * file->rows + row) + start,
                               (rows - 1) * file->row_bytes + size);
}

static void close_file(void *state)
{
    struct row_file *file = state;

    disk_file_close(&file->file);
    free(file);
}

agdmm_status in_place_open(const struct reader *reader, const struct body *body,
                           const struct field *field, struct store *store)
{
    static const struct store_operations operations = {read_window, NULL, prefetch, close_file};
    const size_t lines = reader->by_columns ? reader->cols : reader->rows;
    const size_t length = reader->by_columns ? reader->rows : reader->cols;
    const bool packed = body->kind == BODY_PLANES;
    struct disk_file file;

    TRY(disk_file_open(reader->path, DISK_READ, &file));
    if (body->kind == BODY_TILES)
        return tile_file_open(&file, &body->tiling, field, store);

    struct row_file *made = memory_array(1, sizeof *made);
    if (!made) {
        disk_file_close(&file);
        return AGDMM_NO_MEMORY;
    }
    *made = (struct row_file){
        .file = file,
        .body = *body,
        .planes = packed ? reader->stated->degree : 1,
        .rows = lines,
        .entry_bits = packed ? matrix_entry_bits(field) : 8 * body->type.width,
    };
    made->row_bytes = bytes_of(made, length);
    *store = (struct store){
        .field = field, .rows = lines, .cols = length, .operations = &operations, .state = made};
    return AGDMM_OK;
}
