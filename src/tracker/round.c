#include "tracker/round.h"

#include "codec/decode.h"
#include "codec/windows.h"

agdmm_status round_work_init(struct round_work *work, struct run *run)
{
    work->run = run;
    work->buffers = (struct round_buffers){
        .rounds = run->plan.rounds, .operands = run->operands, .threads = run_threads(run)};
    work->streamed = (struct streamed_round){.rounds = run->plan.rounds,
                                             .operands = run->operands,
                                             .scratch = run->budget.scratch.text,
                                             .cut = run_piece_cut(run)};
    saver_init(&work->saver, run);
    return results_init(&work->results, run);
}

void round_work_free(struct round_work *work)
{
    results_free(&work->results);
    round_buffers_free(&work->buffers);
    streamed_round_free(&work->streamed);
    if (work->run) {
        encoder_free(work->run->encoder);
        work->run->encoder = NULL;
    }
}

agdmm_status round_begin(struct round_work *work, size_t round)
{
    struct run *run = work->run;

    if (run->plan.rounds.streamed)
        streamed_round_select(&work->streamed, round);
    else
        TRY(round_read(&work->buffers, round));
    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        run->factors[side] = run->plan.rounds.streamed
                                 ? store_of_part(&work->streamed.factors[side])
                                 : store_of_matrix(&work->buffers.factors[side]);
    return run->encoder ? AGDMM_OK : encoder_new(run->plan.code, run->factors, &run->encoder);
}

static agdmm_status open_product(struct round_work *work, size_t round)
{
    struct run *run = work->run;
    struct matrix *product;

    if (run->plan.rounds.streamed)
        return streamed_round_product(&work->streamed, round, &run->product);
    TRY(round_product(&work->buffers, round, &product));
    run->product = store_of_matrix(product);
    return AGDMM_OK;
}

static agdmm_status decode_window(const struct round_work *work, const struct partial_decoding *all,
                                  uint32_t index)
{
    const struct run *run = work->run;
    const struct window piece = layout_window(&run->plan.layout, index);
    struct matrix window;

    TRY(run_check(run));
    TRY(matrix_new(run->field, all->coefficients.rows * piece.rows, piece.cols, &window));

    agdmm_status status = window_add_terms(all, work->results.stores, piece, &window);
    if (status == AGDMM_OK)
        status = window_write(&window, piece, run_product_grid(run), &run->product);
    matrix_free(&window);
    return status;
}

static agdmm_status decode_to_disk(const struct round_work *work)
{
    const struct run *run = work->run;
    struct decoding decoding;
    struct partial_decoding all = {0};
    agdmm_status status = decoder_solve(map_decoder(work->map), &decoding);

    if (status == AGDMM_OK)
        status = partial_decoding_new(run->field, &decoding, work->results.stores, true, &all);
    for (uint32_t index = 0; index < layout_windows(&run->plan.layout) && status == AGDMM_OK;
         index++)
        status = decode_window(work, &all, index);
    decoding_free(&decoding);
    partial_decoding_free(&all);
    return status;
}

static agdmm_status decode(struct round_work *work, size_t round)
{
    struct run *run = work->run;

    TRY(run_begin_phase(run, PHASE_DECODE));
    TRY(open_product(work, round));
    if (run->plan.rounds.streamed)
        return decode_to_disk(work);
    return decode_product(map_decoder(work->map), work->results.stores, &run->product.resident,
                          run->processors);
}

static agdmm_status map_and_check(struct round_work *work, size_t round, bool *correct)
{
    struct run *run = work->run;
    struct verify_options options = run_verify_options(run);

    if (run_has_peers(run))
        TRY(open_product(work, round));
    TRY(map_run(work->map, round + 1 == rounds_count(run->plan.rounds)));
    if (!run_has_rounds(run))
        map_stop_local_workers(work->map);
    if (!map_has_decoded(work->map))
        TRY(decode(work, round));

    options.is_preliminary = run_has_rounds(run);
    TRY(run_begin_phase(run, PHASE_VERIFY));
    return store_verify(&run->factors[SIDE_A], &run->factors[SIDE_B], &run->product, &options,
                        correct);
}

static agdmm_status reject(void *context, uint32_t share)
{
    struct round_work *work = context;

    work->distrusts_peers = false;
    return map_reject(work->map, share);
}

/* Only results that were made from the tracker's own shares can convict their workers. */
static agdmm_status redo_without_peers(struct round_work *work)
{
    struct run *run = work->run;

    run_note(run,
             "the product that the workers decoded failed its check, so a worker or its link is "
             "faulty; the tracker does that work again, and makes the shares itself");
    work->distrusts_peers = true;
    TRY(map_next_round(work->map, false));
    run_record(run, (struct job_event){.kind = EVENT_REDO});
    return AGDMM_OK;
}

/* This ends: each wrong result evicts its worker, and uses up one of its share's retries. */
agdmm_status round_compute(struct round_work *work, size_t round)
{
    struct run *run = work->run;
    const struct verify_options options = run_verify_options(run);

    for (;;) {
        bool correct = false;

        TRY(map_and_check(work, round, &correct));
        if (correct)
            return AGDMM_OK;

        /* A single round gives its product's memory back to the workers. */
        if (!run_has_rounds(run))
            matrix_free(&work->buffers.sum);
        TRY(map_has_decoded(work->map)
                ? redo_without_peers(work)
                : reject_wrong_results(run->encoder, work->results.stores, &options, reject, work));
    }
}

agdmm_status round_end(struct round_work *work, size_t round, const struct store *c)
{
    TRY(work->run->plan.rounds.streamed ? streamed_round_write(&work->streamed, round, c)
                                        : round_write(&work->buffers, round, c));
    run_record(work->run, (struct job_event){.kind = EVENT_ROUND_DONE, .round = round});
    return map_next_round(work->map, !work->distrusts_peers);
}

struct store round_take_product(struct round_work *work)
{
    struct store product =
        work->run->plan.rounds.streamed ? work->streamed.sum : store_adopt(&work->buffers.sum);

    work->streamed.sum = (struct store){0};
    round_buffers_free(&work->buffers);
    return product;
}
