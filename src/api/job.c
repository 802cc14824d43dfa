/* Jobs: the tracker, with the user's callback in place of a terminal. */
#include <stdio.h>
#include <stdlib.h>

#include "api/handles.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "job/spec/manifest.h"
#include "tracker/tracker.h"

struct agdmm_job {
    struct job_spec *spec;
    agdmm_progress *progress;
    void *context;
    agdmm_listener *listener;
    void *listener_context;
    struct job_progress told; /* what the callback last heard */
    bool has_told;
    atomic_bool cancelled;
    char *summary;
};

agdmm_status agdmm_job_new(agdmm_job **job)
{
    *job = memory_array(1, sizeof **job);
    if (*job && job_spec_new(&(*job)->spec) == AGDMM_OK)
        return AGDMM_OK;
    free(*job);
    *job = NULL;
    return AGDMM_NO_MEMORY;
}

void agdmm_job_free(agdmm_job *job)
{
    if (!job)
        return;
    job_spec_free(job->spec);
    free(job->summary);
    free(job);
}

agdmm_status agdmm_job_load(agdmm_job *job, const char *manifest_path)
{
    if (!manifest_path)
        return FAIL(AGDMM_BAD_INPUT, "the path of the manifest is NULL");
    return manifest_load(job->spec, manifest_path);
}

agdmm_status agdmm_job_set(agdmm_job *job, const char *name, const char *value)
{
    if (!name || !value)
        return FAIL(AGDMM_BAD_INPUT, "a setting needs a name and a value; a switch takes \"true\"");
    return job_spec_set(job->spec, name, value);
}

void agdmm_job_watch(agdmm_job *job, agdmm_progress *progress, void *context)
{
    job->progress = progress;
    job->context = context;
}

void agdmm_job_listen(agdmm_job *job, agdmm_listener *listener, void *context)
{
    job->listener = listener;
    job->listener_context = context;
}

void agdmm_job_cancel(agdmm_job *job)
{
    job->cancelled = true;
}

const char *agdmm_job_summary(const agdmm_job *job)
{
    return job->summary;
}

static uint32_t saturated(uint64_t count)
{
    return (uint32_t)size_min(count, UINT32_MAX);
}

/* Over the whole job. */
static uint32_t results_so_far(struct job_progress now)
{
    if (now.rounds == 1)
        return now.rank;
    return saturated(size_min(now.rounds_finished * now.needed + size_min(now.rank, now.needed),
                              now.rounds * now.needed));
}

/* Most events change nothing that the callback is told. */
static void observe(void *context, const struct job_event *event, struct job_progress now)
{
    agdmm_job *job = context;
    const bool changed =
        !job->has_told || now.phase != job->told.phase || now.rank != job->told.rank;
    if (job->listener && event->kind == EVENT_NOTE)
        job->listener(job->listener_context, event->text);
    if (!job->progress || !changed || event->kind == EVENT_END)
        return;

    job->told = now;
    job->has_told = true;
    job->progress(job->context, job_phase_name(now.phase), results_so_far(now),
                  saturated(now.rounds * now.needed));
}

/* A summary that memory does not allow is no reason to lose the product. */
static agdmm_status run_with_journal(agdmm_job *job, struct tracker *tracker)
{
    const struct tracker_hooks hooks = {
        .observe = observe, .context = job, .cancel = &job->cancelled};
    struct journal *journal;
    TRY(journal_create(job->spec, &journal));

    job->has_told = false;
    const agdmm_status status = tracker_run(tracker, journal, &hooks);
    json_t *summary = job_summary_json(journal_summary(journal));
    job->summary = summary ? json_dumps(summary, JSON_REAL_PRECISION(15)) : NULL;
    json_decref(summary);
    journal_close(journal);
    return status;
}

static agdmm_status prepare(const agdmm_job *job, const agdmm_matrix *a, const agdmm_matrix *b,
                            struct tracker **tracker)
{
    if (!a && !b)
        return tracker_new(&(struct tracker_request){.spec = job->spec}, tracker);
    if (!a || !b)
        return FAIL(AGDMM_BAD_INPUT, "%c is NULL; give both operands, or neither", a ? 'B' : 'A');

    const struct operand *named = job->spec->operands;
    if (named[SIDE_A].transpose || named[SIDE_B].transpose)
        return FAIL(AGDMM_BAD_INPUT, "transpose-a and transpose-b apply to files; transpose a "
                                     "matrix with agdmm_matrix_transpose");
    TRY(check_factors(a, b));
    return tracker_new(
        &(struct tracker_request){.spec = job->spec,
                                  .operands = (struct matrix[]){a->packed, b->packed}},
        tracker);
}

agdmm_status agdmm_job_run(agdmm_job *job, const agdmm_matrix *a, const agdmm_matrix *b,
                           agdmm_matrix **product)
{
    free(job->summary);
    job->summary = NULL;
    if (product)
        *product = NULL;
    else if (!job->spec->output)
        return FAIL(AGDMM_BAD_INPUT, "the product would be lost; ask for it, or set \"output\"");
    if (job->cancelled)
        return FAIL(AGDMM_CANCELLED, "the job was cancelled before it started");

    struct tracker *tracker;
    TRY(prepare(job, a, b, &tracker));
    agdmm_status status = run_with_journal(job, tracker);
    if (status == AGDMM_OK && product) {
        struct matrix packed = {0};
        status = tracker_take_product(tracker, &packed);
        status = hand_over_matrix(status, packed, product);
    }
    tracker_free(tracker);
    return status;
}
