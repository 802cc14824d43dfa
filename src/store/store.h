/*
 * A store is a matrix that lies somewhere: in memory, in shared memory, in a file, or nowhere,
 * because its entries are computed on demand. It is read and written a window at a time. The
 * columns of a window follow the rule for views, in matrix.h.
 *
 * A store is passed by value, and only the copy that its maker returned is closed. Threads may
 * read any windows at once, and write windows that share no tile of a file.
 */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "matrix/matrix.h"

/* What a kind of store implements. Windows lie inside the matrix and are not empty. */
struct store_operations {
    agdmm_status (*read)(void *state, size_t row, size_t col, struct matrix *into);

    /* Each of these may be NULL. */
    agdmm_status (*write)(void *state, size_t row, size_t col, const struct matrix *from);
    void (*prefetch)(void *state, struct window window);
    void (*close)(void *state);
};

/* {0} is safe to close. */
struct store {
    const struct field *field;
    size_t rows;
    size_t cols;
    bool transposed; /* the entries lie as the transpose; such a store cannot be written */

    const struct store_operations *operations; /* NULL in memory */
    void *state;
    struct matrix resident; /* the entries, in memory */
};

/* A store over a matrix that stays the caller's. */
struct store store_of_matrix(const struct matrix *matrix);

/* A store that takes a matrix over, and leaves {0} in its place. */
struct store store_adopt(struct matrix *matrix);

/* Another copy of the same store, which reads as the transpose. */
struct store store_transposed(const struct store *store);

void store_close(struct store *store);

/* Whether windows can be borrowed without a copy. */
static inline bool store_is_resident(const struct store *store)
{
    return !store->operations && !store->transposed;
}

/* Fills `into` with the window at (row, col). Beyond the store's edges it gets zeros. */
agdmm_status store_read(const struct store *store, size_t row, size_t col, struct matrix *into,
                        uint32_t threads);

/* Overwrites the window at (row, col). What lies beyond the store's edges is left out. */
agdmm_status store_write(const struct store *store, size_t row, size_t col,
                         const struct matrix *from, uint32_t threads);

/* Gives the window, clipped to the store, as a view if it can and else as a copy. Free either. */
agdmm_status store_borrow(const struct store *store, struct window window, struct matrix *matrix);

/* A window of another store, as a store. It may reach beyond that one, and has zeros there. */
struct store_part {
    const struct store *whole;
    struct window window;
};

/* Borrows the part, whose window may move. Never closed. */
struct store store_of_part(const struct store_part *part);

/* Starts to bring a window from the disk into the system's cache. */
void store_prefetch(const struct store *store, struct window window);

/* A window cut into pieces that are cheap to read one by one, numbered row by row. */
struct store_pieces {
    struct window whole;
    size_t rows; /* of each piece that no edge clips; a multiple of 128 */
    size_t cols;
    size_t across;
    size_t count;
};

/* Pieces of about 1 MiB. */
struct store_pieces store_cut(const struct store *store, struct window whole);
struct window store_piece(const struct store_pieces *pieces, size_t index);

#endif
