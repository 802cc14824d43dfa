#include "tracker/saver.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/clock.h"
#include "job/state/checkpoint.h"

/* Before this, computing the results again is no hardship. */
static const double LONG_JOB_SECONDS = 60;

struct save_request {
    struct saver *saver;
    uint32_t share;
    struct matrix result; /* a view; without a field, the request is to bind the checkpoint */
};

void saver_init(struct saver *saver, struct run *run)
{
    saver->run = run;
    saver->state = run->spec->checkpoint == CHECKPOINT_NEVER || run_has_rounds(run) ||
                           run->plan.rounds.streamed
                       ? SAVING_OFF
                       : SAVING_NOT_YET;
}

static const char *directory(const struct saver *saver)
{
    return journal_path(saver->run->journal);
}

static agdmm_status bind_operands(const struct saver *saver)
{
    const struct run *run = saver->run;

    return checkpoint_bind(directory(saver), &(struct bound_job){run->plan.code, run->factors, 1});
}

agdmm_status saver_resume(struct saver *saver)
{
    TRY(bind_operands(saver));
    if (saver->state == SAVING_NOT_YET)
        saver->state = SAVING_ON;
    return AGDMM_OK;
}

bool saver_restore(struct saver *saver, uint32_t share, struct matrix *result)
{
    struct run *run = saver->run;

    if (!checkpoint_has(directory(saver), share) ||
        matrix_new(run->field, run->share_shape.rows, run->share_shape.cols, result) != AGDMM_OK)
        return false;
    if (checkpoint_load(directory(saver), share, result) == AGDMM_OK)
        return true;

    run_note(run, "share %" PRIu32 " is not restored: %s", share, error_message());
    checkpoint_discard(directory(saver), share);
    matrix_free(result);
    return false;
}

static void carry_out(const void *argument)
{
    const struct save_request *request = argument;
    struct saver *saver = request->saver;

    if (saver->has_trouble)
        return;
    if ((request->result.field ? checkpoint_save(directory(saver), request->share, &request->result)
                               : bind_operands(saver)) == AGDMM_OK)
        return;
    snprintf(saver->trouble, sizeof saver->trouble, "%s", error_message());
    saver->has_trouble = true;
}

void saver_add(struct saver *saver, const struct results *results, uint32_t share)
{
    const struct save_request request = {saver, share, results->stores[share].resident};

    if (saver->state == SAVING_ON && request.result.field)
        background_add(saver->run->disk, carry_out, &request, sizeof request);
}

void saver_note_trouble(struct saver *saver)
{
    if (saver->state != SAVING_ON || !saver->has_trouble)
        return;
    run_note(saver->run, "the job goes on without a checkpoint: %s", saver->trouble);
    saver->state = SAVING_OFF;
}

void saver_review(struct saver *saver, const struct results *results)
{
    const struct run *run = saver->run;
    const struct save_request binding = {.saver = saver};

    saver_note_trouble(saver);
    if (saver->state != SAVING_NOT_YET || (run->spec->checkpoint != CHECKPOINT_ALWAYS &&
                                           clock_seconds() - run->began < LONG_JOB_SECONDS))
        return;

    saver->state = SAVING_ON;
    background_add(saver->run->disk, carry_out, &binding, sizeof binding);
    for (uint32_t share = 0; share < results->shares; share++)
        saver_add(saver, results, share);
}

void saver_discard(const struct saver *saver, uint32_t share)
{
    checkpoint_discard(directory(saver), share);
}
