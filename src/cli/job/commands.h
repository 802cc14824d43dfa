/* The commands of agdmm-job. */
#ifndef CLI_JOB_COMMANDS_H
#define CLI_JOB_COMMANDS_H

#include "cli/command.h"

extern const struct cli_command job_submit_command;
extern const struct cli_command job_plan_command;
extern const struct cli_command job_simulate_command;
extern const struct cli_command job_status_command;
extern const struct cli_command job_list_command;
extern const struct cli_command job_kill_command;
extern const struct cli_command job_resume_command;
extern const struct cli_command job_report_command;
extern const struct cli_command job_prune_command;
extern const struct cli_command job_keygen_command;

#endif
