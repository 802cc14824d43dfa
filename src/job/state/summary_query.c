/* What can be read off a summary. */
#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "base/sizes.h"
#include "job/state/summary.h"

double job_summary_started(const struct job_summary *summary)
{
    return fmin(fmax(json_number_value(json_object_get(summary->start, "calendar")), 0), 1e11);
}

double job_summary_submitted(const struct job_summary *summary)
{
    while (summary->earlier)
        summary = summary->earlier;
    return job_summary_started(summary);
}

double job_summary_seconds(const struct job_summary *summary)
{
    if (summary->state != JOB_RUNNING || job_summary_started(summary) == 0)
        return summary->time;
    return fmax(summary->time, clock_calendar_seconds() - job_summary_started(summary));
}

double job_summary_phase_seconds(const struct job_summary *summary, enum job_phase phase)
{
    double seconds = summary->rounds.folded_seconds[phase];

    for (size_t i = 0; i < summary->phases.count; i++) {
        const struct time_span *span = &summary->phases.spans[i];
        if (span->phase == phase)
            seconds += (span->end < 0 ? job_summary_seconds(summary) : span->end) - span->start;
    }
    return seconds;
}

double job_summary_encode_seconds(const struct job_summary *summary)
{
    double seconds = summary->rounds.folded_encode_seconds;

    for (size_t i = 0; i < summary->encodings.count; i++)
        seconds += summary->encodings.spans[i].end - summary->encodings.spans[i].start;
    return seconds;
}

uint32_t job_summary_tasks(const struct job_summary *summary, enum task_outcome outcome)
{
    uint32_t count = summary->rounds.folded_tasks[outcome];

    for (size_t i = 0; i < summary->task_count; i++)
        count += summary->tasks[i].outcome == outcome;
    return count;
}

uint32_t job_summary_issued(const struct job_summary *summary)
{
    uint32_t count = 0;

    for (enum task_outcome outcome = 0; outcome < TASK_OUTCOME_COUNT; outcome++)
        count += job_summary_tasks(summary, outcome);
    return count;
}

size_t job_summary_workers(const struct job_summary *summary, enum worker_standing standing)
{
    size_t count = 0;

    for (size_t i = 0; i < summary->worker_count; i++)
        count += summary->workers[i].standing == standing;
    return count;
}

bool worker_is_stalled(const struct worker_record *worker)
{
    return worker->stalled;
}

bool worker_was_not_needed(const struct worker_record *worker)
{
    return worker->standing == WORKER_BEHIND && !worker->stalled;
}

bool worker_is_served(const struct worker_record *worker)
{
    return worker->served != NULL;
}

size_t job_summary_count_workers(const struct job_summary *summary, worker_test *test)
{
    size_t count = 0;

    for (size_t i = 0; i < summary->worker_count; i++)
        count += test(&summary->workers[i]);
    return count;
}

bool job_summary_task_stalled(const struct job_summary *summary, const struct task_record *task)
{
    const struct worker_record *worker =
        &summary->workers[job_summary_worker_index(summary, task->worker)];
    const bool is_unanswered = task->outcome == TASK_OPEN || task->outcome == TASK_LOST ||
                               task->outcome == TASK_CANCELLED || task->outcome == TASK_BEHIND;

    return worker->stalled && is_unanswered &&
           (task->ended < 0 || task->ended > worker->well_until);
}

static uint32_t planned_exchange(const struct job_summary *summary, const char *key)
{
    return (uint32_t)json_integer_value(
        json_object_get(job_summary_detail(summary, "exchange"), key));
}

bool job_summary_has_peers(const struct job_summary *summary)
{
    return planned_exchange(summary, "stripes") > 0 &&
           (summary->state != JOB_DONE || summary->exchange.windows > 0);
}

json_t *job_summary_detail(const struct job_summary *summary, const char *key)
{
    json_t *value = json_object_get(summary->start, key);

    /* A resumed run that has not planned yet will repeat the plan of the one before. */
    for (; !value && summary; summary = summary->earlier)
        value = json_object_get(summary->plan, key);
    return value;
}

const char *job_summary_text(const struct job_summary *summary, const char *key)
{
    const char *text = json_string_value(job_summary_detail(summary, key));

    return text ? text : "";
}

const char *job_summary_label(const struct job_summary *summary)
{
    const char *name = job_summary_text(summary, "name");
    const char *output = job_summary_text(summary, "output");
    const char *slash = strrchr(output, '/');

    return *name ? name : slash ? slash + 1 : output;
}

/* By the rounds of this run so far or, before there are any, by the plan. */
static double expected_end(const struct job_summary *summary, struct job_progress progress)
{
    const struct round_records *rounds = &summary->rounds;
    const json_t *planned = json_object_get(job_summary_detail(summary, "rounds"), "seconds");
    const double left = (double)(progress.rounds - progress.rounds_finished);

    if (rounds->done > 0)
        return rounds->last_ended +
               left * (rounds->last_ended - rounds->first_began) / (double)rounds->done;
    if (rounds->first_began > 0)
        return rounds->first_began + left * json_number_value(planned) / (double)progress.rounds;
    return 0;
}

struct job_progress job_summary_progress(const struct job_summary *summary)
{
    const json_int_t rounds =
        json_integer_value(json_object_get(job_summary_detail(summary, "rounds"), "count"));
    struct job_progress progress = {
        .phase = summary->phase,
        .rounds = rounds > 1 ? (uint64_t)rounds : 1,
        .received = summary->received -
                    (uint32_t)size_min(summary->rounds.received_before, summary->received),
        .rank = summary->rank,
        .needed = (uint32_t)json_integer_value(job_summary_detail(summary, "needed")),
        .seconds = job_summary_seconds(summary),
        .stripes = planned_exchange(summary, "stripes"),
        .windows = planned_exchange(summary, "windows"),
    };

    progress.stripes_sent = (uint32_t)size_min(
        summary->exchange.stripes - summary->exchange.stripes_before, progress.stripes);
    progress.windows_written = (uint32_t)size_min(
        summary->exchange.windows - summary->exchange.windows_before, progress.windows);
    progress.rounds_finished =
        summary->state == JOB_DONE
            ? progress.rounds
            : size_min(summary->rounds.done + summary->rounds.restored, progress.rounds);
    progress.expected_end = expected_end(summary, progress);
    for (size_t i = 0; i < summary->worker_count; i++)
        progress.workers += summary->workers[i].joined >= 0 && summary->workers[i].left < 0;
    return progress;
}
