#include "job/state/directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/random.h"

enum {
    CREATE_ATTEMPTS = 100
};

struct host_identity host_identity(void)
{
    struct host_identity host = {"", ""};
    const int file = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);

    gethostname(host.name, sizeof host.name - 1);
    if (file < 0)
        return host;
    if (read(file, host.boot, sizeof host.boot - 1) > 0)
        host.boot[strcspn(host.boot, "\n")] = '\0';
    close(file);
    return host;
}

static const char *from_environment(const char *name)
{
    const char *value = getenv(name);

    return value && *value ? value : NULL;
}

const char *jobs_dir_chosen(const char *given)
{
    return given && *given ? given : from_environment("AGDMM_JOBS_DIR");
}

agdmm_status jobs_dir_find(const char *given, struct path *jobs_dir)
{
    const char *chosen = jobs_dir_chosen(given);
    const char *state = from_environment("XDG_STATE_HOME");
    const char *home = from_environment("HOME");

    if (chosen)
        return path_absolute(chosen, jobs_dir);
    if (state && *state == '/')
        return path_join(state, "agdmm/jobs", jobs_dir);
    if (home && *home == '/')
        return path_join(home, ".local/state/agdmm/jobs", jobs_dir);
    return FAIL(AGDMM_BAD_INPUT,
                "HOME is not set, so jobs have no default directory; name one with "
                "--jobs-dir or AGDMM_JOBS_DIR");
}

static bool is_id(const char *name)
{
    return strspn(name, "0123456789abcdef") == JOB_ID_LENGTH && !name[JOB_ID_LENGTH];
}

static agdmm_status collect_ids(DIR *listing, struct job_id **ids, size_t *count)
{
    size_t capacity = 0;

    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (!is_id(entry->d_name))
            continue;

        struct job_id *grown = memory_grow(*ids, &capacity, *count + 1, sizeof *grown);
        if (!grown)
            return AGDMM_NO_MEMORY;
        *ids = grown;
        memcpy(grown[(*count)++].text, entry->d_name, sizeof grown->text);
    }
    return AGDMM_OK;
}

agdmm_status jobs_dir_list(const char *jobs_dir, struct job_id **ids, size_t *count)
{
    DIR *listing = opendir(jobs_dir);

    *ids = NULL;
    *count = 0;
    if (!listing)
        return errno == ENOENT ? AGDMM_OK : FAIL_ERRNO(AGDMM_BAD_INPUT, "%s", jobs_dir);

    const agdmm_status status = collect_ids(listing, ids, count);
    closedir(listing);
    if (status != AGDMM_OK) {
        free(*ids);
        *ids = NULL;
    }
    return status;
}

agdmm_status job_id_fresh(struct job_id *id)
{
    struct random random;

    TRY(random_fresh(&random));
    snprintf(id->text, sizeof id->text, "%08" PRIx32, (uint32_t)random_next(&random));
    return AGDMM_OK;
}

/* Makes what is missing above `path`. A failure shows when the caller tries again. */
static void make_parents(struct path path)
{
    for (char *slash = path.text; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path.text, 0700);
        *slash = '/';
    }
}

agdmm_status job_directory_create(const char *jobs_dir, struct job_id *id, struct path *directory)
{
    for (int attempt = 0; attempt < CREATE_ATTEMPTS; attempt++) {
        TRY(job_id_fresh(id));
        TRY(path_join(jobs_dir, id->text, directory));
        if (access(jobs_dir, F_OK) != 0)
            make_parents(*directory);
        if (mkdir(directory->text, 0700) == 0)
            return AGDMM_OK;
        if (errno != EEXIST)
            break;
    }
    return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot make a job's directory in %s (see --jobs-dir)",
                      jobs_dir);
}

/* Record locks, and not flock: they name their holder, and a forked child does not share them. */
agdmm_status job_lock_take(const char *directory, enum lock_purpose purpose, int *lock)
{
    const struct flock whole = {.l_type = purpose == LOCK_TO_RUN ? F_WRLCK : F_RDLCK};
    struct path path;

    TRY(path_join(directory, JOB_LOCK_FILE, &path));
    *lock = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (*lock < 0)
        return FAIL_ERRNO(AGDMM_FAILED, "%s", path.text);
    if (fcntl(*lock, F_SETLK, &whole) != 0 && (errno == EAGAIN || errno == EACCES)) {
        close(*lock);
        *lock = -1;
    }
    return AGDMM_OK;
}

enum lock_state job_lock_state(const char *directory, pid_t *holder)
{
    struct flock question = {.l_type = F_RDLCK};
    struct path path;

    *holder = 0;
    if (path_join(directory, JOB_LOCK_FILE, &path) != AGDMM_OK)
        return LOCK_FREE;

    const int file = open(path.text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return errno == ENOENT ? LOCK_FREE : LOCK_UNKNOWN;
    const bool answered = fcntl(file, F_GETLK, &question) == 0;
    close(file);

    if (!answered)
        return LOCK_UNKNOWN;
    if (question.l_type == F_UNLCK)
        return LOCK_FREE;
    *holder = question.l_pid;
    return LOCK_HELD;
}
