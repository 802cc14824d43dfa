#include "base/host/cgroup.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/sizes.h"

/* One tree of groups. Version 1 has a tree for each controller, and version 2 one for all. */
struct hierarchy {
    cgroup_limit *limit;
    char *own_group; /* its path from the top of the tree; NULL if the process is in none */
};

/* A line of /proc/self/mountinfo. */
struct mount_line {
    char *subtree; /* the group that appears at the mount point: a container sees only its own */
    char *point;
    char *type;
    char *options;
};

static bool lists(const char *commas, const char *name)
{
    for (const char *item = commas; *item;) {
        const size_t length = strcspn(item, ",");
        if (length == strlen(name) && strncmp(item, name, length) == 0)
            return true;
        item += length + (item[length] == ',');
    }
    return false;
}

/* The lines are "4:cpu,cpuacct:/path" in version 1, and "0::/path" in version 2. */
static void find_own_groups(const char *root, const char *controller, struct hierarchy *v1,
                            struct hierarchy *v2)
{
    FILE *file = file_open_in(root, "proc/self/cgroup");
    char *line = NULL;
    size_t capacity = 0;

    if (!file)
        return;
    while (getline(&line, &capacity, file) > 0) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        const char *path = strsep(&rest, "\n");
        if (!path || (*controllers && !lists(controllers, controller)))
            continue;

        struct hierarchy *hierarchy = *controllers ? v1 : v2;
        free(hierarchy->own_group);
        hierarchy->own_group = strdup(path);
    }
    free(line);
    fclose(file);
}

/* The kernel writes a space as \040, and likewise tabs, newlines and backslashes. */
static void unescape(char *path)
{
    const char *from = path;

    while (*from) {
        if (*from == '\\' && strspn(from + 1, "01234567") >= 3) {
            *path++ = (char)((from[1] - '0') * 64 + (from[2] - '0') * 8 + (from[3] - '0'));
            from += 4;
        } else {
            *path++ = *from++;
        }
    }
    *path = '\0';
}

/* "ID PARENT DEVICE SUBTREE POINT FLAGS [TAG...] - TYPE SOURCE OPTIONS" */
static bool parse_mount(char *line, struct mount_line *mount)
{
    char *rest = strstr(line, " - ");

    if (!rest)
        return false;
    *rest = '\0';
    rest += strlen(" - ");
    mount->type = strsep(&rest, " ");
    strsep(&rest, " ");
    mount->options = strsep(&rest, "\n");

    for (int skipped = 0; skipped < 3; skipped++)
        strsep(&line, " ");
    mount->subtree = strsep(&line, " ");
    mount->point = strsep(&line, " ");
    if (!mount->point || !mount->options)
        return false;
    unescape(mount->subtree);
    unescape(mount->point);
    return true;
}

/* What follows `subtree` in the path of a group, or NULL if the group lies outside it. */
static const char *path_below(const char *group, const char *subtree)
{
    const size_t length = strcmp(subtree, "/") == 0 ? 0 : strlen(subtree);

    if (strncmp(group, subtree, length) != 0)
        return NULL;

    const char *below = group + length;
    const bool inside = (*below == '/' || *below == '\0') && strncmp(below, "/../", 4) != 0;
    return inside ? below : NULL;
}

/* From the process's own group up to the mount point. */
static size_t least_in_mount(const char *root, const struct mount_line *mount,
                             const struct hierarchy *hierarchy)
{
    const char *below =
        hierarchy->own_group ? path_below(hierarchy->own_group, mount->subtree) : NULL;
    char group[PATH_MAX];

    if (!below || snprintf(group, sizeof group, "%s%s%s", root, mount->point, below) >= PATH_MAX)
        return SIZE_MAX;

    char *const top_end = group + strlen(root) + strlen(mount->point);
    size_t least = hierarchy->limit(group);
    for (char *slash = strrchr(top_end, '/'); slash; slash = strrchr(top_end, '/')) {
        *slash = '\0';
        least = size_min(least, hierarchy->limit(group));
    }
    return least;
}

static size_t least_in_mounts(const char *root, const char *controller, const struct hierarchy *v1,
                              const struct hierarchy *v2)
{
    FILE *file = file_open_in(root, "proc/self/mountinfo");
    char *line = NULL;
    size_t capacity = 0;
    size_t least = SIZE_MAX;

    if (!file)
        return SIZE_MAX;
    while (getline(&line, &capacity, file) > 0) {
        struct mount_line mount;

        if (!parse_mount(line, &mount))
            continue;
        if (strcmp(mount.type, "cgroup2") == 0)
            least = size_min(least, least_in_mount(root, &mount, v2));
        else if (strcmp(mount.type, "cgroup") == 0 && lists(mount.options, controller))
            least = size_min(least, least_in_mount(root, &mount, v1));
    }
    free(line);
    fclose(file);
    return least;
}

size_t cgroup_least(const char *root, const char *controller, cgroup_limit *limit_v1,
                    cgroup_limit *limit_v2)
{
    struct hierarchy v1 = {.limit = limit_v1};
    struct hierarchy v2 = {.limit = limit_v2};

    find_own_groups(root, controller, &v1, &v2);
    const size_t least = least_in_mounts(root, controller, &v1, &v2);
    free(v1.own_group);
    free(v2.own_group);
    return least;
}
