#include "tracker/results.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "job/state/checkpoint.h"

/* Before this, computing the results again is no hardship. */
static const double LONG_JOB_SECONDS = 60;

agdmm_status results_init(struct results *results, struct run *run)
{
    const uint32_t shares = run->plan.code->shares;

    *results = (struct results){
        .run = run,
        .matrices = memory_array(shares, sizeof *results->matrices),
        .workers = memory_array(shares, sizeof *results->workers),
        .saving = run->spec->checkpoint == CHECKPOINT_NEVER ? SAVING_OFF : SAVING_NOT_YET,
    };
    return results->matrices && results->workers ? AGDMM_OK : AGDMM_NO_MEMORY;
}

void results_free(struct results *results)
{
    for (uint32_t share = 0; results->matrices && share < results->run->plan.code->shares; share++)
        matrix_free(&results->matrices[share]);
    free(results->matrices);
    free(results->workers);
    *results = (struct results){0};
}

bool results_has(const struct results *results, uint32_t share)
{
    return results->matrices[share].field != NULL;
}

agdmm_status results_keep(struct results *results, uint32_t share, uint32_t worker,
                          struct matrix *result)
{
    struct matrix *kept = &results->matrices[share];

    matrix_free(kept);
    results->workers[share] = worker;
    if (result->owned_bytes > 0) {
        *kept = *result;
        *result = (struct matrix){0};
        return AGDMM_OK;
    }
    TRY(matrix_new(result->field, result->rows, result->cols, kept));
    matrix_copy(kept, result);
    return AGDMM_OK;
}

static const char *directory(const struct results *results)
{
    return journal_path(results->run->journal);
}

void results_reject(struct results *results, uint32_t share)
{
    matrix_free(&results->matrices[share]);
    results->matrices[share] = (struct matrix){0};
    if (directory(results))
        checkpoint_discard(directory(results), share);
}

bool results_are_saved(const struct results *results)
{
    return directory(results) && checkpoint_exists(directory(results));
}

void results_discard_saved(const struct results *results)
{
    if (directory(results))
        checkpoint_discard_all(directory(results));
}

static agdmm_status bind_operands(const struct results *results)
{
    const struct run *run = results->run;

    if (!directory(results))
        return FAIL(AGDMM_FAILED, "it has no directory; name a place with --jobs-dir");
    return checkpoint_bind(directory(results), run->plan.code, &run->operands[SIDE_A],
                           &run->operands[SIDE_B]);
}

static void stop_saving(struct results *results)
{
    run_note(results->run, "the job goes on without a checkpoint: %s", error_message());
    results->saving = SAVING_OFF;
}

agdmm_status results_check_operands(struct results *results)
{
    TRY(bind_operands(results));
    if (results->saving == SAVING_NOT_YET)
        results->saving = SAVING_ON;
    return AGDMM_OK;
}

bool results_restore(struct results *results, uint32_t share, struct matrix *result)
{
    struct run *run = results->run;

    if (!checkpoint_has(directory(results), share) ||
        matrix_new(run->field, run->share_shape.rows, run->share_shape.cols, result) != AGDMM_OK)
        return false;
    if (checkpoint_load(directory(results), share, result) == AGDMM_OK)
        return true;

    run_note(run, "share %" PRIu32 " is not restored: %s", share, error_message());
    checkpoint_discard(directory(results), share);
    matrix_free(result);
    return false;
}

void results_save(struct results *results, uint32_t share, const struct matrix *result)
{
    if (results->saving == SAVING_ON &&
        checkpoint_save(directory(results), share, result) != AGDMM_OK)
        stop_saving(results);
}

void results_review_saving(struct results *results)
{
    const struct run *run = results->run;
    const bool due = run->spec->checkpoint == CHECKPOINT_ALWAYS ||
                     clock_seconds() - run->began >= LONG_JOB_SECONDS;

    if (results->saving != SAVING_NOT_YET || !due)
        return;

    results->saving = SAVING_ON;
    if (bind_operands(results) != AGDMM_OK)
        stop_saving(results);
    for (uint32_t share = 0; share < run->plan.code->shares; share++)
        if (results_has(results, share))
            results_save(results, share, &results->matrices[share]);
}
