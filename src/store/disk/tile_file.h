/* A store in a native file of version 2. Every tile that is read is checked. */
#ifndef STORE_DISK_TILE_FILE_H
#define STORE_DISK_TILE_FILE_H

#include "format/native/tiles.h"
#include "store/disk/file.h"
#include "store/store.h"

/*
 * Takes the file over, even if it fails. `field` is the tiling's, or else an extension of it for a
 * store that is only read. A tile that was never written fails its check, so it cannot be read, nor
 * written in part.
 */
agdmm_status tile_file_open(struct disk_file *file, const struct tiling *tiling,
                            const struct field *field, struct store *store);

/* Adds rows below the last. The store must end on a whole tile. */
void tile_file_grow(struct store *store, size_t rows);

#endif
