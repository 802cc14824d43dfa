#include "store/checksum.h"

#include <stdatomic.h>
#include <xxhash.h>

#include "base/sizes.h"
#include "base/threads/parallel_try.h"

enum {
    STRETCH_COLS = 4096, /* checkpoints hold the checksum, so this must not change */
    BAND_ROWS = 128
};

struct store_summing {
    const struct store *store;
    size_t across; /* stretches in a row */
    _Atomic uint64_t sum;
};

/* Each stretch of a row of a plane is hashed with its position, so the order does not matter. */
static agdmm_status sum_piece(void *context, size_t index, uint32_t thread)
{
    (void)thread;
    struct store_summing *summing = context;
    const size_t stretch = index % summing->across;
    const struct window window = {index / summing->across * BAND_ROWS, stretch * STRETCH_COLS,
                                  BAND_ROWS, STRETCH_COLS};
    struct matrix piece;
    uint64_t sum = 0;

    TRY(store_borrow(summing->store, window, &piece));
    for (uint32_t plane = 0; plane < piece.field->degree; plane++)
        for (size_t row = 0; row < piece.rows; row++)
            sum += XXH3_64bits_withSeed(
                matrix_row(&piece, plane, row), matrix_row_bytes(piece.field, piece.cols),
                ((window.row + row) * summing->across + stretch) * FIELD_MAX_DEGREE + plane);
    summing->sum += sum;
    matrix_free(&piece);
    return AGDMM_OK;
}

agdmm_status store_checksum(const struct store *store, uint32_t threads, uint64_t *checksum)
{
    const uint64_t shape[] = {store->rows, store->cols};
    struct store_summing summing = {
        .store = store,
        .across = divide_up(store->cols, STRETCH_COLS),
        .sum = XXH3_64bits(shape, sizeof shape),
    };

    TRY(parallel_try(threads, summing.across * divide_up(store->rows, BAND_ROWS), sum_piece,
                     &summing));
    *checksum = summing.sum;
    return AGDMM_OK;
}
