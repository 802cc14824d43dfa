#include "tracker/tiles.h"

#include <stdlib.h>

#include "base/memory.h"
#include "job/state/checkpoint.h"
#include "store/disk/product_file.h"

static agdmm_status open_kept_file(struct run *run, struct store *product)
{
    const char *directory = journal_path(run->journal);
    struct path path;

    TRY(checkpoint_bind(directory,
                        &(struct bound_job){run->plan.code, run->operands, run_threads(run)}));
    TRY(checkpoint_place_tiles(directory, journal_id(run->journal), run->budget.scratch.text,
                               &path));
    return product_file_open(path.text, run->field, run->plan.rounds, product);
}

/* Trouble with the job's directory costs only the checkpoint. A changed operand is bad input. */
static agdmm_status open_file(struct run *run, bool is_resumable, struct store *product)
{
    if (is_resumable) {
        const agdmm_status status = open_kept_file(run, product);
        if (status != AGDMM_FAILED)
            return status;
        run_note(run, "the job goes on without a checkpoint: %s", error_message());
    }
    return product_file_temporary(run->budget.scratch.text, run->field, run->plan.rounds, product);
}

static agdmm_status find_finished(struct run *run, const struct store *product, bool *finished)
{
    const struct rounds rounds = run->plan.rounds;
    const size_t steps = rounds_steps(rounds);
    size_t count = 0;

    for (size_t tile = 0; tile < rounds_tiles(rounds); tile++) {
        TRY(run_check(run));
        finished[tile] = product_file_has(product, rounds_tile(rounds, tile * steps));
        count += finished[tile];
    }
    if (count > 0)
        run_record(run, (struct job_event){.kind = EVENT_TILES, .rounds = count * steps});
    return AGDMM_OK;
}

static agdmm_status run_round(struct round_work *work, size_t round, const struct store *product)
{
    struct run *run = work->run;

    run_record(run, (struct job_event){.kind = EVENT_ROUND, .round = round});
    TRY(run_begin_phase(run, PHASE_READ));
    TRY(round_begin(work, round));
    TRY(round_compute(work, round));

    TRY(run_begin_phase(run, PHASE_WRITE));
    return round_end(work, round, product);
}

agdmm_status tiles_compute(struct round_work *work, bool is_resumable, struct store *product)
{
    struct run *run = work->run;
    const struct rounds rounds = run->plan.rounds;
    const bool resumes = is_resumable && checkpoint_exists(journal_path(run->journal));

    TRY(open_file(run, is_resumable, product));

    bool *finished = memory_array(rounds_tiles(rounds), sizeof *finished);
    agdmm_status status = finished ? AGDMM_OK : AGDMM_NO_MEMORY;

    if (status == AGDMM_OK && resumes)
        status = find_finished(run, product, finished);
    for (size_t round = 0; round < rounds_count(rounds) && status == AGDMM_OK; round++)
        if (!finished[round / rounds_steps(rounds)])
            status = run_round(work, round, product);
    free(finished);
    return status;
}

agdmm_status tiles_verify(struct run *run, const struct store *product)
{
    const struct verify_options options = run_verify_options(run);
    bool correct;

    TRY(run_begin_phase(run, PHASE_VERIFY));
    TRY(store_verify(&run->operands[SIDE_A], &run->operands[SIDE_B], product, &options, &correct));
    if (correct)
        return AGDMM_OK;
    checkpoint_discard_all(journal_path(run->journal));
    return FAIL(AGDMM_FAILED,
                "the product failed its check although every round passed its own, so nothing was "
                "written; an operand's file changed while the job ran, or this host's memory or "
                "disk is at fault");
}
