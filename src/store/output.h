/* A matrix file that appears whole or not at all, even if the process is killed. */
#ifndef STORE_OUTPUT_H
#define STORE_OUTPUT_H

#include "matrix/matrix.h"

struct format;
struct output;

/*
 * Proves that such a matrix can be written to `path`, and leaves an existing file untouched. The
 * format is the one named, else the extension's, else `fallback`; either may be NULL.
 */
agdmm_status output_open(const char *path, const char *format_name, const struct format *fallback,
                         const struct field *field, size_t rows, size_t cols,
                         struct output **output);

/* Writes the matrix and puts the file in place. */
agdmm_status output_commit(struct output *output, const struct matrix *matrix);

/* Discards whatever was not committed. */
void output_close(struct output *output);

#endif
