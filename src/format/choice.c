#include "format/choice.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static bool starts_with_file(const char *path, size_t length)
{
    char file[PATH_MAX];
    struct stat status;

    if (length >= sizeof file)
        return false;
    snprintf(file, sizeof file, "%.*s", (int)length, path);
    return strcmp(file, "-") == 0 || (stat(file, &status) == 0 && !S_ISDIR(status.st_mode));
}

struct choice choice_from_path(const char *path)
{
    const struct choice whole = {.path = path, .file_length = strlen(path)};
    struct stat status;

    if (lstat(path, &status) == 0 || errno == EACCES)
        return whole;
    for (size_t colon = whole.file_length; colon-- > 0;)
        if (path[colon] == ':' && starts_with_file(path, colon))
            return (struct choice){.path = path, .file_length = colon, .wanted = path + colon + 1};
    return whole;
}

static void add_to_list(struct choice *choice, struct phrase name)
{
    const size_t used = strlen(choice->list);

    text_make_printable(name.text);
    if (choice->offered == 0)
        choice->first = name;
    if (used + strlen(", ") + strlen(name.text) >= sizeof choice->list)
        return;
    snprintf(choice->list + used, sizeof choice->list - used, "%s%s", used ? ", " : "", name.text);
    choice->listed++;
}

bool choice_offer(struct choice *choice, struct span name)
{
    const size_t length = span_length(name);
    const bool matches = !choice->wanted || (strlen(choice->wanted) == length &&
                                             memcmp(choice->wanted, name.start, length) == 0);
    struct phrase shown;

    snprintf(shown.text, sizeof shown.text, "%.*s",
             (int)(length < sizeof shown.text ? length : sizeof shown.text),
             (const char *)name.start);
    add_to_list(choice, shown);
    choice->offered++;
    choice->matches += matches;
    return matches && choice->matches == 1;
}

agdmm_status choice_settle(const struct choice *choice)
{
    struct phrase more = {""};

    if (choice->matches == 1)
        return AGDMM_OK;
    if (choice->offered == 0)
        return FAIL(AGDMM_BAD_INPUT, "the file holds no matrix");
    if (choice->listed < choice->offered)
        snprintf(more.text, sizeof more.text, " and %zu more", choice->offered - choice->listed);
    if (!choice->wanted)
        return FAIL(AGDMM_BAD_INPUT, "the file holds %zu matrices (%s%s); pick one, as in %s:%s",
                    choice->offered, choice->list, more.text,
                    strcmp(choice->path, "-") == 0 ? "/dev/stdin" : choice->path,
                    choice->first.text);
    if (choice->matches == 0)
        return FAIL(AGDMM_BAD_INPUT, "the file has no matrix named \"%s\"; it holds %s%s",
                    choice->wanted, choice->list, more.text);
    return FAIL(AGDMM_BAD_INPUT,
                "the file holds %zu matrices named \"%s\"; save the one that you mean by itself",
                choice->matches, choice->wanted);
}
