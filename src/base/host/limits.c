#include "base/host/limits.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/host/cgroup.h"
#include "base/sizes.h"

/* Programs ask before each of many small products, and reading the files takes longer than one. */
static const double QUOTA_REFRESH_SECONDS = 1;

/* Cached files count as free: the kernel drops them before it enforces a limit. */
static size_t room_below(size_t limit, const char *group, const char *private_key,
                         const char *shared_key)
{
    if (limit == SIZE_MAX)
        return SIZE_MAX;

    const size_t private_bytes = file_number(group, "memory.stat", private_key, 0);
    const size_t shared_bytes = file_number(group, "memory.stat", shared_key, 0);
    const size_t used = size_add(private_bytes == SIZE_MAX ? 0 : private_bytes,
                                 shared_bytes == SIZE_MAX ? 0 : shared_bytes);
    return limit - size_min(used, limit);
}

/* The hierarchical limit also covers the ancestors that a container cannot see. */
static size_t memory_room_v1(const char *group)
{
    const size_t limit =
        size_min(file_number(group, "memory.limit_in_bytes", "", 0),
                 file_number(group, "memory.stat", "hierarchical_memory_limit ", 0));

    return room_below(limit, group, "total_rss ", "total_shmem ");
}

/* Above memory.high a group is not killed, but slowed almost to a halt. */
static size_t memory_room_v2(const char *group)
{
    const size_t limit =
        size_min(file_number(group, "memory.max", "", 0), file_number(group, "memory.high", "", 0));

    return room_below(limit, group, "anon ", "shmem ");
}

size_t host_memory_room(const char *root)
{
    const size_t host = size_multiply(file_number(root, "proc/meminfo", "MemAvailable:", 0), 1024);

    return size_min(host, cgroup_least(root, "memory", memory_room_v1, memory_room_v2));
}

size_t memory_available(void)
{
    return host_memory_room("");
}

static size_t processors_for(size_t quota, size_t period)
{
    if (quota == SIZE_MAX || period == SIZE_MAX || period == 0)
        return SIZE_MAX;
    return size_max(divide_up(quota, period), 1);
}

static size_t quota_v1(const char *group)
{
    return processors_for(file_number(group, "cpu.cfs_quota_us", "", 0),
                          file_number(group, "cpu.cfs_period_us", "", 0));
}

static size_t quota_v2(const char *group)
{
    return processors_for(file_number(group, "cpu.max", "", 0),
                          file_number(group, "cpu.max", "", 1));
}

size_t host_processor_quota(const char *root)
{
    return cgroup_least(root, "cpu", quota_v1, quota_v2);
}

static size_t recent_quota(void)
{
    static atomic_size_t quota;
    static _Atomic double read_at;
    const double now = clock_seconds();

    if (quota == 0 || now - read_at > QUOTA_REFRESH_SECONDS) {
        quota = host_processor_quota("");
        read_at = now;
    }
    return quota;
}

/* The affinity mask also reflects the cpuset controller. */
uint32_t parallel_processors(void)
{
    cpu_set_t allowed[HOST_MOST_PROCESSORS / CPU_SETSIZE] = {0};

    if (sched_getaffinity(0, sizeof allowed, allowed) != 0)
        return 1;
    return (uint32_t)size_min((size_t)CPU_COUNT_S(sizeof allowed, allowed), recent_quota());
}
