#include "job/spec/spec.h"

#include <stdlib.h>
#include <string.h>

#include "base/host/limits.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/threads/parallel.h"
#include "job/spec/settings.h"

enum {
    DEFAULT_RETRIES = 3
};

static const double default_link_bytes_per_second = 10e9 / 8;

agdmm_status job_spec_new(struct job_spec **spec)
{
    *spec = memory_array(1, sizeof **spec);
    if (!*spec)
        return AGDMM_NO_MEMORY;
    (*spec)->threads = 1;
    (*spec)->retries = DEFAULT_RETRIES;
    return AGDMM_OK;
}

void job_spec_free(struct job_spec *spec)
{
    if (spec)
        settings_release(spec);
    free(spec);
}

agdmm_status job_spec_set(struct job_spec *spec, const char *name, const char *value)
{
    struct suggestion suggestion = {.word = name};

    for (const struct setting *setting = job_settings; setting->type; setting++) {
        if (setting->flag && strcmp(setting->flag, name) == 0) {
            struct phrase flag;
            snprintf(flag.text, sizeof flag.text, "%s%s", name[1] ? "--" : "-", name);
            return setting_read(setting, spec, flag.text, value);
        }
        if (setting->key && strcmp(setting->key, name) == 0)
            return setting_read(setting, spec, name, value);
        suggestion_consider(&suggestion, setting->flag ? setting->flag : setting->key);
    }
    return FAIL(AGDMM_BAD_INPUT, "a job has no setting \"%s\"%s", name,
                suggestion_phrase(&suggestion, "").text);
}

static agdmm_status check_somebody_works(const struct job_spec *spec)
{
    if (spec->has_workers && spec->workers == 0 && !spec->listen && !spec->launch)
        return FAIL(AGDMM_BAD_INPUT, "with --workers 0 nobody would do the work; ask for local "
                                     "workers, or admit remote ones with --listen");
    return AGDMM_OK;
}

agdmm_status job_spec_check_settings(const struct job_spec *spec)
{
    if (spec->code.shares && spec->code.has_tolerate)
        return FAIL(AGDMM_BAD_INPUT,
                    "--shares and --tolerate both set the length of the code; give only one");
    if (spec->key && spec->insecure)
        return FAIL(AGDMM_BAD_INPUT, "--key and --insecure contradict each other; give only one");
    /* A plan may count on remote workers without saying how they will come. */
    return spec->remote_workers > 0 ? AGDMM_OK : check_somebody_works(spec);
}

agdmm_status job_spec_check_operands(const struct job_spec *spec)
{
    for (int i = 0; i < 2; i++)
        if (!spec->operands[i].path && !spec->is_random[i])
            return FAIL(AGDMM_BAD_INPUT,
                        "the operand %c is missing; give -%c FILE, or \"%c\" in a manifest",
                        'A' + i, 'a' + i, 'a' + i);
    return AGDMM_OK;
}

agdmm_status job_spec_check(const struct job_spec *spec)
{
    TRY(job_spec_check_settings(spec));
    TRY(job_spec_check_operands(spec));
    if (!spec->output)
        return FAIL(AGDMM_BAD_INPUT,
                    "the output is missing; give -o FILE, or \"output\" in a manifest");
    return check_somebody_works(spec);
}

/* Peers keep their results, so a job that is to save them from the start must do without. */
static enum exchange_mode exchange_of(const struct job_spec *spec)
{
    if ((!spec->listen && spec->remote_workers == 0) ||
        (spec->exchange == EXCHANGE_AUTO && spec->checkpoint == CHECKPOINT_ALWAYS))
        return EXCHANGE_TRACKER;
    return spec->exchange;
}

struct cluster job_spec_cluster(const struct job_spec *spec)
{
    const double link = spec->link_bytes_per_second;
    const struct budget budget = budget_of_memory(spec->memory_bytes);

    return (struct cluster){
        .has_local_workers = spec->has_workers,
        .local_workers = spec->workers,
        .threads = spec->threads,
        .processors = parallel_processors(),
        .remote_workers = spec->remote_workers,
        .link_bytes_per_second = link > 0 ? link : default_link_bytes_per_second,
        .carrier = spec->insecure ? CARRIER_PLAIN : CARRIER_ENCRYPTED,
        .exchange = exchange_of(spec),
        .prefers_curves = true,
        .product_seconds = spec->injections.delay.product_seconds,
        .memory_bytes = budget.memory_bytes,
        .round_bytes = budget.round_bytes,
        .round = spec->round,
    };
}
