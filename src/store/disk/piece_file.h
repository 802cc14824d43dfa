/*
 * A scratch file for a matrix that arrives in pieces, in any order. Each piece lies in one stretch
 * of the file, so it takes one write. Any other window can be read and written too, more slowly.
 * Only one thread may write at a time.
 */
#ifndef STORE_DISK_PIECE_FILE_H
#define STORE_DISK_PIECE_FILE_H

#include "store/store.h"

/* The matrix is cut into blocks, and each block into pieces. Columns are cut at whole words. */
struct piece_cut {
    size_t block_rows;
    size_t block_cols;
    size_t piece_rows;
    size_t piece_cols;
};

/* A zero matrix, in a file without a name. What is never written takes no room. */
agdmm_status piece_file_new(const char *directory, const struct field *field, size_t rows,
                            size_t cols, struct piece_cut cut, struct store *store);

#endif
