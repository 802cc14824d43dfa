/* Finds the control groups that hold this process. */
#ifndef BASE_HOST_CGROUP_H
#define BASE_HOST_CGROUP_H

#include <stddef.h>

/* Reads a limit from the directory of one group. SIZE_MAX means none. */
typedef size_t cgroup_limit(const char *group);

/*
 * The least limit of the process's groups for a controller and of their visible ancestors, in
 * version 1 and version 2, which a host may have side by side. `root` goes before every path.
 */
size_t cgroup_least(const char *root, const char *controller, cgroup_limit *limit_v1,
                    cgroup_limit *limit_v2);

#endif
