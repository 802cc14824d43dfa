/* agdmm-job report: a job as a page. */
#include "job/report/report.h"
#include "cli/job/commands.h"
#include "cli/job/options.h"
#include "job/state/control.h"

static agdmm_status run_report(const struct cli_arguments *arguments)
{
    struct job_summary *summary;
    const char *path;

    TRY(cli_require(arguments, "output", &path));
    TRY(job_inspect(cli_value(arguments, "jobs-dir"), arguments->operands[0], &summary));
    const agdmm_status status = job_report_save(summary, path);
    job_summary_free(summary);
    return status;
}

static const struct cli_option report_options[] = {
    {"output", 'o', "FILE", "where the page goes; - is standard output"},
    {0},
};

const struct cli_command job_report_command = {
    .name = "report",
    .operands = "ID|NAME|latest",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Draw a job's timeline on one self-contained HTML page",
    .options = {report_options, jobs_dir_option},
    .run = run_report,
};
