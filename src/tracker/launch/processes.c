#include "tracker/launch/processes.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/host/spawn.h"
#include "base/memory.h"
#include "worker/local.h"

static const char worker_name[] = "agdmm-worker";

struct process {
    uint32_t worker;
    pid_t pid;
};

struct processes {
    char program[PATH_MAX];
    char *endpoint;
    char threads[16];
    char spare_setting[64];
    struct process *list;
    size_t count;
    size_t capacity;
};

static bool find_in(const char *directory, size_t length, const char *below, char *program)
{
    const int size =
        snprintf(program, PATH_MAX, "%.*s/%s%s", (int)length, directory, below, worker_name);

    return size < PATH_MAX && access(program, X_OK) == 0;
}

static bool find_near(const char *file, const char *below, char *program)
{
    char path[PATH_MAX];

    if (!realpath(file, path))
        return false;
    const char *directory = dirname(path);
    return find_in(directory, strlen(directory), below, program);
}

static bool find_on_path(char *program)
{
    for (const char *entry = getenv("PATH"); entry && *entry;) {
        const size_t length = strcspn(entry, ":");
        if (length > 0 && find_in(entry, length, "", program))
            return true;
        entry += length + (entry[length] == ':');
    }
    return false;
}

/* The nearest worker comes first, since it is the likeliest to be of the same release. */
static agdmm_status find_worker(char *program)
{
    const char *chosen = getenv("AGDMM_WORKER");
    Dl_info library;

    if (chosen && *chosen) {
        snprintf(program, PATH_MAX, "%s", chosen);
        if (access(program, X_OK) != 0)
            return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot run AGDMM_WORKER, %s", chosen);
        return AGDMM_OK;
    }
    if (find_near("/proc/self/exe", "", program) ||
        (dladdr(worker_name, &library) && find_near(library.dli_fname, "../bin/", program)) ||
        find_in(AGDMM_BINDIR, strlen(AGDMM_BINDIR), "", program) || find_on_path(program))
        return AGDMM_OK;
    return FAIL(AGDMM_FAILED,
                "%s is not beside this program, in %s or on PATH; install it, or set AGDMM_WORKER "
                "to its path",
                worker_name, AGDMM_BINDIR);
}

agdmm_status processes_new(const char *endpoint, uint32_t threads, size_t spare_bytes,
                           struct processes **processes)
{
    struct processes *made = memory_array(1, sizeof *made);

    if (!made)
        return AGDMM_NO_MEMORY;
    snprintf(made->threads, sizeof made->threads, "%" PRIu32, threads > 0 ? threads : 1);
    snprintf(made->spare_setting, sizeof made->spare_setting, LOCAL_SPARE_VARIABLE "=%zu",
             spare_bytes);
    made->endpoint = memory_string(endpoint);

    const agdmm_status status = made->endpoint ? find_worker(made->program) : AGDMM_NO_MEMORY;
    if (status == AGDMM_OK)
        *processes = made;
    else
        processes_free(made);
    return status;
}

void processes_free(struct processes *processes)
{
    if (!processes)
        return;
    processes_kill_all(processes);
    free(processes->list);
    free(processes->endpoint);
    free(processes);
}

agdmm_status processes_spawn(struct processes *processes, uint32_t worker, int arena_descriptor)
{
    struct process *list =
        memory_grow(processes->list, &processes->capacity, processes->count + 1, sizeof *list);
    if (!list)
        return AGDMM_NO_MEMORY;
    processes->list = list;

    char identity[64];
    snprintf(identity, sizeof identity, LOCAL_WORKER_VARIABLE "=%" PRIu32 ",%ld", worker,
             (long)getpid());

    /* Whoever reads the tracker's output must not be kept waiting by a frozen worker. */
    const struct spawn spawn = {
        .program = processes->program,
        .arguments = (char *const[]){processes->program, "--connect", processes->endpoint,
                                     "--threads", processes->threads, NULL},
        .settings = (const char *const[]){identity, processes->spare_setting, NULL},
        .descriptor = arena_descriptor,
        .child_descriptor = LOCAL_WORKER_ARENA_DESCRIPTOR,
        .input = SPAWN_DEV_NULL,
        .output = SPAWN_DEV_NULL,
    };
    pid_t pid;
    TRY(spawn_start(&spawn, &pid));
    list[processes->count++] = (struct process){.worker = worker, .pid = pid};
    return AGDMM_OK;
}

struct phrase process_ending(int wait_status)
{
    struct phrase ending;

    if (WIFSIGNALED(wait_status))
        snprintf(ending.text, sizeof ending.text, "was killed by signal %d (%s)",
                 WTERMSIG(wait_status), strsignal(WTERMSIG(wait_status)));
    else
        snprintf(ending.text, sizeof ending.text, "exited with status %d",
                 WEXITSTATUS(wait_status));
    return ending;
}

/*
 * Takes a process off the list if it has ended, moving the last one into its slot. A program
 * that uses the library may have reaped it already; its id is then no longer ours to signal.
 */
static bool collect(struct processes *processes, size_t index, int flags, struct phrase *ending)
{
    int wait_status = 0;
    pid_t found;

    do
        found = waitpid(processes->list[index].pid, &wait_status, flags);
    while (found < 0 && errno == EINTR);
    if (found == 0)
        return false;

    *ending = found > 0 ? process_ending(wait_status) : (struct phrase){"ended"};
    processes->list[index] = processes->list[--processes->count];
    return true;
}

bool processes_kill(struct processes *processes, uint32_t worker, struct phrase *ending)
{
    for (size_t i = 0; i < processes->count; i++) {
        if (processes->list[i].worker != worker)
            continue;
        if (!collect(processes, i, WNOHANG, ending)) {
            kill(processes->list[i].pid, SIGKILL);
            collect(processes, i, 0, ending);
        }
        return true;
    }
    return false;
}

void processes_kill_all(struct processes *processes)
{
    struct phrase ending;

    /* All are signalled before any is waited for, so that they die side by side. */
    for (size_t i = processes->count; i-- > 0;)
        if (!collect(processes, i, WNOHANG, &ending))
            kill(processes->list[i].pid, SIGKILL);
    while (processes->count > 0)
        collect(processes, 0, 0, &ending);
}

bool processes_reap(struct processes *processes, uint32_t *worker, struct phrase *ending)
{
    for (size_t i = 0; i < processes->count; i++) {
        *worker = processes->list[i].worker;
        if (collect(processes, i, WNOHANG, ending))
            return true;
    }
    return false;
}
