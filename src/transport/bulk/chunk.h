/*
 * A matrix travels in chunks, in reading order. A chunk is a window of whole rows, or a piece of
 * one row if a row is too long, as a matrix of the window's shape: in the canonical layout in
 * version 1 of the protocol, and in the compact form in version 2.
 */
#ifndef TRANSPORT_BULK_CHUNK_H
#define TRANSPORT_BULK_CHUNK_H

#include "store/store.h"
#include "transport/wire.h"

/* How far the transfer of one matrix has come. */
struct cursor {
    size_t rows;
    size_t cols;
    size_t row;
    size_t col;
};

struct cursor cursor_at_start(size_t rows, size_t cols);
bool cursor_at_end(const struct cursor *cursor);

/* Moves past the next window of at most `bytes`, which hold at least a word of every plane. */
struct window cursor_advance(struct cursor *cursor, const struct field *field, size_t bytes);

/* In the canonical layout. Credit is counted in these bytes in every version. */
size_t window_bytes(const struct field *field, struct window window);

/* The length of a chunk's entries on the wire, and whether they are in the canonical layout. */
size_t chunk_entry_bytes(const struct field *field, const struct message *chunk);
bool chunk_is_canonical(const struct field *field, const struct message *chunk);

/* Overwrites a view with a received chunk. Fails unless that has its shape, and valid entries. */
agdmm_status chunk_read(const struct message *chunk, struct matrix *into);

/* Fails unless a window that the other end named lies within the matrix and fits a chunk. */
agdmm_status window_check(const struct store *store, struct window window);

/*
 * Copies a received chunk into the matrix and moves the cursor past it. Fails unless it starts at
 * the cursor and holds valid entries, so at the cursor's end the whole matrix is valid.
 */
agdmm_status chunk_store(const struct message *chunk, const struct store *store,
                         struct cursor *cursor);

#endif
