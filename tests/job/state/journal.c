#include "job/state/journal.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/sizes.h"
#include "job/state/directory.h"
#include "job/state/log.h"
#include "job/support.h"

TestSuite(journal, .timeout = SUITE_SECONDS, .init = scratch_enter, .fini = scratch_leave);

#define TASK(what, number, who, ...)                                                               \
    {                                                                                              \
        .kind = (what), .task = (number), .share = (number), .worker = (who), __VA_ARGS__          \
    }

/* Worker 0 is sound, 1 lies, 2 dies, 3 is overdue, and 4 is merely slow. */
static const struct job_event story[] = {
    {.kind = EVENT_PHASE, .phase = PHASE_MAP},
    {.kind = EVENT_RESTORE, .share = 9, .rank = 1},
    TASK(EVENT_ASSIGN, 0, 4, .bytes = 10),
    TASK(EVENT_ASSIGN, 1, 3, .bytes = 10),
    TASK(EVENT_ASSIGN, 2, 2, .bytes = 10),
    TASK(EVENT_ASSIGN, 3, 1, .bytes = 10),
    TASK(EVENT_ASSIGN, 4, 0, .bytes = 10),
    TASK(EVENT_RESULT, 3, 1, .bytes = 1, .rank = 2, .useful = true),
    {.kind = EVENT_LEAVE, .worker = 2, .text = "killed"},
    TASK(EVENT_LOST, 2, 2, .text = "its worker left"),
    TASK(EVENT_LOST, 1, 3, .text = "overdue"),
    TASK(EVENT_RESULT, 4, 0, .bytes = 1, .rank = 3, .useful = true),
    {.kind = EVENT_DETERMINED, .rank = 3},
    {.kind = EVENT_PHASE, .phase = PHASE_VERIFY},
    {.kind = EVENT_REJECT, .worker = 1, .share = 3, .rank = 2},
    {.kind = EVENT_PHASE, .phase = PHASE_MAP},
    TASK(EVENT_ASSIGN, 5, 4, .bytes = 10),
    TASK(EVENT_ASSIGN, 6, 0, .bytes = 10),
    TASK(EVENT_RESULT, 6, 0, .bytes = 1, .rank = 2),
    TASK(EVENT_ASSIGN, 7, 0, .bytes = 10),
    TASK(EVENT_RESULT, 7, 0, .bytes = 1, .rank = 3, .useful = true),
    {.kind = EVENT_DETERMINED, .rank = 3},
    TASK(EVENT_LATE, 5, 4, .bytes = 1),
    {.kind = EVENT_LEAVE, .worker = 0, .text = "stopped for decoding"},
    {.kind = EVENT_NOTE, .text = "caf\xe9"},
    {.kind = EVENT_END, .state = JOB_DONE},
};

enum {
    BEFORE_SECOND_RESULT = 11
};

static struct journal *journal_after(size_t events)
{
    struct job_spec *spec = spec_of("{'a': 'A', 'b': 'B', 'output': 'C', 'inject': 'stall=0'}");
    struct journal *journal;

    assert_ok(journal_create(spec, &journal));
    job_spec_free(spec);
    for (size_t i = 0; i < events; i++)
        journal_record(journal, story[i]);
    return journal;
}

static void assert_member(const struct job_summary *summary, const char *group, const char *key,
                          const char *expected)
{
    json_t *object = job_summary_json(summary);

    assert_json(json_object_get(group ? json_object_get(object, group) : object, key), expected);
    json_decref(object);
}

Test(journal, a_running_job_says_whom_it_waits_for)
{
    struct journal *journal = journal_after(BEFORE_SECOND_RESULT);

    assert_member(journal_summary(journal), "workers", "waiting_for", "[0, 3, 4]");
    assert_member(journal_summary(journal), "results", "received", "2");
    assert_member(journal_summary(journal), NULL, "verified", "false");
    journal_close(journal);
}

Test(journal, the_summary_accounts_for_every_result_and_worker)
{
    struct journal *journal = journal_after(COUNT_OF(story));
    const struct job_summary *summary = journal_summary(journal);

    assert_member(summary, NULL, "results",
                  "{'received': 4, 'rejected': 1, 'restored': 1, 'needed': null, 'rank': 3,"
                  " 'issued': 8, 'late': 1, 'lost': 2}");
    assert_member(summary, NULL, "bytes", "{'sent': 80, 'received': 5, 'between_workers': 0}");
    assert_member(summary, NULL, "notes", "['caf?']");
    assert_member(summary, "workers", "wrong", "[1]");
    assert_member(summary, "workers", "lost", "[2]");
    assert_member(summary, "workers", "left_behind", "[3, 4]");
    journal_close(journal);
}

Test(journal, a_worker_whose_task_was_cancelled_is_left_behind_unless_it_answers)
{
    static const struct job_event events[] = {
        TASK(EVENT_ASSIGN, 0, 0, .bytes = 1),
        TASK(EVENT_ASSIGN, 1, 1, .bytes = 1),
        TASK(EVENT_ASSIGN, 2, 2, .bytes = 1),
        TASK(EVENT_ASSIGN, 3, 3, .bytes = 1),
        TASK(EVENT_CANCEL, 0, 0, .bytes = 0),
        TASK(EVENT_CANCEL, 1, 1, .bytes = 0),
        TASK(EVENT_CANCEL, 2, 2, .bytes = 0),
        TASK(EVENT_LATE, 1, 1, .bytes = 1),
        TASK(EVENT_ASSIGN, 4, 2, .bytes = 1),
        TASK(EVENT_RESULT, 4, 2, .rank = 1, .useful = true),
        {.kind = EVENT_END, .state = JOB_KILLED},
    };
    struct journal *journal = journal_after(0);

    for (size_t i = 0; i < COUNT_OF(events); i++)
        journal_record(journal, events[i]);
    assert_member(journal_summary(journal), "workers", "left_behind", "[0]");
    assert_member(journal_summary(journal), "workers", "idle", "[1, 2]");
    assert_member(journal_summary(journal), "workers", "unfinished", "[3]");
    journal_close(journal);
}

Test(journal, a_spare_result_that_replaces_a_withdrawn_one_counts_as_used)
{
    static const struct job_event events[] = {
        TASK(EVENT_ASSIGN, 0, 0, .bytes = 1),
        TASK(EVENT_ASSIGN, 1, 1, .bytes = 1),
        TASK(EVENT_RESULT, 0, 0, .rank = 1, .useful = true),
        {.kind = EVENT_DETERMINED, .rank = 1},
        TASK(EVENT_RESULT, 1, 1, .rank = 1),
        TASK(EVENT_WITHDRAW, 0, 0, .rank = 0),
        {.kind = EVENT_DETERMINED, .rank = 1},
        {.kind = EVENT_USE, .share = 1, .rank = 1},
    };
    struct journal *journal = journal_after(0);

    for (size_t i = 0; i < COUNT_OF(events); i++)
        journal_record(journal, events[i]);
    cr_assert_eq(journal_summary(journal)->rank, 1);
    cr_assert_eq(journal_summary(journal)->tasks[1].outcome, TASK_USED);
    assert_member(journal_summary(journal), "workers", "not_needed", "[]");
    journal_close(journal);
}

Test(journal, a_reader_of_the_log_sees_what_the_tracker_saw)
{
    struct journal *journal = journal_after(COUNT_OF(story));
    struct job_summary *read;

    assert_ok(log_read(journal_path(journal), &read));
    json_t *written = job_summary_json(journal_summary(journal));
    json_t *seen = job_summary_json(read);
    cr_assert(json_equal(written, seen));
    json_decref(written);
    json_decref(seen);
    job_summary_free(read);
    journal_close(journal);
}

static struct path log_of(const struct journal *journal, struct stat *file)
{
    struct path log;

    assert_ok(path_join(journal_path(journal), JOB_LOG_FILE, &log));
    cr_assert(stat(log.text, file) == 0);
    return log;
}

Test(journal, a_log_torn_anywhere_resumes)
{
    for (off_t torn = 1; torn < 120; torn++) {
        struct journal *journal = journal_after(BEFORE_SECOND_RESULT);
        struct job_id id;
        struct job_spec *spec;
        struct job_summary *read;
        struct stat file;
        const struct path log = log_of(journal, &file);

        memcpy(id.text, journal_id(journal), sizeof id.text);
        journal_close(journal);
        cr_assert(truncate(log.text, file.st_size - torn) == 0);

        assert_ok(journal_resume(NULL, id.text, &journal, &spec));
        cr_assert(spec->injections.stall.count == 0 && *spec->output == '/');
        journal_record(journal, (struct job_event){.kind = EVENT_END, .state = JOB_DONE});
        assert_ok(log_read(journal_path(journal), &read));
        cr_assert(read->state == JOB_DONE && read->received == 0);
        cr_assert(read->earlier->state == JOB_INTERRUPTED && read->earlier->received == 2);
        job_summary_free(read);
        job_spec_free(spec);
        journal_close(journal);
        assert_fails(journal_resume(NULL, id.text, &journal, &spec), AGDMM_BAD_INPUT, "is already");
    }
}

Test(journal, a_full_disk_costs_only_the_records_that_did_not_fit)
{
    struct journal *journal = journal_after(0);
    struct job_summary *read;
    struct rlimit before;
    struct stat file;

    log_of(journal, &file);
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)file.st_size + 10, before.rlim_max});
    error_set("the tracker's own error");
    journal_record(journal, (struct job_event){.kind = EVENT_NOTE, .text = error_message()});
    setrlimit(RLIMIT_FSIZE, &before);

    cr_assert_str_eq(error_message(), "the tracker's own error");
    cr_assert(strstr(journal_trouble(journal), "cannot write the job's log"));
    cr_assert_eq(json_array_size(journal_summary(journal)->notes), 1);

    journal_record(journal, (struct job_event){.kind = EVENT_END, .state = JOB_KILLED});
    assert_ok(log_read(journal_path(journal), &read));
    cr_assert(read->state == JOB_KILLED && json_array_size(read->notes) == 0);
    job_summary_free(read);
    journal_close(journal);
}

static void assert_jobs_dir(const char *given, const char *expected)
{
    struct path jobs_dir;

    assert_ok(jobs_dir_find(given, &jobs_dir));
    cr_assert_str_eq(jobs_dir.text, expected);
}

Test(journal, the_jobs_directory_is_the_most_specific_one_named)
{
    setenv("AGDMM_JOBS_DIR", "/variable", 1);
    setenv("XDG_STATE_HOME", "/state", 1);
    setenv("HOME", "/home/user/", 1);
    assert_jobs_dir("/flag", "/flag");
    assert_jobs_dir(NULL, "/variable");
    setenv("AGDMM_JOBS_DIR", "", 1);
    assert_jobs_dir(NULL, "/state/agdmm/jobs");
    setenv("XDG_STATE_HOME", "relative", 1);
    assert_jobs_dir(NULL, "/home/user/.local/state/agdmm/jobs");
}

Test(journal, only_a_directory_that_the_user_named_has_to_be_usable)
{
    struct job_spec *spec = spec_of("{}");
    struct journal *journal;

    setenv("AGDMM_JOBS_DIR", "/dev/null/jobs", 1);
    assert_fails(journal_create(spec, &journal), AGDMM_BAD_INPUT, "/dev/null/jobs");

    unsetenv("AGDMM_JOBS_DIR");
    setenv("XDG_STATE_HOME", "/dev/null", 1);
    journal = journal_after(COUNT_OF(story));
    cr_assert(!journal_path(journal) && strstr(journal_trouble(journal), "leaves no record"));
    cr_assert(journal_summary(journal)->state == JOB_DONE && *journal_id(journal));
    journal_close(journal);
    job_spec_free(spec);
}
