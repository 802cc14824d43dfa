#include "store/disk/streamed_round.h"

#include "matrix/combine.h"

void streamed_round_free(struct streamed_round *streamed)
{
    store_close(&streamed->sum);
    store_close(&streamed->term);
}

void streamed_round_select(struct streamed_round *streamed, size_t round)
{
    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        streamed->factors[side] = (struct store_part){&streamed->operands[side],
                                                      rounds_factor(streamed->rounds, round, side)};
}

agdmm_status streamed_round_product(struct streamed_round *streamed, size_t round,
                                    struct store *product)
{
    const struct shape each = streamed->rounds.each;
    struct store *file =
        round % rounds_steps(streamed->rounds) == 0 ? &streamed->sum : &streamed->term;

    if (!file->field)
        TRY(piece_file_new(streamed->scratch, streamed->operands->field, each.rows, each.cols,
                           streamed->cut, file));
    *product = *file;
    return AGDMM_OK;
}

static agdmm_status move_piece(const struct streamed_round *streamed, struct window piece,
                               bool with_term, const struct store *to)
{
    struct matrix sum = {0};
    struct matrix term = {0};
    agdmm_status status = store_borrow(&streamed->sum, piece, &sum);

    if (status == AGDMM_OK && with_term)
        status = store_borrow(&streamed->term, piece, &term);
    if (status == AGDMM_OK && with_term)
        matrix_add(&sum, &term);
    if (status == AGDMM_OK)
        status = store_write(to, piece.row, piece.col, &sum, 1);
    matrix_free(&sum);
    matrix_free(&term);
    return status;
}

agdmm_status streamed_round_write(struct streamed_round *streamed, size_t round,
                                  const struct store *c)
{
    const size_t step = round % rounds_steps(streamed->rounds);
    const bool is_last = step + 1 == rounds_steps(streamed->rounds);
    const struct store_part tile = {c, rounds_tile(streamed->rounds, round)};
    const struct store to = is_last ? store_of_part(&tile) : streamed->sum;
    const struct store_pieces pieces = store_cut(&to, (struct window){0, 0, to.rows, to.cols});

    for (size_t index = 0; index < pieces.count && (step > 0 || is_last); index++)
        TRY(move_piece(streamed, store_piece(&pieces, index), step > 0, &to));
    return AGDMM_OK;
}
