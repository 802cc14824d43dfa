/* agdmm-job status and kill: one job, from another shell. */
#include <signal.h>

#include "cli/job/commands.h"
#include "cli/job/options.h"
#include "cli/print.h"
#include "job/state/control.h"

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

static agdmm_status run_status(const struct cli_arguments *arguments)
{
    const bool wait = cli_has(arguments, "wait");
    struct job_summary *summary;

    TRY((wait ? job_wait : job_inspect)(cli_value(arguments, "jobs-dir"), arguments->operands[0],
                                        &summary));
    agdmm_status status = show(arguments, summary);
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
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Show how far a job is, or how it ended",
    .options = {status_options, jobs_dir_option, cli_json_option},
    .run = run_status,
};

const struct cli_command job_kill_command = {
    .name = "kill",
    .operands = "ID",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Stop a running job, and wait until it has stopped",
    .options = {kill_options, jobs_dir_option, cli_json_option},
    .run = run_kill,
};
