#include "store/store.h"

#include "base/sizes.h"
#include "base/threads/parallel_try.h"

enum {
    /* Pieces are cut at multiples of these, as the entries lie, so that they share no tile. */
    GRAIN_ROWS = 128,
    GRAIN_COLS = 1024,
    PIECE_BYTES = 1 << 20
};

struct store store_of_matrix(const struct matrix *matrix)
{
    return (struct store){.field = matrix->field,
                          .rows = matrix->rows,
                          .cols = matrix->cols,
                          .resident = matrix_view(matrix, 0, 0, matrix->rows, matrix->cols)};
}

struct store store_adopt(struct matrix *matrix)
{
    struct store store = store_of_matrix(matrix);

    store.resident = *matrix;
    *matrix = (struct matrix){0};
    return store;
}

struct store store_transposed(const struct store *store)
{
    struct store transposed = *store;

    transposed.rows = store->cols;
    transposed.cols = store->rows;
    transposed.transposed = !store->transposed;
    return transposed;
}

void store_close(struct store *store)
{
    if (store->operations && store->operations->close)
        store->operations->close(store->state);
    matrix_free(&store->resident);
    *store = (struct store){0};
}

static struct window clip(const struct store *store, struct window window)
{
    window.rows = size_min(window.rows, store->rows - size_min(window.row, store->rows));
    window.cols = size_min(window.cols, store->cols - size_min(window.col, store->cols));
    return window;
}

static struct window flip(struct window window)
{
    return (struct window){window.col, window.row, window.cols, window.rows};
}

/* Pieces with so many columns, or fewer if the window is narrow, and about PIECE_BYTES. */
static struct store_pieces cut_with_cols(const struct store *store, struct window whole,
                                         size_t cols)
{
    const size_t grain = store->transposed ? GRAIN_COLS : GRAIN_ROWS;
    struct store_pieces pieces = {.whole = clip(store, whole)};

    pieces.cols = size_max(size_min(cols, pieces.whole.cols), 1);
    pieces.rows = grain * size_max(PIECE_BYTES / matrix_bytes(store->field, grain, pieces.cols), 1);
    pieces.across = divide_up(pieces.whole.cols, pieces.cols);
    pieces.count = pieces.across * divide_up(pieces.whole.rows, pieces.rows);
    return pieces;
}

struct store_pieces store_cut(const struct store *store, struct window whole)
{
    const size_t grains = PIECE_BYTES / matrix_bytes(store->field, GRAIN_ROWS, GRAIN_COLS);
    const size_t cols = size_max(grains, 1) * (store->transposed ? GRAIN_ROWS : GRAIN_COLS);

    return cut_with_cols(store, whole, cols);
}

struct window store_piece(const struct store_pieces *pieces, size_t index)
{
    const size_t row = index / pieces->across * pieces->rows;
    const size_t col = index % pieces->across * pieces->cols;

    return (struct window){.row = pieces->whole.row + row,
                           .col = pieces->whole.col + col,
                           .rows = size_min(pieces->rows, pieces->whole.rows - row),
                           .cols = size_min(pieces->cols, pieces->whole.cols - col)};
}

static struct matrix view_of(const struct matrix *matrix, struct window window)
{
    return matrix_view(matrix, window.row, window.col, window.rows, window.cols);
}

/* As store_borrow, for a window of the entries as they lie. */
static agdmm_status borrow_as_it_lies(const struct store *store, struct window window,
                                      struct matrix *matrix)
{
    if (!store->operations) {
        *matrix = view_of(&store->resident, window);
        return AGDMM_OK;
    }
    TRY(matrix_new(store->field, window.rows, window.cols, matrix));
    return store->operations->read(store->state, window.row, window.col, matrix);
}

/* Rows may start anywhere but columns may not, so a few more rows are read than were asked for. */
static agdmm_status read_transposed(const struct store *store, struct window window,
                                    struct matrix *into)
{
    const size_t unit = matrix_column_unit(store->field);
    const size_t above = window.row % unit;
    const struct window wider =
        clip(store, (struct window){window.row - above, window.col,
                                    round_up(above + window.rows, unit), window.cols});
    struct matrix lying = {0};
    struct matrix turned = {0};

    agdmm_status status = borrow_as_it_lies(store, flip(wider), &lying);
    if (status == AGDMM_OK && wider.rows == window.rows) {
        status = matrix_transpose_into(into, &lying);
    } else if (status == AGDMM_OK && (status = matrix_transpose(&lying, &turned)) == AGDMM_OK) {
        const struct matrix wanted = matrix_view(&turned, above, 0, window.rows, window.cols);
        matrix_copy(into, &wanted);
    }
    matrix_free(&lying);
    matrix_free(&turned);
    return status;
}

/* A window on its way between a store and a matrix. */
struct store_transfer {
    const struct store *store;
    struct store_pieces pieces;
    const struct matrix *matrix;
};

static struct matrix matrix_piece(const struct store_transfer *transfer, struct window piece)
{
    piece.row -= transfer->pieces.whole.row;
    piece.col -= transfer->pieces.whole.col;
    return view_of(transfer->matrix, piece);
}

static agdmm_status read_piece(void *context, size_t index, uint32_t thread)
{
    (void)thread;
    const struct store_transfer *transfer = context;
    const struct store *store = transfer->store;
    const struct window piece = store_piece(&transfer->pieces, index);
    struct matrix into = matrix_piece(transfer, piece);

    if (store->transposed)
        return read_transposed(store, piece, &into);
    if (store->operations)
        return store->operations->read(store->state, piece.row, piece.col, &into);

    const struct matrix from = view_of(&store->resident, piece);
    matrix_copy(&into, &from);
    return AGDMM_OK;
}

/* Kinds of store bound their own buffers, so only a transposition needs narrow pieces. */
static struct store_transfer plan_transfer(const struct store *store, size_t row, size_t col,
                                           const struct matrix *matrix)
{
    const struct window window = {row, col, matrix->rows, matrix->cols};

    return (struct store_transfer){
        .store = store,
        .pieces =
            store->transposed ? store_cut(store, window) : cut_with_cols(store, window, SIZE_MAX),
        .matrix = matrix,
    };
}

agdmm_status store_read(const struct store *store, size_t row, size_t col, struct matrix *into,
                        uint32_t threads)
{
    struct store_transfer transfer = plan_transfer(store, row, col, into);
    const struct window inside = transfer.pieces.whole;
    struct matrix beside = matrix_view(
        into, 0, round_up(inside.cols, matrix_column_unit(store->field)), inside.rows, SIZE_MAX);
    struct matrix below = matrix_view(into, inside.rows, 0, SIZE_MAX, SIZE_MAX);

    matrix_zero(&beside);
    matrix_zero(&below);
    return parallel_try(threads, transfer.pieces.count, read_piece, &transfer);
}

static agdmm_status write_piece(void *context, size_t index, uint32_t thread)
{
    (void)thread;
    const struct store_transfer *transfer = context;
    const struct store *store = transfer->store;
    const struct window piece = store_piece(&transfer->pieces, index);
    const struct matrix from = matrix_piece(transfer, piece);

    if (store->operations)
        return store->operations->write(store->state, piece.row, piece.col, &from);

    struct matrix to = view_of(&store->resident, piece);
    matrix_copy(&to, &from);
    return AGDMM_OK;
}

agdmm_status store_write(const struct store *store, size_t row, size_t col,
                         const struct matrix *from, uint32_t threads)
{
    struct store_transfer transfer = plan_transfer(store, row, col, from);

    return parallel_try(threads, transfer.pieces.count, write_piece, &transfer);
}

agdmm_status store_borrow(const struct store *store, struct window window, struct matrix *matrix)
{
    if (store_is_resident(store)) {
        *matrix = view_of(&store->resident, window);
        return AGDMM_OK;
    }
    window = clip(store, window);
    TRY(matrix_new(store->field, window.rows, window.cols, matrix));

    const agdmm_status status = store_read(store, window.row, window.col, matrix, 1);
    if (status != AGDMM_OK)
        matrix_free(matrix);
    return status;
}

static agdmm_status read_part(void *state, size_t row, size_t col, struct matrix *into)
{
    const struct store_part *part = state;

    return store_read(part->whole, part->window.row + row, part->window.col + col, into, 1);
}

static agdmm_status write_part(void *state, size_t row, size_t col, const struct matrix *from)
{
    const struct store_part *part = state;

    return store_write(part->whole, part->window.row + row, part->window.col + col, from, 1);
}

struct store store_of_part(const struct store_part *part)
{
    static const struct store_operations operations = {.read = read_part, .write = write_part};

    return (struct store){.field = part->whole->field,
                          .rows = part->window.rows,
                          .cols = part->window.cols,
                          .operations = &operations,
                          .state = (void *)part};
}

void store_prefetch(const struct store *store, struct window window)
{
    window = clip(store, window);
    if (store->operations && store->operations->prefetch && window.rows > 0 && window.cols > 0)
        store->operations->prefetch(store->state, store->transposed ? flip(window) : window);
}
