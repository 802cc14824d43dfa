/* agdmm-job submit and resume. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

#include "cli/job/commands.h"
#include "cli/job/detach.h"
#include "cli/job/options.h"
#include "cli/job/watch.h"
#include "cli/print.h"
#include "store/atomic_file.h"

struct submission {
    bool json;
    bool detach;
    int parent; /* of a detaching job */
    struct job_spec *spec;
    struct journal *journal;
    struct tracker *tracker;
};

static bool is_dash(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static bool writes_to_stdout(const struct job_spec *spec)
{
    return spec->output && atomic_file_is_stdout(spec->output);
}

static agdmm_status print_summary(const void *context)
{
    const struct submission *submission = context;
    const struct job_summary *summary = journal_summary(submission->journal);

    if (submission->json)
        return print_json(job_summary_json(summary));
    job_summary_print(summary, writes_to_stdout(submission->spec) ? stderr : stdout);
    return print_flush();
}

static agdmm_status leave_terminal(const struct submission *submission)
{
    const struct operand *operands = submission->spec->operands;
    const char *directory = journal_path(submission->journal);

    if (!directory)
        return FAIL(AGDMM_BAD_INPUT, "--detach needs a job directory: %s",
                    journal_trouble(submission->journal));
    if (submission->json)
        TRY(print_summary(submission));
    else
        puts(journal_id(submission->journal));
    TRY(print_flush());
    return detach_finish(submission->parent, directory,
                         is_dash(operands[0].path) || is_dash(operands[1].path));
}

/* Bad input is found before a new job gets a directory, and so leaves none behind. */
static agdmm_status accept_job(struct submission *submission)
{
    if ((submission->json || submission->detach) && writes_to_stdout(submission->spec))
        return FAIL(AGDMM_BAD_INPUT,
                    "the product and --%s cannot share standard output; give -o "
                    "a file",
                    submission->json ? "json" : "detach");

    const struct tracker_request request = {
        .spec = submission->spec,
        .resumed_directory = submission->journal ? journal_path(submission->journal) : NULL};
    TRY(tracker_new(&request, &submission->tracker));
    if (!submission->journal)
        TRY(journal_create(submission->spec, &submission->journal));
    return submission->detach ? leave_terminal(submission) : AGDMM_OK;
}

static agdmm_status run_job(struct submission *submission)
{
    TRY(watch_start(submission->spec->timeout_seconds));

    agdmm_status status = accept_job(submission);
    if (status != AGDMM_OK) {
        watch_stop();
        if (submission->journal)
            journal_record(submission->journal, (struct job_event){.kind = EVENT_END,
                                                                   .state = JOB_FAILED,
                                                                   .text = error_message()});
        return status;
    }

    const struct tracker_hooks hooks = watch_job(submission->tracker, print_summary, submission);
    status = tracker_run(submission->tracker, submission->journal, &hooks);
    watch_stop();

    char cause[ERROR_MESSAGE_SIZE];
    snprintf(cause, sizeof cause, "%s", error_message());

    const agdmm_status printed = print_summary(submission);
    if (status != AGDMM_OK)
        return FAIL(status, "%s", cause);
    if (printed != AGDMM_OK)
        return FAIL_WITHIN(printed, "the product is written, but not its summary");
    return AGDMM_OK;
}

/* Every worker takes a descriptor, and the tracker must be the one to reap its children. */
static void prepare_process(void)
{
    struct rlimit files;

    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    signal(SIGCHLD, SIG_DFL);
}

typedef agdmm_status job_finder(const struct cli_arguments *arguments,
                                struct submission *submission);

static agdmm_status find_and_run(const struct cli_arguments *arguments, job_finder *find)
{
    struct submission submission = {.json = cli_has(arguments, "json"),
                                    .detach = cli_has(arguments, "detach")};

    prepare_process();
    if (submission.detach)
        TRY(detach_begin(&submission.parent));

    agdmm_status status = find(arguments, &submission);
    if (status == AGDMM_OK)
        status = run_job(&submission);
    tracker_free(submission.tracker);
    journal_close(submission.journal);
    job_spec_free(submission.spec);
    return status;
}

static agdmm_status find_new_job(const struct cli_arguments *arguments,
                                 struct submission *submission)
{
    TRY(job_spec_from_arguments(arguments, &submission->spec));
    return job_spec_check(submission->spec);
}

static const struct cli_option resume_options[] = {
    {"workers", 0, "W", "local worker processes, in place of the job's"},
    {"threads", 0, "T", "threads in each worker, in place of the job's"},
    {"retries", 0, "N", "how often a lost share may be issued again, in place of the job's"},
    {"timeout", 0, "SECONDS", "give up after this long, in place of the job's limit"},
    {"memory", 0, "SIZE", "the most that all its processes here hold, in place of the job's"},
    {"scratch", 0, "DIR", "where new scratch files go, in place of the job's directory for them"},
    {0},
};

static agdmm_status apply_resume_options(const struct cli_arguments *arguments,
                                         struct job_spec *spec)
{
    for (const struct cli_option *option = resume_options; option->name; option++)
        if (cli_has(arguments, option->name))
            TRY(job_spec_set(spec, option->name, cli_value(arguments, option->name)));
    return AGDMM_OK;
}

static agdmm_status find_old_job(const struct cli_arguments *arguments,
                                 struct submission *submission)
{
    struct job_spec *trial = NULL;

    /* A mistyped flag must not count as a run of the job. */
    TRY(job_spec_new(&trial));
    const agdmm_status status = apply_resume_options(arguments, trial);
    job_spec_free(trial);
    TRY(status);

    TRY(journal_resume(cli_value(arguments, "jobs-dir"), arguments->operands[0],
                       &submission->journal, &submission->spec));
    return apply_resume_options(arguments, submission->spec);
}

static agdmm_status submit(const struct cli_arguments *arguments)
{
    return find_and_run(arguments, find_new_job);
}

static agdmm_status resume(const struct cli_arguments *arguments)
{
    return find_and_run(arguments, find_old_job);
}

static const struct cli_option detach_option[] = {
    {"detach", 0, NULL, "print the job's id and run it in the background"},
    {0},
};

const struct cli_command job_submit_command = {
    .name = "submit",
    .operands = "[MANIFEST]",
    .most_operands = 1,
    .usual_options = {"a", "b", "output"},
    .summary = "Run a job and wait for its product",
    .options = {job_spec_options, detach_option, cli_json_option},
    .run = submit,
};

const struct cli_command job_resume_command = {
    .name = "resume",
    .operands = "ID|NAME|latest",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Finish a job that was stopped, reusing what its checkpoint holds",
    .options = {resume_options, jobs_dir_option, detach_option, cli_json_option},
    .run = resume,
};
