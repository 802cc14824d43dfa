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

/* Users who read "threshold 28" beside "16 used" should not have to wonder. */
static void describe_threshold(const struct job_summary *summary, struct line *line)
{
    const json_t *code = job_summary_detail(summary, "code");
    const int64_t threshold = json_integer_value(json_object_get(code, "threshold"));

    if (summary->determined >= 0 && summary->rank < threshold)
        add(line,
            "any %" PRId64 " results are certain to do; these %" PRIu32
            " were independent, which is enough",
            threshold, summary->rank);
}

static void describe_exchange(const struct job_summary *summary, struct line *line)
{
    const struct job_progress progress = job_summary_progress(summary);

    if (progress.stripes == 0)
        return;
    if (!job_summary_has_peers(summary))
        add(line, "tracker, although peers were planned");
    else if (summary->state == JOB_DONE)
        add(line, "peers: %s out, %s back, %s between workers",
            text_bytes(summary->bytes_sent).text, text_bytes(summary->bytes_received).text,
            text_bytes(summary->exchange.bytes).text);
    else
        add(line,
            "peers: %" PRIu32 " of %" PRIu32 " stripes out, %" PRIu32 " of %" PRIu32
            " windows back",
            progress.stripes_sent, progress.stripes, progress.windows_written, progress.windows);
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

static bool continues_group(const struct worker_record *last, const struct worker_record *next,
                            worker_test *test)
{
    return next->number == last->number + 1 && test(next) &&
           strcmp(remote_host(next), remote_host(last)) == 0;
}

/* "workers 0-3, 7, 12 on node4" */
static void list_workers(const struct job_summary *summary, worker_test *test, struct line *line)
{
    const struct worker_record *workers = summary->workers;
    size_t unlisted = job_summary_count_workers(summary, test);

    if (unlisted == 0)
        return;
    add(line, "worker%s", text_plural(unlisted));

    for (size_t i = 0, groups = 0; unlisted > 0 && groups < MOST_GROUPS; i++) {
        if (!test(&workers[i]))
            continue;

        const size_t first = i;
        while (i + 1 < summary->worker_count && continues_group(&workers[i], &workers[i + 1], test))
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

static bool is_busy(const struct worker_record *worker)
{
    return worker->standing == WORKER_BUSY && !worker->stalled;
}

static bool is_lost(const struct worker_record *worker)
{
    return worker->standing == WORKER_LOST;
}

static bool is_wrong(const struct worker_record *worker)
{
    return worker->standing == WORKER_WRONG;
}

static void describe_awaited(const struct job_summary *summary, struct line *line)
{
    if (summary->state == JOB_RUNNING)
        list_workers(summary, is_busy, line);
}

static void describe_unfinished(const struct job_summary *summary, struct line *line)
{
    if (summary->state != JOB_RUNNING)
        list_workers(summary, is_busy, line);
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
        if (phase == PHASE_MAP && summary->exchange.stripes > 0)
            add(line, " (scatter %s)", text_seconds(summary->exchange.scatter_seconds).text);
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
    /* Each line has a function that describes it, or is a list of workers. */
    static const struct {
        const char *label;
        void (*describe)(const struct job_summary *summary, struct line *line);
        worker_test *lists;
    } facts[] = {
        {"field", .describe = describe_field},
        {"product", .describe = describe_shapes},
        {"code", .describe = describe_code},
        {"kernel", .describe = describe_kernel},
        {"rounds", .describe = describe_rounds},
        {"exchange", .describe = describe_exchange},
        {"results", .describe = describe_results},
        {"threshold", .describe = describe_threshold},
        {"workers", .describe = describe_workers},
        {"served", .lists = worker_is_served},
        {"waiting for", .describe = describe_awaited},
        {"unfinished", .describe = describe_unfinished},
        {"stalled", .lists = worker_is_stalled},
        {"not needed", .lists = worker_was_not_needed},
        {"lost", .lists = is_lost},
        {"wrong", .lists = is_wrong},
        {"time", .describe = describe_time},
        {"output", .describe = describe_output},
    };

    for (size_t i = 0; i < COUNT_OF(facts); i++) {
        struct line line = {0};

        if (facts[i].lists)
            list_workers(summary, facts[i].lists, &line);
        else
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
