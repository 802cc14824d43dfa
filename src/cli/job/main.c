/* agdmm-job: runs coded products and looks after them. */
#include "cli/job/commands.h"
#include "transport/bulk/tuning.h"

static const struct cli_command *const commands[] = {
    &job_submit_command,
    &job_plan_command,
    &job_simulate_command,
    &job_status_command,
    &job_list_command,
    &job_kill_command,
    &job_resume_command,
    &job_report_command,
    &job_prune_command,
    &job_keygen_command,
    NULL,
};

static const struct cli_program program = {
    .name = "agdmm-job",
    .summary = "Multiply matrices over a finite field on many workers, waiting for no slow one",
    .commands = commands,
};

int main(int argc, char **argv)
{
    tuning_keep_chunk_memory();
    return cli_main(&program, argc, argv);
}
