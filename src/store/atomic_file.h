/*
 * A file that appears whole or not at all, even if the process is killed. It replaces the target
 * of a symbolic link and keeps the mode of the file it replaces. "-", /dev/stdout, pipes and
 * devices are written directly. Every message starts with the path.
 *
 * A file that is a mount point, as after docker -v C.npy:/C.npy, cannot be replaced. Its new
 * contents are prepared beside it, or else in $TMPDIR, and the commit copies them into it. Only a
 * failure during that copy loses the old contents, and the file then starts with zeros.
 */
#ifndef STORE_ATOMIC_FILE_H
#define STORE_ATOMIC_FILE_H

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

enum atomic_file_flags {
    ATOMIC_FILE_DURABLE = 1, /* commit waits until the file would survive a power cut */
    ATOMIC_FILE_PRIVATE = 2, /* only the owner may read it */
    ATOMIC_FILE_NEW = 4      /* an existing file is an error */
};

struct atomic_file;

/* Proves that `path` can be written, or fails with AGDMM_BAD_INPUT. Nothing is visible yet. */
agdmm_status atomic_file_open(const char *path, unsigned flags, struct atomic_file **file);

/*
 * The directory in which the file will lie, or NULL for a stream. For a mount point it is where the
 * contents are prepared. The text lives as long as the file.
 */
const char *atomic_file_directory(const struct atomic_file *file);

/* Fails with AGDMM_BAD_INPUT if so many bytes are certain not to fit. */
agdmm_status atomic_file_check_room(const struct atomic_file *file, size_t bytes);

/* Appends, without buffering. */
agdmm_status atomic_file_write(struct atomic_file *file, const void *bytes, size_t size);

/* Puts the file in place. */
agdmm_status atomic_file_commit(struct atomic_file *file);

/* Discards whatever was not committed. Takes NULL. */
void atomic_file_close(struct atomic_file *file);

/* Opens, writes, commits and closes. */
agdmm_status atomic_file_save(const char *path, unsigned flags, const void *bytes, size_t size);

/* Whether writing to `path` would mix with what the program prints. */
bool atomic_file_is_stdout(const char *path);

#endif
