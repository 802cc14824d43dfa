#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "transport/bulk/chunk.h"
#include "worker/peer/state.h"

enum {
    OWN_PIECES_AT_ONCE = 8 /* so that a worker that holds much keeps answering */
};

static agdmm_status new_gather(struct peer_state *peer, uint32_t task, size_t count,
                               struct gather **gather)
{
    struct gather **last = &peer->gathers;

    while (*last)
        last = &(*last)->next;
    *gather = *last = memory_array(1, sizeof **gather);
    if (!*gather)
        return AGDMM_NO_MEMORY;

    **gather = (struct gather){.peer = peer,
                               .task = task,
                               .pieces = memory_array(count, sizeof(struct wanted_piece)),
                               .count = (uint32_t)count};
    peer->may_ask = true;
    return (*gather)->pieces ? AGDMM_OK : AGDMM_NO_MEMORY;
}

agdmm_status gather_share(struct peer_state *peer, const struct message *task,
                          const struct matrix *sides, struct gather **gather)
{
    const struct layout *layout = peer->job.layout;
    const size_t blocks = (size_t)layout->blocks[PART_A] + layout->blocks[PART_B];

    TRY(new_gather(peer, task->task, layout_stripes(layout), gather));

    struct gather *made = *gather;
    memcpy(made->sides, sides, sizeof made->sides);
    made->coefficients = memory_array(blocks, sizeof *made->coefficients);
    made->list = memory_array(blocks, WIRE_NUMBER_BYTES);
    if (!made->coefficients || !made->list)
        return AGDMM_NO_MEMORY;
    TRY(wire_read_elements(task, peer->job.field, blocks, made->coefficients));
    memcpy(made->list, task->entries, task->entry_bytes);
    return AGDMM_OK;
}

agdmm_status gather_window(struct peer_state *peer, const struct message *task,
                           struct matrix *pieces, struct gather **gather)
{
    const struct layout *layout = peer->job.layout;
    size_t count;

    TRY(wire_list_count(task, WIRE_SOURCE_BYTES, layout->results, &count));
    if (count == 0 || task->item >= layout_windows(layout))
        return FAIL(AGDMM_BAD_INPUT, "a window that the job does not have, or without keepers");

    const struct window piece = layout_window(layout, task->item);
    TRY(matrix_new(peer->job.field, count * piece.rows, piece.cols, pieces));
    TRY(new_gather(peer, task->task, count, gather));

    struct gather *made = *gather;
    made->window = task->item;
    made->stack = *pieces;
    made->keepers = memory_array(count, sizeof *made->keepers);
    if (!made->keepers)
        return AGDMM_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        made->keepers[i] = wire_source_at(task->entries, i);
    return AGDMM_OK;
}

void gather_free(struct gather *gather)
{
    if (!gather)
        return;

    struct gather **link = &gather->peer->gathers;
    while (*link != gather)
        link = &(*link)->next;
    *link = gather->next;
    free(gather->pieces);
    free(gather->coefficients);
    free(gather->list);
    free(gather->keepers);
    free(gather);
}

bool gather_is_complete(const struct gather *gather)
{
    return gather->first_missing == gather->count;
}

uint32_t gather_steps(const struct gather *gather)
{
    const struct layout *layout = gather->peer->job.layout;

    if (gather->keepers)
        return gather_is_complete(gather);
    return gather_is_complete(gather) ? layout_steps(layout)
                                      : layout_stripe(layout, gather->first_missing).step;
}

const char *gather_failure(const struct gather *gather)
{
    return gather->failure[0] ? gather->failure : NULL;
}

const struct source *gather_source(const struct gather *gather, uint32_t piece)
{
    const struct source *source =
        &(gather->keepers ? gather->keepers : gather->peer->holders)[piece];

    return gather->pieces[piece].arrived || source->worker == WIRE_NO_NUMBER ? NULL : source;
}

static struct matrix place_of(const struct gather *gather, uint32_t piece)
{
    if (gather->keepers) {
        const size_t rows = gather->stack.rows / gather->count;
        return matrix_view(&gather->stack, piece * rows, 0, rows, gather->stack.cols);
    }

    const struct stripe stripe = layout_stripe(gather->peer->job.layout, piece);
    return matrix_view(&gather->sides[stripe.side], stripe.piece.row, stripe.piece.col,
                       stripe.piece.rows, stripe.piece.cols);
}

/* Which of a share's coefficients belong to a stripe's side. */
struct coefficient_range {
    size_t first;
    size_t count;
};

static struct coefficient_range coefficients_for(const struct gather *gather, uint32_t stripe)
{
    const struct layout *layout = gather->peer->job.layout;
    const enum side side = layout_stripe(layout, stripe).side;

    return (struct coefficient_range){side == SIDE_A ? 0 : layout->blocks[PART_A],
                                      layout->blocks[side]};
}

static void mark_arrived(struct gather *gather, uint32_t piece)
{
    gather->pieces[piece].arrived = true;
    while (!gather_is_complete(gather) && gather->pieces[gather->first_missing].arrived)
        gather->first_missing++;
}

static void take_own_piece(struct gather *gather, uint32_t piece, const struct source *source)
{
    const struct holdings *holdings = gather->peer->holdings;
    struct matrix place = place_of(gather, piece);
    const agdmm_status status =
        gather->keepers
            ? holdings_copy(holdings, source->item, gather->window, &place)
            : holdings_encode(holdings, piece,
                              gather->coefficients + coefficients_for(gather, piece).first, &place);

    if (status == AGDMM_OK)
        mark_arrived(gather, piece);
    else
        snprintf(gather->failure, sizeof gather->failure, "%.500s", error_message());
}

static void ask_for_piece(struct gather *gather, uint32_t piece, const struct source *source)
{
    const struct peer_state *peer = gather->peer;
    struct message request = {.type = MESSAGE_ASK_RESULT,
                              .round = peer->round,
                              .item = gather->window,
                              .number = source->item};

    if (!gather->keepers) {
        const struct coefficient_range range = coefficients_for(gather, piece);

        request.type = MESSAGE_ASK_STRIPE;
        request.item = piece;
        request.entries = gather->list + range.first * WIRE_NUMBER_BYTES;
        request.entry_bytes = range.count * WIRE_NUMBER_BYTES;
    }
    gather->pieces[piece].connection =
        fetcher_ask(peer->fetcher, source, &request, (struct ticket){gather->task, piece});
}

void gather_ask(struct gather *gather)
{
    struct peer_state *peer = gather->peer;
    size_t own = 0;

    for (uint32_t piece = gather->first_missing;
         piece < gather->count && fetcher_has_room(peer->fetcher) && !gather_failure(gather);
         piece++) {
        const struct source *source = gather_source(gather, piece);
        if (!source)
            continue;

        if (source->worker != peer->number) {
            if (fetcher_should_ask(peer->fetcher, source->worker, gather->pieces[piece].connection))
                ask_for_piece(gather, piece, source);
        } else if (own++ < OWN_PIECES_AT_ONCE) {
            take_own_piece(gather, piece, source);
        } else {
            peer->may_ask = true;
        }
    }
}

/* A piece that has arrived is never written again, since a product may be reading it. */
bool gather_take(struct gather *gather, uint32_t piece, const struct message *answer)
{
    if (piece >= gather->count || gather->pieces[piece].arrived)
        return true;

    struct matrix place = place_of(gather, piece);
    if (answer->type != MESSAGE_PIECE || chunk_read(answer, &place) != AGDMM_OK)
        return false;
    mark_arrived(gather, piece);
    return true;
}
