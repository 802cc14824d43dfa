#include "tracker/map/preparation.h"

#include "base/clock.h"
#include "base/sizes.h"

/* A strip reads at most this much of its operand, unless one row is more. */
enum {
    STRIP_BYTES = 8 << 20
};

static const double TURN_SECONDS = 0.004;

static agdmm_status encode_strip(struct preparation *preparation, struct run *run, enum side side,
                                 const struct matrix *whole)
{
    const struct split split = run->plan.code->split;
    const size_t blocks = (size_t)split.p * (side == SIDE_A ? split.m : split.n);
    const size_t row_bytes = size_multiply(matrix_bytes(run->field, 1, whole->cols), blocks);
    const size_t rows = size_max(STRIP_BYTES / size_max(row_bytes, 1), 1);
    const size_t row = preparation->next_row[side];
    struct matrix strip = matrix_view(whole, row, 0, rows, whole->cols);
    const struct store factor = encoder_share(run->encoder, preparation->share, side);

    preparation->next_row[side] += strip.rows;
    return store_read(&factor, row, 0, &strip, 1);
}

agdmm_status preparation_advance(struct preparation *preparation, struct run *run,
                                 const struct arena *arena)
{
    const struct arena_slot slot = arena_slot(arena, preparation->slot);
    const double began = clock_seconds();

    while (preparation->under_way && clock_seconds() - began < TURN_SECONDS) {
        if (preparation->next_row[SIDE_A] < slot.a.rows)
            TRY(encode_strip(preparation, run, SIDE_A, &slot.a));
        else if (preparation->next_row[SIDE_B] < slot.b.rows)
            TRY(encode_strip(preparation, run, SIDE_B, &slot.b));
        else
            preparation->under_way = false;
    }
    preparation->seconds += clock_seconds() - began;
    return AGDMM_OK;
}
