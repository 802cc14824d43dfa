#include "tracker/round.h"

#include "codec/decode.h"

agdmm_status round_begin(struct round_work *work, size_t round)
{
    struct run *run = work->run;

    TRY(round_read(&work->buffers, round));
    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        run->factors[side] = store_of_matrix(&work->buffers.factors[side]);
    return run->encoder ? AGDMM_OK : encoder_new(run->plan.code, run->factors, &run->encoder);
}

static agdmm_status reduce(struct round_work *work, size_t round, bool *correct)
{
    struct run *run = work->run;
    struct verify_options options = run_verify_options(run);
    struct matrix *product;

    options.is_preliminary = run_has_rounds(run);
    TRY(run_begin_phase(run, PHASE_DECODE));
    TRY(round_product(&work->buffers, round, &product));
    TRY(decode_product(map_decoder(work->map), work->results.stores, product, run->processors));

    const struct store decoded = store_of_matrix(product);
    TRY(run_begin_phase(run, PHASE_VERIFY));
    TRY(store_verify(&run->factors[SIDE_A], &run->factors[SIDE_B], &decoded, &options, correct));

    /* A single round gives its product's memory back to the workers. */
    if (!*correct && !run_has_rounds(run))
        matrix_free(product);
    return AGDMM_OK;
}

static agdmm_status reject(void *map, uint32_t share)
{
    return map_reject(map, share);
}

/* This ends: each wrong result evicts its worker, and uses up one of its share's retries. */
agdmm_status round_compute(struct round_work *work, size_t round)
{
    struct run *run = work->run;
    const struct verify_options options = run_verify_options(run);

    for (;;) {
        bool correct = false;

        TRY(map_run(work->map));
        if (!run_has_rounds(run))
            map_stop_local_workers(work->map);
        TRY(reduce(work, round, &correct));
        if (correct)
            return AGDMM_OK;
        TRY(reject_wrong_results(run->encoder, work->results.stores, &options, reject, work->map));
    }
}
