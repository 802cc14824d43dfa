/*
 * The scratch file in which rounds build a product. A tile is written once, when it is final, so
 * those whose checksums hold are the work that an interrupted job need not repeat.
 */
#ifndef STORE_DISK_PRODUCT_FILE_H
#define STORE_DISK_PRODUCT_FILE_H

#include "store/disk/room.h"
#include "store/rounds.h"

/* With the files of a streamed round. Nothing for a single round that stays in memory. */
struct disk_needs product_file_needs(const struct field *field, struct rounds rounds);

/* A file without a name, in this directory. */
agdmm_status product_file_temporary(const char *directory, const struct field *field,
                                    struct rounds rounds, struct store *product);

/* Keeps the tiles of a file at this path if they suit these rounds, and else starts a new file. */
agdmm_status product_file_open(const char *path, const struct field *field, struct rounds rounds,
                               struct store *product);

/* Whether all of the window has been written, and is intact. */
bool product_file_has(const struct store *product, struct window window);

#endif
