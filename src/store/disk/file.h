/* A file that is read and written at any offset, from any thread. */
#ifndef STORE_DISK_FILE_H
#define STORE_DISK_FILE_H

#include <stdbool.h>

#include "base/error.h"

/* {0} is safe to close. */
struct disk_file {
    int descriptor;
    char *name; /* for messages */
};

enum disk_access {
    DISK_READ,
    DISK_UPDATE,
    DISK_CREATE /* empty, and private to the user */
};

agdmm_status disk_file_open(const char *path, enum disk_access how, struct disk_file *file);

/* A file without a name, which ends with the process however that ends. */
agdmm_status disk_file_temporary(const char *directory, struct disk_file *file);

void disk_file_close(struct disk_file *file);

/* Both move all the bytes, or fail. */
agdmm_status disk_file_read(const struct disk_file *file, size_t offset, void *bytes, size_t size);
agdmm_status disk_file_write(const struct disk_file *file, size_t offset, const void *bytes,
                             size_t size);

/* Starts to bring these bytes into the system's cache. */
void disk_file_prefetch(const struct disk_file *file, size_t offset, size_t size);

#endif
