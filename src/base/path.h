/* Paths and directory trees. */
#ifndef BASE_PATH_H
#define BASE_PATH_H

#include <limits.h>

#include "base/error.h"

struct path {
    char text[PATH_MAX];
};

/* `name` as seen from `directory`, which is ignored if it is NULL or `name` is absolute. */
agdmm_status path_join(const char *directory, const char *name, struct path *path);

/* `name` as seen from the working directory. It need not exist, and links are not followed. */
agdmm_status path_absolute(const char *name, struct path *path);

/* $TMPDIR, or else /var/tmp, which unlike /tmp is seldom held in memory. */
const char *path_temporary_directory(void);

/* Removes a directory and all in it, following no link. It is no failure if there is none. */
agdmm_status tree_remove(const char *path);

#endif
