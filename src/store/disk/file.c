#include "store/disk/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/path.h"

static agdmm_status adopt(int descriptor, const char *name, struct disk_file *file)
{
    *file = (struct disk_file){.descriptor = descriptor, .name = memory_string(name)};
    if (file->name)
        return AGDMM_OK;
    close(descriptor);
    return AGDMM_NO_MEMORY;
}

agdmm_status disk_file_open(const char *path, enum disk_access how, struct disk_file *file)
{
    const int flags = how == DISK_READ     ? O_RDONLY
                      : how == DISK_UPDATE ? O_RDWR
                                           : O_RDWR | O_CREAT | O_EXCL;
    const int descriptor = open(path, flags | O_CLOEXEC, 0600);

    *file = (struct disk_file){0};
    if (descriptor < 0)
        return FAIL_ERRNO(AGDMM_FAILED, "%s", path);
    return adopt(descriptor, path, file);
}

agdmm_status disk_file_temporary(const char *directory, struct disk_file *file)
{
    struct path path;
    int descriptor = open(directory, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);

    /* NFS, for one, has no O_TMPFILE. */
    *file = (struct disk_file){0};
    TRY(path_join(directory, ".agdmm-XXXXXX", &path));
    if (descriptor < 0 && (descriptor = mkostemp(path.text, O_CLOEXEC)) >= 0)
        unlink(path.text);
    if (descriptor < 0)
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot make a scratch file in %s (see --scratch)",
                          directory);

    snprintf(path.text, sizeof path.text, "a scratch file in %.4000s", directory);
    return adopt(descriptor, path.text, file);
}

void disk_file_close(struct disk_file *file)
{
    if (file->name)
        close(file->descriptor);
    free(file->name);
    *file = (struct disk_file){0};
}

agdmm_status disk_file_read(const struct disk_file *file, size_t offset, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count =
            pread(file->descriptor, (uint8_t *)bytes + done, size - done, (off_t)(offset + done));

        if (count == 0)
            return FAIL(AGDMM_FAILED, "%s: it was cut short at byte %zu while it was in use",
                        file->name, offset + done);
        if (count < 0 && errno != EINTR)
            return FAIL_ERRNO(AGDMM_FAILED, "%s: cannot read", file->name);
        done += count < 0 ? 0 : (size_t)count;
    }
    return AGDMM_OK;
}

/* A write beyond the limit would raise SIGXFSZ, which ends the process. */
static bool is_within_size_limit(size_t end)
{
    struct rlimit limit;
    const bool within = getrlimit(RLIMIT_FSIZE, &limit) != 0 || end <= limit.rlim_cur;

    errno = EFBIG;
    return within;
}

agdmm_status disk_file_write(const struct disk_file *file, size_t offset, const void *bytes,
                             size_t size)
{
    if (!is_within_size_limit(offset + size))
        return FAIL_ERRNO(AGDMM_FAILED, "%s: cannot write", file->name);

    for (size_t done = 0; done < size;) {
        const ssize_t count = pwrite(file->descriptor, (const uint8_t *)bytes + done, size - done,
                                     (off_t)(offset + done));

        if (count < 0 && errno != EINTR)
            return FAIL_ERRNO(AGDMM_FAILED, "%s: cannot write", file->name);
        done += count < 0 ? 0 : (size_t)count;
    }
    return AGDMM_OK;
}

void disk_file_prefetch(const struct disk_file *file, size_t offset, size_t size)
{
    posix_fadvise(file->descriptor, (off_t)offset, (off_t)size, POSIX_FADV_WILLNEED);
}
