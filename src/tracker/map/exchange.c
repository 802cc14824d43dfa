#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "matrix/compact.h"
#include "tracker/map/state.h"

enum {
    MOST_NOTES = 3 /* of served workers; the summary lists them all */
};

void exchange_forget_round(struct map_exchange *exchange)
{
    while (exchange->decoding_count > 0) {
        struct split_decoding *decoding = exchange->decodings[--exchange->decoding_count];

        partial_decoding_free(&decoding->kept);
        partial_decoding_free(&decoding->held);
        free(decoding->keepers);
        free(decoding);
    }
}

void exchange_close(struct map_exchange *exchange)
{
    exchange_forget_round(exchange);
    stripes_free(exchange->stripes);
    free(exchange->keepers);
    free(exchange->decodings);
    *exchange = (struct map_exchange){0};
}

agdmm_status exchange_open(struct map *map)
{
    struct run *run = map->run;
    struct map_exchange *exchange = &map->exchange;

    exchange->is_reducing = false;
    if (!run_has_peers(run) || exchange->stripes)
        return AGDMM_OK;
    exchange->keepers = memory_array(run->plan.code->shares, sizeof *exchange->keepers);
    if (!exchange->keepers)
        return AGDMM_NO_MEMORY;
    return stripes_new(&run->plan.layout, run->plan.code->split, run->factors, &exchange->stripes);
}

agdmm_status exchange_review(struct map *map)
{
    hub_set_backlog(map->hub, map->exchange.backlog);
    return map->exchange.has_failed ? FAIL(AGDMM_FAILED, "%s", map->exchange.failure) : AGDMM_OK;
}

static void note_served(struct map *map, uint32_t worker, const char *reason)
{
    if (worker == SCHEDULER_EVERY_WORKER) {
        run_note(map->run, "the tracker makes the rest of this round's shares itself: %s", reason);
        return;
    }
    run_record(map->run, (struct job_event){.kind = EVENT_SERVE, .worker = worker, .text = reason});
    if (++map->exchange.served <= MOST_NOTES)
        run_note(map->run,
                 "worker %" PRIu32 " is served through the tracker, which is slower: %s%s", worker,
                 reason,
                 map->exchange.served == MOST_NOTES ? ". The summary lists any others" : "");
}

void exchange_welcome(struct map *map, const struct hub_event *event)
{
    if (run_has_peers(map->run) && !event->local && event->result_room == 0)
        note_served(map, event->worker,
                    event->version == 1 ? "it speaks only protocol 1"
                                        : "it cannot listen for its peers");
}

agdmm_status exchange_assign(struct map *map, uint32_t worker, struct hub_task *task)
{
    const struct code *code = map->run->plan.code;
    const size_t a_blocks = map->run->plan.layout.blocks[PART_A];
    const size_t b_blocks = map->run->plan.layout.blocks[PART_B];
    uint8_t *list = memory_array(a_blocks + b_blocks, WIRE_NUMBER_BYTES);

    if (!list)
        return AGDMM_NO_MEMORY;
    for (size_t block = 0; block < a_blocks; block++)
        wire_put_number(list, block, code->encode_a[task->share * a_blocks + block]);
    for (size_t block = 0; block < b_blocks; block++)
        wire_put_number(list, a_blocks + block, code->encode_b[task->share * b_blocks + block]);

    task->role = ROLE_GATHER;
    task->list = list;
    task->list_bytes = (a_blocks + b_blocks) * WIRE_NUMBER_BYTES;
    const agdmm_status status = hub_assign(map->hub, worker, task);
    free(list);
    return status;
}

static agdmm_status send_stripe(struct map *map, const struct scheduler_action *action)
{
    const struct hub_task task = {.role = ROLE_HOLD,
                                  .task = action->task,
                                  .item = action->item,
                                  .factors = {stripes_store(map->exchange.stripes, action->item)},
                                  .reader = map->run->plan.rounds.streamed ? map->run->disk : NULL};

    return hub_assign(map->hub, action->worker, &task);
}

static agdmm_status fill_decoding(struct map *map, const struct decoding *whole,
                                  struct split_decoding *split)
{
    const struct field *field = map->run->field;

    TRY(partial_decoding_new(field, whole, map->results->stores, false, &split->kept));
    TRY(partial_decoding_new(field, whole, map->results->stores, true, &split->held));
    split->keepers = memory_array(split->kept.coefficients.cols, WIRE_SOURCE_BYTES);
    if (!split->keepers)
        return AGDMM_NO_MEMORY;
    for (size_t i = 0; i < split->kept.coefficients.cols; i++)
        wire_put_source(split->keepers, i, &map->exchange.keepers[split->kept.shares[i]]);
    return AGDMM_OK;
}

static agdmm_status take_decoding(struct map *map, const struct scheduler_action *action)
{
    struct map_exchange *exchange = &map->exchange;
    struct split_decoding **decodings =
        memory_grow(exchange->decodings, &exchange->decoding_capacity, exchange->decoding_count + 1,
                    sizeof(struct split_decoding *));
    struct split_decoding *split = decodings ? memory_array(1, sizeof *split) : NULL;
    struct decoding whole;

    if (decodings)
        exchange->decodings = decodings;
    if (!split)
        return AGDMM_NO_MEMORY;
    decodings[exchange->decoding_count++] = split;

    run_record(map->run, (struct job_event){.kind = EVENT_DETERMINED, .rank = action->rank});
    const bool is_renewed = exchange->is_reducing;
    if (!is_renewed)
        TRY(run_begin_phase(map->run, PHASE_DECODE));
    exchange->is_reducing = true;

    agdmm_status status = decoder_solve(map_decoder(map), &whole);
    if (status == AGDMM_OK)
        status = fill_decoding(map, &whole, split);
    for (uint32_t i = 0; status == AGDMM_OK && is_renewed && i < whole.count; i++)
        run_record(
            map->run,
            (struct job_event){.kind = EVENT_USE, .share = whole.shares[i], .rank = action->rank});
    decoding_free(&whole);
    return status;
}

static agdmm_status send_window(struct map *map, const struct scheduler_action *action)
{
    const size_t latest = map->exchange.decoding_count - 1;
    const struct split_decoding *decoding = map->exchange.decodings[latest];
    const struct hub_task task = {.role = ROLE_REDUCE,
                                  .task = action->task,
                                  .share = (uint32_t)latest,
                                  .item = action->item,
                                  .list = decoding->keepers,
                                  .list_bytes =
                                      decoding->kept.coefficients.cols * WIRE_SOURCE_BYTES,
                                  .factors = {store_of_matrix(&decoding->kept.coefficients)}};

    return hub_assign(map->hub, action->worker, &task);
}

agdmm_status exchange_act(struct map *map, const struct scheduler_action *action)
{
    switch (action->kind) {
    case ACTION_HOLD:
        return send_stripe(map, action);
    case ACTION_ANNOUNCE:
        return hub_announce(map->hub, action->worker, action->item);
    case ACTION_DECODING:
        return take_decoding(map, action);
    case ACTION_REDUCE:
        return send_window(map, action);
    case ACTION_DROP:
        hub_cancel(map->hub, action->worker, action->task);
        return AGDMM_OK;
    case ACTION_WITHDRAW:
        run_record(map->run, (struct job_event){.kind = EVENT_WITHDRAW,
                                                .worker = action->worker,
                                                .share = action->share,
                                                .rank = action->rank,
                                                .text = action->reason});
        return AGDMM_OK;
    case ACTION_SERVE:
        note_served(map, action->worker, action->reason);
        return AGDMM_OK;
    default:
        return FAIL(AGDMM_FAILED,
                    "the scheduler gave a verdict on task %" PRIu32 " without a result",
                    action->task);
    }
}

struct window_request {
    struct map *map;
    const struct partial_decoding *held;
    uint32_t index;
    struct matrix window; /* owned */
};

/* Runs on the disk thread. */
static void write_window(const void *argument)
{
    struct window_request request = *(const struct window_request *)argument;
    struct map_exchange *exchange = &request.map->exchange;
    const struct run *run = request.map->run;
    const struct window piece = layout_window(&run->plan.layout, request.index);

    if (!exchange->has_failed &&
        (window_add_terms(request.held, request.map->results->stores, piece, &request.window) !=
             AGDMM_OK ||
         window_write(&request.window, piece, run_product_grid(run), &run->product) != AGDMM_OK)) {
        snprintf(exchange->failure, sizeof exchange->failure, "%s", error_message());
        exchange->has_failed = true;
    }
    matrix_free(&request.window);
    exchange->backlog--;
}

static void record_transfer(struct map *map, enum job_event_kind kind,
                            const struct hub_event *event, const struct store *matrix)
{
    run_record(map->run,
               (struct job_event){.kind = kind,
                                  .worker = event->worker,
                                  .item = event->item,
                                  .bytes = compact_bytes(matrix->field, matrix->rows, matrix->cols),
                                  .seconds = event->seconds_held});
}

static agdmm_status take_window(struct map *map, struct hub_event *event)
{
    struct scheduler_action verdict;

    TRY(map_report_with_verdict(map, REPORT_REDUCED, event, &verdict));
    if (!verdict.useful)
        return AGDMM_OK;

    const struct window_request request = {map, &map->exchange.decodings[event->share]->held,
                                           verdict.item, event->result.resident};
    record_transfer(map, EVENT_WINDOW, event, &event->result);
    event->result = (struct store){0};
    map->exchange.backlog++;
    background_add(map->run->disk, write_window, &request, sizeof request);
    return AGDMM_OK;
}

agdmm_status exchange_take(struct map *map, struct hub_event *event)
{
    if (event->role == ROLE_REDUCE)
        return take_window(map, event);

    const struct store stripe = stripes_store(map->exchange.stripes, event->item);
    record_transfer(map, EVENT_STRIPE, event, &stripe);
    return map_report(map, (struct scheduler_report){
                               .kind = REPORT_HELD, .worker = event->worker, .task = event->task});
}
