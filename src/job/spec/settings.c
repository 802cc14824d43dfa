#include "job/spec/settings.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/json.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/text.h"
#include "base/threads/parallel.h"
#include "job/spec/exact_text.h"
#include "job/spec/rate.h"
#include "plan/workload.h"

enum {
    MAX_COUNT = 1000000
};

/* "auto" takes back what a manifest said, and leaves the choice to the planner. */
static bool is_auto(const char *text)
{
    return strcasecmp(text, "auto") == 0;
}

static void replace_text(const char **member, const char *text)
{
    free((char *)*member);
    *member = text;
}

static agdmm_status read_text(struct job_spec *spec, void *member, const char *what,
                              const char *text)
{
    (void)spec;
    if (!*text)
        return FAIL(AGDMM_BAD_INPUT, "%s is empty; give a value, or leave it out", what);

    const char *copy = memory_string(text);
    if (!copy)
        return AGDMM_NO_MEMORY;
    replace_text(member, copy);
    return AGDMM_OK;
}

static agdmm_status read_label(struct job_spec *spec, void *member, const char *what,
                               const char *text)
{
    if (*text)
        return read_text(spec, member, what, text);
    replace_text(member, NULL);
    return AGDMM_OK;
}

static json_t *write_text(const struct job_spec *spec, const void *member)
{
    (void)spec;
    return exact_text_to_json(*(const char *const *)member);
}

static agdmm_status read_choice(struct job_spec *spec, void *member, const char *what,
                                const char *text)
{
    if (is_auto(text)) {
        replace_text(member, NULL);
        return AGDMM_OK;
    }
    TRY(read_text(spec, member, what, text));
    for (char *letter = *(char **)member; *letter; letter++)
        if (*letter >= 'A' && *letter <= 'Z')
            *letter += 'a' - 'A';
    return AGDMM_OK;
}

static agdmm_status read_switch(struct job_spec *spec, void *member, const char *what,
                                const char *text)
{
    const bool on = strcasecmp(text, "true") == 0;

    (void)spec;
    if (!on && strcasecmp(text, "false") != 0)
        return FAIL(AGDMM_BAD_INPUT, "%s: \"%s\" is neither true nor false", what, text);
    *(bool *)member = on;
    return AGDMM_OK;
}

static json_t *write_switch(const struct job_spec *spec, const void *member)
{
    (void)spec;
    return *(const bool *)member ? json_true() : json_null();
}

static agdmm_status read_within(uint32_t *member, const char *what, const char *text,
                                uint32_t least, uint32_t most)
{
    uint64_t count;

    TRY(text_to_count(what, text, least, most, &count));
    *member = (uint32_t)count;
    return AGDMM_OK;
}

static agdmm_status read_count(struct job_spec *spec, void *member, const char *what,
                               const char *text)
{
    (void)spec;
    return read_within(member, what, text, 0, MAX_COUNT);
}

static json_t *write_count(const struct job_spec *spec, const void *member)
{
    (void)spec;
    return json_integer(*(const uint32_t *)member);
}

static agdmm_status read_threads(struct job_spec *spec, void *member, const char *what,
                                 const char *text)
{
    (void)spec;
    return read_within(member, what, text, 1, PARALLEL_MAX_THREADS);
}

static agdmm_status read_shares(struct job_spec *spec, void *member, const char *what,
                                const char *text)
{
    if (!is_auto(text))
        return read_within(member, what, text, 1, CODE_MAX_SHARES);
    spec->code.shares = 0;
    return AGDMM_OK;
}

static json_t *write_shares(const struct job_spec *spec, const void *member)
{
    return spec->code.shares ? write_count(spec, member) : json_null();
}

/* For a count of which zero is a value, so that `given` has to say whether there is one. */
static agdmm_status read_optional(uint32_t *member, bool *given, const char *what, const char *text)
{
    TRY(read_within(member, what, is_auto(text) ? "0" : text, 0, CODE_MAX_SHARES));
    *given = !is_auto(text);
    return AGDMM_OK;
}

static agdmm_status read_tolerate(struct job_spec *spec, void *member, const char *what,
                                  const char *text)
{
    return read_optional(member, &spec->code.has_tolerate, what, text);
}

static json_t *write_tolerate(const struct job_spec *spec, const void *member)
{
    return spec->code.has_tolerate ? write_count(spec, member) : json_null();
}

static agdmm_status read_workers(struct job_spec *spec, void *member, const char *what,
                                 const char *text)
{
    return read_optional(member, &spec->has_workers, what, text);
}

static json_t *write_workers(const struct job_spec *spec, const void *member)
{
    return spec->has_workers ? write_count(spec, member) : json_null();
}

static agdmm_status read_dimension(struct job_spec *spec, void *member, const char *what,
                                   const char *text)
{
    uint64_t count;

    (void)spec;
    TRY(text_to_count(what, text, 0, UINT32_MAX, &count));
    *(size_t *)member = (size_t)count;
    return AGDMM_OK;
}

static json_t *write_dimension(const struct job_spec *spec, const void *member)
{
    (void)spec;
    return json_integer((json_int_t)(*(const size_t *)member));
}

static agdmm_status read_seed(struct job_spec *spec, void *member, const char *what,
                              const char *text)
{
    (void)spec;
    return text_to_count(what, text, 0, UINT64_MAX, member);
}

static json_t *write_seed(const struct job_spec *spec, const void *member)
{
    const uint64_t seed = *(const uint64_t *)member;

    (void)spec;
    return seed <= INT64_MAX ? json_integer((json_int_t)seed) : json_sprintf("%" PRIu64, seed);
}

static agdmm_status read_split(struct job_spec *spec, void *member, const char *what,
                               const char *text)
{
    struct split split = {0};

    (void)spec;
    if (!is_auto(text) && split_parse(text, &split) != AGDMM_OK)
        return FAIL_WITHIN(AGDMM_BAD_INPUT, "%s", what);
    *(struct split *)member = split;
    return AGDMM_OK;
}

static json_t *write_split(const struct job_spec *spec, const void *member)
{
    const struct split *split = member;

    (void)spec;
    return split->m ? json_from_numbers((uint32_t[]){split->m, split->p, split->n}, 3)
                    : json_null();
}

static agdmm_status read_finish(struct job_spec *spec, void *member, const char *what,
                                const char *text)
{
    const bool by_rank = strcasecmp(text, "rank") == 0;

    (void)spec;
    if (!by_rank && strcasecmp(text, "threshold") != 0)
        return FAIL(AGDMM_BAD_INPUT, "%s: \"%s\" is neither rank nor threshold", what, text);
    *(enum finish *)member = by_rank ? FINISH_RANK : FINISH_THRESHOLD;
    return AGDMM_OK;
}

static json_t *write_finish(const struct job_spec *spec, const void *member)
{
    (void)member;
    return json_string(spec->finish == FINISH_RANK ? "rank" : "threshold");
}

static const char *const exchange_names[] = {"auto", "tracker", "peers"};

static agdmm_status read_exchange(struct job_spec *spec, void *member, const char *what,
                                  const char *text)
{
    (void)member;
    for (enum exchange_mode mode = EXCHANGE_AUTO; mode <= EXCHANGE_PEERS; mode++) {
        if (strcasecmp(text, exchange_names[mode]) == 0) {
            spec->exchange = mode;
            return AGDMM_OK;
        }
    }
    return FAIL(AGDMM_BAD_INPUT, "%s: \"%s\" is none of auto, peers and tracker", what, text);
}

static json_t *write_exchange(const struct job_spec *spec, const void *member)
{
    (void)member;
    return spec->exchange == EXCHANGE_AUTO ? json_null()
                                           : json_string(exchange_names[spec->exchange]);
}

static agdmm_status read_seconds(struct job_spec *spec, void *member, const char *what,
                                 const char *text)
{
    (void)spec;
    return text_to_real(what, text, 0, 1e9, member);
}

static json_t *write_real(const struct job_spec *spec, const void *member)
{
    const double real = *(const double *)member;

    (void)spec;
    return real > 0 ? json_real(real) : json_null();
}

static agdmm_status read_rate(struct job_spec *spec, void *member, const char *what,
                              const char *text)
{
    (void)spec;
    return rate_parse(what, text, member);
}

static agdmm_status read_memory(struct job_spec *spec, void *member, const char *what,
                                const char *text)
{
    size_t bytes = 0;

    (void)spec;
    if (!is_auto(text))
        TRY(budget_parse_memory(what, text, &bytes));
    *(size_t *)member = bytes;
    return AGDMM_OK;
}

static json_t *write_memory(const struct job_spec *spec, const void *member)
{
    return spec->memory_bytes ? write_dimension(spec, member) : json_null();
}

static agdmm_status read_round(struct job_spec *spec, void *member, const char *what,
                               const char *text)
{
    if (!is_auto(text))
        return round_shape_parse(what, text, member);
    spec->round = (struct shape){0};
    return AGDMM_OK;
}

static json_t *write_round(const struct job_spec *spec, const void *member)
{
    (void)member;
    return spec->round.rows ? shape_to_json(spec->round) : json_null();
}

static agdmm_status read_checkpoint(struct job_spec *spec, void *member, const char *what,
                                    const char *text)
{
    bool on = false;

    if (!is_auto(text))
        TRY(read_switch(spec, &on, what, text));
    *(enum checkpoint_mode *)member = is_auto(text) ? CHECKPOINT_WHEN_LONG
                                      : on          ? CHECKPOINT_ALWAYS
                                                    : CHECKPOINT_NEVER;
    return AGDMM_OK;
}

static json_t *write_checkpoint(const struct job_spec *spec, const void *member)
{
    (void)member;
    if (spec->checkpoint == CHECKPOINT_WHEN_LONG)
        return json_null();
    return json_boolean(spec->checkpoint == CHECKPOINT_ALWAYS);
}

static agdmm_status read_no_checkpoint(struct job_spec *spec, void *member, const char *what,
                                       const char *text)
{
    bool never;

    TRY(read_switch(spec, &never, what, text));
    return read_checkpoint(spec, member, what, never ? "false" : "auto");
}

static agdmm_status read_fault(struct job_spec *spec, void *member, const char *what,
                               const char *text)
{
    const agdmm_status status = injections_add(member, text);

    (void)spec;
    return status == AGDMM_OK ? status : FAIL_WITHIN(status, "%s", what);
}

static const struct setting_type
    text_type = {"a string", TAKES_NUMBER, read_text, write_text},
    label_type = {"a string", TAKES_NUMBER, read_label, write_text},
    path_type = {"a path in quotes", TAKES_PATH, read_text, write_text},
    choice_type = {"a name in quotes", 0, read_choice, write_text},
    switch_type = {"true or false", TAKES_BOOLEAN, read_switch, write_switch},
    count_type = {"a whole number", TAKES_NUMBER, read_count, write_count},
    threads_type = {"a whole number", TAKES_NUMBER, read_threads, write_count},
    shares_type = {"a whole number", TAKES_NUMBER, read_shares, write_shares},
    tolerate_type = {"a whole number", TAKES_NUMBER, read_tolerate, write_tolerate},
    workers_type = {"a whole number", TAKES_NUMBER, read_workers, write_workers},
    dimension_type = {"a whole number", TAKES_NUMBER, read_dimension, write_dimension},
    seed_type = {"a whole number", TAKES_NUMBER, read_seed, write_seed},
    split_type = {"three whole numbers, as in [4, 1, 4]", TAKES_SPLIT, read_split, write_split},
    finish_type = {"\"rank\" or \"threshold\"", 0, read_finish, write_finish},
    exchange_type = {"\"auto\", \"peers\" or \"tracker\"", 0, read_exchange, write_exchange},
    seconds_type = {"a number of seconds", TAKES_NUMBER, read_seconds, write_real},
    rate_type = {"a speed such as \"10Gbit\"", TAKES_NUMBER, read_rate, write_real},
    memory_type = {"a size such as \"8G\"", TAKES_NUMBER, read_memory, write_memory},
    round_type = {"three whole numbers, as in [4096, 8192, 4096]", TAKES_SPLIT, read_round,
                  write_round},
    checkpoint_type = {"true or false", TAKES_BOOLEAN, read_checkpoint, write_checkpoint},
    no_checkpoint_type = {"true or false", TAKES_BOOLEAN, read_no_checkpoint, NULL},
    fault_type = {"a list of faults, as in [\"stall=0,1\"]", TAKES_LIST, read_fault, NULL};

#define KEY(key, type, member) {key, NULL, &(type), offsetof(struct job_spec, member)},
#define FLAG(key, type, member, flag, ...) {key, flag, &(type), offsetof(struct job_spec, member)},

const struct setting job_settings[] = {
#include "job/spec/settings.def"
    {0},
};

_Static_assert(COUNT_OF(job_settings) < SETTING_LIMIT, "raise SETTING_LIMIT");

/* The operand whose path, or whose random matrix, the setting describes; else -1. */
static int operand_of(const struct setting *setting, const char *part)
{
    const char *key = setting->key;

    if (!key || (*key != 'a' && *key != 'b') || strncmp(key + 1, part, strlen(part)) != 0)
        return -1;
    return *key - 'a';
}

/* Spaces around a value mean nothing, except in a path. */
static agdmm_status read_trimmed(const struct setting *setting, struct job_spec *spec,
                                 const char *what, const char *text)
{
    const char *spaces = setting->type == &path_type ? "" : " \t\r\n";
    char *trimmed = memory_string(text + strspn(text, spaces));

    if (!trimmed)
        return AGDMM_NO_MEMORY;
    for (size_t length = strlen(trimmed); length > 0 && strchr(spaces, trimmed[length - 1]);)
        trimmed[--length] = '\0';

    const agdmm_status status =
        setting->type->read(spec, (char *)spec + setting->offset, what, trimmed);
    free(trimmed);
    return status;
}

agdmm_status setting_read(const struct setting *setting, struct job_spec *spec, const char *what,
                          const char *text)
{
    const int file = operand_of(setting, ".path");
    const int random = operand_of(setting, ".random.");

    TRY(read_trimmed(setting, spec, what, text));

    /* An operand is a file or a random matrix, whichever was said last. */
    if (file >= 0)
        spec->is_random[file] = false;
    if (random >= 0) {
        spec->is_random[random] = true;
        replace_text(&spec->operands[random].path, NULL);
    }
    return AGDMM_OK;
}

json_t *setting_write(const struct setting *setting, const struct job_spec *spec)
{
    const int random = operand_of(setting, ".random.");

    if (!setting->type->write || (random >= 0 && !spec->is_random[random]))
        return json_null();
    return setting->type->write(spec, (const char *)spec + setting->offset);
}

const char *setting_path(const struct setting *setting, const struct job_spec *spec)
{
    const void *member = (const char *)spec + setting->offset;

    return setting->type == &path_type ? *(const char *const *)member : NULL;
}

void settings_release(struct job_spec *spec)
{
    for (const struct setting *setting = job_settings; setting->type; setting++)
        if (setting->type->write == write_text)
            replace_text((const char **)((char *)spec + setting->offset), NULL);
    injections_free(&spec->injections);
}
