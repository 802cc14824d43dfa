#include "format/native/tiles.h"

#include <string.h>
#include <xxhash.h>

#include "matrix/compact.h"

enum {
    VERSION = 2,
    USUAL_TILE_ROWS = 128,
    USUAL_TILE_COLS = 1024,
    TILE_UNIT = 64,
    MOST_TILE_ENTRIES = 1 << 20,
    CHECKSUM_BYTES = sizeof(uint64_t)
};

_Static_assert((int)CHECKSUM_BYTES >= (int)COMPACT_SLACK_BYTES, "the checksum serves as the slack");

/* A matrix with few rows or columns gets longer tiles, so that checksums stay a small part. */
struct tiling tiling_usual(const struct field *field, size_t rows, size_t cols)
{
    struct tiling tiling = {field, rows, cols, USUAL_TILE_ROWS, USUAL_TILE_COLS};

    for (; tiling.tile_rows > 1 && tiling.tile_rows / 2 >= rows; tiling.tile_rows /= 2)
        tiling.tile_cols *= 2;
    for (; tiling.tile_cols > TILE_UNIT && tiling.tile_cols / 2 >= cols; tiling.tile_cols /= 2)
        tiling.tile_rows *= 2;
    return tiling;
}

agdmm_status tiling_from_header(const struct native_header *header, const struct field *field,
                                struct tiling *tiling)
{
    const size_t entries = (size_t)header->tile_rows * header->tile_cols;

    if (entries == 0 || entries > MOST_TILE_ENTRIES || header->tile_cols % TILE_UNIT != 0 ||
        (header->tile_rows % TILE_UNIT != 0 && header->tile_rows < header->rows))
        return native_damaged("its tiles have a shape that the format does not allow");
    *tiling =
        (struct tiling){field, header->rows, header->cols, header->tile_rows, header->tile_cols};
    return AGDMM_OK;
}

struct native_header tiling_to_header(const struct tiling *tiling)
{
    return native_header_make(VERSION, tiling->field, tiling->rows, tiling->cols, tiling->tile_rows,
                              tiling->tile_cols);
}

/* Of the tiles that cover the top left corner of this size. All but the last have whole bytes. */
static size_t corner_bytes(const struct tiling *tiling, size_t rows, size_t cols)
{
    const size_t tiles = divide_up(rows, tiling->tile_rows) * divide_up(cols, tiling->tile_cols);

    return size_add(compact_bytes(tiling->field, rows, cols), size_multiply(tiles, CHECKSUM_BYTES));
}

size_t tiling_file_bytes(const struct tiling *tiling)
{
    return size_add(sizeof(struct native_header), corner_bytes(tiling, tiling->rows, tiling->cols));
}

struct window tiling_tile(const struct tiling *tiling, size_t row, size_t col)
{
    row -= row % tiling->tile_rows;
    col -= col % tiling->tile_cols;
    return (struct window){row, col, size_min(tiling->tile_rows, tiling->rows - row),
                           size_min(tiling->tile_cols, tiling->cols - col)};
}

size_t tiling_offset(const struct tiling *tiling, struct window tile)
{
    return sizeof(struct native_header) + corner_bytes(tiling, tile.row, tiling->cols) +
           corner_bytes(tiling, tile.rows, tile.col);
}

size_t tiling_tile_bytes(const struct tiling *tiling, struct window tile)
{
    return corner_bytes(tiling, tile.rows, tile.cols);
}

/* Seeded with the tile's number, so that a tile in the wrong position fails too. */
static uint64_t checksum_of(const struct tiling *tiling, struct window tile, const uint8_t *bytes,
                            size_t size)
{
    const size_t number =
        tile.row / tiling->tile_rows * divide_up(tiling->cols, tiling->tile_cols) +
        tile.col / tiling->tile_cols;

    return XXH3_64bits_withSeed(bytes, size, number);
}

void tiling_encode(const struct tiling *tiling, struct window tile, const struct matrix *entries,
                   uint8_t *bytes)
{
    const size_t size = compact_bytes(tiling->field, tile.rows, tile.cols);

    matrix_compact(entries, bytes);
    memcpy(bytes + size, &(uint64_t){checksum_of(tiling, tile, bytes, size)}, CHECKSUM_BYTES);
}

static agdmm_status damaged_tile(struct window tile, const char *cause)
{
    const agdmm_status status = native_damaged(cause);

    return FAIL_WITHIN(status, "the tile at row %zu, column %zu", tile.row, tile.col);
}

agdmm_status tiling_decode(const struct tiling *tiling, struct window tile, const uint8_t *bytes,
                           size_t row, size_t col, struct matrix *into)
{
    const size_t size = compact_bytes(tiling->field, tile.rows, tile.cols);
    uint64_t checksum;

    memcpy(&checksum, bytes + size, sizeof checksum);
    if (checksum != checksum_of(tiling, tile, bytes, size))
        return damaged_tile(tile, "the checksum of its entries is wrong");

    matrix_expand(bytes, tile.rows, tile.cols, row - tile.row, col - tile.col, into);
    if (tiling->field->characteristic > 2 && !matrix_is_valid(into))
        return damaged_tile(tile, "an entry is out of range");
    return AGDMM_OK;
}
