#include "store/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/sizes.h"
#include "base/text.h"

enum {
    MOST_LINKS = 40,
    WRITE_BACK_BYTES = 8 << 20
};

struct atomic_file {
    char path[PATH_MAX];   /* as the user gave it */
    char target[PATH_MAX]; /* with links followed */
    char parent[PATH_MAX]; /* the directory in which we write */
    const char *name;      /* the last part of the target */
    char temporary[32];    /* our name in the directory, while we have one */
    unsigned flags;
    int directory; /* -1 for a stream */
    int descriptor;
    int mounted; /* the target if it is a mount point, which no rename can replace; else -1 */
    size_t written;
    size_t written_back;
};

static agdmm_status cannot_write(const struct atomic_file *file, agdmm_status status)
{
    return FAIL_ERRNO(status, "%s: cannot write", file->path);
}

static agdmm_status exists_already(const struct atomic_file *file)
{
    return FAIL(AGDMM_BAD_INPUT, "%s: exists already; remove it or choose another name",
                file->path);
}

/* The open descriptor that a path stands for, or -1. */
static int named_descriptor(const char *path)
{
    static const char *const directories[] = {"/dev/fd/", "/proc/self/fd/"};

    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0)
        return STDOUT_FILENO;
    for (size_t i = 0; i < COUNT_OF(directories); i++) {
        const size_t length = strlen(directories[i]);
        uint64_t number;
        if (strncmp(path, directories[i], length) == 0 &&
            text_to_count(path, path + length, 0, INT_MAX, &number) == AGDMM_OK)
            return (int)number;
    }
    return -1;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static bool follow_links(char target[PATH_MAX])
{
    for (int links = 0; links < MOST_LINKS; links++) {
        char link[PATH_MAX];
        const ssize_t length =
            named_descriptor(target) < 0 ? readlink(target, link, sizeof link) : -1;
        if (length <= 0)
            return true;

        const char *slash = strrchr(target, '/');
        const size_t kept = slash && link[0] != '/' ? (size_t)(slash + 1 - target) : 0;
        if (kept + (size_t)length >= PATH_MAX) {
            errno = ENAMETOOLONG;
            return false;
        }
        memcpy(target + kept, link, (size_t)length);
        target[kept + (size_t)length] = '\0';
    }
    errno = ELOOP;
    return false;
}

static mode_t new_mode(const struct atomic_file *file)
{
    return file->flags & ATOMIC_FILE_PRIVATE || file->mounted >= 0 ? 0600 : 0666;
}

static agdmm_status choose_temporary_name(struct atomic_file *file)
{
    struct random random;

    TRY(random_fresh(&random));
    snprintf(file->temporary, sizeof file->temporary, ".agdmm-%016" PRIx64, random_next(&random));
    return AGDMM_OK;
}

/* Gives the new file the owner and mode of the one it replaces, as far as we are allowed to. */
static void inherit_mode(const struct atomic_file *file)
{
    struct stat old;

    if (file->flags & ATOMIC_FILE_PRIVATE || file->mounted >= 0 ||
        fstatat(file->directory, file->name, &old, 0) != 0)
        return;
    const bool same_group = fchown(file->descriptor, old.st_uid, old.st_gid) == 0 ||
                            fchown(file->descriptor, (uid_t)-1, old.st_gid) == 0;
    fchmod(file->descriptor, old.st_mode & (same_group ? 0777 : 0707));
}

static agdmm_status create_named(struct atomic_file *file, agdmm_status failure)
{
    TRY(choose_temporary_name(file));
    file->descriptor = openat(file->directory, file->temporary,
                              O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, new_mode(file));
    if (file->descriptor < 0) {
        file->temporary[0] = '\0';
        return FAIL_ERRNO(failure, "%s: cannot create a file in its directory", file->path);
    }
    inherit_mode(file);
    return AGDMM_OK;
}

static void discard(struct atomic_file *file)
{
    if (file->descriptor >= 0)
        close(file->descriptor);
    if (file->temporary[0])
        unlinkat(file->directory, file->temporary, 0);
    file->descriptor = -1;
    file->temporary[0] = '\0';
}

static agdmm_status open_directory(struct atomic_file *file)
{
    const char *slash = strrchr(file->target, '/');

    file->name = slash ? slash + 1 : file->target;
    if (slash)
        memcpy(file->parent, file->target, (size_t)(file->name - file->target));
    else
        file->parent[0] = '.';
    file->directory = open(file->parent, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (file->directory < 0 && errno == ENOENT)
        return FAIL(AGDMM_BAD_INPUT,
                    "%s: cannot write: the directory %s does not exist; create it first",
                    file->path, file->parent);
    if (file->directory < 0)
        return cannot_write(file, AGDMM_BAD_INPUT);
    return AGDMM_OK;
}

static agdmm_status open_temporary(struct atomic_file *file)
{
    /* A file without a name vanishes with the process. Naming it later takes /proc. */
    if (access("/proc/self/fd", X_OK) == 0)
        file->descriptor =
            openat(file->directory, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, new_mode(file));
    if (file->descriptor >= 0) {
        inherit_mode(file);
        return AGDMM_OK;
    }

    /* NFS has no such files. Only try a named one now, so that a kill seldom leaves it behind. */
    TRY(create_named(file, AGDMM_BAD_INPUT));
    discard(file);
    return AGDMM_OK;
}

/* SIZE_MAX if it is unknown. Device numbers cannot tell two mounts of one file system apart. */
static size_t mount_of(int descriptor)
{
    char name[16];

    snprintf(name, sizeof name, "%d", descriptor);
    return file_number("/proc/self/fdinfo", name, "mnt_id:", 0);
}

static bool is_mount_point(const struct atomic_file *file)
{
    const int target = openat(file->directory, file->name, O_PATH | O_CLOEXEC);

    if (target < 0)
        return false;
    const bool mounted = mount_of(target) != mount_of(file->directory);
    close(target);
    return mounted;
}

static agdmm_status open_mounted(struct atomic_file *file)
{
    file->mounted = openat(file->directory, file->name, O_WRONLY | O_CLOEXEC);
    return file->mounted >= 0 ? AGDMM_OK : cannot_write(file, AGDMM_BAD_INPUT);
}

/* The directory around a container's mounted file is often closed to its user. */
static agdmm_status open_temporary_elsewhere(struct atomic_file *file)
{
    const char *chosen = getenv("TMPDIR");

    snprintf(file->parent, sizeof file->parent, "%s", chosen && *chosen ? chosen : "/tmp");
    close(file->directory);
    file->directory = open(file->parent, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (file->directory >= 0 && open_temporary(file) == AGDMM_OK)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "%s: is a mounted file, and its new contents cannot be prepared beside it or in "
                "%s; set TMPDIR to a directory that can be written, or mount a directory instead",
                file->path, file->parent);
}

static agdmm_status open_in_directory(struct atomic_file *file)
{
    TRY(open_directory(file));
    if (!is_mount_point(file))
        return open_temporary(file);

    TRY(open_mounted(file));
    return open_temporary(file) == AGDMM_OK ? AGDMM_OK : open_temporary_elsewhere(file);
}

static agdmm_status open_descriptor(struct atomic_file *file, int descriptor)
{
    file->descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    if (file->descriptor < 0)
        return cannot_write(file, AGDMM_BAD_INPUT);
    if ((fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY)
        return FAIL(AGDMM_BAD_INPUT, "%s: is not open for writing", file->path);
    return AGDMM_OK;
}

static agdmm_status prepare(struct atomic_file *file)
{
    struct stat old;

    if (!follow_links(file->target))
        return cannot_write(file, AGDMM_BAD_INPUT);
    if (named_descriptor(file->target) >= 0)
        return open_descriptor(file, named_descriptor(file->target));
    if (stat(file->target, &old) != 0)
        return errno == ENOENT ? open_in_directory(file) : cannot_write(file, AGDMM_BAD_INPUT);

    if (S_ISDIR(old.st_mode))
        return FAIL(AGDMM_BAD_INPUT, "%s: is a directory; name a file in it", file->path);
    if (S_ISREG(old.st_mode) && file->flags & ATOMIC_FILE_NEW)
        return exists_already(file);
    if (faccessat(AT_FDCWD, file->target, W_OK, AT_EACCESS) != 0)
        return cannot_write(file, AGDMM_BAD_INPUT);
    /* Opening a pipe waits for its reader, so a stream is opened by the first write. */
    return S_ISREG(old.st_mode) ? open_in_directory(file) : AGDMM_OK;
}

agdmm_status atomic_file_open(const char *path, unsigned flags, struct atomic_file **file)
{
    const size_t length = strlen(path);

    *file = NULL;
    if (length == 0 || length >= PATH_MAX)
        return FAIL(AGDMM_BAD_INPUT, "the name of the file to write is %s",
                    length ? "too long" : "empty");

    struct atomic_file *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;
    memcpy(made->path, path, length + 1);
    memcpy(made->target, path, length + 1);
    made->flags = flags;
    made->directory = -1;
    made->descriptor = -1;
    made->mounted = -1;

    const agdmm_status status = prepare(made);
    if (status == AGDMM_OK)
        *file = made;
    else
        atomic_file_close(made);
    return status;
}

const char *atomic_file_directory(const struct atomic_file *file)
{
    return file->directory >= 0 ? file->parent : NULL;
}

/* `reused` bytes are on the descriptor's file system already. */
static bool lacks_room(int descriptor, size_t bytes, size_t reused)
{
    struct statvfs disk;

    return fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0 &&
           bytes > size_add(size_multiply(disk.f_bfree, disk.f_frsize), reused);
}

static bool mounted_lacks_room(const struct atomic_file *file, size_t bytes)
{
    struct stat old;

    return file->mounted >= 0 && fstat(file->mounted, &old) == 0 &&
           lacks_room(file->mounted, bytes, (size_t)old.st_size);
}

agdmm_status atomic_file_check_room(const struct atomic_file *file, size_t bytes)
{
    struct rlimit limit;

    if (file->directory < 0)
        return AGDMM_OK;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > limit.rlim_cur)
        errno = EFBIG;
    else if (lacks_room(file->directory, bytes, 0) || mounted_lacks_room(file, bytes))
        errno = ENOSPC;
    else
        return AGDMM_OK;
    return FAIL_ERRNO(AGDMM_BAD_INPUT, "%s: cannot write %s", file->path, text_bytes(bytes).text);
}

static agdmm_status start_writing(struct atomic_file *file)
{
    if (file->descriptor >= 0)
        return AGDMM_OK;
    if (file->directory >= 0)
        return create_named(file, AGDMM_FAILED);
    file->descriptor = open(file->target, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    return file->descriptor >= 0 ? AGDMM_OK : cannot_write(file, AGDMM_FAILED);
}

static bool is_durable(const struct atomic_file *file)
{
    return file->flags & ATOMIC_FILE_DURABLE && file->directory >= 0 && file->mounted < 0;
}

/* Lets the disk work while we do, so that the commit has little left to wait for. */
static void start_write_back(struct atomic_file *file)
{
    const size_t pending = file->written - file->written_back;

    if (pending < WRITE_BACK_BYTES)
        return;
    sync_file_range(file->descriptor, (off_t)file->written_back, (off_t)pending,
                    SYNC_FILE_RANGE_WRITE);
    file->written_back = file->written;
}

agdmm_status atomic_file_write(struct atomic_file *file, const void *bytes, size_t size)
{
    TRY(start_writing(file));
    if (!file_write(file->descriptor, bytes, size))
        return cannot_write(file, AGDMM_FAILED);
    file->written += size;
    if (is_durable(file))
        start_write_back(file);
    return AGDMM_OK;
}

static bool link_unnamed(const struct atomic_file *file, const char *name)
{
    char path[32];

    snprintf(path, sizeof path, "/proc/self/fd/%d", file->descriptor);
    return linkat(AT_FDCWD, path, file->directory, name, AT_SYMLINK_FOLLOW) == 0;
}

static agdmm_status take_free_name(struct atomic_file *file)
{
    const bool linked = file->temporary[0] ? linkat(file->directory, file->temporary,
                                                    file->directory, file->name, 0) == 0
                                           : link_unnamed(file, file->name);
    if (linked)
        return AGDMM_OK;
    return errno == EEXIST ? exists_already(file) : cannot_write(file, AGDMM_FAILED);
}

static agdmm_status copy_to_mounted(const struct atomic_file *file)
{
    struct stat made;

    if (fstat(file->descriptor, &made) != 0 ||
        !file_overwrite(file->mounted, file->descriptor, (size_t)made.st_size))
        return cannot_write(file, AGDMM_FAILED);
    return AGDMM_OK;
}

static agdmm_status take_name(struct atomic_file *file)
{
    if (file->mounted >= 0)
        return copy_to_mounted(file);
    if (!file->temporary[0]) {
        if (link_unnamed(file, file->name))
            return AGDMM_OK;
        /* Only a rename can replace a file, and it needs a name to start from. */
        TRY(choose_temporary_name(file));
        if (!link_unnamed(file, file->temporary))
            return cannot_write(file, AGDMM_FAILED);
    }
    if (renameat(file->directory, file->temporary, file->directory, file->name) == 0) {
        file->temporary[0] = '\0';
        return AGDMM_OK;
    }

    /* Without /proc, only this reveals a mount point. */
    if (errno != EBUSY || open_mounted(file) != AGDMM_OK)
        return cannot_write(file, AGDMM_FAILED);
    return copy_to_mounted(file);
}

/* A network file system reports a failed write only when a descriptor is closed or synced. */
static bool flush(const struct atomic_file *file)
{
    if (is_durable(file))
        return fsync(file->descriptor) == 0 || errno == EINVAL;

    const int copy = fcntl(file->descriptor, F_DUPFD_CLOEXEC, 0);
    return copy >= 0 && close(copy) == 0;
}

/* The file is in place by now, so a directory that cannot be synced is no failure. */
static void sync_directory(const struct atomic_file *file)
{
    const int directory = openat(file->directory, ".", O_RDONLY | O_CLOEXEC);

    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
}

agdmm_status atomic_file_commit(struct atomic_file *file)
{
    TRY(start_writing(file));
    if (!flush(file))
        return cannot_write(file, AGDMM_FAILED);
    if (file->directory >= 0)
        TRY(file->flags & ATOMIC_FILE_NEW ? take_free_name(file) : take_name(file));
    discard(file);
    if (is_durable(file))
        sync_directory(file);
    return AGDMM_OK;
}

void atomic_file_close(struct atomic_file *file)
{
    if (!file)
        return;
    discard(file);
    if (file->directory >= 0)
        close(file->directory);
    if (file->mounted >= 0)
        close(file->mounted);
    free(file);
}

agdmm_status atomic_file_save(const char *path, unsigned flags, const void *bytes, size_t size)
{
    struct atomic_file *file;

    TRY(atomic_file_open(path, flags, &file));
    agdmm_status status = atomic_file_write(file, bytes, size);
    if (status == AGDMM_OK)
        status = atomic_file_commit(file);
    atomic_file_close(file);
    return status;
}

bool atomic_file_is_stdout(const char *path)
{
    char target[PATH_MAX];

    snprintf(target, sizeof target, "%s", path);
    return follow_links(target) && named_descriptor(target) == STDOUT_FILENO;
}
