#include "job/state/lookup.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "job/state/log.h"

struct job_search {
    const char *jobs_dir;
    const struct job_id *ids;
    size_t count;
    const char *word;
};

/* The first job whose id starts with the word, from position `from` on; NULL if there is none. */
static const struct job_id *by_prefix(const struct job_search *search, size_t from)
{
    for (size_t i = from; i < search->count; i++)
        if (strncasecmp(search->ids[i].text, search->word, strlen(search->word)) == 0)
            return &search->ids[i];
    return NULL;
}

/* The last job submitted with this label, or with any if it is NULL. Skips unreadable logs. */
static agdmm_status by_label(const struct job_search *search, const char *label,
                             const struct job_id **found)
{
    double latest = -1;

    *found = NULL;
    for (size_t i = 0; i < search->count; i++) {
        struct job_summary *summary;
        struct path directory;

        TRY(path_join(search->jobs_dir, search->ids[i].text, &directory));
        const agdmm_status status = log_read(directory.text, &summary);
        if (status == AGDMM_NO_MEMORY)
            return status;
        if (status != AGDMM_OK)
            continue;

        if (job_summary_submitted(summary) > latest &&
            (!label || strcmp(job_summary_label(summary), label) == 0)) {
            latest = job_summary_submitted(summary);
            *found = &search->ids[i];
        }
        job_summary_free(summary);
    }
    return AGDMM_OK;
}

/* *found is NULL if no job fits. */
static agdmm_status choose(const struct job_search *search, const struct job_id **found)
{
    const char *word = search->word;
    const struct job_id *prefixed = by_prefix(search, 0);

    *found = prefixed;
    if (prefixed && strlen(word) == JOB_ID_LENGTH)
        return AGDMM_OK;

    const struct job_id *other =
        prefixed ? by_prefix(search, (size_t)(prefixed - search->ids) + 1) : NULL;
    if (other)
        return FAIL(AGDMM_BAD_INPUT, "\"%s\" could be job %s or job %s; give more of the id", word,
                    prefixed->text, other->text);

    TRY(by_label(search, strcmp(word, JOB_LATEST) == 0 ? NULL : word, found));
    if (*found && prefixed && *found != prefixed)
        return FAIL(AGDMM_BAD_INPUT,
                    "\"%s\" is the name of job %s, and also starts the id of job %s; give the id",
                    word, (*found)->text, prefixed->text);
    if (!*found)
        *found = prefixed;
    return AGDMM_OK;
}

static agdmm_status find_id(const struct job_search *search, struct job_id *id)
{
    const struct job_id *found = NULL;

    if (*search->word)
        TRY(choose(search, &found));
    if (!found)
        return FAIL(AGDMM_BAD_INPUT,
                    "no job \"%s\" in %s; \"agdmm-job list\" shows the ids and names", search->word,
                    search->jobs_dir);
    *id = *found;
    return AGDMM_OK;
}

agdmm_status job_lookup(const char *given, const char *word, struct job_id *id,
                        struct path *directory)
{
    struct path jobs_dir;
    struct job_id *ids;
    size_t count;

    TRY(jobs_dir_find(given, &jobs_dir));
    TRY(jobs_dir_list(jobs_dir.text, &ids, &count));
    const agdmm_status status = find_id(&(struct job_search){jobs_dir.text, ids, count, word}, id);
    free(ids);
    return status == AGDMM_OK ? path_join(jobs_dir.text, id->text, directory) : status;
}
