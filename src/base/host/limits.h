/*
 * How much of its host this process may use. Containers, Slurm and systemd set their limits through
 * control groups, of version 1 or 2, and the limit of any ancestor of the process's group holds
 * too.
 */
#ifndef BASE_HOST_LIMITS_H
#define BASE_HOST_LIMITS_H

#include <stddef.h>
#include <stdint.h>

enum {
    HOST_MOST_PROCESSORS = 16384 /* twice what Linux can be built for; cpu_set_t holds 1,024 */
};

/* The bytes that this process and its children can still take. */
size_t memory_available(void);

/* The processors that this process may run on, or its quota of their time, rounded up, if less. */
uint32_t parallel_processors(void);

/*
 * What the files say, with `root` before each of their paths: "" for this host, or a directory
 * that imitates one. SIZE_MAX means no limit.
 */
size_t host_memory_room(const char *root);
size_t host_processor_quota(const char *root);

#endif
