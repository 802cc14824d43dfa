#include "job/state/control.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "job/state/checkpoint.h"
#include "job/state/directory.h"
#include "job/state/log.h"
#include "job/state/lookup.h"

enum {
    KILL_PATIENCE_SECONDS = 30,
    LONGEST_PAUSE_MILLISECONDS = 100,
    STARTUP_SECONDS = 3600 /* a younger directory without a log may be a job that is starting */
};

static bool ran_here(const struct job_summary *summary)
{
    const struct host_identity here = host_identity();

    return strcmp(job_summary_text(summary, "host"), here.name) == 0 &&
           strcmp(job_summary_text(summary, "boot"), here.boot) == 0;
}

/* Without locks only the pid can tell, and only on its own host. */
static bool is_known_dead(const struct job_summary *summary)
{
    const pid_t pid = (pid_t)json_integer_value(job_summary_detail(summary, "pid"));

    if (strcmp(job_summary_text(summary, "host"), host_identity().name) != 0)
        return false;
    return !ran_here(summary) || pid <= 0 || (kill(pid, 0) != 0 && errno == ESRCH);
}

static agdmm_status inspect(const char *directory, struct job_summary **summary)
{
    pid_t holder;

    /* Asked on both sides of the reading, since a job may end or be resumed meanwhile. */
    const enum lock_state before = job_lock_state(directory, &holder);
    TRY(log_read(directory, summary));
    if ((*summary)->state != JOB_RUNNING || before == LOCK_HELD)
        return AGDMM_OK;

    const enum lock_state after = job_lock_state(directory, &holder);
    if (after == LOCK_FREE || (after == LOCK_UNKNOWN && is_known_dead(*summary)))
        (*summary)->state = JOB_INTERRUPTED;
    return AGDMM_OK;
}

agdmm_status job_inspect(const char *jobs_dir, const char *id, struct job_summary **summary)
{
    struct job_id full;
    struct path directory;

    *summary = NULL;
    TRY(job_lookup(jobs_dir, id, &full, &directory));
    return inspect(directory.text, summary);
}

/* Gives the summary once the tracker has gone, or else at the deadline. */
static agdmm_status await_end(const char *directory, double deadline, struct job_summary **summary)
{
    for (int pause = 1;; pause += pause < LONGEST_PAUSE_MILLISECONDS) {
        const bool overdue = clock_seconds() >= deadline;
        pid_t holder;

        if (overdue || job_lock_state(directory, &holder) != LOCK_HELD) {
            TRY(inspect(directory, summary));
            if (overdue || (*summary)->state != JOB_RUNNING)
                return AGDMM_OK;
            job_summary_free(*summary);
            *summary = NULL;
        }
        poll(NULL, 0, pause);
    }
}

agdmm_status job_wait(double seconds, struct job_summary **summary)
{
    struct job_summary *later;

    TRY(await_end((*summary)->directory, clock_seconds() + seconds, &later));
    job_summary_free(*summary);
    *summary = later;
    return AGDMM_OK;
}

/* Gives a pidfd, or -1 if the kernel or the C library's headers are too old to have them. */
static int open_process(pid_t pid)
{
#if defined(SYS_pidfd_open) && defined(SYS_pidfd_send_signal)
    return (int)syscall(SYS_pidfd_open, pid, 0);
#else
    (void)pid;
    return -1;
#endif
}

/* `handle` comes from open_process. A process that has already ended is no failure. */
static bool send_signal(int handle, pid_t pid, int signal_number)
{
#ifdef SYS_pidfd_send_signal
    if (handle >= 0)
        return syscall(SYS_pidfd_send_signal, handle, signal_number, NULL, 0) == 0 ||
               errno == ESRCH;
#else
    (void)handle;
#endif
    return kill(pid, signal_number) == 0 || errno == ESRCH;
}

static agdmm_status signal_holder(const char *directory, const char *id, int signal_number)
{
    pid_t pid;
    pid_t still;

    if (job_lock_state(directory, &pid) == LOCK_FREE)
        return AGDMM_OK;
    if (pid <= 0)
        return FAIL(AGDMM_FAILED,
                    "cannot tell which process runs job %s: it is in another container, or the "
                    "file system has no locks; send it SIGTERM yourself",
                    id);

    /* The handle pins one process. If the pid holds the lock afterwards, it is the right one. */
    const int handle = open_process(pid);
    agdmm_status status = AGDMM_OK;

    /* A tracker that was suspended acts on the signal only when it is continued. */
    if (job_lock_state(directory, &still) == LOCK_HELD && still == pid &&
        !(send_signal(handle, pid, signal_number) && send_signal(handle, pid, SIGCONT)))
        status = FAIL_ERRNO(AGDMM_FAILED, "cannot signal job %s (process %d)", id, (int)pid);
    if (handle >= 0)
        close(handle);
    return status;
}

static agdmm_status check_killable(const char *directory, const char *id)
{
    struct job_summary *summary;
    agdmm_status status = AGDMM_OK;

    TRY(inspect(directory, &summary));
    if (summary->state != JOB_RUNNING)
        status = FAIL(AGDMM_FAILED, "job %s is not running: its state is \"%s\"", id,
                      job_state_name(summary->state));
    else if (!ran_here(summary))
        status = FAIL(AGDMM_FAILED, "job %s runs on another host; kill it from %s", id,
                      job_summary_text(summary, "host"));
    job_summary_free(summary);
    return status;
}

agdmm_status job_kill(const char *jobs_dir, const char *id, int signal_number,
                      struct job_summary **summary)
{
    struct job_id full;
    struct path directory;

    *summary = NULL;
    TRY(job_lookup(jobs_dir, id, &full, &directory));
    TRY(check_killable(directory.text, full.text));
    TRY(signal_holder(directory.text, full.text, signal_number));
    TRY(await_end(directory.text, clock_seconds() + KILL_PATIENCE_SECONDS, summary));
    if ((*summary)->state != JOB_RUNNING)
        return AGDMM_OK;

    job_summary_free(*summary);
    *summary = NULL;
    return FAIL(AGDMM_FAILED, "job %s is still running after %d s; try kill --force", full.text,
                KILL_PATIENCE_SECONDS);
}

/* Gives the summary of a directory's job, or NULL to leave it out of the list. */
typedef agdmm_status directory_visitor(const char *directory, const void *context,
                                       struct job_summary **summary);

static int by_submission(const void *left, const void *right)
{
    const double a = job_summary_submitted(*(struct job_summary *const *)left);
    const double b = job_summary_submitted(*(struct job_summary *const *)right);

    return (a > b) - (a < b);
}

static agdmm_status visit_each(const char *jobs_dir, const struct job_id *ids, size_t count,
                               directory_visitor *visit, const void *context, struct job_list *list)
{
    list->jobs = memory_array(count, sizeof(struct job_summary *));
    list->problems = json_array();
    if (!list->jobs || !list->problems)
        return FAIL(AGDMM_NO_MEMORY, "out of memory for the list of jobs");

    for (size_t i = 0; i < count; i++) {
        struct job_summary *summary = NULL;
        struct path directory;

        TRY(path_join(jobs_dir, ids[i].text, &directory));
        const agdmm_status status = visit(directory.text, context, &summary);
        if (status == AGDMM_NO_MEMORY)
            return status;
        if (status != AGDMM_OK)
            json_array_append_new(list->problems, json_from_text(error_message()));
        if (summary)
            list->jobs[list->count++] = summary;
    }
    qsort(list->jobs, list->count, sizeof(struct job_summary *), by_submission);
    return AGDMM_OK;
}

static agdmm_status visit_all(const char *given, directory_visitor *visit, const void *context,
                              struct job_list *list)
{
    struct path jobs_dir;
    struct job_id *ids;
    size_t count;

    *list = (struct job_list){0};
    TRY(jobs_dir_find(given, &jobs_dir));
    TRY(jobs_dir_list(jobs_dir.text, &ids, &count));
    const agdmm_status status = visit_each(jobs_dir.text, ids, count, visit, context, list);
    free(ids);
    return status;
}

/* False for a job that is just starting or is being removed, and for what never was a job. */
static bool has_log(const char *directory)
{
    struct path path;
    struct stat log;

    if (path_join(directory, JOB_LOG_FILE, &path) != AGDMM_OK)
        return false;
    return stat(path.text, &log) == 0 ? log.st_size > 0 : errno != ENOENT && errno != ENOTDIR;
}

static agdmm_status visit_to_list(const char *directory, const void *context,
                                  struct job_summary **summary)
{
    (void)context;
    return has_log(directory) ? inspect(directory, summary) : AGDMM_OK;
}

agdmm_status job_list_read(const char *jobs_dir, struct job_list *list)
{
    return visit_all(jobs_dir, visit_to_list, NULL, list);
}

void job_list_free(struct job_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        job_summary_free(list->jobs[i]);
    free(list->jobs);
    json_decref(list->problems);
    *list = (struct job_list){0};
}

json_t *job_list_json(const struct job_list *list)
{
    json_t *array = json_array();

    for (size_t i = 0; i < list->count; i++)
        array = json_list_add(array, job_summary_json(list->jobs[i]));
    return array;
}

static agdmm_status remove_all_but_lock(const char *directory)
{
    TRY(checkpoint_discard_all(directory));

    DIR *listing = opendir(directory);
    agdmm_status status = AGDMM_OK;

    if (!listing)
        return errno == ENOENT ? AGDMM_OK : FAIL_ERRNO(AGDMM_FAILED, "cannot remove %s", directory);
    for (const struct dirent *entry; status == AGDMM_OK && (entry = readdir(listing));) {
        const char *name = entry->d_name;
        struct path path;

        if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || strcmp(name, JOB_LOCK_FILE) == 0)
            continue;
        status = path_join(directory, name, &path);
        if (status == AGDMM_OK)
            status = tree_remove(path.text);
    }
    closedir(listing);
    return status;
}

/*
 * The job's files go while the lock is held, so that nobody resumes a job that is half gone. The
 * lock goes only once it is closed: NFS and FUSE keep a deleted file that is open under a hidden
 * name, and the directory could then not be removed.
 */
static agdmm_status remove_unless_running(const char *directory, bool *removed)
{
    struct stat entry;
    int lock;

    TRY(job_lock_take(directory, LOCK_TO_REMOVE, &lock));
    if (lock < 0)
        return AGDMM_OK;

    /* A link to a directory elsewhere is removed, but never followed. */
    const bool is_link = lstat(directory, &entry) == 0 && S_ISLNK(entry.st_mode);
    const agdmm_status status = is_link ? AGDMM_OK : remove_all_but_lock(directory);
    close(lock);
    TRY(status);
    TRY(tree_remove(directory));
    *removed = true;
    return AGDMM_OK;
}

static bool holds(const char *directory, const char *name)
{
    struct path path;

    return path_join(directory, name, &path) == AGDMM_OK && access(path.text, F_OK) == 0;
}

/* What a tracker left that died before its first record. Other directories are not ours. */
static bool never_started(const char *directory, double older_than_seconds)
{
    struct stat status;

    return holds(directory, JOB_LOCK_FILE) && holds(directory, JOB_MANIFEST_FILE) &&
           lstat(directory, &status) == 0 &&
           clock_calendar_seconds() - (double)status.st_mtime >
               fmax(older_than_seconds, STARTUP_SECONDS);
}

static agdmm_status visit_to_prune(const char *directory, const void *context,
                                   struct job_summary **summary)
{
    const struct prune_request *request = context;
    agdmm_status status = AGDMM_OK;
    bool removed = false;

    if (!has_log(directory))
        return !request->dry_run && never_started(directory, request->older_than_seconds)
                   ? remove_unless_running(directory, &removed)
                   : AGDMM_OK;

    TRY(inspect(directory, summary));
    const double ended = job_summary_started(*summary) + job_summary_seconds(*summary);
    const double age = fmax(clock_calendar_seconds() - ended, 0);
    const bool due = (*summary)->state != JOB_RUNNING && age >= request->older_than_seconds;
    if (due && !request->dry_run)
        status = remove_unless_running(directory, &removed);
    if (!removed && !(due && request->dry_run)) {
        job_summary_free(*summary);
        *summary = NULL;
    }
    return status;
}

agdmm_status job_prune(const char *jobs_dir, struct prune_request request, struct job_list *list)
{
    return visit_all(jobs_dir, visit_to_prune, &request, list);
}
