/* A summary for people: the labelled lines that the terminal and the report both show. */
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <string.h>

#include "base/sizes.h"
#include "base/text.h"
#include "job/state/summary.h"

/* A longer list of workers is cut short; the JSON has all of them. */
enum {
    MOST_GROUPS = 16
};

struct line {
    char text[PATH_MAX];
    size_t length;
};

PRINTF_LIKE(2) static void add(struct line *line, const char *format, ...)
{
    const size_t room = sizeof line->text - line->length;
    va_list arguments;

    va_start(arguments, format);
    const int length = vsnprintf(line->text + line->length, room, format, arguments);
    va_end(arguments);
    line->length += length < 0 ? 0 : size_min((size_t)length, room - 1);
}

static void add_count(struct line *line, size_t count, const char *words)
{
    if (count > 0)
        add(line, ", %zu %s", count, words);
}

static int64_t number_at(const json_t *list, size_t index)
{
    return json_integer_value(json_array_get(list, index));
}

static void describe_field(const struct job_summary *summary, struct line *line)
{
    const int64_t order = json_integer_value(job_summary_detail(summary, "field"));
    const char *modulus = job_summary_text(summary, "modulus");

    if (order > 0)
        add(line, "GF(%" PRId64 ")", order);
    /* The modulus of a prime field, which is linear, changes nothing. */
    if (strchr(modulus, '^'))
        add(line, ", modulus %s", modulus);
}

static void describe_shapes(const struct job_summary *summary, struct line *line)
{
    const json_t *shape = job_summary_detail(summary, "shape");

    if (shape)
        add(line, "%" PRId64 " x %" PRId64 " times %" PRId64 " x %" PRId64, number_at(shape, 0),
            number_at(shape, 1), number_at(shape, 1), number_at(shape, 2));
}

static void describe_code(const struct job_summary *summary, struct line *line)
{
    static const char *const names[] = {"scheme", "curve", "construction"};
    const json_t *code = job_summary_detail(summary, "code");
    const json_t *split = json_object_get(code, "split");
    const int64_t shares = json_integer_value(json_object_get(code, "shares"));

    if (!code)
        return;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (json_is_string(json_object_get(code, names[i])))
            add(line, "%s, ", json_string_value(json_object_get(code, names[i])));
    add(line, "split %" PRId64 "x%" PRId64 "x%" PRId64 ", %" PRId64 " share%s, threshold %" PRId64,
        number_at(split, 0), number_at(split, 1), number_at(split, 2), shares,
        text_plural((size_t)shares),
        (int64_t)json_integer_value(json_object_get(code, "threshold")));
}

static void describe_kernel(const struct job_summary *summary, struct line *line)
{
    add(line, "%s", job_summary_text(summary, "kernel"));
}

static void describe_rounds(const struct job_summary *summary, struct line *line)
{
    const struct job_progress progress = job_summary_progress(summary);
    const json_t *shape = json_object_get(job_summary_detail(summary, "rounds"), "shape");

    if (progress.rounds == 1)
        return;
    if (summary->state != JOB_DONE)
        add(line, "%" PRIu64 " of ", progress.rounds_finished);
    add(line, "%" PRIu64 ", each %" PRId64 "x%" PRId64 "x%" PRId64, progress.rounds,
        number_at(shape, 0), number_at(shape, 1), number_at(shape, 2));
    add_count(line, summary->rounds.restored, "from the checkpoint");
    if (summary->state == JOB_RUNNING && progress.expected_end > progress.seconds)
        add(line, ", about %s left", text_seconds(progress.expected_end - progress.seconds).text);
}

static void describe_results(const struct job_summary *summary, struct line *line)
{
    const struct job_progress progress = job_summary_progress(summary);
    const uint32_t spare = job_summary_tasks(summary, TASK_SPARE);

    if (!summary->plan)
        return;
    if (summary->determined >= 0)
        add(line, "%" PRIu32 " used",
            summary->received - (uint32_t)size_min(spare, summary->received));
    else
        add(line, "%" PRIu32 " in, at least %" PRIu32 " needed", progress.received,
            progress.needed);
    if (summary->restored > 0)
        add(line, " (%" PRIu32 " from the checkpoint)", summary->restored);
    add_count(line, spare, "redundant");
    add_count(line, summary->rejected, "rejected");
    add_count(line, job_summary_tasks(summary, TASK_LATE), "late");
    add_count(line, job_summary_tasks(summary, TASK_LOST), "lost");
}

static void describe_workers(const struct job_summary *summary, struct line *line)
{
    const size_t planned = (size_t)json_integer_value(json_object_get(summary->plan, "workers"));
    size_t local = 0;
    size_t remote = 0;

    for (size_t i = 0; i < summary->worker_count; i++) {
        local += summary->workers[i].joined >= 0 && summary->workers[i].local;
        remote += summary->workers[i].joined >= 0 && !summary->workers[i].local;
    }
    if (local > 0 && local < planned)
        add(line, "%zu of %zu local joined", local, planned);
    else if (local > planned)
        add(line, "%zu local and %zu replacement%s", planned, local - planned,
            text_plural(local - planned));
    else if (local > 0)
        add(line, "%zu local", local);
    if (remote > 0)
        add(line, "%s%zu remote", local > 0 ? ", " : "", remote);
    if (local + remote == 0 && summary->state == JOB_RUNNING && summary->phase == PHASE_MAP)
        add(line, "none has joined yet");
}

static const char *remote_host(const struct worker_record *worker)
{
    return worker->local || !worker->host ? "" : worker->host;
}

static bool continues_group(const struct worker_record *last, const struct worker_record *next)
{
    return next->number == last->number + 1 && next->standing == last->standing &&
           strcmp(remote_host(next), remote_host(last)) == 0;
}

/* "workers 0-3, 7, 12 on node4" */
static void list_workers(const struct job_summary *summary, enum worker_standing standing,
                         struct line *line)
{
    const struct worker_record *workers = summary->workers;
    size_t unlisted = job_summary_workers(summary, standing);

    if (unlisted == 0)
        return;
    add(line, "worker%s", text_plural(unlisted));

    for (size_t i = 0, groups = 0; unlisted > 0 && groups < MOST_GROUPS; i++) {
        if (workers[i].standing != standing)
            continue;

        const size_t first = i;
        while (i + 1 < summary->worker_count && continues_group(&workers[i], &workers[i + 1]))
            i++;
        add(line, "%s %" PRIu32, groups++ > 0 ? "," : "", workers[first].number);
        if (i > first)
            add(line, "-%" PRIu32, workers[i].number);
        if (*remote_host(&workers[i]))
            add(line, " on %.64s", workers[i].host);
        unlisted -= i - first + 1;
    }
    if (unlisted > 0)
        add(line, " and %zu more", unlisted);
}

static void describe_awaited(const struct job_summary *summary, struct line *line)
{
    if (summary->state == JOB_RUNNING)
        list_workers(summary, WORKER_BUSY, line);
}

static void describe_unfinished(const struct job_summary *summary, struct line *line)
{
    if (summary->state != JOB_RUNNING)
        list_workers(summary, WORKER_BUSY, line);
}

static void describe_behind(const struct job_summary *summary, struct line *line)
{
    list_workers(summary, WORKER_BEHIND, line);
}

static void describe_lost(const struct job_summary *summary, struct line *line)
{
    list_workers(summary, WORKER_LOST, line);
}

static void describe_wrong(const struct job_summary *summary, struct line *line)
{
    list_workers(summary, WORKER_WRONG, line);
}

static void describe_time(const struct job_summary *summary, struct line *line)
{
    const char *separator = ":";

    add(line, "%s", text_seconds(job_summary_seconds(summary)).text);
    for (enum job_phase phase = PHASE_READ; phase <= PHASE_WRITE; phase++) {
        const double seconds = job_summary_phase_seconds(summary, phase);
        if (seconds <= 0)
            continue;
        add(line, "%s %s %s", separator, job_phase_name(phase), text_seconds(seconds).text);
        separator = ",";
    }
}

static void describe_output(const struct job_summary *summary, struct line *line)
{
    const char *output = job_summary_text(summary, "output");

    add(line, "%s%s", output, *output && summary->state != JOB_DONE ? " (not written)" : "");
}

void job_summary_facts(const struct job_summary *summary, job_fact_visitor *visit, void *context)
{
    static const struct {
        const char *label;
        void (*describe)(const struct job_summary *summary, struct line *line);
    } facts[] = {
        {"field", describe_field},
        {"product", describe_shapes},
        {"code", describe_code},
        {"kernel", describe_kernel},
        {"rounds", describe_rounds},
        {"results", describe_results},
        {"workers", describe_workers},
        {"waiting for", describe_awaited},
        {"unfinished", describe_unfinished},
        {"left behind", describe_behind},
        {"lost", describe_lost},
        {"wrong", describe_wrong},
        {"time", describe_time},
        {"output", describe_output},
    };

    for (size_t i = 0; i < COUNT_OF(facts); i++) {
        struct line line = {0};

        facts[i].describe(summary, &line);
        text_make_printable(line.text);
        if (line.length > 0)
            visit(context, facts[i].label, line.text);
    }
}

void job_fact_print(void *stream, const char *label, const char *text)
{
    struct line line = {0};

    add(&line, "%s", text);
    text_make_printable(line.text);
    fprintf(stream, "  %-13s%s\n", label, line.text);
}

void job_summary_print(const struct job_summary *summary, FILE *stream)
{
    const char *name = job_summary_text(summary, "name");
    struct line heading = {0};

    add(&heading, "Job %.64s", job_summary_text(summary, "id"));
    if (*name)
        add(&heading, " (%.200s)", name);
    add(&heading, ": %s", job_state_name(summary->state));
    if (summary->state == JOB_DONE)
        add(&heading, ", product verified");
    else
        add(&heading, " in the %s phase", job_phase_name(summary->phase));

    text_make_printable(heading.text);
    fprintf(stream, "%s\n", heading.text);
    job_summary_facts(summary, job_fact_print, stream);
}
