#include "job/state/journal.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "job/spec/manifest.h"
#include "job/state/directory.h"
#include "job/state/log.h"
#include "job/state/lookup.h"
#include "store/atomic_file.h"

struct journal {
    struct job_id id;
    struct path directory; /* empty for a journal in memory */
    int lock;
    struct log_writer *log;
    struct background *background; /* borrowed; NULL unless writes are deferred */
    double started;
    struct job_summary *summary;
    atomic_flag trouble_is_claimed;
    atomic_bool has_trouble;
    char trouble[ERROR_MESSAGE_SIZE];
};

static agdmm_status journal_new(struct journal **journal)
{
    *journal = memory_array(1, sizeof **journal);
    if (!*journal)
        return AGDMM_NO_MEMORY;
    (*journal)->lock = -1;
    (*journal)->started = clock_seconds();
    return AGDMM_OK;
}

static void close_files(struct journal *journal)
{
    log_close(journal->log);
    if (journal->lock >= 0)
        close(journal->lock);
    journal->log = NULL;
    journal->lock = -1;
}

void journal_close(struct journal *journal)
{
    if (!journal)
        return;
    close_files(journal);
    job_summary_free(journal->summary);
    free(journal);
}

const char *journal_id(const struct journal *journal)
{
    return journal->id.text;
}

const char *journal_path(const struct journal *journal)
{
    return *journal->directory.text ? journal->directory.text : NULL;
}

const char *journal_trouble(const struct journal *journal)
{
    return journal->has_trouble ? journal->trouble : NULL;
}

const struct job_summary *journal_summary(const struct journal *journal)
{
    return journal->summary;
}

/* The first trouble is kept, as the likely cause of any others. */
static void note_trouble(struct journal *journal)
{
    if (atomic_flag_test_and_set(&journal->trouble_is_claimed))
        return;
    snprintf(journal->trouble, sizeof journal->trouble, "%s", error_message());
    journal->has_trouble = true;
}

void journal_defer_writes(struct journal *journal, struct background *background)
{
    journal->background = background;
}

static void write_next_line(const void *argument)
{
    struct journal *journal = *(struct journal *const *)argument;

    if (log_write(journal->log, 1) != AGDMM_OK)
        note_trouble(journal);
}

static agdmm_status log_event(struct journal *journal, const struct job_event *event)
{
    TRY(log_add(journal->log, event));
    if (!journal->background || event->kind == EVENT_END)
        return log_write(journal->log, SIZE_MAX);
    background_add(journal->background, write_next_line, &journal, sizeof(struct journal *));
    return AGDMM_OK;
}

void journal_record(struct journal *journal, struct job_event event)
{
    /* The tracker may be on its way out with an error, which is often this event's text too. */
    char pending[ERROR_MESSAGE_SIZE];
    snprintf(pending, sizeof pending, "%s", error_message());
    if (event.text == error_message())
        event.text = pending;

    /* Rounded as the log rounds, so that its readers see the same times as the tracker. */
    event.time = round((clock_seconds() - journal->started) * 1e6) / 1e6;
    event.seconds = round(event.seconds * 1e6) / 1e6;

    if (journal->log && log_event(journal, &event) != AGDMM_OK)
        note_trouble(journal);
    if (job_summary_add(journal->summary, &event) != AGDMM_OK)
        note_trouble(journal);
    error_set("%s", pending);
}

/* Absolute, since status may be asked from any directory. */
static json_t *output_json(const char *output)
{
    struct path absolute;

    if (output && strcmp(output, "-") != 0 && path_absolute(output, &absolute) == AGDMM_OK)
        return json_from_text(absolute.text);
    return json_from_text(output);
}

static agdmm_status record_start(struct journal *journal, const struct job_spec *spec)
{
    const struct host_identity host = host_identity();
    json_t *detail = json_from_members((struct json_member[]){
        {"version", json_integer(LOG_VERSION)},
        {"release", json_string(AGDMM_RELEASE)},
        {"id", json_string(journal->id.text)},
        {"name", json_from_text(spec->name)},
        {"output", output_json(spec->output)},
        {"calendar", json_real(clock_calendar_seconds())},
        {"host", json_from_text(host.name)},
        {"boot", json_from_text(host.boot)},
        {"pid", json_integer(getpid())},
        {0},
    });

    if (!detail)
        return FAIL(AGDMM_NO_MEMORY, "out of memory for the job's log");
    journal_record(journal, (struct job_event){.kind = EVENT_START, .detail = detail});
    json_decref(detail);
    return AGDMM_OK;
}

static agdmm_status save_manifest(const struct journal *journal, const struct job_spec *spec)
{
    struct path path;
    json_t *manifest;

    TRY(path_join(journal->directory.text, JOB_MANIFEST_FILE, &path));
    TRY(manifest_resolve(spec, &manifest));
    char *text = json_dumps(manifest, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    json_decref(manifest);
    if (!text)
        return FAIL(AGDMM_NO_MEMORY, "out of memory for the job's manifest");

    const size_t length = strlen(text);
    text[length] = '\n';
    const agdmm_status status = atomic_file_save(path.text, ATOMIC_FILE_PRIVATE, text, length + 1);
    free(text);
    return status;
}

agdmm_status journal_save_plan(struct journal *journal, const struct job_spec *spec,
                               const struct plan *plan)
{
    const struct field *field = plan->code->field;
    struct job_spec planned = *spec; /* borrows the strings */

    planned.field = field->name;
    planned.modulus = field->degree > 1 ? field->modulus_text : NULL;
    planned.code = code_to_request(plan->code);
    planned.has_workers = spec->has_workers || !layout_exists(&plan->layout);
    planned.workers = plan->local_workers;
    if (spec->listen)
        planned.exchange = layout_exists(&plan->layout) ? EXCHANGE_PEERS : EXCHANGE_TRACKER;
    if (rounds_count(plan->rounds) > 1)
        planned.round = (struct shape){size_max(plan->rounds.each.rows, 1),
                                       size_max(plan->rounds.each.inner, 1),
                                       size_max(plan->rounds.each.cols, 1)};

    /* Like a log that cannot be written, this is no reason to give up the product. */
    if (journal_path(journal) && save_manifest(journal, &planned) != AGDMM_OK)
        note_trouble(journal);
    return AGDMM_OK;
}

static agdmm_status make_directory(struct journal *journal, const struct job_spec *spec)
{
    const char *directory = journal->directory.text;
    struct path jobs_dir;

    TRY(jobs_dir_find(spec->jobs_dir, &jobs_dir));
    TRY(job_directory_create(jobs_dir.text, &journal->id, &journal->directory));

    agdmm_status status = job_lock_take(directory, LOCK_TO_RUN, &journal->lock);
    if (status == AGDMM_OK)
        status = save_manifest(journal, spec);
    if (status == AGDMM_OK)
        status = log_open(directory, &journal->log);
    if (status != AGDMM_OK) {
        close_files(journal);
        tree_remove(directory);
    }
    return status;
}

static agdmm_status begin(struct journal *journal, const struct job_spec *spec)
{
    const agdmm_status status = make_directory(journal, spec);

    if (status != AGDMM_OK) {
        if (jobs_dir_chosen(spec->jobs_dir) || spec->checkpoint == CHECKPOINT_ALWAYS)
            return status;
        error_prepend("this job leaves no record for status, report or resume");
        note_trouble(journal);
        *journal->directory.text = '\0';
        TRY(job_id_fresh(&journal->id));
    }
    TRY(job_summary_new(journal_path(journal), &journal->summary));
    return record_start(journal, spec);
}

agdmm_status journal_create(const struct job_spec *spec, struct journal **journal)
{
    TRY(journal_new(journal));

    const agdmm_status status = begin(*journal, spec);
    if (status != AGDMM_OK) {
        journal_close(*journal);
        *journal = NULL;
    }
    return status;
}

static agdmm_status take_over(struct journal *journal, const char *jobs_dir, const char *id,
                              struct job_spec *spec)
{
    const char *directory = journal->directory.text;
    struct path manifest;

    TRY(job_lookup(jobs_dir, id, &journal->id, &journal->directory));
    TRY(job_lock_take(directory, LOCK_TO_RUN, &journal->lock));
    if (journal->lock < 0)
        return FAIL(AGDMM_BAD_INPUT, "job %s is still running; wait for it, or kill it first",
                    journal->id.text);

    TRY(log_read(directory, &journal->summary));
    if (journal->summary->state == JOB_DONE)
        return FAIL(AGDMM_BAD_INPUT, "job %s is already done, so there is nothing to resume",
                    journal->id.text);

    TRY(path_join(directory, JOB_MANIFEST_FILE, &manifest));
    TRY(manifest_load(spec, manifest.text));
    if (job_spec_check(spec) != AGDMM_OK)
        return FAIL_WITHIN(AGDMM_BAD_INPUT, "%s", manifest.text);
    TRY(log_open(directory, &journal->log));
    return record_start(journal, spec);
}

agdmm_status journal_resume(const char *jobs_dir, const char *id, struct journal **journal,
                            struct job_spec **spec)
{
    *spec = NULL;
    TRY(journal_new(journal));

    agdmm_status status = job_spec_new(spec);
    if (status == AGDMM_OK)
        status = take_over(*journal, jobs_dir, id, *spec);
    if (status != AGDMM_OK) {
        journal_close(*journal);
        job_spec_free(*spec);
        *journal = NULL;
        *spec = NULL;
    }
    return status;
}
