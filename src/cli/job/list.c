/* agdmm-job list and prune: all the jobs of a jobs directory. */
#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "base/text.h"
#include "cli/job/commands.h"
#include "cli/job/options.h"
#include "cli/print.h"
#include "job/state/control.h"

#define ROW_FORMAT "%-8.8s  %-11s  %-16s  %11s  %9s  %s"
#define DEFAULT_AGE "7d"

static void print_row(const struct job_summary *summary)
{
    const struct job_progress progress = job_summary_progress(summary);
    const time_t submitted = (time_t)job_summary_submitted(summary);
    char date[32] = "";
    char results[32] = "-";
    char row[256];
    struct tm parts;

    if (localtime_r(&submitted, &parts))
        strftime(date, sizeof date, "%Y-%m-%d %H:%M", &parts);
    if (progress.needed > 0)
        snprintf(results, sizeof results, "%" PRIu32 "/%" PRIu32, progress.received,
                 progress.needed);
    snprintf(row, sizeof row, ROW_FORMAT, job_summary_text(summary, "id"),
             job_state_name(summary->state), date, text_seconds(progress.seconds).text, results,
             job_summary_label(summary));
    text_make_printable(row);
    puts(row);
}

static agdmm_status show(const struct cli_arguments *arguments, const struct job_list *list)
{
    for (size_t i = 0; i < json_array_size(list->problems); i++)
        print_message("skipped %s", json_string_value(json_array_get(list->problems, i)));

    if (cli_has(arguments, "json"))
        return print_json(job_list_json(list));
    if (list->count > 0)
        printf(ROW_FORMAT "\n", "ID", "STATE", "SUBMITTED", "TIME", "RESULTS", "NAME");
    for (size_t i = 0; i < list->count; i++)
        print_row(list->jobs[i]);
    return print_flush();
}

static agdmm_status run_list(const struct cli_arguments *arguments)
{
    struct job_list list;
    agdmm_status status = job_list_read(cli_value(arguments, "jobs-dir"), &list);

    if (status == AGDMM_OK)
        status = show(arguments, &list);
    if (status == AGDMM_OK && list.count == 0 && !cli_has(arguments, "json"))
        print_message("there are no jobs");
    job_list_free(&list);
    return status;
}

/* "90m". The unit is required: a slip between seconds and days would remove too much. */
static agdmm_status parse_age(const char *text, double *seconds)
{
    static const char units[] = "smhdw";
    static const double unit_seconds[] = {1, 60, 3600, 86400, 7 * 86400};
    const size_t length = strspn(text, "0123456789.");
    const char *unit = strlen(text + length) == 1 ? strchr(units, text[length]) : NULL;
    char number[32];

    *seconds = 0;
    if (strcmp(text, "0") == 0)
        return AGDMM_OK;
    snprintf(number, sizeof number, "%.*s", (int)length, text);
    if (!unit || text_to_real("", number, 0, 1e12, seconds) != AGDMM_OK)
        return FAIL(AGDMM_BAD_INPUT,
                    "--older-than: \"%s\" is not an age; write 30s, 90m, 12h, 7d or 2w", text);
    *seconds *= unit_seconds[unit - units];
    return AGDMM_OK;
}

static agdmm_status run_prune(const struct cli_arguments *arguments)
{
    const bool all = cli_has(arguments, "all");
    const char *age = cli_value(arguments, "older-than");
    struct prune_request request = {.dry_run = cli_has(arguments, "dry-run")};
    struct job_list list;

    if (all && age)
        return FAIL(AGDMM_BAD_INPUT, "--all and --older-than contradict each other; give only one");
    age = age ? age : DEFAULT_AGE;
    if (!all)
        TRY(parse_age(age, &request.older_than_seconds));

    agdmm_status status = job_prune(cli_value(arguments, "jobs-dir"), request, &list);
    if (status == AGDMM_OK)
        status = show(arguments, &list);
    if (status == AGDMM_OK && !cli_has(arguments, "json"))
        print_message("%s %zu job%s%s%s", request.dry_run ? "would remove" : "removed", list.count,
                      text_plural(list.count), all ? "" : " older than ", all ? "" : age);
    if (status == AGDMM_OK && json_array_size(list.problems) > 0)
        status = FAIL(AGDMM_FAILED, "the skipped directories remain; remove them by hand");
    job_list_free(&list);
    return status;
}

static const struct cli_option prune_options[] = {
    {"older-than", 0, "AGE",
     "jobs that ended this long ago, as 12h or 30d (default: " DEFAULT_AGE ")"},
    {"all", 0, NULL, "every job that is not running"},
    {"dry-run", 'n', NULL, "show the jobs, and remove nothing"},
    {0},
};

const struct cli_command job_list_command = {
    .name = "list",
    .summary = "Show all jobs, oldest first",
    .options = {jobs_dir_option, cli_json_option},
    .run = run_list,
};

const struct cli_command job_prune_command = {
    .name = "prune",
    .summary = "Remove the directories of old jobs",
    .options = {prune_options, jobs_dir_option, cli_json_option},
    .run = run_prune,
};
