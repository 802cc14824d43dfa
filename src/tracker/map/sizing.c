/*
 * A job is planned before its remote workers come, so the plan may need more memory than they have.
 * If that holds for most of them, and no work would be lost, the job is planned again to suit them.
 */
#include "base/sizes.h"
#include "base/text.h"
#include "plan/rounds.h"
#include "tracker/map/state.h"

static const double SETTLING_SECONDS = 0.5; /* for others to come, after one that is too small */

static size_t resident_operand_bytes(const struct run *run)
{
    size_t bytes = 0;

    for (const struct store *operand = run->operands; operand < run->operands + 2; operand++)
        bytes += operand->operations ? 0 : matrix_bytes(run->field, operand->rows, operand->cols);
    return bytes;
}

/* The workers' kernels may need more than this host's, so each further plan leaves more room. */
static agdmm_status plan_smaller(struct run *run, struct small_workers small)
{
    struct cluster cluster = run->cluster;
    struct ranking ranking = {.most = 1};

    cluster.worker_bytes = cluster.worker_bytes > 0
                               ? size_min(small.memory_bytes, cluster.worker_bytes / 4 * 3)
                               : small.memory_bytes;
    cluster.worker_threads = small.threads;
    run->cluster = cluster;
    cluster.round_bytes = size_max(
        cluster.round_bytes - size_min(resident_operand_bytes(run), cluster.round_bytes), 1);
    if (cluster.worker_bytes == 0)
        return FAIL(AGDMM_NO_MEMORY, "the workers have no memory");

    TRY(plan_job(run->field, run->plan.rounds.whole, &run->spec->code, &cluster, &ranking));
    run->next_plan = ranking.plans[0];
    return AGDMM_OK;
}

agdmm_status sizing_review(struct map *map)
{
    struct run *run = map->run;
    const struct small_workers small = hub_small_workers(map->hub);

    if (small.count != map->sizing.small_workers)
        map->sizing = (struct sizing){small.count, map->clock.seconds};
    if (small.count == 0 || map->clock.seconds - map->sizing.changed < SETTLING_SECONDS)
        return AGDMM_OK;

    const struct job_progress progress = run_progress(run);
    if (small.count <= map->present || progress.received > 0 || progress.rounds_finished > 0 ||
        plan_smaller(run, small) != AGDMM_OK) {
        hub_refuse_small_workers(map->hub);
        return AGDMM_OK;
    }
    run_note(run, "the job is planned again, for workers with %s of memory",
             text_bytes(small.memory_bytes).text);
    return FAIL(AGDMM_FAILED, "the job has a new plan");
}
