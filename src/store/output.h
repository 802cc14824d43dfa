/* A matrix file that appears whole or not at all, even if the process is killed. */
#ifndef STORE_OUTPUT_H
#define STORE_OUTPUT_H

#include "store/disk/room.h"
#include "store/store.h"

struct format;
struct output;

/*
 * Proves that such a matrix can be written to `path`, and leaves an existing file untouched. The
 * format is the one named, else the extension's, else `fallback`; either may be NULL.
 */
agdmm_status output_open(const char *path, const char *format_name, const struct format *fallback,
                         const struct field *field, size_t rows, size_t cols,
                         struct output **output);

/* Adds the least that the file will take. */
void output_add_needs(const struct output *output, struct disk_needs *needs);

/* Writes the store, holding at most `buffer_bytes` of it at a time, and puts the file in place. */
agdmm_status output_commit_store(struct output *output, const struct store *store,
                                 size_t buffer_bytes);

/* The same for a matrix in memory. */
agdmm_status output_commit(struct output *output, const struct matrix *matrix);

/* Discards whatever was not committed. */
void output_close(struct output *output);

#endif
