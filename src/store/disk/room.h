/* Finds out before any heavy work whether the disks have room for it. */
#ifndef STORE_DISK_ROOM_H
#define STORE_DISK_ROOM_H

#include <stdbool.h>

#include "base/error.h"

/* The spools are gone before the output is written. The product's tiles are there throughout. */
struct disk_needs {
    size_t spool_bytes;
    size_t product_bytes;
    size_t largest_scratch_file;

    const char *output_directory; /* NULL for a stream */
    size_t output_bytes;
    bool output_needs_spools; /* it is written from them, as in a conversion */
};

void disk_needs_add_spool(struct disk_needs *needs, size_t bytes);

/* Fails with AGDMM_BAD_INPUT, and the amount needed. */
agdmm_status disk_check_room(const char *scratch, const struct disk_needs *needs);

/* What the user should hear if scratch files are needed and would take memory; else NULL. */
const char *disk_memory_note(const char *scratch, const struct disk_needs *needs);

/* SIZE_MAX if the file system does not say. */
size_t disk_free_bytes(const char *directory);

#endif
