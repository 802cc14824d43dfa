/*
 * The body of a native file of version 2: tiles, row by row, each in the compact form and followed
 * by its checksum. Tiles at the right and lower edges are smaller. So any tile's offset can be
 * computed, and any window read and checked without the rest of the file.
 */
#ifndef FORMAT_NATIVE_TILES_H
#define FORMAT_NATIVE_TILES_H

#include "format/native/header.h"

struct tiling {
    const struct field *field;
    size_t rows;
    size_t cols;
    size_t tile_rows;
    size_t tile_cols; /* a multiple of 64 */
};

/* How agdmm tiles the files that it writes for users. */
struct tiling tiling_usual(const struct field *field, size_t rows, size_t cols);

/* Refuses tiles outside the format's limits. `field` is the one that the header states. */
agdmm_status tiling_from_header(const struct native_header *header, const struct field *field,
                                struct tiling *tiling);
struct native_header tiling_to_header(const struct tiling *tiling);

/* The header included; SIZE_MAX if that overflows. */
size_t tiling_file_bytes(const struct tiling *tiling);

/* The tile that holds an entry. */
struct window tiling_tile(const struct tiling *tiling, size_t row, size_t col);

/* Where a tile, or several side by side, lie in the file, and their size with the checksums. */
size_t tiling_offset(const struct tiling *tiling, struct window tile);
size_t tiling_tile_bytes(const struct tiling *tiling, struct window tile);

/* Writes tiling_tile_bytes. `entries` has the tile's shape. */
void tiling_encode(const struct tiling *tiling, struct window tile, const struct matrix *entries,
                   uint8_t *bytes);

/* Checks a tile's bytes, and fills `into` with its part from the matrix's entry (row, col) on. */
agdmm_status tiling_decode(const struct tiling *tiling, struct window tile, const uint8_t *bytes,
                           size_t row, size_t col, struct matrix *into);

#endif
