/* Small operations on files. They leave errno, and no message. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* Opens directory/name for reading, or gives NULL. */
FILE *file_open_in(const char *directory, const char *name);

/*
 * For the files of /proc and /sys: on the first line that starts with `key`, the number that comes
 * after the key and `skipped` other numbers. SIZE_MAX for anything else, such as "max" or -1.
 */
size_t file_number(const char *directory, const char *name, const char *key, unsigned skipped);

/*
 * Writes all the bytes, also to a descriptor that does not block. A closed pipe and a limit on file
 * size fail with EPIPE and EFBIG, and do not raise the signals that would end the process.
 */
bool file_write(int descriptor, const void *bytes, size_t size);

/*
 * Makes the regular file `to` a copy of `from`, which has `size` bytes. Room is reserved before
 * anything changes, where the file system can do that. Until the copy is complete it starts with
 * zeros, so that a mixture of old and new is never taken for either.
 */
bool file_overwrite(int to, int from, size_t size);

#endif
