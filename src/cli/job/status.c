/* agdmm-job status and kill: one job, from another shell. */
#include <inttypes.h>
#include <math.h>
#include <signal.h>

#include "cli/job/commands.h"
#include "cli/job/options.h"
#include "cli/print.h"
#include "cli/progress.h"
#include "job/state/control.h"

/* Each refresh reads the whole log. */
static const double REFRESH_SECONDS = 0.5;

static agdmm_status show(const struct cli_arguments *arguments, const struct job_summary *summary)
{
    if (cli_has(arguments, "json"))
        return print_json(job_summary_json(summary));

    job_summary_print(summary, stdout);
    for (size_t i = 0; i < json_array_size(summary->notes); i++)
        job_fact_print(stdout, "note", json_string_value(json_array_get(summary->notes, i)));
    if (summary->error)
        job_fact_print(stdout, "cause", summary->error);
    return print_flush();
}

static agdmm_status outcome_of(const struct job_summary *summary)
{
    const char *id = job_summary_text(summary, "id");

    if (summary->state == JOB_DONE)
        return AGDMM_OK;
    if (summary->state == JOB_FAILED)
        return FAIL(AGDMM_FAILED, "job %s failed: %s", id,
                    summary->error ? summary->error : "no cause is on record");
    return FAIL(AGDMM_FAILED, "job %s was %s; \"agdmm-job resume %s\" takes it up again", id,
                job_state_name(summary->state), id);
}

/* Shows the job's progress and its new notes, as submit does. */
static agdmm_status follow_on_terminal(struct job_summary **summary)
{
    while ((*summary)->state == JOB_RUNNING) {
        size_t note = json_array_size((*summary)->notes);

        if (progress_can_be_shown())
            progress_draw(job_summary_progress(*summary));
        const agdmm_status status = job_wait(REFRESH_SECONDS, summary);
        progress_erase();
        TRY(status);
        for (; note < json_array_size((*summary)->notes); note++)
            print_message("%s", json_string_value(json_array_get((*summary)->notes, note)));
    }
    return AGDMM_OK;
}

static agdmm_status wait_for_end(struct job_summary **summary)
{
    const struct job_progress progress = job_summary_progress(*summary);

    if ((*summary)->state == JOB_RUNNING)
        print_message("waiting for job %s, which is in the %s phase with %" PRIu32 " result%s in",
                      job_summary_text(*summary, "id"), job_phase_name(progress.phase),
                      progress.received, text_plural(progress.received));
    if (progress_can_be_shown())
        TRY(follow_on_terminal(summary));

    /* Even a job whose log has ended holds its lock a little longer, and would refuse a resume. */
    return job_wait(INFINITY, summary);
}

static agdmm_status run_status(const struct cli_arguments *arguments)
{
    const bool wait = cli_has(arguments, "wait");
    struct job_summary *summary;

    TRY(job_inspect(cli_value(arguments, "jobs-dir"), arguments->operands[0], &summary));
    agdmm_status status = wait ? wait_for_end(&summary) : AGDMM_OK;
    if (status == AGDMM_OK)
        status = show(arguments, summary);
    if (status == AGDMM_OK && wait)
        status = outcome_of(summary);
    job_summary_free(summary);
    return status;
}

static agdmm_status run_kill(const struct cli_arguments *arguments)
{
    struct job_summary *summary;

    TRY(job_kill(cli_value(arguments, "jobs-dir"), arguments->operands[0],
                 cli_has(arguments, "force") ? SIGKILL : SIGTERM, &summary));
    const agdmm_status status = show(arguments, summary);
    job_summary_free(summary);
    return status;
}

static const struct cli_option status_options[] = {
    {"wait", 0, NULL, "wait for the job to end, and exit with 0 only if it is done"},
    {0},
};

static const struct cli_option kill_options[] = {
    {"force", 0, NULL, "send SIGKILL, not SIGTERM; the job then shows as interrupted"},
    {0},
};

const struct cli_command job_status_command = {
    .name = "status",
    .operands = "ID|NAME|latest",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Show how far a job is, or how it ended",
    .options = {status_options, jobs_dir_option, cli_json_option},
    .run = run_status,
};

const struct cli_command job_kill_command = {
    .name = "kill",
    .operands = "ID|NAME|latest",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Stop a running job, and wait until it has stopped",
    .options = {kill_options, jobs_dir_option, cli_json_option},
    .run = run_kill,
};
