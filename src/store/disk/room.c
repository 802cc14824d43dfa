#include "store/disk/room.h"

#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/sizes.h"
#include "base/text.h"

enum {
    TMPFS_TYPE = 0x01021994
};

size_t disk_free_bytes(const char *directory)
{
    struct statvfs disk;

    if (statvfs(directory, &disk) != 0 || disk.f_blocks == 0)
        return SIZE_MAX;
    return size_multiply(disk.f_bavail, disk.f_frsize);
}

void disk_needs_add_spool(struct disk_needs *needs, size_t bytes)
{
    needs->spool_bytes = size_add(needs->spool_bytes, bytes);
    needs->largest_scratch_file = size_max(needs->largest_scratch_file, bytes);
}

const char *disk_memory_note(const char *scratch, const struct disk_needs *needs)
{
    struct statfs disk;

    if (needs->largest_scratch_file == 0 || statfs(scratch, &disk) != 0 ||
        disk.f_type != TMPFS_TYPE)
        return NULL;
    return "the scratch directory is on a tmpfs, so its files take memory beyond the limit; name "
           "one on a disk with --scratch";
}

static bool on_one_disk(const char *one, const char *other)
{
    struct stat first;
    struct stat second;

    return other && stat(one, &first) == 0 && stat(other, &second) == 0 &&
           first.st_dev == second.st_dev;
}

static agdmm_status check_file_size(const struct disk_needs *needs)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || needs->largest_scratch_file <= limit.rlim_cur)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "this needs a scratch file of %s, but files are limited to %s; raise the limit "
                "(ulimit -f)",
                text_bytes(needs->largest_scratch_file).text, text_bytes(limit.rlim_cur).text);
}

agdmm_status disk_check_room(const char *scratch, const struct disk_needs *needs)
{
    const size_t output_bytes =
        on_one_disk(scratch, needs->output_directory) ? needs->output_bytes : 0;
    const size_t passing = needs->output_needs_spools ? size_add(needs->spool_bytes, output_bytes)
                                                      : size_max(needs->spool_bytes, output_bytes);
    const size_t bytes = size_add(needs->product_bytes, passing);

    if (needs->largest_scratch_file == 0)
        return AGDMM_OK;
    if (access(scratch, W_OK | X_OK) != 0)
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "cannot make a scratch file in %s (see --scratch)",
                          scratch);

    const size_t free_bytes = disk_free_bytes(scratch);
    if (bytes <= free_bytes && bytes != SIZE_MAX)
        return check_file_size(needs);
    return FAIL(AGDMM_BAD_INPUT,
                "this is too large for memory and needs %s of disk in %s%s, but only %s is free "
                "there; free some space, or name another disk with --scratch",
                text_bytes(bytes).text, scratch, output_bytes > 0 ? ", the output included" : "",
                text_bytes(free_bytes).text);
}
