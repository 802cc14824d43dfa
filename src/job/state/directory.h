/*
 * Where jobs live. Each has a private directory, named by its id, under the jobs directory. Its
 * tracker holds a lock there, which the system releases however the tracker ends.
 */
#ifndef JOB_STATE_DIRECTORY_H
#define JOB_STATE_DIRECTORY_H

#include <stdbool.h>
#include <sys/types.h>

#include "base/path.h"

#define JOB_MANIFEST_FILE "manifest.json"
#define JOB_LOG_FILE "events.jsonl"
#define JOB_LOCK_FILE "lock"

enum {
    JOB_ID_LENGTH = 8
};

struct job_id {
    char text[JOB_ID_LENGTH + 1];
};

/* What tells this host from others that share its disks. */
struct host_identity {
    char name[256];
    char boot[40];
};

struct host_identity host_identity(void);

/* What the user chose by `given`, which may be NULL, or by AGDMM_JOBS_DIR; else NULL. */
const char *jobs_dir_chosen(const char *given);

/* That, or else the default, as an absolute path. It need not exist. */
agdmm_status jobs_dir_find(const char *given, struct path *jobs_dir);

/* A new array of the ids under the jobs directory, in no order. */
agdmm_status jobs_dir_list(const char *jobs_dir, struct job_id **ids, size_t *count);

agdmm_status job_id_fresh(struct job_id *id);

/* Makes a directory under an id that no other job has, and the jobs directory if need be. */
agdmm_status job_directory_create(const char *jobs_dir, struct job_id *id, struct path *directory);

enum lock_purpose {
    LOCK_TO_RUN,
    LOCK_TO_REMOVE /* keeps trackers out, but does not make the job look alive */
};

/*
 * Takes the lock, which lasts until *lock is closed and is not inherited. *lock is -1 if another
 * process has it. On a file system without locks it always succeeds.
 */
agdmm_status job_lock_take(const char *directory, enum lock_purpose purpose, int *lock);

enum lock_state {
    LOCK_FREE,
    LOCK_HELD,
    LOCK_UNKNOWN /* the file system has no locks */
};

/*
 * Whether a tracker has the lock, and its pid here, which is not positive if it has none. Never
 * call it from the holder: a process loses its lock when it closes any descriptor of the file.
 */
enum lock_state job_lock_state(const char *directory, pid_t *holder);

#endif
