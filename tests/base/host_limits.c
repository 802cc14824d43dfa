/* Each test builds an imitation of /proc and /sys in its directory. */
#include "base/host/limits.h"

#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/sizes.h"
#include "format/files.h"

FILE_SUITE(host_limits);

static void put(const char *path, const char *text)
{
    char directory[256];

    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        snprintf(directory, sizeof directory, "%.*s", (int)(slash - path), path);
        mkdir(directory, 0700);
    }
    save_text(path, text);
}

static void put_host(const char *groups, const char *mounts)
{
    put("proc/meminfo", "MemTotal:  4000 kB\nMemAvailable:    1000 kB\n");
    put("proc/self/cgroup", groups);
    put("proc/self/mountinfo", mounts);
}

static void assert_limits(size_t bytes, size_t processors)
{
    cr_assert_eq(host_memory_room("."), bytes, "%zu bytes", host_memory_room("."));
    cr_assert_eq(host_processor_quota("."), processors, "%zu CPUs", host_processor_quota("."));
}

Test(host_limits, a_host_that_says_nothing_has_none)
{
    assert_limits(SIZE_MAX, SIZE_MAX);
    put_host("nonsense\n0:\n", "nonsense\n1 2 - cgroup2\n - \n");
    assert_limits(1024000, SIZE_MAX);
}

Test(host_limits, version_2_takes_the_least_of_all_ancestors)
{
    put_host("0::/slurm/job/step\n", "30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n");
    put("cg/slurm/job/step/memory.max", "max\n");
    put("cg/slurm/job/step/cpu.max", "max 100000\n");
    put("cg/slurm/other/memory.max", "1\n");
    assert_limits(1024000, SIZE_MAX);

    put("cg/slurm/job/memory.max", "9000\n");
    put("cg/slurm/job/memory.stat", "anon 1000\nfile 5000\nshmem 500\nanon_thp 7\n");
    put("cg/slurm/job/cpu.max", "250000 100000\n");
    assert_limits(7500, 3);

    put("cg/slurm/memory.high", "20000\n");
    put("cg/slurm/memory.stat", "anon 18000\nshmem 0\n");
    put("cg/cpu.max", "1000 50000\n");
    assert_limits(2000, 1);

    put("cg/slurm/memory.stat", "anon 21000\nshmem 0\n");
    assert_limits(0, 1);
}

Test(host_limits, version_1_has_a_tree_for_each_controller)
{
    put_host("5:cpuset:/pinned\n4:memory:/job/step\n3:cpu,cpuacct:/batch/a:b\n0::/\n",
             "31 23 0:27 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
             "32 23 0:28 / /cg/memory rw - cgroup cgroup rw,memory\n"
             "33 23 0:29 / /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
             "34 23 0:30 / /cg/unified rw - cgroup2 cgroup2 rw\n");
    put("cg/memory/job/step/memory.limit_in_bytes", "9223372036854771712\n");
    put("cg/cpu,cpuacct/batch/a:b/cpu.cfs_quota_us", "-1\n");
    put("cg/cpu,cpuacct/batch/a:b/cpu.cfs_period_us", "100000\n");
    assert_limits(1024000, SIZE_MAX);

    put("cg/memory/job/memory.limit_in_bytes", "9000\n");
    put("cg/memory/job/memory.stat", "rss 1\ntotal_cache 5000\ntotal_rss 1000\ntotal_shmem 500\n");
    put("cg/cpu,cpuacct/batch/cpu.cfs_quota_us", "400000\n");
    put("cg/cpu,cpuacct/batch/cpu.cfs_period_us", "100000\n");
    assert_limits(7500, 4);

    put("cg/cpu,cpuacct/batch/a:b/cpu.cfs_quota_us", "200000\n");
    assert_limits(7500, 2);
}

Test(host_limits, a_container_sees_only_its_own_subtree)
{
    put_host("4:memory:/docker/abc/inner\n3:cpu:/docker/abcd\n",
             "32 23 0:28 /docker/abc /my\\040groups/memory ro - cgroup cgroup rw,memory\n"
             "33 23 0:29 /docker/abc /my\\040groups/cpu ro - cgroup cgroup rw,cpu\n");
    put("my groups/cpu/cpu.cfs_quota_us", "100000\n");
    put("my groups/cpu/cpu.cfs_period_us", "100000\n");
    put("my groups/memory/memory.stat", "hierarchical_memory_limit 8000\ntotal_rss 1000\n");
    assert_limits(7000, SIZE_MAX);

    put("my groups/memory/inner/memory.limit_in_bytes", "3000\n");
    assert_limits(3000, SIZE_MAX);
}

static size_t imitated_processors;

/* Takes the place of the C library's. Linux refuses a mask that is too small for its host. */
int sched_getaffinity(pid_t pid, size_t cpusetsize, cpu_set_t *cpuset)
{
    CPU_ZERO_S(cpusetsize, cpuset);
    if (imitated_processors == 0)
        return syscall(SYS_sched_getaffinity, pid, cpusetsize, cpuset) < 0 ? -1 : 0;
    if (8 * cpusetsize < imitated_processors) {
        errno = EINVAL;
        return -1;
    }
    for (size_t i = 0; i < imitated_processors; i++)
        CPU_SET_S(i, cpusetsize, cpuset);
    return 0;
}

Test(host_limits, counts_more_processors_than_a_cpu_set_holds)
{
    imitated_processors = 1500;
    cr_assert_eq(parallel_processors(), size_min(1500, host_processor_quota("")));
}

Test(host_limits, the_limits_are_those_of_this_process)
{
    imitated_processors = 8;
    put_host("0::/\n", "30 23 0:26 / /proc/cg rw - cgroup2 cgroup2 rw\n");
    put("proc/cg/cpu.max", "300000 100000\n");
    put("proc/cg/memory.max", "9000\n");
    if (unshare(CLONE_NEWNS) != 0 || mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) != 0)
        cr_skip_test("mount namespaces are unavailable");

    cr_assert(mount("proc", "/proc", NULL, MS_BIND, NULL) == 0);
    const uint32_t processors = parallel_processors();
    const size_t bytes = memory_available();
    cr_assert(umount("/proc") == 0);
    cr_assert_eq(processors, 3);
    cr_assert_eq(bytes, 9000);
}
