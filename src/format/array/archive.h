/* Files such as .npz and .mat, which are read at several positions and hold compressed parts. */
#ifndef FORMAT_ARRAY_ARCHIVE_H
#define FORMAT_ARRAY_ARCHIVE_H

#include <stdio.h>

#include "format/input/input.h"

enum {
    ARCHIVE_MOST_PARTS = 1 << 16
};

/*
 * Gives an input, of which nothing has been taken yet, as a file that can seek. A pipe or a gzip
 * stream is copied to a temporary file. The caller closes *file unless it is NULL, even on failure.
 */
agdmm_status archive_open(struct input *input, FILE **file, size_t *bytes);

/* Refuses a part that is both very large and very much larger than it is in the file. */
agdmm_status archive_check_expansion(size_t stored, size_t expanded, const char *cure);

#endif
