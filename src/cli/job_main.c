/* agdmm-job: runs coded products and looks after them. */
#include "base/sizes.h"
#include "cli/job_commands.h"

#pragma weak job_submit_command
#pragma weak job_plan_command
#pragma weak job_simulate_command
#pragma weak job_status_command
#pragma weak job_list_command
#pragma weak job_kill_command
#pragma weak job_resume_command
#pragma weak job_report_command
#pragma weak job_prune_command
#pragma weak job_keygen_command

int main(int argc, char **argv)
{
    const struct cli_command *commands[] = {
        &job_submit_command, &job_plan_command,   &job_simulate_command, &job_status_command,
        &job_list_command,   &job_kill_command,   &job_resume_command,   &job_report_command,
        &job_prune_command,  &job_keygen_command, NULL,
    };
    size_t linked = 0;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (commands[i])
            commands[linked++] = commands[i];
    }
    commands[linked] = NULL;

    const struct cli_program program = {
        .name = "agdmm-job",
        .summary = "Multiply matrices over a finite field on many workers, waiting for no slow one",
        .commands = commands,
    };
    return cli_main(&program, argc, argv);
}
