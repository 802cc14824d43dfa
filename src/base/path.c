#include "base/path.h"

#include <errno.h>
#include <ftw.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

agdmm_status path_join(const char *directory, const char *name, struct path *path)
{
    const char *start = directory && *name != '/' ? directory : "";
    const bool needs_slash = *start && start[strlen(start) - 1] != '/';
    const int length =
        snprintf(path->text, sizeof path->text, "%s%s%s", start, needs_slash ? "/" : "", name);

    if (length < 0 || (size_t)length >= sizeof path->text)
        return FAIL(AGDMM_BAD_INPUT, "%.60s...: the path is longer than the system allows",
                    path->text);
    return AGDMM_OK;
}

agdmm_status path_absolute(const char *name, struct path *path)
{
    struct path here = {""};

    if (*name != '/' && !getcwd(here.text, sizeof here.text))
        return FAIL_ERRNO(AGDMM_BAD_INPUT, "%s: cannot find the working directory", name);
    while (strncmp(name, "./", 2) == 0)
        name += 1 + strspn(name + 1, "/");
    return path_join(here.text, name, path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path) != 0 && errno != ENOENT ? -1 : 0;
}

agdmm_status tree_remove(const char *path)
{
    if (nftw(path, remove_entry, 4, FTW_DEPTH | FTW_PHYS) != 0 && errno != ENOENT)
        return FAIL_ERRNO(AGDMM_FAILED, "cannot remove %s", path);
    return AGDMM_OK;
}

const char *path_temporary_directory(void)
{
    const char *directory = getenv("TMPDIR");

    return directory && *directory ? directory : "/var/tmp";
}
